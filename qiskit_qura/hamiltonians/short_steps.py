"""An approximate inverse of many short steps of any Hamiltonian, without ancillas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp

from ..combs.blocks import as_block
from ..combs.levels import Levels
from ..combs.method import Expectation, Matrix, Method, Style
from ..combs.resources import Excess
from ..combs.wires import Wires, Wiring
from ..paulis import Support
from ..paulis.encoding import commute, encode_paulis
from ..paulis.gf2 import bits
from ..paulis.product_formula import ErrorConstants, Order, ProductFormula
from .echo import pulsed_queries

_NEGLIGIBLE_ANGLE = 1e-8
# A short, symmetric Trotter step adds terms of up to about this multiple of its angle cubed.
_THIRD_ORDER, _LONGEST_ANGLE = 4, 0.1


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

    def _counts(self) -> dict[str, Any]:
        return {"num_queries": self.steps * ((1 << len(self.paulis)) - 1)}

    @property
    def is_exact(self) -> bool:
        """Whether one Pauli anticommutes with every term, or the terms commute."""
        return len(self.paulis) < 2 or commute(self.support.terms)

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
        """Pairs of steps that mirror one another take the orders in turn. An odd step is last."""
        cover, _, orders = _formula(self.support, self.paulis)
        wires = Wires(Wiring(self.state_levels))
        circuit = wires.circuit()
        if not cover:
            return circuit
        pairs = [as_block(_visit(wires, cover, o + o[::-1]), "steps", "2 steps") for o in orders]
        for pair in range(self.steps // 2):
            circuit.append(pairs[pair % len(pairs)])
        if self.steps % 2:
            circuit.append(as_block(_visit(wires, cover, orders[0]), "steps", "1 step"))
        return circuit

    def expectation(self, matrix: Matrix) -> Expectation:
        """Return the inverse of all the steps, and allow the bound if U keeps to these terms."""
        generator = generator_of(matrix)
        sizes = dict(zip(encode_paulis(generator.paulis), abs(generator.coeffs), strict=True))
        angle = max((sizes.get(term, 0.0) for term in self.support.terms), default=0.0)
        stray = [size for term, size in sizes.items() if term and term not in self.support.terms]
        error = 0.0
        tolerated = _THIRD_ORDER * min(angle, _LONGEST_ANGLE) ** 3
        if not self.is_exact and max(stray, default=0) <= tolerated:
            # Stray terms move each query, and each step that is undone, by at most their sum.
            error = self.error_bound(angle) + (self.num_queries + self.steps) * sum(stray)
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


def generator_of(step: Matrix) -> SparsePauliOp:
    """Return Hτ, taking the step to be short enough that its phases leave a wide gap."""
    from scipy.linalg import schur

    triangle, basis = schur(step, output="complex")
    phases = np.angle(np.diag(triangle))
    ordered = np.sort(phases)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    phases[phases < ordered[gaps.argmax()]] += 2 * np.pi
    generator = -(basis * phases) @ basis.conj().T
    return SparsePauliOp.from_operator(generator, atol=_NEGLIGIBLE_ANGLE, rtol=_NEGLIGIBLE_ANGLE)


def _visit(wires: Wires, cover: Sequence[Pauli], elements: Order) -> QuantumCircuit:
    """Apply g·U·g for each of the group's ``elements``, with one Pauli layer between queries."""
    identity = Pauli("I" * len(wires.own))
    frames = [reduce(Pauli.dot, (cover[bit] for bit in bits(g)), identity) for g in elements]
    pulses = [frame.dot(previous.adjoint()) for previous, frame in pairwise([identity, *frames])]
    return pulsed_queries(wires, pulses)
