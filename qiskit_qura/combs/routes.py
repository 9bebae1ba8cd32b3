"""The record of how an inverse was chosen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from .resources import Resources, brief


class _Costed(Protocol):
    @property
    def resources(self) -> Resources: ...


_Method = TypeVar("_Method", bound=_Costed)


@dataclass(frozen=True)
class Route(Generic[_Method]):
    """One way to invert U = exp(−iHt) that a ``Plan`` considered.

    Each route needs something of the Pauli terms of H, or of U:

    - "anticommuting": one Pauli operator anticommutes with every term.
    - "commuting": the terms commute with one another.
    - "real": a Pauli operator turns H into its complex conjugate.
    - "imaginary": a Pauli operator turns H into minus its complex conjugate.
    - "general": nothing. This is ``QURAGate``.
    - "optimal": U has at most five levels. This is ``OptimalInverseGate``.
    - "split": the terms fall into parts that commute with one another.

    Attributes:
        name: One of those names. A part of a split may also be "select", which reverses the
            relative phases of the blocks of a block-diagonal U.
        reason: Why the route applies, or why it does not.
        protocol: The circuit that it would build, if it applies.

    Examples:
        >>> from qiskit_qura import BlackBox, inverse_gate
        >>> plan = inverse_gate(BlackBox.opaque(2), support=["ZZ", "XI"]).plan
        >>> route = plan.alternatives[-1]
        >>> route.name, route.resources.num_queries
        ('general', 27)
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
    """How a gate was chosen: the route that it takes, and what the others would cost.

    A *route* is one construction of the inverse. Print ``gate.plan`` to see them all.

    Attributes:
        route: The name of the route with the fewest queries, and then the fewest ancillas.
        reason: Why that route applies.
        protocol: The circuit that it builds.
        alternatives: The other routes that were considered.
        parts: If the support is split, each part's route, with its terms as the reason. Their
            ancillas follow the state qubits in this order.
        hints: What ``split=True`` and ``optimal=True`` would cost, where they save queries.

    Examples:
        >>> from qiskit_qura import BlackBox, inverse_gate
        >>> plan = inverse_gate(BlackBox.opaque(2), support=["ZZ", "XI"]).plan
        >>> plan.route
        'anticommuting'
        >>> plan.reason
        'a Pauli P anticommutes with every term, so U† = P U P'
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
