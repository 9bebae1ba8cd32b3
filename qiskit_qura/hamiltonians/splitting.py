"""The choice of a route for each part of a support, such that together they take fewest calls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from ..builders.conjugators import ByPauli
from ..builders.padding import BellPairs, Repetition, Singlet, Stretch
from ..builders.wires import Wiring
from ..paulis import Support
from ..paulis.clifford import CliffordGates
from ..paulis.encoding import sparse_label
from ..paulis.factors import Factor, factorize, whole
from ..paulis.parts import islands
from ..theory.levels import Levels
from ..theory.routes import Route
from .amplification import Amplification
from .base import Method
from .conjugation import RealInversion
from .echo import Echo
from .lockstep import Lane, Lockstep
from .walk import optimal_method

_TERMS_SHOWN = 8


class Split(NamedTuple):
    """The lockstep of a support's parts, and the route of each."""

    method: Lockstep
    parts: tuple[Route[Method], ...]


class _Choice(NamedTuple):
    """A basis for an island, and a lane for each factor with the wires that it needs."""

    basis: CliffordGates
    lanes: list[tuple[Factor, Lane]]

    @property
    def num_ancillas(self) -> int:
        return sum(lane.num_ancillas for _, lane in self.lanes)


@dataclass(frozen=True)
class _Cut:
    """A basis for an island, and the lanes that each of its factors could take, best first."""

    basis: CliffordGates
    options: list[tuple[Factor, list[Lane]]]

    def choose(self, calls: int) -> _Choice | None:
        """Return the lanes with the fewest ancillas that take so many calls, if there are any."""
        chosen = []
        for factor, lanes in self.options:
            if not (fitting := [lane for lane in lanes if lane.fits(calls)]):
                return None
            chosen.append((factor, min(fitting, key=lambda lane: lane.num_ancillas)))
        return _Choice(self.basis, chosen)


@lru_cache(maxsize=32)
def split(support: Support, optimal: bool) -> Split:
    """Return the lockstep with the fewest queries, for a support with at least one term."""
    places = _islands(support)
    cuts = {island: _cuts(island, optimal) for island in {island for _, island in places}}
    calls = next(
        calls
        for calls in _totals([cut for ways in cuts.values() for cut in ways])
        if all(any(cut.choose(calls) for cut in ways) for ways in cuts.values())
    )

    @cache
    def best(island: Support) -> _Choice:
        choices = filter(None, (cut.choose(calls) for cut in cuts[island]))
        return min(choices, key=lambda choice: choice.num_ancillas)

    basis: list[tuple[str, tuple[int, ...]]] = []
    lanes, parts = [], []
    for qubits, island in places:
        choice = best(island)
        basis += [(name, tuple(qubits[wire] for wire in wires)) for name, wires in choice.basis]
        for factor, lane in choice.lanes:
            wires = factor.wires[: lane.method.num_state_qubits]
            lanes.append((tuple(qubits[wire] for wire in wires), lane))
            parts.append(Route(lane.route, _describe(factor, qubits), lane.method))
    return Split(Lockstep(support.num_qubits, calls, tuple(lanes), tuple(basis)), tuple(parts))


_islands = lru_cache(maxsize=1)(islands)
_factorize = lru_cache(maxsize=1024)(factorize)


def _cuts(island: Support, optimal: bool) -> list[_Cut]:
    """Return the island uncut, which needs no Clifford and so wins a tie, and then cut."""
    return [
        _Cut(basis, [(factor, list(_lanes(factor, optimal))) for factor in factors])
        for basis, factors in (((), [whole(island)]), _factorize(island))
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


def _describe(factor: Factor, qubits: Sequence[int]) -> str:
    terms = sorted(factor.terms)
    text = ", ".join(sparse_label(term, qubits) for term in terms[:_TERMS_SHOWN])
    if len(terms) > _TERMS_SHOWN:
        text += f" and {len(terms) - _TERMS_SHOWN:,} more"
    if factor.num_frames > 1:
        text += f", in the first of {factor.num_frames} equal shares of the calls"
    return f"{text}, flipped from one share to the next" if factor.flips_select else text
