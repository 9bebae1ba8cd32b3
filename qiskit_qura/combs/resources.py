"""What every protocol has: a cost, and a schedule for its queries."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, get_args

Schedule = Literal["parallel", "sequential"]

MAX_QUERIES = 30_000


@dataclass(frozen=True)
class Resources:
    """The cost of a gate, computed without building it.

    Attributes:
        dimension: The dimension d of the space that is transformed.
        num_queries: Forward calls of U, and of its conjugate if one is given.
        query_depth: The most queries that must run one after another.
        lower_bound: d², the fewest queries that can invert a fully unknown U exactly
            (arXiv:2405.07625). Gates that know more or do less can fall below it.
        num_state_qubits: The width of U.
        num_ancillas: The further qubits, which start in zero.
        rounds: The number of amplifiers.
        success_probability: The chance that the result is exact.
    """

    dimension: int
    num_queries: int
    query_depth: int
    lower_bound: int
    num_state_qubits: int
    num_ancillas: int
    rounds: int
    success_probability: float

    @property
    def num_qubits(self) -> int:
        """The width of the gate."""
        return self.num_state_qubits + self.num_ancillas

    def __repr__(self) -> str:
        # Python refuses to print an integer of thousands of digits.
        shown = {k: v if v < 10**1000 else brief(v) for k, v in vars(self).items()}
        return f"Resources({', '.join(f'{name}={value}' for name, value in shown.items())})"


@dataclass(frozen=True)
class Excess:
    """Why a circuit would take minutes and gigabytes to build."""

    cause: str
    limit: str
    advice: str = (
        "If U is an evolution that you can call for a short time, TimeReversalGate approximates "
        "its inverse at any width."
    )

    def error(
        self, for_cost: str = "resources()", for_support: str = "inverse_gate(U, support=...)"
    ) -> ValueError:
        """Return the refusal, which names two remedies."""
        return ValueError(
            f"The circuit for {self.cause} is too large to build; the limit is {self.limit}. "
            f"{for_cost} still gives its cost, and {for_support} may find a cheaper route. "
            f"{self.advice}"
        )


class Protocol:
    """What pickles of the first release name. ``methods.legacy`` turns it into a method."""


def check_schedule(schedule: object) -> None:
    """Refuse anything but the name of a schedule."""
    if schedule not in get_args(Schedule):
        raise ValueError(f"schedule must be 'parallel' or 'sequential', not {schedule!r}.")


def brief(count: int) -> str:
    """Return ``count`` in full, or to two digits if it is long."""
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.1e}"
