"""Upper bounds on the fidelity, checked in rational arithmetic and without the solver.

Give each place a potential z. If no junction can raise the mean potential, and every ending has
at least as much potential as fidelity, then no protocol beats the potential of the start.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from .lattice import Junction, Task
from .program import Place, junctions

UNIT = 10**10
"""A potential is stored as a whole number of 1/UNIT."""

_ROOT_SCALE = 10**30


def places(task: Task, dimension: int, queries: int) -> list[Place]:
    """Return every place that any walk can reach, in order from the start."""
    steps = junctions(task, dimension, queries)
    return sorted({(step, site) for step, junction in steps for site, _ in junction.entries})


def proved_bound(task: Task, dimension: int, queries: int, potentials: Sequence[int]) -> Fraction:
    """Return the bound that ``potentials`` prove, one for each of ``places``.

    Raises:
        ValueError: If they prove nothing.
    """
    z = dict(zip(places(task, dimension, queries), potentials, strict=True))
    for step, junction in junctions(task, dimension, queries):
        before = [z[step, site] for site, _ in junction.entries]
        after = [z[step + 1, site] for site, _ in junction.exits] or [UNIT]
        if not _is_positive_definite(_slack(junction, before, after)):
            raise ValueError(f"The potential can rise from {junction.entries} at step {step}.")
    return Fraction(potentials[0], UNIT)


def _slack(junction: Junction, before: list[int], after: list[int]) -> list[list[Fraction]]:
    """Return a rational matrix that lies below diag(before) − Aᵀ·diag(after)·A."""
    rows = [[_signed_root(square) for square in row] for row in junction.squares]
    # No entry of A exceeds 1, so rounding moves a product of two by less than 2/_ROOT_SCALE.
    rounding = Fraction(2 * len(before) * sum(map(abs, after)), _ROOT_SCALE)
    return [
        [
            (i == j) * (own - rounding)
            - sum(z * row[i] * row[j] for z, row in zip(after, rows, strict=True))
            for j in range(len(before))
        ]
        for i, own in enumerate(before)
    ]


def _signed_root(square: Fraction) -> Fraction:
    root = Fraction(math.isqrt(int(abs(square) * _ROOT_SCALE**2)), _ROOT_SCALE)
    return root if square > 0 else -root


def _is_positive_definite(matrix: list[list[Fraction]]) -> bool:
    """Return whether every pivot of Gaussian elimination is positive."""
    while matrix:
        (pivot, *top), *rest = matrix
        if pivot <= 0:
            return False
        matrix = [
            [entry - first * above / pivot for entry, above in zip(row, top, strict=True)]
            for first, *row in rest
        ]
    return True
