"""Real isometries on the low bits of an index, as layers, by the cosine-sine decomposition."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from .layers import Layer

Array = NDArray[np.float64]
Halves = tuple[int | None, int | None]


class Piece(NamedTuple):
    """A matrix with orthonormal columns, and the ascending indices of its rows and its columns."""

    rows: list[int]
    columns: list[int]
    matrix: Array

    def reflects(self, bits: int) -> bool:
        """Return whether it fills ``bits`` bits with determinant −1, which no rotations can."""
        return len(self.columns) == 1 << bits and bool(np.linalg.det(self.matrix) < 0)


def decompose(pieces: list[Piece], bits: int) -> list[Layer]:
    """Return layers that apply all ``pieces``, of which none reflects.

    Each piece has its own value of the bits above the low ``bits``, in its rows and its columns.
    """
    if not pieces or not bits:
        return []
    before: list[Piece] = []
    after: list[Piece] = []
    angles: dict[int, float] = {}
    for piece in pieces:
        first, turns, last = _halve(piece, bits - 1)
        before += first
        angles |= turns
        after += last
    return [*decompose(before, bits - 1), Layer.fit(bits - 1, angles), *decompose(after, bits - 1)]


def _halve(piece: Piece, bit: int) -> tuple[list[Piece], dict[int, float], list[Piece]]:
    """Write ``piece`` as pieces that keep ``bit``, rotations of that bit, and more such pieces."""
    half = 1 << bit
    base = piece.rows[0] & -2 * half
    rows = [[row for row in piece.rows if row >> bit & 1 == side] for side in (0, 1)]
    columns = [[column for column in piece.columns if column >> bit & 1 == side] for side in (0, 1)]
    if not bit:
        vector = dict(zip(piece.rows, piece.matrix[:, 0], strict=True))
        angle = math.atan2(vector.get(base + 1, 0), vector.get(base, 0))
        return [], {base: angle - (piece.columns[0] - base) * math.pi / 2}, []

    # Spare columns make the matrix square. They go to the emptier half, where they cost least.
    size, low, high = len(piece.rows), len(columns[0]), len(columns[1])
    spare = np.linalg.qr(piece.matrix, mode="complete")[0][:, low + high :]
    square = np.hstack([piece.matrix[:, :low], spare, piece.matrix[:, low:]])
    p, q = len(rows[0]), max(low, size - half) if low >= high else min(size - high, half)
    if p in (0, size):
        left, middle, right = square, np.eye(size), np.eye(size)
    elif q in (0, size):
        left, middle, right = np.eye(size), np.eye(size), square
    else:
        left, middle, right = linalg.cossin(square, p, q)

    pairs = sorted(_pairs(middle, p, q), key=lambda pair: None in pair[0])

    def factor(side: int, *, is_left: bool) -> Piece:
        held = {base + side * half + i: pair[not is_left][side] for i, pair in enumerate(pairs)}
        indices = [index for index, vector in held.items() if vector is not None]
        vectors = [vector for vector in held.values() if vector is not None]
        if is_left:
            return Piece(rows[side], indices, (left[p:] if side else left[:p])[:, vectors])
        used = right[:, size - high :] if side else right[:, :low]
        return Piece(indices, columns[side], used[vectors])

    def flip_input(vector: int | None) -> None:
        right[vector] *= -1
        middle[:, vector] *= -1

    def straighten(outputs: Halves, inputs: Halves) -> None:
        if (
            None not in inputs
            and np.linalg.det(middle[np.ix_(np.array(outputs), np.array(inputs))]) < 0
        ):
            flip_input(inputs[high < low])

    # Signs are traded until nothing reflects. The last pair takes up what is left: it has a
    # vacancy, or the emptier half has a spare column, or the determinant leaves it a rotation.
    for pair in pairs:
        straighten(*pair)
    outputs, inputs = pairs[-1]
    for side in (0, 1):
        if factor(side, is_left=True).reflects(bit):
            left[:, outputs[side]] *= -1
            middle[outputs[side]] *= -1
        if factor(side, is_left=False).reflects(bit):
            flip_input(inputs[side])
    straighten(outputs, inputs)

    angles = {}
    for i, (outputs, inputs) in enumerate(pairs):
        side = int(inputs[0] is None)
        cosine, sine = (0 if row is None else middle[row, inputs[side]] for row in outputs)
        angles[base + i] = math.atan2(sine, cosine) - side * math.pi / 2
    before = [factor(side, is_left=False) for side in (0, 1) if columns[side]]
    return before, angles, [factor(side, is_left=True) for side in (0, 1) if rows[side]]


def _pairs(middle: Array, p: int, q: int) -> Iterator[tuple[Halves, Halves]]:
    """Yield the rows and the columns of each rotation, with ``None`` where a half has none."""
    moves: dict[tuple[bool, bool], list[tuple[int, int]]] = defaultdict(list)
    for column, entries in enumerate(middle.T):
        top, *others = map(int, np.flatnonzero(entries))
        if not others:
            moves[top >= p, column >= q].append((top, column))
        elif column < q:
            yield (top, others[0]), (column, np.flatnonzero(middle[top])[1])
    vacant = (None, None)
    for low, high in zip_longest(moves[False, False], moves[True, True], fillvalue=vacant):
        yield (low[0], high[0]), (low[1], high[1])
    for low, high in zip_longest(moves[False, True], moves[True, False], fillvalue=vacant):
        yield (low[0], high[0]), (high[1], low[1])
