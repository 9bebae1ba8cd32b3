"""An approximate inverse of many short steps of any Hamiltonian, without ancillas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp

from ..builders.short_steps import short_steps
from ..builders.wires import Wires, Wiring
from ..paulis import Support
from ..paulis.product_formula import ErrorConstants, Order, ProductFormula
from ..theory.levels import Levels
from ..theory.protocol import Excess
from .base import Expectation, Matrix, Method, Style

_NEGLIGIBLE_ANGLE = 1e-8


@dataclass(frozen=True)
class ShortSteps(Method):
    """For each step, ∏ g·U·g over the group of ``paulis`` without the identity.

    Attributes:
        support: The terms of H, where a step is exp(−iHτ).
        paulis: The labels of Paulis such that each term anticommutes with one.
        steps: The number of steps that are undone.
    """

    support: Support
    paulis: tuple[str, ...]
    steps: int

    @property
    def state_levels(self) -> Levels:
        """The qubits of a step."""
        return Levels((2,) * self.support.num_qubits)

    @property
    def num_ancillas(self) -> int:
        """None."""
        return 0

    @property
    def num_queries(self) -> int:
        """For each step, one for each element of the group but the identity."""
        return self.steps * ((1 << len(self.paulis)) - 1)

    @property
    def excess(self) -> Excess | None:
        """Why the circuit is too large to build, if it is."""
        excess = super().excess
        return excess and replace(excess, advice="Reverse fewer steps in each gate.")

    def error_bound(self, angle: float) -> float:
        """Bound the error in operator norm, if no term has |coefficient|·τ above ``angle``."""
        constants = _error_constants(self.support, self.paulis)
        angle = min(angle, 2.0)  # From here on the bound is 0 or 2, and the cube cannot overflow.
        rounds, extra = divmod(self.steps // 2, len(constants))
        pairs = sum((rounds + (turn < extra)) * c.pair for turn, c in enumerate(constants))
        return min(2.0, pairs * angle**3 + self.steps % 2 * constants[0].single * angle**2)

    def _circuit(self, style: Style) -> QuantumCircuit:
        cover, _, orders = _formula(self.support, self.paulis)
        return short_steps(Wires(Wiring(self.state_levels)), cover, orders, self.steps)

    def expectation(self, matrix: Matrix) -> Expectation:
        """Return the inverse of all the steps, and allow the bound if U has only these terms."""
        generator = _generator(matrix)
        error = 0.0
        if Support.parse(generator).terms <= self.support.terms:
            is_term = (generator.paulis.x | generator.paulis.z).any(axis=1)
            error = self.error_bound(abs(generator.coeffs[is_term]).max(initial=0))
        # An error ε leaves every eigenvalue a real part of at least 1 − ε²/2.
        allowance = 1 - max(0, 1 - error**2 / 2) ** 2
        return Expectation(np.linalg.matrix_power(matrix.conj().T, self.steps), allowance=allowance)


class _Formula(NamedTuple):
    cover: list[Pauli]
    errors: ProductFormula
    orders: tuple[Order, ...]


@lru_cache(maxsize=32)
def _formula(support: Support, labels: tuple[str, ...]) -> _Formula:
    cover = [Pauli(label) for label in labels]
    errors = ProductFormula(support, cover)
    return _Formula(cover, errors, errors.best_orders())


@lru_cache(maxsize=32)
def _error_constants(support: Support, labels: tuple[str, ...]) -> list[ErrorConstants]:
    _, errors, orders = _formula(support, labels)
    return [errors.error_constants(order) for order in orders]


def _generator(step: Matrix) -> SparsePauliOp:
    """Return Hτ, taking the step to be short enough that its phases leave a wide gap."""
    from scipy.linalg import schur

    triangle, basis = schur(step, output="complex")
    phases = np.angle(np.diag(triangle))
    ordered = np.sort(phases)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    phases[phases < ordered[gaps.argmax()]] += 2 * np.pi
    generator = -(basis * phases) @ basis.conj().T
    return SparsePauliOp.from_operator(generator, atol=_NEGLIGIBLE_ANGLE, rtol=_NEGLIGIBLE_ANGLE)
