"""What is recorded of a release. It uses the public API alone, so that any version can run it."""

import contextlib
import dataclasses
import inspect
import io
import re
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import HGate, RXGate
from reference import as_circuit, haar

import qiskit_qura
from qiskit_qura import (
    BlackBox,
    ConjugateGate,
    LowerInverses,
    QURAGate,
    SelectQURAGate,
    TransposeGate,
    baselines,
    builders,
    inverse_gate,
    plots,
    resources,
)
from qiskit_qura.cli import main
from qiskit_qura.gates.query_gate import QueryGate
from qiskit_qura.theory.protocol import Resources
from qiskit_qura.theory.routes import Plan, Route
from qiskit_qura.verification import Verification

FOLDER = Path(__file__).parent / "release_1"
BOX, WIDE = Gate("box_a", 1, []), Gate("box_b", 2, [])
SUPPORTS = {
    "anticommuting": ["ZZ", "XI", "IX"],
    "commuting": ["ZZ", "ZI", "IZ"],
    "real": ["XX", "YY", "ZZ", "XI", "IX", "ZI", "IZ"],
    "imaginary": ["YI", "IY", "XY", "YX", "ZY", "YZ"],
    "idle": ["XI", "YI", "ZI"],
    "separate": ["XI", "YI", "ZI", "IX", "IY", "IZ"],
}


def signatures():
    """Return each public callable's parameters, as name, kind and default."""
    public = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (qiskit_qura, builders, baselines)
        for name in module.__all__
    }
    public |= {f.__name__: f for f in (plots.plot_amplification, plots.plot_comparison)}
    public |= {kind.__name__: kind for kind in (Resources, Plan, Route, Verification)}
    methods = (BlackBox.opaque, BlackBox.inverse, QueryGate.inverse, QueryGate.power)
    public |= {method.__qualname__: method for method in methods}
    return {
        name: parameters(value)
        for name, value in public.items()
        if inspect.isroutine(value) or inspect.isclass(value)
    }


def parameters(function):
    own = inspect.signature(function.__init__ if inspect.isclass(function) else function)
    return [
        f"{p.name} {p.kind.name} {'required' if p.default is p.empty else repr(p.default)}"
        for p in own.parameters.values()
    ]


def command_line():
    """Return each command's flags."""
    flags = {}
    for command in ("demo", "invert", "cost"):
        with contextlib.redirect_stdout(io.StringIO()) as text:
            main([command, "--help"])
        flags[command] = sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue())))
    return flags


def gates():
    """Return a gate of each kind. None holds a circuit or a parameter, so any Qiskit opens it."""
    return {
        "qubit": QURAGate(BOX),
        "matrix": QURAGate(haar(2), label="mine"),
        "two qubits": QURAGate(WIDE, schedule="sequential"),
        "qutrit": QURAGate(WIDE, dims=3),
        "known": QURAGate(WIDE, conjugate=Gate("star", 2, [])),
        "reduced": QURAGate(BOX, clean_ancillas=False),
        "short": QURAGate(WIDE, rounds=2),
        "transpose": TransposeGate(BOX),
        "conjugate": ConjugateGate(WIDE),
        "select": SelectQURAGate(WIDE, 1),
        "equal determinants": SelectQURAGate(WIDE, 1, equal_determinants=True),
        "planned": inverse_gate(BOX),
        **{name: inverse_gate(WIDE, support=terms) for name, terms in SUPPORTS.items()},
        "undo": QURAGate(BOX).inverse(),
        "box": BlackBox(haar(2)),
        "marker": BlackBox(BOX).inverse(),
        "marker with support": BlackBox(WIDE, support=SUPPORTS["real"]).inverse(),
        "qutrit marker": BlackBox(WIDE, dims=3).inverse(),
    }


def facts_of(gate):
    facts = [gate.name, gate.num_qubits]
    if isinstance(gate, QueryGate):
        facts += [round(cost, 12) for cost in dataclasses.astuple(resources(gate))[:8]]
        facts.append(gate.plan and gate.plan.route)
    return " ".join(map(str, facts))


def gate_facts():
    """Return the name, width, costs and route of each gate."""
    larger = {f"{n} qubits": QURAGate(Gate("U", n, [])) for n in (3, 7, 40)}
    return {name: facts_of(gate) for name, gate in (gates() | larger).items()}


def programs():
    """Return circuits that apply the inverse of one box to their first qubit."""
    echo = QuantumCircuit(1)
    echo.append(BlackBox(HGate()), [0])
    echo.append(BlackBox(HGate()).power(-2), [0])
    lowered = QuantumCircuit(4).compose(LowerInverses()(echo))
    return {
        "opaque": as_circuit(QURAGate(BOX)),
        "library": as_circuit(QURAGate(HGate())),
        "opened": QURAGate(HGate()).definition.decompose("qura_encoder"),
        "lowered": lowered,
        "bound": as_circuit(QURAGate(RXGate(2 * Parameter("t")))).assign_parameters([0.25]),
    }
