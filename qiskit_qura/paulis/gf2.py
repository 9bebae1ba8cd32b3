"""Sparse linear algebra over GF(2), with each vector held in the bits of a Python integer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator


def bits(vector: int) -> Iterator[int]:
    """Yield the positions of the ones in a vector, highest first."""
    while vector:
        position = vector.bit_length() - 1
        yield position
        vector ^= 1 << position


def parity(vector: int) -> int:
    """Return the number of ones in a vector, modulo 2."""
    return vector.bit_count() & 1


def transpose(rows: Iterable[int]) -> dict[int, int]:
    """Return the non-zero columns of a matrix, keyed by position."""
    columns: dict[int, int] = defaultdict(int)
    for index, row in enumerate(rows):
        for position in bits(row):
            columns[position] |= 1 << index
    return dict(columns)


class Span:
    """The span of the vectors added so far.

    Attributes:
        basis: A basis in echelon form, each vector keyed by the position of its highest one.
    """

    def __init__(self) -> None:
        self.basis: dict[int, int] = {}

    def add(self, vector: int) -> bool:
        """Add a vector, and return whether it was independent of the earlier ones."""
        while vector:
            pivot = vector.bit_length() - 1
            known = self.basis.get(pivot)
            if known is None:
                self.basis[pivot] = vector
                return True
            # The smaller of the two leaves later vectors fewer steps to go.
            self.basis[pivot] = min(known, vector)
            vector ^= known
        return False


def solve(equations: Iterable[tuple[int, int]]) -> int | None:
    """Solve a linear system.

    Args:
        equations: Pairs ``(row, value)``, each demanding ``parity(row & solution) == value``.

    Returns:
        The solution whose free variables are all zero, or ``None`` if there is no solution.
    """
    span = Span()
    # The value rides in bit 0, so a pivot there is the contradiction 0 = 1.
    for augmented in sorted(row << 1 | value for row, value in equations):
        span.add(augmented)
        if 0 in span.basis:
            return None
    solution = 1
    for pivot in sorted(span.basis):
        solution |= parity(span.basis[pivot] & solution) << pivot
    return solution >> 1
