"""The choice among exact inversions of exp(−iHt) when the Pauli terms of H are known."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from qiskit.quantum_info import Pauli

from .. import paulis
from ..combs.levels import Levels
from ..combs.method import Method
from ..combs.resources import Schedule
from ..combs.routes import Plan, Route, costs
from ..combs.wires import Wiring
from ..optimal.catalogue import LARGEST_DIMENSION
from ..optimal.methods import optimal_method
from ..paulis.hadamard import least_hadamard_order
from ..qura.amplification import Amplification
from ..qura.conjugation import RealInversion
from ..qura.conjugators import ByPauli
from . import splitting
from .echo import Echo, HadamardEcho
from .embedded import Embedded


@dataclass(frozen=True)
class Reason:
    """What a plan says about a route: "``condition``, so ``result``", or else the ``obstacle``."""

    condition: str
    result: str
    obstacle: str = ""

    def __str__(self) -> str:
        return f"{self.condition}, so {self.result}"


# A tie goes to the earlier route. At one qubit the general route ties with the imaginary one, and
# has the smaller circuit. The next two are from arXiv:2506.20570.
REASONS = {
    "general": Reason("this route assumes nothing about U", "it always applies"),
    "anticommuting": Reason(
        "a Pauli P anticommutes with every term",
        "U† = P U P",
        "no Pauli anticommutes with every term",
    ),
    "commuting": Reason(
        "the terms commute",
        "U† is a sequence of queries with Paulis between them",
        "the terms do not commute",
    ),
    "real": Reason(
        "a Pauli P turns H into its complex conjugate (P H P = H*)",
        "U† = P U* P, with U* as in ConjugateGate",
        "no Pauli turns H into its complex conjugate",
    ),
    "imaginary": Reason(
        "a Pauli P turns H into minus its complex conjugate (P H P = −H*)",
        "each U* that QURA needs is one query, P U P",
        "no Pauli turns H into minus its complex conjugate",
    ),
    "optimal": Reason(
        f"U has at most {LARGEST_DIMENSION} levels",
        "the circuit of OptimalInverseGate applies",
        f"U has more than the {LARGEST_DIMENSION} levels that OptimalInverseGate can invert",
    ),
    "split": Reason(
        "the terms fall into parts that commute with one another",
        "the same queries invert all the parts at once",
    ),
}
IS_PHASE = "the support has no terms, so U is only a global phase"
_NEED_SUPPORT = ("anticommuting", "commuting", "real", "imaginary")

Methods = Mapping[str, Method | None]


def plan_without_support(general: Amplification, optimal: bool = False) -> Plan[Method]:
    """Return the plan that has the ``general`` method, and the optimal one if that is allowed."""
    optimum = optimal_method(general.levels, clean_ancillas=general.clean_ancillas)
    methods: Methods = {"general": general}
    chosen = cheapest(_with_optimal(methods, optimum) if optimal else methods)
    unknown = (Route[Method](name, "no Pauli support was given", None) for name in _NEED_SUPPORT)
    return replace(
        chosen,
        alternatives=(*unknown, *chosen.alternatives),
        hints=_hints(chosen.protocol, {"optimal=True": optimum}),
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
        chosen = cheapest({**methods, "general": None})
        others = (replace(route, reason=IS_PHASE) for route in chosen.alternatives)
        return replace(chosen, alternatives=tuple(others))

    def choose(split: bool | None, optimal: bool) -> Plan[Method]:
        allowed = _with_optimal(methods, _optimal(support, clean_ancillas)) if optimal else methods
        chosen = cheapest(allowed)
        if not (chosen.protocol.excess if split is None else split):
            return chosen
        chosen = cheapest({**allowed, "split": splitting.split(support, optimal).method})
        if chosen.route != "split":
            return chosen
        # The route is settled first, as a gate's name and width must not depend on this saving.
        lockstep, parts = splitting.shortened_split(support, optimal)
        return replace(chosen, protocol=lockstep, parts=parts)

    chosen = choose(split, optimal)
    if isinstance(chosen.protocol, Echo):
        return chosen  # Nothing is cheaper.
    options = {
        "split=True": choose(True, optimal).protocol,
        "optimal=True": choose(split, True).protocol,
        "split=True with optimal=True": choose(True, True).protocol,
    }
    return replace(chosen, hints=_hints(chosen.protocol, options))


def cheapest(methods: Methods, reasons: Mapping[str, Reason] = REASONS) -> Plan[Method]:
    """Return the plan with the fewest queries, then the fewest ancillas, then the first reason."""
    found = {name: method for name in reasons if (method := methods.get(name)) is not None}
    best = min(found, key=lambda name: (found[name].num_queries, found[name].num_ancillas))
    others = tuple(
        Route(name, reasons[name].obstacle if method is None else str(reasons[name]), method)
        for name, method in methods.items()
        if name != best
    )
    return Plan(best, str(reasons[best]), found[best], others)


def active_wiring(support: paulis.Support, schedule: Schedule) -> Wiring:
    """Return the wiring that transforms only the qubits that some term touches."""
    active = support.active_qubits
    idle = frozenset(range(support.num_qubits)).difference(active)
    return Wiring(Levels((2,) * len(active)), idle_qubits=idle, schedule=schedule)


def _with_optimal(methods: Methods, optimum: Method | None) -> Methods:
    """Add the optimal route, unless it ties: its circuit is far larger than any other."""
    counts = [method.num_queries for method in methods.values() if method is not None]
    if optimum is not None and optimum.num_queries == min(counts):
        return methods
    return {**methods, "optimal": optimum}


def _hints(chosen: Method, options: Methods) -> tuple[str, ...]:
    """Name each of the ``options`` that saves more queries than those before it."""
    hints, fewest = [], chosen.num_queries
    for option, method in options.items():
        if method is not None and method.num_queries < fewest:
            fewest = method.num_queries
            hints.append(f"{option} would be cheaper {costs(method.resources)}")
    return tuple(hints)


def _optimal(support: paulis.Support, clean: bool) -> Method | None:
    active = support.active_qubits
    optimum = optimal_method(Levels((2,) * len(active)), clean_ancillas=clean)
    if optimum is None or len(active) == support.num_qubits:
        return optimum
    return Embedded(optimum, active, support.num_qubits)


def _methods(support: paulis.Support, schedule: Schedule, clean: bool) -> dict[str, Method]:
    """Return the routes that apply."""
    wiring = active_wiring(support, schedule)
    methods: dict[str, Method] = {}
    if (pauli := paulis.anticommuting_pauli(support)) is not None:
        methods["anticommuting"] = Echo(wiring, (pauli.to_label(),))
    if (group := paulis.commuting_cover(support)) is not None:
        methods["commuting"] = _shortest_echo(support, wiring, group)
    if not support.terms:
        return methods
    general = Amplification(wiring, clean_ancillas=clean)
    if (pauli := paulis.conjugating_pauli(support)) is not None:
        methods["real"] = RealInversion(wiring, pauli.to_label())
    if (pauli := paulis.anticonjugating_pauli(support)) is not None:
        methods["imaginary"] = replace(general, conjugator=ByPauli(pauli.to_label()))
    return methods | {"general": general}


def _shortest_echo(support: paulis.Support, wiring: Wiring, group: tuple[Pauli, ...]) -> Echo:
    """Return the echo over the ``group``, unless a Hadamard matrix has fewer rows."""
    # The least order of a matrix that is no power of two is 12.
    if 2 ** len(group) > 12 and (cover := paulis.hadamard_cover(support)):
        order = least_hadamard_order(len(cover) + 1)
        if order < 2 ** len(group):
            return HadamardEcho(wiring, tuple(pauli.to_label() for pauli in cover), order)
    return Echo(wiring, tuple(pauli.to_label() for pauli in group))
