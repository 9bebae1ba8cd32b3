"""The record of how an inverse was chosen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from .protocol import Resources, brief


class _Costed(Protocol):
    @property
    def resources(self) -> Resources: ...


_Method = TypeVar("_Method", bound=_Costed)


@dataclass(frozen=True)
class Route(Generic[_Method]):
    """One way to invert U.

    Attributes:
        name: One of "anticommuting", "commuting", "real", "imaginary", "general", "optimal" and
            "split". Among the parts of a split, "select" reverses the phases of the blocks.
        reason: Why the route applies, or why it does not.
        protocol: The circuit that it would build, if it applies.
    """

    name: str
    reason: str
    protocol: _Method | None

    @property
    def resources(self) -> Resources | None:
        """What the route costs, if it applies."""
        return None if self.protocol is None else self.protocol.resources

    def __str__(self) -> str:
        if (cost := self.resources) is None:
            return f"{self.name}: not available, as {self.reason}"
        return f"{self.name} {costs(cost)}: {self.reason}"


@dataclass(frozen=True, repr=False)
class Plan(Generic[_Method]):
    """The route taken, and what the others would cost.

    Attributes:
        route: The name of the route with the fewest queries, and then the fewest ancillas.
        reason: Why that route applies.
        protocol: The circuit that it builds.
        alternatives: The other routes that were considered.
        parts: If the support is split, each part's route, with its terms as the reason. Their
            ancillas follow the state qubits in this order.
        hints: What ``split=True`` and ``optimal=True`` would cost, where they save queries.
    """

    route: str
    reason: str
    protocol: _Method
    alternatives: tuple[Route[_Method], ...]
    parts: tuple[Route[_Method], ...] = ()
    hints: tuple[str, ...] = ()

    def __repr__(self) -> str:
        chosen = Route(self.route, self.reason, self.protocol)
        parts = (f"    - {part}" for part in self.parts)
        others = (f"  {route}" for route in self.alternatives)
        return "\n".join([f"* {chosen}", *parts, *others, *self.hints])


def costs(resources: Resources) -> str:
    """Return the counts that a plan compares, in brackets."""
    return f"(queries: {brief(resources.num_queries)}, ancillas: {brief(resources.num_ancillas)})"
