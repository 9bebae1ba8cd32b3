"""Where a walk can go, and what one query does to its amplitudes.

A *site* is a pair of diagrams (λ, μ) that differ by one box. A *branch* is a site together with
the row b in which λ is to grow. A coin divides a site's amplitude among its branches, and the
query then mixes the branches that have the same λ + b and μ. Those branches form a *junction*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .diagrams import Diagram, add_box, differing_row, grown, size

Task = Literal["inverse", "transpose"]
Site = tuple[Diagram, Diagram]
Branch = tuple[Site, int]
"""A site, and the row that U's own wires hold there."""


@dataclass(frozen=True)
class Junction:
    """Branches that interfere.

    Attributes:
        entries: The branches (λ, μ, b) that a coin feeds.
        exits: The branches (λ + b, μ + c, c) on which the query leaves them. An ending has none.
        squares: A·|A| exactly, where A takes the entries' amplitudes to the exits'. An ending has
            one row, which gives the amplitude of the right result.
    """

    entries: tuple[Branch, ...]
    exits: tuple[Branch, ...]
    squares: tuple[tuple[Fraction, ...], ...]

    @cached_property
    def matrix(self) -> NDArray[np.float64]:
        """A itself."""
        squares = np.array(self.squares, dtype=float)
        return np.asarray(np.copysign(np.sqrt(np.abs(squares)), squares))


def start(task: Task, dimension: int) -> Branch:
    """Return where the walk is before its first coin."""
    empty = (0,) * dimension
    row, boxes = (0, 1) if task == "inverse" else (dimension - 1, -1)
    return (empty, add_box(empty, row, boxes)), row


def query_junctions(task: Task, sites: Iterable[Site]) -> list[Junction]:
    """Return the junctions of a query that is made from ``sites``."""
    groups: dict[Site, list[Branch]] = defaultdict(list)
    for lam, mu in sorted(sites):
        for b, new_lam in grown(lam):
            groups[new_lam, mu].append(((lam, mu), b))
    return [_junction(task, *shared, tuple(entries)) for shared, entries in groups.items()]


@lru_cache(maxsize=4096)
def _junction(task: Task, new_lam: Diagram, mu: Diagram, entries: tuple[Branch, ...]) -> Junction:
    square = _inverse_square if task == "inverse" else _transpose_square
    exits = tuple(
        ((new_lam, new_mu), c)
        for c, new_mu in grown(mu)
        if sum(abs(x - y) for x, y in zip(new_lam, new_mu, strict=True)) == 1
    )
    squares = tuple(tuple(square(*site, b, c) for site, b in entries) for _, c in exits)
    return Junction(entries, exits, squares)


def endings(sites: Iterable[Site]) -> list[Junction]:
    """Return the junctions that read out the result, one for each μ."""
    groups: dict[Diagram, list[Diagram]] = defaultdict(list)
    for lam, mu in sorted(sites):
        groups[mu].append(lam)
    return [
        Junction(
            tuple(((lam, mu), differing_row(lam, mu)) for lam in lams),
            (),
            (tuple(Fraction(size(lam), len(mu) * size(mu)) for lam in lams),),
        )
        for mu, lams in groups.items()
    ]


def _inverse_square(lam: Diagram, mu: Diagram, b: int, c: int) -> Fraction:
    a = differing_row(lam, mu)
    if b != a:
        return Fraction(1)
    distance = (mu[c] + 1 - c) - (mu[a] - a)
    return Fraction(size(add_box(mu, c)) * size(lam), size(mu) ** 2 * distance * abs(distance))


def _transpose_square(lam: Diagram, mu: Diagram, b: int, c: int) -> Fraction:
    a = differing_row(lam, mu)
    distance = (lam[b] + 1 - b) - (lam[a] - a)
    return Fraction(1, distance * abs(distance)) if c == a else 1 - Fraction(1, distance**2)
