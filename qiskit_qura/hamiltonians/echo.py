"""U† from calls of U between Paulis (arXiv:2506.20570)."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit

from ..builders import stages
from ..builders.wires import Wires
from .base import Expectation, Matrix, Style
from .wired import WiredMethod


@dataclass(frozen=True)
class Echo(WiredMethod):
    """∏ g·U·g over the group of ``paulis``, without the identity."""

    paulis: tuple[str, ...]

    @property
    def num_ancillas(self) -> int:
        """None."""
        return 0

    @property
    def num_queries(self) -> int:
        """One for each element of the group but the identity."""
        return (1 << len(self.paulis)) - 1

    def wires(self) -> Wires:
        """Return U's wires."""
        return Wires(self.wiring)

    def _circuit(self, style: Style) -> QuantumCircuit:
        return stages.echo(self.wires(), self.paulis)

    def expectation(self, matrix: Matrix) -> Expectation:
        """Return U†."""
        return Expectation(matrix.conj().T)
