"""Improve a walk by simulated annealing, a few moves at a time.

The cost is a rough error on an IBM device, in units of one CZ's. It counts the √X gates too, of
which a qubit needs one whenever it changes its axis, and the duration, since idle qubits decay.
"""

import numpy as np
from frames import WIDTH, Array, anticommute, inlined, kernel, schedule, step
from windows import LONGEST, MOST_GOALS, SCANNED, Atlas, rewrite, window

CZ_TICKS = 2  # A tick is the length of one √X.
QUERY_TICKS = 10
SX_COST = 0.08
TICK_COST = 0.2


@inlined
def _advance(clock: Array, row: Array) -> int:
    """Follow a row, and count its √X. A ``clock`` is the qubits' times, and then their axes."""
    a, b, p, q = row[0], row[1], row[2], row[3]
    if a == b:
        turned = clock[WIDTH + a] != p
        clock[a] += turned
        clock[WIDTH + a] = p
        return int(turned)
    ticks = CZ_TICKS
    if row[4] >= 0:
        p, q, ticks = -1, -1, QUERY_TICKS
    first, second = int(clock[WIDTH + a] != p), int(clock[WIDTH + b] != q)
    clock[a] = clock[b] = max(clock[a] + first, clock[b] + second) + ticks
    clock[WIDTH + a], clock[WIDTH + b] = p, q
    return first + second


@inlined
def _joined(ahead: Array, behind: Array) -> float:
    """Return the cost of the duration, and of the √X where two clocks meet."""
    longest = total = turns = 0
    for qubit in range(WIDTH):
        turned = ahead[WIDTH + qubit] != behind[WIDTH + qubit]
        ticks = ahead[qubit] + behind[qubit] + turned
        longest, total, turns = max(longest, ticks), total + ticks, turns + turned
    # The mean rewards a shorter path even while another is as long.
    return TICK_COST * (0.8 * longest + 0.2 * total / WIDTH) + SX_COST * turns


@inlined
def _copy(target: Array, source: Array) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@kernel
def cost(rows: Array) -> tuple[float, int, int]:
    """Return the cost of a scheduled walk, its moves and its ticks."""
    clock, turns = np.zeros(2 * WIDTH, np.int64), 0
    for row in rows:
        turns += _advance(clock, row)
    moves, ticks = np.sum(rows[:, 4] < 0), clock[:WIDTH].max()
    return moves + SX_COST * turns + TICK_COST * ticks, moves, ticks


@inlined
def _local_cost(rows: Array, ahead: Array, behind: Array, clock: Array) -> float:
    _copy(clock, ahead)
    total = 0.0
    for index in range(len(rows)):
        total += SX_COST * _advance(clock, rows[index]) + (rows[index, 4] < 0)
    return total + _joined(clock, behind)


@inlined
def _wind(behind: Array, rows: Array, first: int, stop: int) -> None:
    """Set the clocks that run from the end back to each of the rows."""
    for index in range(stop - 1, first - 1, -1):
        _copy(behind[index], behind[index + 1])
        _advance(behind[index], rows[index])


@kernel
def _sweep(
    frame: Array, rows: Array, goals: Array, lines: Array, tables: Atlas, heat: float
) -> Array:
    """Return ``rows`` after one try at each, and leave ``frame`` at their end."""
    rows, at, size = np.concatenate((rows, rows)), len(rows), 0  # Done rows gather at the front.
    chosen, allowed = np.empty(SCANNED, np.int64), np.empty(WIDTH, np.int64)
    wanted, path = np.empty((MOST_GOALS + 1, 6), np.int64), np.empty((LONGEST + 4, 4), np.int64)
    new, trial = np.empty((SCANNED, 5), np.int64), np.empty((2 * SCANNED, 5), np.int64)
    ahead, clock = np.zeros(2 * WIDTH, np.int64), np.zeros(2 * WIDTH, np.int64)
    behind = np.zeros((len(rows) + 1, 2 * WIDTH), np.int64)
    _wind(behind, rows, at, len(rows))
    while at < len(rows):
        while True:
            line, on_line = lines[np.random.randint(len(lines))], 0
            for qubit in line:
                on_line += (qubit == rows[at, 0]) + (qubit == rows[at, 1])
            if on_line == 2:
                break
        most, slack = np.random.randint(2, LONGEST + 1), -heat * np.log(np.random.random())
        length, num_moves = window(rows, at, line, goals, most, chosen, allowed)
        budget = num_moves + min(2, int(slack + 1.3 * np.random.random() + 0.7) - 1)
        count = -1
        if num_moves and at - size > 2:
            count = rewrite(
                frame, rows, chosen[:length], line, goals, budget, tables, wanted, path, new
            )
        if count >= 0:
            stop, skipped = chosen[length - 1] + 1, 0
            for index in range(count):
                _copy(trial[index], new[count - 1 - index])
            for index in range(at, stop):
                if index == chosen[skipped]:
                    skipped += 1
                else:
                    _copy(trial[count], rows[index])
                    count += 1
            before = _local_cost(rows[at:stop], ahead, behind[stop], clock)
            if _local_cost(trial[:count], ahead, behind[stop], clock) <= before + slack:
                at = stop - count
                for index in range(count):
                    _copy(rows[at + index], trial[index])
                _wind(behind, rows, at, stop)
        if at < len(rows):
            if rows[at, 4] < 0:
                step(frame, rows[at, 0], rows[at, 1], rows[at, 2], rows[at, 3])
            _advance(ahead, rows[at])
            _copy(rows[size], rows[at])
            at, size = at + 1, size + 1
    return rows[:size]


@inlined
def _guarded(pauli: int, guards: Array) -> bool:
    count = 0
    for index in range(len(guards)):
        count += anticommute(pauli, guards[index])
    return count > 0


@kernel
def _trimmed(frame: Array, rows: Array, guards: Array) -> Array:
    """Drop the first moves that do nothing, by making them in ``frame`` instead.

    No goal waits on such a move, and one of its Paulis commutes with all the ``guards``.
    """
    busy, keep = np.zeros(WIDTH, np.bool_), np.ones(len(rows), np.bool_)
    for index in range(len(rows)):
        a, b, p, q, goal = rows[index]
        if goal < 0 and not (busy[a] or busy[b] or (_guarded(p, guards) and _guarded(q, guards))):
            step(frame, a, b, p, q)
            keep[index] = False
        else:
            busy[a] = busy[b] = True
    return rows[keep]


@kernel
def anneal(
    start: Array,
    rows: Array,
    goals: Array,
    coupled: Array,
    lines: Array,
    tables: Atlas,
    heats: Array,
    guards: tuple[Array, Array],
    seed: int,
) -> tuple[Array, Array]:
    """Return the start and rows of the best walk, after two sweeps at each of ``heats``."""
    np.random.seed(seed)
    frame, best_start, best, least = start.copy(), start, rows, cost(rows)[0]
    for number, heat in enumerate(heats):
        for backwards in range(1, -1, -1):
            rows = _sweep(frame, rows, goals, lines, tables, heat)[::-1].copy()
            # A goal may be met again further on, and so free the moves that first led to it.
            if number % 32 == 16 * backwards:
                rows = schedule(
                    frame, rows[rows[:, 4] < 0], goals[::-1].copy() if backwards else goals, coupled
                )
                if backwards:
                    rows[:, 4] = np.where(rows[:, 4] < 0, -1, len(goals) - 1 - rows[:, 4])
            rows = _trimmed(frame, rows, guards[backwards])
        if cost(rows)[0] <= least:
            best_start, best, least = frame.copy(), rows.copy(), cost(rows)[0]
    return best_start, best
