"""Irreducible representations of U(d), and their products with ℂᵈ in the Gelfand–Tsetlin basis."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations, pairwise, product

Diagram = tuple[int, ...]
"""The d rows of a Young diagram, longest first. They may be negative."""

Pattern = tuple[Diagram, ...]
"""A basis vector: its diagrams under U(d), U(d − 1), …, U(1)."""


def add_box(diagram: Diagram, row: int, boxes: int = 1) -> Diagram:
    """Return ``diagram`` with a longer ``row``, which need not be a diagram any more."""
    return (*diagram[:row], diagram[row] + boxes, *diagram[row + 1 :])


def grown(diagram: Diagram) -> Iterator[tuple[int, Diagram]]:
    """Yield each row that can take a box, with the diagram that results."""
    for row in range(len(diagram)):
        if row == 0 or diagram[row - 1] > diagram[row]:
            yield row, add_box(diagram, row)


def differing_row(first: Diagram, second: Diagram) -> int:
    """Return the row in which two diagrams, one box apart, differ."""
    return next(row for row in range(len(first)) if first[row] != second[row])


def num_columns(diagram: Diagram) -> int:
    """Return the number of columns that are not full. Full ones are powers of the determinant."""
    return diagram[0] - diagram[-1]


@cache
def size(diagram: Diagram) -> int:
    """Return the dimension of the representation, by Weyl's formula."""
    pairs = [(i, j) for i, j in combinations(range(len(diagram)), 2) if diagram[i] != diagram[j]]
    numerator = math.prod(diagram[i] - diagram[j] + j - i for i, j in pairs)
    return numerator // math.prod(j - i for i, j in pairs)


@cache
def patterns(diagram: Diagram) -> tuple[Pattern, ...]:
    """Return the basis of the representation, highest vector first."""
    if len(diagram) == 1:
        return ((diagram,),)
    between = product(*(range(upper, lower - 1, -1) for upper, lower in pairwise(diagram)))
    return tuple((diagram, *rest) for below in between for rest in patterns(below))


def clebsch_gordan(pattern: Pattern, level: int) -> Iterator[tuple[int, Pattern, float]]:
    """Expand |pattern⟩ ⊗ |level⟩: yield the row that grows, the new vector and its coefficient."""
    top, lower = pattern[0], pattern[1:]
    options = [(None, lower, 1.0)] if level == len(top) - 1 else clebsch_gordan(lower, level)
    for lower_row, rest, coefficient in options:
        for row, diagram in grown(top):
            if not rest or all(diagram[i] >= n >= diagram[i + 1] for i, n in enumerate(rest[0])):
                factor = _reduced_wigner(top, lower[0] if lower else (), row, lower_row)
                yield row, (diagram, *rest), coefficient * factor


def _reduced_wigner(top: Diagram, below: Diagram, row: int, lower_row: int | None) -> float:
    """Return the factor for a box added to ``row`` of ``top`` and to ``lower_row`` of ``below``."""
    upper = [length - i for i, length in enumerate(top)]
    lower = [length - i for i, length in enumerate(below)]
    own = upper.pop(row)
    sign, square = 1, 1.0
    if lower_row is not None:
        moved = lower.pop(lower_row)
        sign = 1 if row <= lower_row else -1
        square = math.prod(n - moved for n in upper) / math.prod(n - moved - 1 for n in lower)
    square *= math.prod(n - own - 1 for n in lower) / math.prod(n - own for n in upper)
    return sign * math.sqrt(abs(square))
