"""The fixed circuits of a walk: split, merge and the coins, on the registers C, IN and OUT."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ..combs.levels import qubits_for
from .diagrams import Diagram, Pattern, add_box, clebsch_gordan, patterns, size
from .isometries.cosine_sine import Piece, decompose
from .isometries.layers import Layer
from .isometries.synthesis import synthesize
from .walk import Array, Walk

Boxes = set[tuple[Diagram, int]]
"""Diagrams, each with a row that gains a box."""


@dataclass(frozen=True)
class Layout:
    """Where a register keeps each diagram's vectors.

    Attributes:
        starts: Each diagram, and the index of its first vector.
        grain: Each diagram starts at a multiple of 2^grain, so higher bits tell them apart.
        width: How many bits are used.
    """

    starts: tuple[tuple[Diagram, int], ...]
    grain: int
    width: int

    @staticmethod
    def of(diagrams: Iterable[Diagram]) -> Layout:
        """Pack ``diagrams`` on the fewest qubits, aligned as coarsely as those allow."""
        ordered = sorted(diagrams, key=lambda diagram: (-size(diagram), diagram))
        width = qubits_for(sum(map(size, ordered)))
        for grain in range(width, -1, -1):
            starts = [0]
            for diagram in ordered:
                starts.append(starts[-1] + (math.ceil(size(diagram) / 2**grain) << grain))
            if starts[-1] <= 2**width:
                break
        return Layout(tuple(zip(ordered, starts, strict=False)), grain, width)

    def indices(self, diagram: Diagram) -> dict[Pattern, int]:
        """Return the index of each of a diagram's vectors."""
        start = dict(self.starts)[diagram]
        return {pattern: start + i for i, pattern in enumerate(patterns(diagram))}

    def names(self, diagram: Diagram) -> set[int]:
        """Return the values that a diagram gives the bits above the grain."""
        return {index >> self.grain for index in self.indices(diagram).values()}


class Stage(NamedTuple):
    """Split, merge or a coin, as layers on ``width`` qubits of which C's come first."""

    name: str
    layers: tuple[Layer, ...]
    width: int

    def inverse(self) -> Stage:
        """Return the stage that undoes this one."""
        return self._replace(layers=tuple(layer.inverse() for layer in reversed(self.layers)))


def split(small: Layout, large: Layout, boxes: Boxes) -> Stage:
    """Return |λ, j⟩|b⟩ → √(d_λ/d_λ′)·Σ C[j, q; j′]·|λ′, j′⟩|q⟩, where λ′ = λ + b."""
    entries = [
        (after | level, before | row, math.sqrt(ratio) * coefficient)
        for before, level, after, row, coefficient, ratio in _couplings(small, large, boxes)
    ]
    return _isometry(entries, small, large, "split")


def merge(small: Layout, large: Layout, boxes: Boxes) -> Stage:
    """Return |μ, m⟩|q⟩ → Σ C[m, q; m′]·|μ + c, m′⟩|c⟩, for states that lie within ``boxes``."""
    entries = [
        (before | level, after | row, coefficient)
        for before, level, after, row, coefficient, _ in _couplings(small, large, boxes)
    ]
    return _isometry(entries, small, large, "merge").inverse()


def coin(walk: Walk, step: int, inner: Layout, outer: Layout) -> Stage:
    """Return a coin on C, the bits of IN above its grain, and those of OUT."""
    shift, inner_bits = qubits_for(walk.dimension), inner.width - inner.grain
    pieces = []
    for (lam, mu), (y, x) in sorted(walk.coin(step).items()):
        rows = np.flatnonzero(np.abs(y) + np.abs(x))
        rotation = _basis_from(x[rows]) @ _basis_from(y[rows]).T
        for low, high in product(inner.names(lam), outer.names(mu)):
            indices = ((high << inner_bits | low) << shift | rows).tolist()
            pieces.append(Piece(indices, indices, rotation))
    layers = tuple(layer for layer in decompose(pieces, shift) if layer.terms)
    return Stage("coin", layers, shift + inner_bits + outer.width - outer.grain)


def _couplings(
    small: Layout, large: Layout, boxes: Boxes
) -> Iterator[tuple[int, int, int, int, float, float]]:
    """Yield j, q, j′, the row, C[j, q; j′] and d_λ/d_λ′, with j and j′ shifted past C's bits."""
    for diagram, row in sorted(boxes):
        shift, grown = qubits_for(len(diagram)), add_box(diagram, row)
        targets, ratio = large.indices(grown), size(diagram) / size(grown)
        for (pattern, index), level in product(small.indices(diagram).items(), range(len(diagram))):
            for grown_row, target, coefficient in clebsch_gordan(pattern, level):
                if grown_row == row:
                    yield index << shift, level, targets[target] << shift, row, coefficient, ratio


def _isometry(
    entries: list[tuple[int, int, float]], small: Layout, large: Layout, name: str
) -> Stage:
    """Return an isometry on C, a register and a borrowed qubit."""
    width = qubits_for(len(small.starts[0][0])) + max(small.width, large.width)
    return Stage(name, synthesize(tuple(entries), width), width + 1)


def _basis_from(vector: Array) -> Array:
    """Return an orthogonal matrix that starts with ``vector``'s direction, a rotation if it can."""
    basis, triangle = np.linalg.qr(vector[:, None], mode="complete")
    basis[:, 0] *= np.sign(triangle[0, 0])
    basis[:, 1:2] *= np.sign(np.linalg.det(basis))
    return np.asarray(basis)
