"""The base of the gates that run a protocol."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

from qiskit.circuit import CircuitError, Gate, Instruction, QuantumCircuit
from typing_extensions import Self

from ..builders.oracle import Oracle
from ..builders.protocols import build
from ..circuits.blocks import PREFIX
from ..theory.protocol import Protocol
from ..theory.routes import Plan
from .base import WrapperGate


class QueryGate(WrapperGate):
    """A function of U, made from forward calls of it.

    U's qubits come first, in U's own order. The ancillas follow and must start in zero.

    Attributes:
        plan: For a gate from ``inverse_gate``, the route it took and the cost of the others.
    """

    plan: Plan | None = None

    def __init__(
        self,
        name: str,
        protocol: Protocol,
        unitary: Instruction,
        conjugate: Instruction | None,
        label: str | None,
    ) -> None:
        self._protocol = protocol
        operands = [unitary] if conjugate is None else [unitary, conjugate]
        super().__init__(name, protocol.num_state_qubits + protocol.num_ancillas, operands, label)

    @property
    def protocol(self) -> Protocol:
        """The options that fix the circuit."""
        return self._protocol

    @property
    def num_state_qubits(self) -> int:
        """The width of U."""
        return self._protocol.num_state_qubits

    @property
    def num_ancillas(self) -> int:
        """The number of further qubits."""
        return self._protocol.num_ancillas

    @property
    def num_queries(self) -> int:
        """The number of forward calls of U, and of its conjugate if one is given."""
        return self._protocol.num_queries

    @property
    def success_probability(self) -> float:
        """The chance that the result is exact: 1, unless ``rounds`` cuts the circuit short."""
        return self._protocol.resources.success_probability

    def variant(self, **changes: Any) -> Self:
        """Return this gate with changes to its protocol that keep its width."""
        changed = copy.copy(self)
        changed._protocol = replace(self._protocol, **changes)
        changed._hold(self.operands)
        return changed

    def oracle(self) -> Oracle:
        """Return the access to U from which the circuit is built."""
        return Oracle(self._protocol, *self.operands)

    def _build(self) -> QuantumCircuit:
        return build(self.oracle())

    def _settings(self) -> Protocol:
        return self._protocol

    def _describe_qubits(self) -> str:
        return f"{self.num_state_qubits} state qubit(s) and {self.num_ancillas} ancilla(s)"

    def inverse(self, annotated: bool = False) -> Gate:
        """Return a gate of the same width that undoes this one with forward calls only.

        It does so on inputs whose ancillas are zero, up to a global phase.
        """
        self._require_clean_ancillas("inverted")
        return _Undo(self, self._undoing_gate())

    def _undoing_gate(self) -> Instruction:
        return self.operands[0]

    def power(self, exponent: float, annotated: bool = False) -> Gate:
        """Return a whole number of repetitions of this gate, or of its inverse."""
        if exponent not in (0, 1):
            self._require_clean_ancillas("repeated")
        return super().power(exponent)

    def _require_clean_ancillas(self, action: str) -> None:
        if not self._protocol.restores_ancillas:
            raise CircuitError(
                f"This gate cannot be {action}, as it does not return its ancillas to zero. "
                "Use the default clean_ancillas and rounds."
            )


class _Undo(WrapperGate):
    """The inverse of a ``QueryGate``: a narrower gate, padded to its width."""

    def __init__(self, original: QueryGate, undoing: Instruction) -> None:
        super().__init__(f"{PREFIX}_undo", original.num_qubits, [undoing, original], label=None)

    def _build(self) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        undoing = self.operands[0]
        circuit.append(undoing, range(undoing.num_qubits))
        return circuit

    def _settings(self) -> None:
        return None

    def inverse(self, annotated: bool = False) -> Gate:
        """Return the original gate."""
        return self.operands[1].copy()
