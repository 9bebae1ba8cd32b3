"""The gates that SDKs export without defining them.

Qiskit's standard gates cover what Cirq and PennyLane export, and pytket under ``qelib1.inc``. The
others follow the matrices in the documentation of ``braket.circuits.gates`` and of pytket's
``OpType``, global phase included.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import cast

from openqasm3 import ast
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from ..calls import AnyGate, Call, Definition, Primitive
from . import version2
from .gates import Gates

_ALIASES = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "gphase": "global_phase"}
_ALIASES |= {"rc3x": "rcccx", "c3sqrtx": "c3sx"}

_BRAKET = """
gate i a {}
gate si a { sdg a; }
gate ti a { tdg a; }
gate v a { sx a; }
gate vi a { sxdg a; }
gate phaseshift(t) a { p(t) a; }
gate prx(t, f) a { r(t, f) a; }
gate gpi(f) a { r(pi, f) a; gphase(pi / 2); }
gate gpi2(f) a { r(pi / 2, f) a; }
gate cnot a, b { cx a, b; }
gate cv a, b { csx a, b; }
gate cphaseshift(t) a, b { cp(t) a, b; }
gate cphaseshift00(t) a, b { x a; x b; cp(t) a, b; x a; x b; }
gate cphaseshift01(t) a, b { x a; cp(t) a, b; x a; }
gate cphaseshift10(t) a, b { x b; cp(t) a, b; x b; }
gate pswap(t) a, b { cx b, a; p(t) a; cx a, b; cx b, a; }
gate xx(t) a, b { rxx(t) a, b; }
gate yy(t) a, b { ryy(t) a, b; }
gate zz(t) a, b { rzz(t) a, b; }
gate xy(t) a, b { xx_plus_yy(-t, 0) a, b; }
gate ms(f, g, t) a, b { rz(-f) a; rz(-g) b; rxx(t) a, b; rz(f) a; rz(g) b; }
gate ccnot a, b, c { ccx a, b, c; }
"""

_QUANTINUUM = """
gate Rz(t) a { rz(t) a; }
gate U1q(t, f) a { r(t, f) a; }
gate ZZ a, b { rzz(pi / 2) a, b; }
gate RZZ(t) a, b { rzz(t) a, b; }
gate Rxxyyzz(x, y, z) a, b { rxx(x) a, b; ryy(y) a, b; rzz(z) a, b; }
"""

_SCHEDULING = {"sleep", *(f"{kind}{n}" for kind in ("order", "group") for n in range(2, 21))}

_IN_BOTH = "u1 u2 u3 id x y z h s sdg t tdg rx ry rz cx cy cz ch crz ccx"
_QUANTINUUM_LIBRARIES = ("hqslib1.inc", "hqslib1_dev.inc")
# The libraries that need no file, and the gates that a copy of each is expected to restate.
LIBRARIES = {
    "qelib1.inc": f"{_IN_BOTH} cu1 cu3".split(),
    "stdgates.inc": f"{_IN_BOTH} p sx cp crx cry swap cswap cu CX phase cphase".split(),
    **{name: f"{_IN_BOTH} U CX Rz U1q ZZ RZZ Rxxyyzz".split() for name in _QUANTINUUM_LIBRARIES},
}


class Dialect:
    """The gates that a program may leave undefined, given its version and its includes."""

    def __init__(self, version: int, notices: list[str]) -> None:
        self.libraries: set[str] = set()
        self._version, self._notices = version, notices

    def is_timing(self, name: str) -> bool:
        """Return whether a name is that of a delay or a barrier, which are written as gates."""
        return name == "delay" or (name in _SCHEDULING and "hqslib1_dev.inc" in self.libraries)

    def __call__(self, name: str) -> AnyGate | None:
        """Return the gate of that name, if there is one."""
        if name in _standard():
            return _standard()[name]
        if self.libraries.intersection(_QUANTINUUM_LIBRARIES):
            return _defined(_QUANTINUUM).get(name)
        gate = _defined(_BRAKET).get(name) if self._version == 3 else None
        if gate and self.libraries:  # Braket includes nothing, and others may mean another gate.
            self._notices.append(f"The file does not define '{name}', so Braket's is used.")
        return gate


def known_names() -> set[str]:
    """Return the names of the gates in any dialect."""
    return {*_standard(), *_defined(_BRAKET), *_defined(_QUANTINUUM)}


def specified_gates() -> Mapping[str, AnyGate]:
    """Return ``U`` with the global phase that the OpenQASM 3 specification gives it."""
    return _defined("gate U(t, f, l) a { u(t, f, l) a; gphase(t / 2); }")


@cache
def _standard() -> Mapping[str, AnyGate]:
    gates: dict[str, AnyGate] = {
        name: Primitive(len(gate.params), gate.num_qubits, gate.base_class)
        for name, gate in get_standard_gate_name_mapping().items()
        if isinstance(gate, Gate)
    }
    gates |= {alias: gates[name] for alias, name in _ALIASES.items()}
    for controls in (3, 4):
        call = Call.of(gates["x"], range(controls + 1)).controlled([1] * controls)
        gates[f"c{controls}x"] = Definition(0, controls + 1, [call])
    return gates | dict.fromkeys(("u0", "delay"), Definition(1, 1, []))


@cache
def _defined(program: str) -> Mapping[str, AnyGate]:
    gates = Gates(_standard().get, [])
    for node in version2.statements(program):
        gates.define(cast(ast.QuantumGateDefinition, node))
    return gates.own
