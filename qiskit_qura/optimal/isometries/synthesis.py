"""A sparse real isometry as layers: gather each of its blocks in a bin, turn, and scatter."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache

import numpy as np
import rustworkx

from .cosine_sine import Piece, decompose
from .layers import Layer
from .routing import gather

Entries = tuple[tuple[int, int, float], ...]
"""The row, the column and the value of each entry of a matrix with orthonormal columns."""


@lru_cache(maxsize=256)
def synthesize(entries: Entries, width: int) -> tuple[Layer, ...]:
    """Return layers on ``width`` bits that apply the columns, and anything to other inputs.

    They may borrow one more bit, in any state, to change signs.
    """
    blocks = _blocks(entries)
    bits = max(1, (len(blocks[0][0]) - 1).bit_length())
    while (bins := _pack(blocks, bits, width)) is None:
        bits += 1
    row_bins, column_bins = bins
    inward, inputs = gather(column_bins, bits, width)
    outward, outputs = gather(row_bins, bits, width)

    contents: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)
    for row, column, value in entries:
        (i, row_sign), (j, column_sign) = outputs[row], inputs[column]
        contents[row_bins[row]][i, j] = row_sign * column_sign * value
    pieces = [_piece(content) for content in contents.values()]

    # No rotations within a bin can reflect it, but a whole turn of the borrowed bit can.
    turns = {column: 0.0 for piece in pieces for column in piece.columns}
    for piece in pieces:
        if piece.reflects(bits):
            piece.matrix[:, 0] *= -1
            turns[piece.columns[0]] = math.pi
    back = [layer.inverse() for layer in reversed(outward)]
    layers = [*inward, Layer.fit(width, turns), *decompose(pieces, bits), *back]
    _check(layers, entries, width)
    return tuple(layer for layer in layers if layer.terms)


def _check(layers: list[Layer], entries: Entries, width: int) -> None:
    """Try the layers on one vector, as LAPACK's decomposition can fail without a word."""
    state, wanted = np.zeros((2, 2 << width))
    for row, column, value in entries:
        state[column] = 2 + math.sin(column)
        wanted[row] += value * state[column]
    for layer in layers:
        state = layer.apply(state)
    if not (error := np.abs(state - wanted).max()) < 1e-11:
        raise RuntimeError(
            f"An isometry on {width} qubits was synthesised with an error of {error:.1e}. Please "
            "report this with your version of SciPy."
        )


def _blocks(entries: Entries) -> list[tuple[list[int], list[int]]]:
    """Return the rows and the columns of blocks that share neither, tallest first."""
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list([(2 * row, 2 * column + 1) for row, column, _ in entries])
    blocks = [
        (sorted(n // 2 for n in nodes if n % 2 == 0), sorted(n // 2 for n in nodes if n % 2))
        for nodes in rustworkx.connected_components(graph)
        if len(nodes) > 1
    ]
    return sorted(blocks, key=lambda block: (-len(block[0]), block))


def _pack(
    blocks: list[tuple[list[int], list[int]]], bits: int, width: int
) -> tuple[dict[int, int], dict[int, int]] | None:
    """Return the bin of each row and of each column, if bins of ``bits`` bits can hold them."""
    room = [1 << bits] * (1 << width - bits)
    row_bins: dict[int, int] = {}
    column_bins: dict[int, int] = {}
    for rows, columns in blocks:
        number = next((i for i, free in enumerate(room) if free >= len(rows)), None)
        if number is None:
            return None
        room[number] -= len(rows)
        row_bins |= dict.fromkeys(rows, number)
        column_bins |= dict.fromkeys(columns, number)
    return row_bins, column_bins


def _piece(content: dict[tuple[int, int], float]) -> Piece:
    rows, columns = (sorted(set(indices)) for indices in zip(*content, strict=True))
    matrix = np.array([[content.get((row, column), 0.0) for column in columns] for row in rows])
    return Piece(rows, columns, matrix)
