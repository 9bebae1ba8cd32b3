"""What is recorded of a release. It uses the public API alone, so that any version can run it."""

import contextlib
import dataclasses
import inspect
import io
import re
from itertools import combinations
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import HGate, RXGate
from qiskit_qura.gates.query_gate import QueryGate
from qiskit_qura.theory.protocol import Resources
from qiskit_qura.theory.routes import Plan, Route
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
from qiskit_qura.verification import Verification

COMMITS = {1: "950136c", 2: "fa259a3"}
FOLDERS = {number: Path(__file__).parent / f"release_{number}" for number in COMMITS}
BOX, WIDE = Gate("box_a", 1, []), Gate("box_b", 2, [])
SUPPORTS = {
    "anticommuting": ["ZZ", "XI", "IX"],
    "commuting": ["ZZ", "ZI", "IZ"],
    "real": ["XX", "YY", "ZZ", "XI", "IX", "ZI", "IZ"],
    "imaginary": ["YI", "IY", "XY", "YX", "ZY", "YZ"],
    "idle": ["XI", "YI", "ZI"],
    "separate": ["XI", "YI", "ZI", "IX", "IY", "IZ"],
}
QUBIT_AND_ECHO = ["IX", "IY", "IZ", "XI", "ZI"]
THREE_QUBITS = ["IIX", "IIY", "IIZ", "IXI", "IYI", "IZI", "XII", "YII", "ZII"]
ENTANGLED = ["ZXZ", "XXI", "IXX", "XII", "IXI", "IIX"]
HEISENBERG = ["XX", "YY", "ZZ", "XI", "ZI"]


def signatures():
    """Return each public callable's parameters, as name, kind and default."""
    public = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (qiskit_qura, builders, baselines)
        for name in module.__all__
    }
    public |= {f.__name__: f for f in (plots.plot_amplification, plots.plot_comparison)}
    public |= {kind.__name__: kind for kind in (Resources, Plan, Route, Verification)}
    methods = [BlackBox.opaque, BlackBox.inverse, QueryGate.inverse, QueryGate.power]
    if hasattr(qiskit_qura, "TimeReversalGate"):
        methods.append(qiskit_qura.TimeReversalGate.error_bound)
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


def gates(release):
    """Return a gate of each kind. None holds a circuit or a parameter, so any Qiskit opens it."""
    first = {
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
    return first if release == 1 else first | gates_of_release_2()


def gates_of_release_2():
    from qiskit_qura import OptimalInverseGate, OptimalTransposeGate, TimeReversalGate

    three = Gate("box_c", 3, [])
    return {
        "optimal qubit": OptimalInverseGate(BOX),
        "optimal qutrit": OptimalInverseGate(WIDE, dims=3, clean_ancillas=False),
        "optimal budget": OptimalInverseGate(BOX, clean_ancillas=False, queries=3),
        "optimal transpose": OptimalTransposeGate(WIDE, dims=3, clean_ancillas=False, queries=2),
        "optimal undo": OptimalTransposeGate(BOX).inverse(),
        "transpose undo": TransposeGate(BOX).inverse(),
        "optimal route": inverse_gate(WIDE, optimal=True),
        "optimal beside idle": inverse_gate(
            three, support=[*THREE_QUBITS[:6], "IXX", "IYZ", "IZY"], optimal=True
        ),
        "split": inverse_gate(three, support=THREE_QUBITS, split=True),
        "split with an echo": inverse_gate(WIDE, support=QUBIT_AND_ECHO, split=True),
        "split in another basis": inverse_gate(three, support=ENTANGLED, split=True),
        "split with a select": inverse_gate(WIDE, support=[*SUPPORTS["idle"], "XZ"], split=True),
        "ion trap": inverse_gate(Gate("box_d", 9, []), support=all_to_all(9)),
        "time reversal": TimeReversalGate(WIDE, HEISENBERG, steps=3),
        "time reversal undo": TimeReversalGate(WIDE, HEISENBERG, steps=2).inverse(),
        "power": QURAGate(BOX).power(2),
        "power of a box": BlackBox(BOX).power(-2),
        "split marker": BlackBox(three, support=THREE_QUBITS, split=True).inverse(),
        "optimal marker": BlackBox(WIDE, optimal=True).inverse(),
    }


def all_to_all(width):
    pairs = combinations(range(width), 2)
    return ["".join("Z" if qubit in pair else "I" for qubit in range(width)) for pair in pairs]


def facts_of(gate):
    facts = [gate.name, gate.num_qubits]
    if isinstance(gate, QueryGate):
        facts += [round(cost, 12) for cost in dataclasses.astuple(resources(gate))[:8]]
        facts.append(gate.plan and gate.plan.route)
    return " ".join(map(str, facts))


def gate_facts(release):
    """Return the name, width, costs and route of each gate."""
    larger = {f"{n} qubits": QURAGate(Gate("U", n, [])) for n in (3, 7, 40)}
    return {name: facts_of(gate) for name, gate in (gates(release) | larger).items()}


def programs(release):
    """Return circuits that apply the inverse of one box to their first qubits."""
    echo = QuantumCircuit(1)
    echo.append(BlackBox(HGate()), [0])
    echo.append(BlackBox(HGate()).power(-2), [0])
    lowered = QuantumCircuit(4).compose(LowerInverses()(echo))
    first = {
        "opaque": as_circuit(QURAGate(BOX)),
        "library": as_circuit(QURAGate(HGate())),
        "opened": QURAGate(HGate()).definition.decompose("qura_encoder"),
        "lowered": lowered,
        "bound": as_circuit(QURAGate(RXGate(2 * Parameter("t")))).assign_parameters([0.25]),
    }
    return first if release == 1 else first | programs_of_release_2()


def programs_of_release_2():
    from qiskit_qura import OptimalInverseGate, OptimalTransposeGate, TimeReversalGate

    gates = {
        "transpose": TransposeGate(HGate()),
        "conjugate": ConjugateGate(HGate()),
        "select": SelectQURAGate(WIDE, 1),
        "echo": inverse_gate(WIDE, support=SUPPORTS["commuting"]),
        "split": inverse_gate(WIDE, support=QUBIT_AND_ECHO, split=True),
        "optimal": OptimalInverseGate(HGate()),
        "optimal-transpose": OptimalTransposeGate(BOX),
        "walk": OptimalTransposeGate(WIDE, dims=3, clean_ancillas=False, queries=1),
        "time-reversal": TimeReversalGate(WIDE, SUPPORTS["commuting"], steps=3),
    }
    return {name: as_circuit(gate) for name, gate in gates.items()}
