"""The choice among exact inversions of exp(−iHt) when the Pauli terms of H are known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from qiskit.quantum_info import Pauli

from .. import paulis
from .levels import Levels
from .protocol import Protocol, Resources, Schedule

# For each route: why it applies, and why it does not. The first two are from arXiv:2506.20570.
_REASONS = {
    "anticommuting": (
        "a Pauli P anticommutes with every term, so U† = P U P",
        "no Pauli anticommutes with every term",
    ),
    "commuting": (
        "the terms commute, so U† is a product of calls of U between Paulis",
        "the terms do not commute",
    ),
    "real": (
        "a Pauli P has P H P = H*, so U† = P U* P",
        "no Pauli P has P H P = H*",
    ),
    "imaginary": (
        "a Pauli P has P H P = −H*, so QURA can use U* = P U P",
        "no Pauli P has P H P = −H*",
    ),
    "general": ("QURA inverts any unitary", ""),
}
_UNKNOWN = "no Pauli support was given"


@dataclass(frozen=True)
class Route:
    """One way to invert U.

    Attributes:
        name: One of "anticommuting", "commuting", "real", "imaginary" and "general".
        reason: Why the route applies, or why it does not.
        protocol: The circuit that it would build, if it applies.
    """

    name: str
    reason: str
    protocol: Protocol | None

    @property
    def resources(self) -> Resources | None:
        """What the route costs, if it applies."""
        return None if self.protocol is None else self.protocol.resources

    def __str__(self) -> str:
        if self.resources is None:
            return f"{self.name}: not available, as {self.reason}"
        queries, ancillas = map(_brief, (self.resources.num_queries, self.resources.num_ancillas))
        return f"{self.name} (queries: {queries}, ancillas: {ancillas}): {self.reason}"


@dataclass(frozen=True, repr=False)
class Plan:
    """The route taken, and what the others would cost.

    Attributes:
        route: The name of the route with the fewest queries, and then the fewest ancillas.
        reason: Why that route applies.
        protocol: The circuit that it builds.
        alternatives: The other four routes.
    """

    route: str
    reason: str
    protocol: Protocol
    alternatives: tuple[Route, ...]

    def __repr__(self) -> str:
        chosen = Route(self.route, self.reason, self.protocol)
        return "\n".join([f"* {chosen}", *(f"  {route}" for route in self.alternatives)])


def plan_without_support(protocol: Protocol) -> Plan:
    """Return the plan that falls back on the general ``protocol``."""
    others = tuple(Route(name, _UNKNOWN, None) for name in _REASONS if name != "general")
    return Plan("general", _REASONS["general"][0], protocol, others)


@lru_cache(maxsize=32)
def plan(support: paulis.Support, schedule: Schedule, clean_ancillas: bool) -> Plan:
    """Return the cheapest exact route for a Hamiltonian with this ``support``."""
    active = support.active_qubits
    base = Protocol(
        Levels((2,) * len(active)),
        schedule=schedule,
        idle_qubits=frozenset(range(support.num_qubits)).difference(active),
    )
    echo = replace(base, task="echo")
    protocols = dict.fromkeys(_REASONS)
    protocols["anticommuting"] = _using(echo, paulis.anticommuting_pauli(support))
    protocols["commuting"] = _using(echo, paulis.commuting_cover(support))
    general = replace(base, clean_ancillas=clean_ancillas)
    if active:
        conjugate, known = replace(base, task="conjugate"), replace(general, known_conjugate=True)
        protocols["real"] = _using(conjugate, paulis.conjugating_pauli(support))
        protocols["imaginary"] = _using(known, paulis.anticonjugating_pauli(support))
        protocols["general"] = general

    costs = {name: (p.num_queries, p.num_ancillas) for name, p in protocols.items() if p}
    # At one qubit the general route ties with the imaginary one, and has the smaller circuit.
    best = min(costs, key=lambda name: (costs[name], name != "general"))
    others = tuple(
        Route(name, _REASONS[name][protocol is None] if active else "U is a phase", protocol)
        for name, protocol in protocols.items()
        if name != best
    )
    chosen = protocols[best]
    assert chosen is not None
    return Plan(best, _REASONS[best][0], chosen, others)


def _using(protocol: Protocol, found: Pauli | Sequence[Pauli] | None) -> Protocol | None:
    if found is None:
        return None
    group = [found] if isinstance(found, Pauli) else found
    return replace(protocol, paulis=tuple(pauli.to_label() for pauli in group))


def _brief(count: int) -> str:
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.1e}"
