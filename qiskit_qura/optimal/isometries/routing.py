"""Gather basis states into bins, the values of an index's top bits, by a Beneš network."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

import numpy as np

from .layers import Layer

Moves = dict[int, tuple[int, int]]
"""For each index, where it goes and the sign that it gains."""


def gather(bins: dict[int, int], bits: int, width: int) -> tuple[list[Layer], Moves]:
    """Return layers that take each index to some index of its bin, and what they do.

    Args:
        bins: For each occupied index, the wanted value of the bits above the low ``bits``.
        bits: The bits that number a bin's members.
        width: All the bits.
    """
    goals = {index: number << bits for index, number in bins.items()}
    layers = []

    def move(bit: int, sides: dict[int, int]) -> None:
        nonlocal goals
        mask = 1 << bit
        turns = {i & ~mask: math.pi / 2 * (side != i >> bit & 1) for i, side in sides.items()}
        layers.append(Layer.fit(bit, turns, math.pi))
        goals = {i & ~mask | side << bit: goals[i] for i, side in sides.items()}

    # Spread each bin's members over the low bits, and then each top bit's pairs over that bit.
    for bit in range(width - 1):
        done = (2 << bit) - 1
        keys = {i: goal & ~done | i & done >> 1 for i, goal in goals.items()}
        move(bit, _two_colour(keys, bit, capacity=1 << max(bits - 1 - bit, 0)))
    for bit in reversed(range(bits, width)):
        move(bit, {index: goal >> bit & 1 for index, goal in goals.items()})
    layers = [layer for layer in layers if layer.terms]
    return layers, _follow(list(bins), layers, width)


def _follow(origins: list[int], layers: list[Layer], width: int) -> Moves:
    """Follow basis states through layers that turn each of them by a multiple of π/2."""
    indices, signs = np.array(origins), np.ones(len(origins), dtype=int)
    for layer in layers:
        side = indices >> layer.target & 1
        quarters = side + np.rint(layer.angles(range(width))[indices] * 2 / np.pi).astype(int)
        indices ^= (side ^ quarters & 1) << layer.target
        signs *= 1 - (quarters & 2)
    return {origin: (int(i), int(s)) for origin, i, s in zip(origins, indices, signs, strict=True)}


def _two_colour(keys: dict[int, int], bit: int, capacity: int) -> dict[int, int]:
    """Give each index a side of ``bit``, with at most ``capacity`` of one key on a side."""
    if max(Counter((key, i >> bit & 1) for i, key in keys.items()).values()) <= capacity:
        return {index: index >> bit & 1 for index in keys}
    groups: dict[int, list[int]] = defaultdict(list)
    for index, key in sorted(keys.items()):
        groups[key].append(index)
    rivals = {}
    for members in groups.values():
        for first, second in zip(members[::2], members[1::2], strict=False):
            rivals[first], rivals[second] = second, first
    sides: dict[int, int] = {}
    for origin in sorted(keys):
        pending = [(origin, origin >> bit & 1)]
        while pending:
            index, side = pending.pop()
            if index in keys and index not in sides:
                sides[index] = side
                pending += [(index ^ 1 << bit, 1 - side), (rivals.get(index, -1), 1 - side)]
    return sides
