"""A first walk through all the goals, by beam search.

Walks of one length compete only with those that have met as many goals. They are ranked by how
far the Paulis of the coming goals are spread over the patch, the nearest goals counting most.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from frames import WIDTH, Array, clash, held, inlined, kernel, step

REACH = 30  # How far a goal may be met ahead of the oldest that is not.
LEVELS = 6  # How many different counts of goals met stay in the beam.
PATIENCE = 20  # Moves without progress, after which the distant goals begin to fade.
QUERY_TIME = 3.0


class Terms(NamedTuple):
    """The Paulis by which the distance to each goal is judged."""

    first: Array  # Where each goal's terms begin.
    pauli: Array
    anchor: Array  # A mask of the qubits to which the Pauli must come.
    target: Array  # Its spread when the goal is met.
    weight: Array
    time: Array  # For each goal, an estimate of the moves before it.
    needs: Array  # For each goal, a mask of the goals before it that it must follow.


def spreads(edges: Array) -> Array:
    """Return, for each set of qubits, the fewest CZ that gather a Pauli on them into one."""
    nodes = np.full(1 << WIDTH, 99)
    nodes[1 << np.arange(WIDTH)] = 1
    for mask in range(1, 1 << WIDTH):
        for a, b in edges:
            if nodes[mask] < 99 and (mask >> a ^ mask >> b) & 1:
                nodes[mask | 1 << a | 1 << b] = nodes[mask] + 1
    masks = np.arange(1 << WIDTH)
    for qubit in range(WIDTH):
        nodes = np.minimum(nodes, nodes[masks | 1 << qubit])
    return 2 * nodes - 1 - np.array([int(mask).bit_count() for mask in masks])


def terms_of(goals: Array, end: Array, home: Sequence[int], query_weight: float) -> Terms:
    """Return the terms of ``goals`` and then of the ``end`` frame, which may be empty.

    The first qubits of ``end`` must come to ``home``, and the others may be anywhere. A qubit that
    is zero there needs only its Z, and has 0 for its X.
    """
    groups = []
    for x, z, other_x, other_z in goals:
        if z:
            own, other = (x, z, x ^ z), (other_x, other_z, other_x ^ other_z)
            group = [(p, 0, 0, query_weight) for p in own + other]
            groups.append(
                group + [(p ^ q, 0, 1, query_weight) for p, q in zip(own, other, strict=True)]
            )
        else:
            groups.append([(x, 0, 0, 1)])
    anchors = [1 << qubit for qubit in home] + [0] * (len(end) - len(home))
    groups.append(
        [
            (p, a, 0, query_weight)
            for (x, z), a in zip(end, anchors, strict=True)
            for p in {x, z, x ^ z} - {0}
        ]
    )
    needs = [
        sum(
            1 << REACH - back
            for back in range(1, min(g, REACH) + 1)
            if clash(goals[g - back], goals[g])
        )
        for g in range(len(goals))
    ]
    pauli, anchor, target, weight = zip(*(term for group in groups for term in group), strict=True)
    return Terms(
        np.cumsum([0, *map(len, groups)]),
        *map(np.array, (pauli, anchor, target)),
        np.array(weight, float),
        np.cumsum([0.0, *np.where(goals[:, 1], QUERY_TIME, 1)]),
        np.array([*needs, (1 << REACH) - 1]),
    )


@inlined
def _image(image: Array, pauli: int) -> int:
    """Return the axes of ``pauli`` on every qubit, two bits each, and above them its support."""
    low = image[0, pauli & 63] ^ image[1, pauli >> 6 & 31]
    return low ^ image[2, pauli >> 16 & 63] ^ image[3, pauli >> 22]


@inlined
def _tabulate(frame: Array, image: Array) -> None:
    """Fill the tables from which ``_image`` is read."""
    for table, (shift, size) in enumerate(((0, 6), (6, 5), (16, 6), (22, 5))):
        for bit in range(size):
            dual, axes = (shift + bit + 16) % 32, 0
            for qubit in range(WIDTH):
                axes |= (frame[qubit, 1] >> dual & 1) << qubit
                axes |= (frame[qubit, 0] >> dual & 1) << qubit + 16
            for index in range(1 << bit):
                image[table, index + (1 << bit)] = image[table, index] ^ axes


@inlined
def _support(axes: int) -> int:
    return (axes | axes >> 16) & 0xFFFF


@inlined
def _meet(image: Array, oldest: int, met: int, terms: Terms, spread: Array) -> tuple[int, int]:
    """Return the oldest goal not yet met, and a mask of those met after it."""
    goal, num_goals = oldest, len(terms.needs)
    while goal < min(oldest + REACH, num_goals):
        ahead = goal - oldest
        ready = not (met >> ahead & 1 or terms.needs[goal] >> REACH - ahead & ~met)
        for term in range(terms.first[goal], terms.first[goal + 1]):
            if not ready:
                break
            support = _support(_image(image, terms.pauli[term])) | terms.anchor[term]
            ready = spread[support] == terms.target[term]
        met |= ready << ahead
        while met & 1:
            oldest, met = oldest + 1, met >> 1
        goal = max(goal + 1, oldest)
    return oldest, met


@inlined
def _fingerprint(frame: Array, qubit: int) -> int:
    total = 0
    for axis in range(1, 4):
        mixed = (held(frame, qubit, axis) + (qubit << 32)) * 0x2545F4914F6CDD1D
        total += (mixed ^ mixed >> 29) * 0x1B03738712FAD5C9
    return total


@inlined
def _rank_moves(
    image: Array,
    oldest: int,
    met: int,
    weights: Array,
    terms: Terms,
    spread: Array,
    edges: Array,
    scores: Array,
    by_axes: Array,
) -> float:
    """Return the frame's score, and write how each of the nine moves on each edge changes it."""
    by_axes.fill(0)
    score = 0.0
    for goal in range(oldest, len(weights)):
        if weights[goal] == 0:
            break
        if goal - oldest < REACH and met >> goal - oldest & 1:
            continue
        for term in range(terms.first[goal], terms.first[goal + 1]):
            axes, anchor = _image(image, terms.pauli[term]), terms.anchor[term]
            support, weight = _support(axes), weights[goal] * terms.weight[term]
            now = spread[support | anchor]
            score += weight * (now - terms.target[term])
            for edge in range(len(edges)):
                a, b = edges[edge, 0], edges[edge, 1]
                on_a, on_b = axes >> a & 1 | axes >> a + 15 & 2, axes >> b & 1 | axes >> b + 15 & 2
                by_axes[edge, on_a, on_b, 0] += weight * (spread[support ^ 1 << a | anchor] - now)
                by_axes[edge, on_a, on_b, 1] += weight * (spread[support ^ 1 << b | anchor] - now)
    for edge in range(len(edges)):
        for p in range(1, 4):
            for q in range(1, 4):
                change = 0.0
                for other in range(1, 4):
                    if other != q:
                        change += by_axes[edge, 0, other, 0] + by_axes[edge, p, other, 0]
                    if other != p:
                        change += by_axes[edge, other, 0, 1] + by_axes[edge, other, q, 1]
                scores[9 * edge + 3 * p + q - 4] = change
    return score


@kernel
def search(
    starts: Array,
    terms: Terms,
    edges: Array,
    spread: Array,
    width: int,
    decay: float,
    tail: float,
    slow: float,
    limit: int,
) -> tuple[int, Array]:
    """Return which of the frames ``starts`` led to the end first, and the moves; or −1."""
    num_goals, num_moves = len(terms.needs), 9 * len(edges)
    frames, progress = starts.copy(), np.zeros((len(starts), 2), np.int64)
    history, seen = [np.zeros((0, 5), np.int32)], np.zeros(1 << 20, np.int64)
    image, by_axes = np.zeros((4, 64), np.int64), np.zeros((len(edges), 4, 4, 2))
    levels, changes, record, stalled = np.zeros(len(starts), np.int64), np.zeros(num_moves), 0, 0
    for number in range(len(starts)):
        _tabulate(starts[number], image)
        progress[number] = _meet(image, 0, 0, terms, spread)
    for _ in range(limit):
        stalled = 0 if levels.max() > record else stalled + 1
        record = max(record, levels.max())
        kept = np.unique(levels)[-LEVELS:]
        size = 0
        children = np.empty((len(kept) * width, WIDTH, 2), np.int64)
        links = np.empty((len(children), 5), np.int32)
        advanced, next_levels = (
            np.empty((len(children), 2), np.int64),
            np.empty(len(children), np.int64),
        )
        for level in kept[::-1]:
            ahead = np.maximum(terms.time - terms.time[level], 0) * max(1, stalled / PATIENCE) ** 2
            weights = decay**ahead + tail * slow**ahead
            weights[ahead > 70] = 0
            parents = np.flatnonzero(levels == level)
            scores = np.empty((len(parents), num_moves))
            for row, parent in enumerate(parents):
                _tabulate(frames[parent], image)
                oldest, met = progress[parent]
                score = _rank_moves(
                    image, oldest, met, weights, terms, spread, edges, changes, by_axes
                )
                for move in range(num_moves):
                    scores[row, move] = score + changes[move]
            flat = scores.ravel()
            best = np.flatnonzero(
                flat
                <= np.partition(flat, min(4 * width, len(flat) - 1))[min(4 * width, len(flat) - 1)]
            )
            full = size + width
            for choice in best[np.argsort(flat[best])]:
                parent, move = parents[choice // num_moves], choice % num_moves
                child, (a, b) = children[size], edges[move // 9]
                for qubit in range(WIDTH):
                    child[qubit, 0], child[qubit, 1] = (
                        frames[parent, qubit, 0],
                        frames[parent, qubit, 1],
                    )
                p, q = held(child, a, move % 9 // 3 + 1), held(child, b, move % 3 + 1)
                step(child, a, b, p, q)
                oldest, met = progress[parent]
                key = (oldest << 32 | met) * 0x2545F4914F6CDD1D
                for qubit in range(WIDTH):
                    key += _fingerprint(child, qubit)
                if seen[key >> 40 & len(seen) - 1] == key:
                    continue
                seen[key >> 40 & len(seen) - 1] = key
                _tabulate(child, image)
                oldest, met = _meet(image, oldest, met, terms, spread)
                links[size] = parent, a, b, p, q
                advanced[size] = oldest, met
                if oldest == num_goals:
                    history.append(links)
                    return _trace(history, size)
                while met:
                    oldest, met = oldest + 1, met & met - 1
                next_levels[size] = oldest
                size += 1
                if size == full:
                    break
        if size == 0:
            break
        frames, progress, levels = children[:size], advanced[:size], next_levels[:size]
        history.append(links)
    return -1, np.zeros((0, 4), np.int64)


@kernel
def _trace(history: list[Array], last: int) -> tuple[int, Array]:
    moves = np.empty((len(history) - 1, 4), np.int64)
    for number in range(len(moves), 0, -1):
        moves[number - 1] = history[number][last, 1:]
        last = history[number][last, 0]
    return last, moves
