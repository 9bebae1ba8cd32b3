"""The choice of a route for each part of a support, such that together they take fewest queries.

A *subsystem* is a set of qubits that no term joins to the others. Each is inverted whole, or is
cut into factors after a change of basis. Each factor then takes a *lane*: an inverse, padded to
the number of calls that all have in common. See ``lockstep.py``.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ..combs.levels import Levels
from ..combs.method import Method
from ..combs.resources import MAX_QUERIES
from ..combs.routes import Route
from ..combs.wires import Wiring
from ..optimal.methods import optimal_method
from ..paulis import Support
from ..paulis.clifford import CliffordGates
from ..paulis.encoding import sparse_label
from ..paulis.factors import Factor, factorize, whole
from ..paulis.hadamard import is_hadamard_order
from ..paulis.parts import subsystems
from ..qura.amplification import Amplification
from ..qura.conjugation import RealInversion
from ..qura.conjugators import ByPauli
from .echo import Echo, HadamardEcho
from .lockstep import Lane, Lockstep
from .padding import BellPairs, Repetition, Singlet, Stretch

_TERMS_SHOWN = 8


class Split(NamedTuple):
    """The lockstep of a support's parts, and the route of each."""

    method: Lockstep
    parts: tuple[Route[Method], ...]


class _Choice(NamedTuple):
    """A basis for a subsystem, and a lane for each factor with the wires that it needs."""

    basis: CliffordGates
    lanes: list[tuple[Factor, Lane]]

    @property
    def num_ancillas(self) -> int:
        return sum(lane.num_ancillas for _, lane in self.lanes)


@dataclass(frozen=True)
class _Cut:
    """A basis for a subsystem, and the lanes that each of its factors could take, best first."""

    basis: CliffordGates
    options: list[tuple[Factor, list[Lane]]]

    def choose(self, calls: int, hadamard: bool) -> _Choice | None:
        """Return the lanes with the fewest ancillas that take so many calls, if there are any."""
        chosen = []
        for factor, lanes in self.options:
            fitting = [lane for lane in lanes if lane.fits(calls)]
            if hadamard and factor.hadamard and not fitting:
                fitting = list(islice(_hadamard_lanes(factor, calls), 1))
            if not fitting:
                return None
            chosen.append((factor, min(fitting, key=lambda lane: lane.num_ancillas)))
        return _Choice(self.basis, chosen)


@lru_cache(maxsize=32)
def split(support: Support, optimal: bool) -> Split:
    """Return the lockstep with the fewest queries in which every echo runs over a group.

    The support must have at least one term.
    """
    totals = _totals([cut for ways in _all_cuts(support, optimal).values() for cut in ways])
    return next(_splits(support, optimal, totals, hadamard=False))


@lru_cache(maxsize=32)
def shortened_split(support: Support, optimal: bool) -> Split:
    """Return ``split``, or one of the same width in which Hadamard matrices save queries."""
    by_groups = split(support, optimal)
    calls, width = by_groups.method.calls, by_groups.method.num_ancillas
    # A matrix only saves the calls that round the total up to a whole number of echoes.
    echoes = (lane for _, lane in by_groups.method.lanes if isinstance(lane.method, Echo))
    period = max((lane.period for lane in echoes), default=0)
    shorter = _splits(support, optimal, range(calls - period + 4, calls, 4), hadamard=True)
    return next((found for found in shorter if found.method.num_ancillas == width), by_groups)


def _splits(
    support: Support, optimal: bool, totals: Iterable[int], *, hadamard: bool
) -> Iterator[Split]:
    """Yield a lockstep for each of the ``totals`` of calls that every subsystem can take."""
    for calls in totals:
        best = {}
        for subsystem, cuts in _all_cuts(support, optimal).items():
            if not (choices := list(filter(None, (cut.choose(calls, hadamard) for cut in cuts)))):
                break
            best[subsystem] = min(choices, key=lambda choice: choice.num_ancillas)
        else:
            yield _assemble(support, calls, best)


def _assemble(support: Support, calls: int, choices: Mapping[Support, _Choice]) -> Split:
    basis: list[tuple[str, tuple[int, ...]]] = []
    lanes, parts = [], []
    for qubits, subsystem in _subsystems(support):
        choice = choices[subsystem]
        basis += [(name, tuple(qubits[wire] for wire in wires)) for name, wires in choice.basis]
        for factor, lane in choice.lanes:
            wires = factor.wires[: lane.method.num_state_qubits]
            lanes.append((tuple(qubits[wire] for wire in wires), lane))
            parts.append(Route(lane.route, _describe(factor, qubits), lane.method))
    return Split(Lockstep(support.num_qubits, calls, tuple(lanes), tuple(basis)), tuple(parts))


_subsystems = lru_cache(maxsize=1)(subsystems)
_factorize = lru_cache(maxsize=1024)(factorize)


@lru_cache(maxsize=2)
def _all_cuts(support: Support, optimal: bool) -> dict[Support, list[_Cut]]:
    """Return the cuts of each distinct subsystem."""
    distinct = {subsystem for _, subsystem in _subsystems(support)}
    return {subsystem: _cuts(subsystem, optimal) for subsystem in distinct}


def _cuts(subsystem: Support, optimal: bool) -> list[_Cut]:
    """Return the subsystem uncut, which needs no Clifford and so wins a tie, and then cut."""
    return [
        _Cut(basis, [(factor, list(_lanes(factor, optimal))) for factor in factors])
        for basis, factors in (((), [whole(subsystem)]), _factorize(subsystem))
    ]


def _totals(cuts: Sequence[_Cut]) -> list[int]:
    """Return each lane's fewest calls rounded up to each period. The least total is among them."""
    lanes = [lane for cut in cuts for _, options in cut.options for lane in options]
    fewest, periods = {lane.fewest_calls for lane in lanes}, {lane.period for lane in lanes}
    return sorted({calls + -calls % period for calls in fewest for period in periods})


def _lanes(factor: Factor, optimal: bool) -> Iterator[Lane]:
    """Yield the ways to invert a factor, those with the smaller circuits first."""
    width, frames = len(factor.wires), factor.num_frames
    if factor.cover:
        echo, period = Echo(Wiring(Levels((2,) * width)), factor.cover), 2 ** len(factor.cover)
        if factor.flips_select:
            yield Lane("select", echo, Stretch(width, period))
        else:
            name = "anticommuting" if period == 2 else "commuting"
            yield Lane(name, echo, Repetition(width, period), frames)
        return

    size = factor.num_targets
    levels, others = Levels((2,) * size), frozenset(range(size, width))
    wiring = Wiring(levels, idle_qubits=others, schedule="sequential")
    singlet = Singlet(size, levels.dimension, size)
    if (pauli := factor.conjugating) is not None:
        yield Lane("real", RealInversion(wiring, pauli), Repetition(width, 2**size), frames)
    general = Amplification(Wiring(levels, schedule="sequential"))
    yield Lane("general", general, singlet, frames)
    if (pauli := factor.anticonjugating) is not None:
        imaginary = Amplification(wiring, ByPauli(pauli))
        yield Lane("imaginary", imaginary, BellPairs(width, 2, size, pauli), frames)
    if optimal and (walk := optimal_method(levels)) and walk.num_queries < general.num_queries:
        yield Lane("optimal", walk, singlet, frames)


def _hadamard_lanes(factor: Factor, calls: int) -> Iterator[Lane]:
    """Yield the echoes by Hadamard matrices that take so many calls, the shortest first."""
    width, frames = len(factor.wires), factor.num_frames
    for order in range(len(factor.hadamard) + 1, min(calls // frames, MAX_QUERIES) + 1):
        if calls % (order * frames) == 0 and is_hadamard_order(order):
            echo = HadamardEcho(Wiring(Levels((2,) * width)), factor.hadamard, order)
            yield Lane("commuting", echo, Repetition(width, order), frames)


def _describe(factor: Factor, qubits: Sequence[int]) -> str:
    terms = sorted(factor.terms)
    text = ", ".join(sparse_label(term, qubits) for term in terms[:_TERMS_SHOWN])
    if len(terms) > _TERMS_SHOWN:
        text += f" and {len(terms) - _TERMS_SHOWN:,} more"
    if factor.num_frames > 1:
        text += f", inverted in the first 1/{factor.num_frames} of the sequence"
    return f"{text}, cancelled by flipping the select qubits" if factor.flips_select else text
