"""The gates that a program can call: its own first, and then those of its dialect."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NoReturn

from openqasm3 import ast

from ..calls import AnyGate, Call, Definition, Primitive
from ..limits import check_width
from .expressions import Expression, whole_number
from .tokens import located
from .unsupported import unsupported
from .version2 import Opaque

# The OpenQASM 3 specification gives these another global phase than the SDKs do.
_DISPUTED_PHASE = ("U", "u2", "u3")
_IDLE = ast.QuantumBarrier, ast.DelayInstruction
# A call counts as one operation more for each so many operands, numbers and operators.
_TERMS_IN_AN_OPERATION = 32


class Gates:
    """A table of gates, which turns statements into calls and definitions."""

    def __init__(self, dialect: Callable[[str], AnyGate | None], notices: list[str]) -> None:
        self.own: dict[str, AnyGate] = {}
        self._dialect, self._notices = dialect, notices
        self._borrowed: dict[str, AnyGate] = {}
        self._disputed: set[str] = set()

    def define(self, node: ast.QuantumGateDefinition | Opaque) -> None:
        """Add a gate of the program's own."""
        name = node.name.name
        parameters = {each.name: place for place, each in enumerate(node.arguments)}
        qubits = {each.name: place for place, each in enumerate(node.qubits)}
        if len(parameters) < len(node.arguments) or len(qubits) < len(node.qubits):
            raise ValueError(f"The gate '{name}' has two arguments of one name. Rename one.")
        gate: AnyGate
        if isinstance(node, Opaque):
            gate = Primitive(len(parameters), len(qubits), lambda *_: _refuse_opaque(name))
        else:
            body = (each for each in node.body if not isinstance(each, _IDLE))
            calls = [self._in_body(each, parameters, qubits) for each in body]
            gate = Definition(len(parameters), len(qubits), calls)
        if name in self.own:
            raise ValueError(f"The gate '{name}' is defined twice. Remove one definition.")
        if name in self._borrowed:
            raise ValueError(f"The gate '{name}' is used before its definition ends. Move it up.")
        self.own[name] = gate
        if any(_name(each) in self._disputed for each in getattr(node, "body", ())):
            self._disputed.add(name)

    def call(
        self, node: ast.QuantumGate | ast.QuantumPhase, parameters: Mapping[str, int | None]
    ) -> Call:
        """Return the call that a statement makes, still without its wires."""
        name = _name(node)
        gate = self.own.get(name) or self._borrow(name)
        given = [node.argument] if isinstance(node, ast.QuantumPhase) else node.arguments
        if len(given) != gate.num_params:
            raise ValueError(f"'{name}' takes {gate.num_params} angle(s), not {len(given)}.")
        arguments = tuple(Expression(each, parameters, self._notices) for each in given)
        call = Call(gate, (), gate.size, arguments)
        terms = len(node.qubits) + sum(map(len, arguments))
        for modifier in reversed(node.modifiers):
            call = self._modified(call, modifier, parameters, name)
        # A global phase may name the qubits that it is global to, after its controls.
        spare = len(node.qubits) - call.num_qubits
        if spare < 0 or (spare and gate.num_qubits):
            raise ValueError(f"'{name}' takes {call.num_qubits} qubit(s), not {len(node.qubits)}.")
        overhead = call.size.overhead + terms // _TERMS_IN_AN_OPERATION
        return call._replace(size=call.size._replace(overhead=overhead))

    def _borrow(self, name: str) -> AnyGate:
        if name not in self._borrowed:
            if (gate := self._dialect(name)) is None:
                raise ValueError(
                    f"The gate '{name}' is not defined. Define it before its first use, or "
                    "include the file that does."
                )
            self._borrowed[name] = gate
            if name in _DISPUTED_PHASE:
                self._disputed.add(name)
        return self._borrowed[name]

    def _in_body(
        self, node: ast.Statement, parameters: Mapping[str, int], qubits: Mapping[str, int]
    ) -> Call:
        with located(node.span):
            if not isinstance(node, ast.QuantumGate | ast.QuantumPhase):
                raise unsupported(node)
            call = self.call(node, parameters)
            names = [each.name if isinstance(each, ast.Identifier) else "" for each in node.qubits]
            if not all(name in qubits for name in names):
                raise ValueError("A gate's body can act on its own arguments only, unindexed.")
            return on_wires(call, [qubits[name] for name in names[: call.num_qubits]])

    def _modified(
        self,
        call: Call,
        node: ast.QuantumGateModifier,
        parameters: Mapping[str, int | None],
        name: str,
    ) -> Call:
        if (kind := node.modifier.name) == "inv":
            return call.inverted()
        if kind == "pow" and node.argument:
            exponent = Expression(node.argument, parameters, notices=None)
            call = call.raised(exponent, exponent.constant)
            if exponent.constant is not None and not exponent.constant % 1:
                return call
        else:
            if (count := 1 if node.argument is None else whole_number(node.argument)) < 0:
                raise ValueError(f"'{kind}' cannot have {count} controls. Correct that.")
            check_width(call.num_qubits + count)
            call = call.controlled([int(kind == "ctrl")] * count)
        if name in self._disputed:
            self._notices.append(
                "A modifier makes the global phase of U, u2 or u3 matter. It is read as Qiskit and "
                "Braket have it, with a real first entry, and not as in the specification."
            )
        return call


def on_wires(call: Call, wires: Sequence[int]) -> Call:
    """Return ``call`` on the given wires."""
    if len(set(wires)) < len(wires):
        raise ValueError("A gate is given the same qubit twice. Correct its operands.")
    return call._replace(wires=tuple(wires))


def _name(node: ast.Statement) -> str:
    if isinstance(node, ast.QuantumGate):
        return node.name.name
    return "gphase" if isinstance(node, ast.QuantumPhase) else ""


def _refuse_opaque(name: str) -> NoReturn:
    raise ValueError(
        f"The gate '{name}' has no definition. Define it, or use --opaque N in place of a file."
    )
