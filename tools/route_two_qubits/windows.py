"""Other ways to make a few moves on three qubits in a line.

Three qubits have only 6,720 frames, so tables guide a random search for another way between the
same two frames that meets the same goals.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from frames import Array, anticommute, held, inlined

LONGEST = 9  # The most moves in a window.
MOST_GOALS = 14
SCANNED = 40
EFFORT = 60  # The steps that one search may take.


class Atlas(NamedTuple):
    """The frames of three qubits in a line, the first of which is the identity."""

    paulis: Array  # Each frame's nine Paulis, as six-bit numbers.
    holder: Array  # Which qubit holds each Pauli, or −1.
    neighbour: Array  # The frame after each of the 18 moves.
    distance: Array  # The fewest moves to the identity by way of a frame that holds each Pauli.


@cache
def atlas() -> Atlas:
    """Return the tables."""
    frames = [((1, 2, 3), (4, 8, 12), (16, 32, 48))]
    numbers, neighbour = {frames[0]: 0}, []
    for frame in frames:  # It grows as it is read.
        neighbour.append([])
        for a, i, j in product(range(2), range(3), range(3)):
            p, q = frame[a][i], frame[a + 1][j]
            left = tuple(sorted(r if r == p else r ^ q for r in frame[a]))
            right = tuple(sorted(r if r == q else r ^ p for r in frame[a + 1]))
            moved = (*frame[:a], left, right, *frame[a + 2 :])
            if moved not in numbers:
                numbers[moved] = len(frames)
                frames.append(moved)
            neighbour[-1].append(numbers[moved])
    paulis, links = np.array(frames, np.int8), np.array(neighbour, np.int16)
    holder = np.full((len(frames), 64), -1, np.int8)
    holder[np.arange(len(frames))[:, None, None], paulis] = np.arange(3)[:, None]
    distance = np.full(holder.shape, 99, np.int8)
    distance[0, 0] = 0
    for _ in range(24):
        distance = np.where(holder >= 0, distance[:, :1], distance)
        distance = np.minimum(distance, distance[links].min(axis=1) + 1)
    return Atlas(paulis, holder, links, distance)


@inlined
def _local(frame: Array, line: Array, pauli: int) -> int:
    """Return ``pauli`` as a six-bit number, in the basis that ``frame`` has on ``line``."""
    bits = 0
    for i in range(3):
        bits |= anticommute(pauli, frame[line[i], 1]) << 2 * i
        bits |= anticommute(pauli, frame[line[i], 0]) << 2 * i + 1
    return bits


@inlined
def _global(frame: Array, line: Array, bits: int) -> int:
    pauli = 0
    for i in range(3):
        pauli ^= held(frame, line[i], bits >> 2 * i & 3)
    return pauli


@inlined
def window(
    rows: Array, at: int, line: Array, goals: Array, most: int, chosen: Array, allowed: Array
) -> tuple[int, int]:
    """Choose rows on ``line`` that can be brought forward to ``at``; count rows and moves."""
    allowed[:] = -1  # A qubit admits any Pauli (0), only one, or none (−1).
    for qubit in line:
        allowed[qubit] = 0
    size = num_moves = 0
    for index in range(at, min(at + SCANNED, len(rows))):
        a, b, p, q, goal = (
            rows[index, 0],
            rows[index, 1],
            rows[index, 2],
            rows[index, 3],
            rows[index, 4],
        )
        if goal >= 0:
            p = q = -2 if goals[goal, 1] else p
        if (allowed[a] == 0 or allowed[a] == p) and (allowed[b] == 0 or allowed[b] == q):
            if (goal < 0 and num_moves == most) or size - num_moves == MOST_GOALS:
                break
            chosen[size] = index
            size, num_moves = size + 1, num_moves + (goal < 0)
        else:
            allowed[a] = max(p, -1) if allowed[a] == 0 or allowed[a] == p else -1
            allowed[b] = max(q, -1) if allowed[b] == 0 or allowed[b] == q else -1
            if max(allowed[line[0]], allowed[line[1]], allowed[line[2]]) < 0:
                break
    return size, num_moves


@inlined
def _pending(tables: Atlas, node: int, wanted: Array, count: int, pending: int) -> int:
    """Return the mask of goals that are left, going backwards, after frame ``node``."""
    for goal in range(count - 1, -1, -1):
        a = tables.holder[node, wanted[goal, 0]]
        if a >= 0 and pending >> goal & 1 and not pending & wanted[goal, 4]:
            b = tables.holder[node, wanted[goal, 2]]
            if wanted[goal, 1] == 0 or (
                b >= 0
                and abs(a - b) == 1
                and tables.holder[node, wanted[goal, 1]] == a
                and tables.holder[node, wanted[goal, 3]] == b
            ):
                pending ^= 1 << goal
    return pending


@inlined
def _way_back(tables: Atlas, node: int, wanted: Array, count: int, budget: int, path: Array) -> int:
    """Write a random way from ``node`` to the identity into ``path``; return its length or −1.

    A row of ``path`` is a frame, the goals pending after it, its move, and the moves left to try.
    """
    depth = effort = 0
    path[0] = (
        node,
        _pending(tables, node, wanted, count, (1 << count) - 1),
        np.random.randint(18),
        18,
    )
    while depth >= 0 and effort < EFFORT:
        node, pending = path[depth, 0], path[depth, 1]
        if node == 0 and pending == 0:
            return depth
        if path[depth, 3] == 0:
            depth -= 1
            continue
        path[depth, 2], path[depth, 3] = (path[depth, 2] + 7) % 18, path[depth, 3] - 1
        after, left = np.int64(tables.neighbour[node, path[depth, 2]]), budget - depth - 1
        possible = tables.distance[after, 0] <= left
        for goal in range(count):
            if not possible:
                break
            if pending >> goal & 1:
                for k in range(4 if wanted[goal, 1] else 1):
                    possible &= tables.distance[after, wanted[goal, k]] <= left
        if possible:
            depth, effort = depth + 1, effort + 1
            path[depth] = (
                after,
                _pending(tables, after, wanted, count, pending),
                np.random.randint(18),
                18,
            )
    return -1


@inlined
def rewrite(
    frame: Array,
    rows: Array,
    chosen: Array,
    line: Array,
    goals: Array,
    budget: int,
    tables: Atlas,
    wanted: Array,
    path: Array,
    new: Array,
) -> int:
    """Write into ``new``, last first, rows that do the work of the ``chosen``; count them, or −1.

    They make at most ``budget`` moves. ``wanted`` and ``path`` are scratch space.
    """
    node = count = size = 0
    for index in chosen:
        goal = rows[index, 4]
        if goal < 0:
            p, q = _local(frame, line, rows[index, 2]), _local(frame, line, rows[index, 3])
            if tables.holder[node, p] > tables.holder[node, q]:
                p, q = q, p
            a = tables.holder[node, p]
            i = (tables.paulis[node, a, 0] < p) + (tables.paulis[node, a, 1] < p)
            j = (tables.paulis[node, a + 1, 0] < q) + (tables.paulis[node, a + 1, 1] < q)
            node = tables.neighbour[node, 9 * a + 3 * i + j]
            continue
        for k in range(4):
            wanted[count, k] = _local(frame, line, goals[goal, k]) if goals[goal, k] else 0
        wanted[count, 4], wanted[count, 5] = 0, goal
        for earlier in range(count):
            other = wanted[earlier, 5]
            if goals[goal, 1] or goals[other, 1] or anticommute(goals[goal, 0], goals[other, 0]):
                wanted[earlier, 4] |= 1 << count
        count += 1
    depth = _way_back(tables, node, wanted, count, budget, path)
    pending = (1 << count) - 1
    for back in range(depth + 1):
        node = path[back, 0]
        for goal in range(count - 1, -1, -1):
            if (pending ^ path[back, 1]) >> goal & 1:
                a = line[tables.holder[node, wanted[goal, 0]]]
                b = line[tables.holder[node, wanted[goal, 2]]] if wanted[goal, 1] else a
                new[size] = a, b, goals[wanted[goal, 5], 0], 0, wanted[goal, 5]
                size += 1
        pending = path[back, 1]
        if back < depth:
            a, i, j = path[back, 2] // 9, path[back, 2] % 9 // 3, path[back, 2] % 3
            p = _global(frame, line, tables.paulis[node, a, i])
            q = _global(frame, line, tables.paulis[node, a + 1, j])
            new[size] = line[a], line[a + 1], p, q, -1
            size += 1
    return size if depth >= 0 else -1
