"""What every protocol has: a cost, and a schedule for its queries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Literal, get_args

Schedule = Literal["parallel", "sequential"]

MAX_QUERIES = 30_000


def as_table(rows: Mapping[str, object]) -> str:
    """Return names and values in two columns."""
    width = max(map(len, rows))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in rows.items())


class Tabular:
    """A result that ``print`` and notebooks show as a table."""

    def _rows(self) -> Mapping[str, object]:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_table(self._rows())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True)
class Resources(Tabular):
    """The cost of a gate, computed without building it.

    Attributes:
        dimension: The dimension d of the space that is transformed.
        num_queries: The forward uses of U, and of its conjugate if one is given.
        query_depth: The most queries that must run one after another.
        lower_bound: d², the fewest queries that can invert a fully unknown U exactly
            (arXiv:2405.07625). Gates that know more or do less can fall below it.
        num_state_qubits: The width of U.
        num_ancillas: The further qubits, which start in zero.
        rounds: The number of rounds of amplitude amplification.
        success_probability: The chance that the gate reports no failure. It is below 1 only if
            ``rounds`` cuts the circuit short.
        exact: Whether the result is exact on success. If it is not, as for most
            ``TimeReversalGate`` objects, ``lower_bound`` does not apply.

    Examples:
        >>> from qiskit_qura import resources
        >>> print(resources(2))
        result                   exact
        dimension                4
        queries                  27
        query depth              13
        state qubits             2
        ancillas                 9
        rounds                   6
        lower bound (unknown U)  16
    """

    dimension: int
    num_queries: int
    query_depth: int
    lower_bound: int
    num_state_qubits: int
    num_ancillas: int
    rounds: int
    success_probability: float
    exact: ClassVar[bool] = True

    @property
    def num_qubits(self) -> int:
        """The width of the gate."""
        return self.num_state_qubits + self.num_ancillas

    def __repr__(self) -> str:
        # Python refuses to print an integer of thousands of digits.
        shown = {k: v if v < 10**1000 else brief(v) for k, v in vars(self).items()}
        fields = ", ".join(f"{name}={value}" for name, value in shown.items())
        return f"{type(self).__name__}({fields})"

    def _rows(self) -> Mapping[str, object]:
        result = "exact" if self.exact else "approximate, and nothing heralds its error"
        if self.success_probability < 1:
            result += f" if the ancillas read 0, with probability {self.success_probability:.6g}"
        counts = {
            "dimension": self.dimension,
            "queries": self.num_queries,
            "query depth": self.query_depth,
            "state qubits": self.num_state_qubits,
            "ancillas": self.num_ancillas,
        }
        if self.rounds:
            counts["rounds"] = self.rounds
        if self.exact and self.success_probability == 1:
            counts["lower bound (unknown U)"] = self.lower_bound
        return {"result": result} | {name: brief(count) for name, count in counts.items()}


class ApproximateResources(Resources):
    """The cost of a gate whose result is not exact."""

    exact = False


@dataclass(frozen=True)
class Excess:
    """Why a circuit would take minutes and gigabytes to build."""

    cause: str
    limit: str
    advice: str = (
        "If U is an evolution that you can run for a short time, TimeReversalGate approximates "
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


def check_schedule(schedule: object) -> None:
    """Refuse anything but the name of a schedule."""
    if schedule not in get_args(Schedule):
        raise ValueError(f"schedule must be 'parallel' or 'sequential', not {schedule!r}.")


def counted(count: int, one: str, many: str | None = None) -> str:
    """Return ``count`` and a noun that agrees with it."""
    return f"{brief(count)} {one if count == 1 else many or one + 's'}"


def brief(count: int) -> str:
    """Return ``count`` in full, or to two digits if it is long."""
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.1e}"
