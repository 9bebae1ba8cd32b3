"""A method for some of U's wires, when U does nothing on the others."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..builders.lockstep import lockstep
from ..theory.levels import Levels
from .base import Ending, Expectation, Matrix, Method, Style


@dataclass(frozen=True)
class Embedded(Method):
    """An inverse with every query on its own wires, which are ``active`` among ``num_wires``."""

    inverse: Method
    active: tuple[int, ...]
    num_wires: int

    @property
    def state_levels(self) -> Levels:
        """The qubits of U."""
        return Levels((2,) * self.num_wires)

    @property
    def dimension(self) -> int:
        """That of the active wires."""
        return self.inverse.dimension

    @property
    def num_ancillas(self) -> int:
        """Those of the inverse."""
        return self.inverse.num_ancillas

    @property
    def num_queries(self) -> int:
        """Those of the inverse."""
        return self.inverse.num_queries

    @property
    def ending(self) -> Ending:
        """That of the inverse."""
        return self.inverse.ending

    def _circuit(self, style: Style) -> QuantumCircuit:
        return lockstep(self.num_wires, [(self.active, self.inverse.comb(style))], basis=())

    def expectation(self, matrix: Matrix) -> Expectation:
        """Return U†, with the ancillas as the inverse leaves them."""
        mask = sum(1 << wire for wire in self.active)
        levels = [level for level in range(len(matrix)) if not level & ~mask]
        expected = self.inverse.expectation(matrix[np.ix_(levels, levels)])
        return replace(expected, operator=matrix.conj().T)
