"""The choice among exact inversions of exp(−iHt) when the Pauli terms of H are known."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from .. import paulis
from ..builders.conjugators import ByPauli
from ..builders.wires import Wiring
from ..theory.levels import Levels
from ..theory.protocol import Schedule
from ..theory.routes import Plan, Route, costs
from . import splitting
from .amplification import Amplification
from .base import Method
from .conjugation import RealInversion
from .echo import Echo
from .embedded import Embedded
from .walk import optimal_method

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
    "optimal": (
        "a comb with the fewest queries is known for this dimension",
        "no such comb is known for this dimension",
    ),
    "split": (
        "the terms fall into parts that commute, and each call serves them all",
        "U is a phase",
    ),
}
_NEED_SUPPORT = ("anticommuting", "commuting", "real", "imaginary")
# At one qubit the general route ties with the imaginary one, and has the smaller circuit.
_TIES = ("general", *_NEED_SUPPORT, "optimal", "split")

Methods = Mapping[str, Method | None]


def plan_without_support(general: Amplification, optimal: bool = False) -> Plan[Method]:
    """Return the plan that has the ``general`` method, and the optimal one if that is allowed."""
    walk = optimal_method(general.levels, clean_ancillas=general.clean_ancillas)
    methods: Methods = {"general": general}
    chosen = _cheapest(_with_optimal(methods, walk) if optimal else methods)
    unknown = (Route[Method](name, "no Pauli support was given", None) for name in _NEED_SUPPORT)
    return replace(
        chosen,
        alternatives=(*unknown, *chosen.alternatives),
        hints=_hints(chosen.protocol, {"optimal=True": walk}),
    )


@lru_cache(maxsize=32)
def plan(
    support: paulis.Support,
    schedule: Schedule,
    clean_ancillas: bool,
    split: bool | None = None,
    optimal: bool = False,
) -> Plan[Method]:
    """Return the cheapest exact route for a Hamiltonian with this ``support``."""
    unsplit = _methods(support, schedule, clean_ancillas)
    methods: Methods = dict.fromkeys(_NEED_SUPPORT) | unsplit
    if not support.terms:
        chosen = _cheapest({**methods, "general": None})
        others = (replace(route, reason="U is a phase") for route in chosen.alternatives)
        return replace(chosen, alternatives=tuple(others))

    def choose(split: bool | None, optimal: bool) -> Plan[Method]:
        allowed = _with_optimal(methods, _walk(support, clean_ancillas)) if optimal else methods
        chosen = _cheapest(allowed)
        if not (chosen.protocol.excess if split is None else split):
            return chosen
        lockstep, parts = splitting.split(support, optimal)
        chosen = _cheapest({**allowed, "split": lockstep})
        return replace(chosen, parts=parts) if chosen.route == "split" else chosen

    chosen = choose(split, optimal)
    if isinstance(chosen.protocol, Echo):
        return chosen  # Nothing is cheaper.
    options = {
        "split=True": choose(True, optimal).protocol,
        "optimal=True": choose(split, True).protocol,
        "split=True with optimal=True": choose(True, True).protocol,
    }
    return replace(chosen, hints=_hints(chosen.protocol, options))


def _cheapest(methods: Methods) -> Plan[Method]:
    """Return the plan with the fewest queries, and then the fewest ancillas."""
    found = {name: method for name in _TIES if (method := methods.get(name)) is not None}
    best = min(found, key=lambda name: (found[name].num_queries, found[name].num_ancillas))
    others = tuple(
        Route(name, _REASONS[name][method is None], method)
        for name, method in methods.items()
        if name != best
    )
    return Plan(best, _REASONS[best][0], found[best], others)


def _with_optimal(methods: Methods, walk: Method | None) -> Methods:
    """Add the optimal route, unless it ties: its circuit is far larger than any other."""
    counts = [method.num_queries for method in methods.values() if method is not None]
    if walk is not None and walk.num_queries == min(counts):
        return methods
    return {**methods, "optimal": walk}


def _hints(chosen: Method, options: Methods) -> tuple[str, ...]:
    """Name each of the ``options`` that saves more queries than those before it."""
    hints, fewest = [], chosen.num_queries
    for option, method in options.items():
        if method is not None and method.num_queries < fewest:
            fewest = method.num_queries
            hints.append(f"{option} would be cheaper {costs(method.resources)}")
    return tuple(hints)


def _walk(support: paulis.Support, clean: bool) -> Method | None:
    active = support.active_qubits
    walk = optimal_method(Levels((2,) * len(active)), clean_ancillas=clean)
    if walk is None or len(active) == support.num_qubits:
        return walk
    return Embedded(walk, active, support.num_qubits)


def _methods(support: paulis.Support, schedule: Schedule, clean: bool) -> dict[str, Method]:
    """Return the routes that apply."""
    active = support.active_qubits
    idle = frozenset(range(support.num_qubits)).difference(active)
    wiring = Wiring(Levels((2,) * len(active)), idle_qubits=idle, schedule=schedule)
    methods: dict[str, Method] = {}
    if (pauli := paulis.anticommuting_pauli(support)) is not None:
        methods["anticommuting"] = Echo(wiring, (pauli.to_label(),))
    if (group := paulis.commuting_cover(support)) is not None:
        methods["commuting"] = Echo(wiring, tuple(pauli.to_label() for pauli in group))
    if not active:
        return methods
    general = Amplification(wiring, clean_ancillas=clean)
    if (pauli := paulis.conjugating_pauli(support)) is not None:
        methods["real"] = RealInversion(wiring, pauli.to_label())
    if (pauli := paulis.anticonjugating_pauli(support)) is not None:
        methods["imaginary"] = replace(general, conjugator=ByPauli(pauli.to_label()))
    return methods | {"general": general}
