"""Rotations of one qubit by an angle that the others select, where only some selections occur."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

_NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Layer:
    """A multiplexed rotation, |0⟩ → cos θ|0⟩ + sin θ|1⟩ on one bit of an index.

    Attributes:
        target: The bit that is rotated.
        terms: Masks and angles such that θ = Σ ±angle, by the parity of index & mask.
    """

    target: int
    terms: tuple[tuple[int, float], ...]

    @staticmethod
    def fit(target: int, wanted: dict[int, float], period: float = 2 * math.pi) -> Layer:
        """Return a layer with no more terms than ``wanted`` angles, in the Gray code's order.

        Args:
            target: The bit to rotate.
            wanted: θ for each index that matters, taken with its target bit clear.
            period: What may be added to any θ. With π, the layer is free to change signs.
        """
        size = 1 << max(wanted, default=0).bit_length()
        terms, _ = _walsh([wanted.get(index) for index in range(size)], period)
        return Layer(target, tuple(sorted(terms.items(), key=lambda term: _gray_rank(term[0]))))

    def inverse(self) -> Layer:
        """Return the layer that turns back."""
        return Layer(self.target, tuple((mask, -angle) for mask, angle in self.terms))

    @property
    def controls(self) -> list[int]:
        """The bits on which the angle depends."""
        return _bits(reduce(or_, (mask for mask, _ in self.terms), 0))

    def steps(self) -> Iterator[tuple[list[int], float]]:
        """Yield the controls that flip the target before each rotation, and the rotation."""
        held = 0
        for mask, angle in [*self.terms, (0, 0.0)]:
            yield _bits(held ^ mask), angle
            held = mask

    def angles(self, bits: Sequence[int]) -> NDArray[np.float64]:
        """Return θ for each value of ``bits``, which include all that the layer reads."""
        angles = np.zeros(1 << len(bits))
        for mask, angle in self.terms:
            angles[sum((mask >> bit & 1) << i for i, bit in enumerate(bits))] = angle
        for i in range(len(bits)):
            low, high = np.moveaxis(angles.reshape(-1, 2, 1 << i), 1, 0)
            angles = np.stack([low + high, low - high], axis=1).ravel()
        return angles

    def apply(self, state: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the layer's matrix times ``state``."""
        angles, indices = self.angles(range(len(state).bit_length() - 1)), np.arange(len(state))
        sines = np.where(indices >> self.target & 1, 1, -1) * np.sin(angles)
        return np.asarray(np.cos(angles) * state + sines * state[indices ^ 1 << self.target])


def _walsh(values: list[float | None], period: float) -> tuple[dict[int, float], list[float]]:
    """Interpolate ``values`` modulo ``period``: return the terms, and their sum at every index."""
    given = [value for value in values if value is not None]
    constant = math.remainder(given[0], period) if given else 0.0
    if all(abs(math.remainder(value - constant, period)) < _NEGLIGIBLE for value in given):
        constant = constant if abs(constant) > _NEGLIGIBLE else 0.0
        return ({0: constant} if constant else {}), [constant] * len(values)
    # θ = even ± odd by the top bit. Only the indices that occur with both values constrain odd.
    half = len(values) // 2
    pairs = list(zip(values[:half], values[half:], strict=True))
    differences = [None if a is None or b is None else (a - b) / 2 for a, b in pairs]
    odd_terms, odd = _walsh(differences, period / 2)
    rests = [
        a - part if a is not None else b + part if b is not None else None
        for (a, b), part in zip(pairs, odd, strict=True)
    ]
    terms, even = _walsh(rests, period)
    terms.update({half | mask: angle for mask, angle in odd_terms.items()})
    return terms, [e + sign * o for sign in (1, -1) for e, o in zip(even, odd, strict=True)]


def _bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def _gray_rank(mask: int) -> int:
    return mask and mask ^ _gray_rank(mask >> 1)
