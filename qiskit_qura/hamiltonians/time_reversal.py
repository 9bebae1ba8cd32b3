"""An approximate inverse of an evolution that can be called for a short time."""

from __future__ import annotations

import math
from numbers import Real

from ..boxes.black_box import check_support_has_qubits
from ..boxes.intake import UnitaryLike, as_operand, dims_of
from ..boxes.wrapper import check_unrolled
from ..methods.short_steps import ShortSteps
from ..paulis import Support, SupportLike, pauli_cover
from ..theory.arguments import whole_number
from .query_gate import QueryGate


class TimeReversalGate(QueryGate):
    """Approximately the inverse of ``steps`` calls of a short evolution, without ancillas.

    Take L Paulis such that each term of H anticommutes with one. Then −H is the sum of g·H·g over
    their group without the identity, so 2^L − 1 calls between Paulis undo one step to first
    order. Every other step runs them backwards, which makes the error over a fixed time fall as
    1/``steps``². Nothing heralds that error; ``error_bound`` bounds it. The gate is exact if the
    terms commute, or if one Pauli anticommutes with them all.

    Args:
        step: exp(−iHτ) for a short time τ, as a gate, circuit, operator or matrix.
        support: The Pauli terms of H, as for ``inverse_gate``. They need not commute.
        steps: The number of calls of ``step`` to undo. An even number wastes none of the order.
        label: A label for drawings.
    """

    _protocol: ShortSteps

    def __init__(
        self, step: UnitaryLike, support: SupportLike, *, steps: int = 1, label: str | None = None
    ) -> None:
        check_support_has_qubits(support, dims_of(step, None))
        operand = as_operand(step)
        terms = Support.parse(support, operand.num_qubits)
        count = whole_number(steps, "steps", least=1)
        paulis = tuple(pauli.to_label() for pauli in pauli_cover(terms))
        super().__init__("qura_time_reversal", ShortSteps(terms, paulis, count), [operand], label)

    @property
    def steps(self) -> int:
        """The number of calls that the gate undoes."""
        return self._protocol.steps

    @property
    def _num_undone(self) -> int:
        self._protocol.check_buildable()  # The inverse is built step by step too.
        check_unrolled(self.steps)  # Steps that are only a phase take no queries to limit them.
        return self.steps

    def error_bound(self, max_coefficient: float, step_time: float) -> float:
        """Bound the distance from the exact inverse in operator norm, up to a global phase.

        It holds for every H on the support, so the error of one H is usually far smaller. With a
        bound ε the infidelity of any state is at most ε². No two unitaries are further apart
        than 2, so that value says nothing.

        Args:
            max_coefficient: A bound on the absolute value of each coefficient of H.
            step_time: The time τ, in units in which a step is exp(−iHτ).
        """
        angle = _size(max_coefficient, "max_coefficient") * _size(step_time, "step_time")
        return self._protocol.error_bound(angle)


def _size(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a real number, not {value!r}.")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value!r}.")
    return float(value)
