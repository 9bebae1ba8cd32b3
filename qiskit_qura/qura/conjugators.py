"""The ways to apply the U* that the encoder needs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Pauli

from ..combs.levels import Levels
from ..combs.resources import Excess
from ..combs.wires import Wires
from . import stages


class Conjugator(ABC):
    """A way to apply U*, with one query more than it has catalyst registers."""

    max_dimension: ClassVar[int] = 1024
    has_determinant: ClassVar[bool] = False

    def num_registers(self, levels: Levels) -> int:
        """Return the number of catalyst registers."""
        return 0

    def excess(self, levels: Levels) -> Excess | None:
        """Return why ``levels`` are too many to build for, if they are."""
        if levels.dimension <= (most := self.max_dimension):
            return None
        limit = f"dimension {most} ({most.bit_length() - 1} qubits)"
        return Excess(f"a register of {levels.num_qubits} qubits", limit)

    @abstractmethod
    def circuit(self, wires: Wires) -> QuantumCircuit:
        """Return U* on the state."""


@dataclass(frozen=True)
class FromCatalyst(Conjugator):
    """det(U)·U*, from d − 1 queries on an antisymmetric state."""

    max_dimension = 128
    has_determinant = True

    def num_registers(self, levels: Levels) -> int:
        """Return d − 2."""
        return levels.dimension - 2

    def circuit(self, wires: Wires) -> QuantumCircuit:
        """Return det(U)·U* on the state, for a catalyst that is prepared."""
        return stages.conjugation(wires)


@dataclass(frozen=True)
class Given(Conjugator):
    """A second box, which the user promises to be U*."""

    def circuit(self, wires: Wires) -> QuantumCircuit:
        """Return a slot for that box."""
        return stages.forward(wires, box=1)


@dataclass(frozen=True)
class ByPauli(Conjugator):
    """P·U·P, for the label of a Pauli with P H P = −H*."""

    pauli: str

    def circuit(self, wires: Wires) -> QuantumCircuit:
        """Return P·U·P."""
        return stages.between_paulis(stages.forward(wires), Pauli(self.pauli))
