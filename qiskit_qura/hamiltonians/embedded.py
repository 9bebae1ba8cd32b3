"""A method for some of U's wires, when U does nothing on the others."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..combs.levels import Levels
from ..combs.method import Ending, Expectation, Matrix, Method, Style
from .lockstep import lockstep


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

    def _counts(self) -> dict[str, Any]:
        shared = ("dimension", "num_queries", "num_ancillas")
        return {name: getattr(self.inverse.resources, name) for name in shared}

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
