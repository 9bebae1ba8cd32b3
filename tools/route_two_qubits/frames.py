"""A circuit as goals for a frame of Paulis to meet.

With its Cliffords pushed to the end, a circuit is a list of rotations about many-qubit Paulis,
and of queries on pairs of virtual qubits. A *frame* says which two Paulis each physical qubit
holds as its X and Z. A rotation is free once some qubit holds its Pauli, and a query once two
coupled qubits hold its own. So routing is a walk through frames, at one CZ a step.

A Pauli is an integer with its X part in the low half and its Z part in the high half. A *move*
(a, b, p, q) is the CZ that leaves alone the Pauli p on qubit a and the Pauli q on qubit b.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[Any]
kernel = njit(cache=True, error_model="numpy")
# Counting references to arrays would take most of the time of these, which allocate nothing.
inlined = njit(cache=True, error_model="numpy", _nrt=False, forceinline=True)

WIDTH = 11
HALF = 16


@inlined
def anticommute(p: int, q: int) -> int:
    """Return 1 if the Paulis anticommute, and else 0."""
    bits = (p & q >> HALF) ^ (p >> HALF & q)
    bits ^= bits >> 8
    bits ^= bits >> 4
    return 0x6996 >> (bits & 15) & 1


@inlined
def held(frame: Array, qubit: int, axis: int) -> int:
    """Return the qubit's X, Z or Y for ``axis`` 1, 2 or 3."""
    return (frame[qubit, 0] if axis & 1 else 0) ^ (frame[qubit, 1] if axis & 2 else 0)


@inlined
def step(frame: Array, a: int, b: int, p: int, q: int) -> None:
    """Make a move."""
    for side in range(2):
        if frame[a, side] != p:
            frame[a, side] ^= q
        if frame[b, side] != q:
            frame[b, side] ^= p


@inlined
def holder(frame: Array, pauli: int) -> int:
    """Return the qubit that holds ``pauli``, or −1."""
    for qubit in range(len(frame)):
        x, z = frame[qubit, 0], frame[qubit, 1]
        if pauli in (x, z, x ^ z):
            return qubit
    return -1


@inlined
def clash(first: Array, second: Array) -> bool:
    """Return whether two goals must keep their order. Each is four Paulis, padded with zeros."""
    for p in first:
        for q in second:
            if anticommute(p, q):
                return True
    return False


@inlined
def host(frame: Array, goal: Array, coupled: Array) -> tuple[int, int]:
    """Return the qubits on which ``goal`` is met, twice the same for a rotation; or −1 twice."""
    a = holder(frame, goal[0])
    if a < 0 or goal[1] == 0:
        return a, a
    b = holder(frame, goal[2])
    if b < 0 or not coupled[a, b] or holder(frame, goal[1]) != a or holder(frame, goal[3]) != b:
        return -1, -1
    return a, b


@kernel
def schedule(start: Array, moves: Array, goals: Array, coupled: Array) -> Array:
    """Return the moves with each goal that they meet among them, as early as it can be.

    A row is (a, b, p, q, −1) for a move, and (a, b, p, 0, number of the goal) for a goal.
    """
    rows = np.empty((len(moves) + len(goals), 5), np.int64)
    frame, done, size, oldest = start.copy(), np.zeros(len(goals), np.bool_), 0, 0
    for number in range(len(moves) + 1):
        for goal in range(oldest, min(oldest + 96, len(goals))):
            a, b = (-1, -1) if done[goal] else host(frame, goals[goal], coupled)
            for earlier in range(oldest, goal):
                if a < 0 or (not done[earlier] and clash(goals[earlier], goals[goal])):
                    a = -1
                    break
            if a >= 0:
                done[goal] = True
                rows[size] = a, b, goals[goal, 0], 0, goal
                size += 1
        while oldest < len(goals) and done[oldest]:
            oldest += 1
        if number < len(moves):
            a, b, p, q = moves[number, :4]
            step(frame, a, b, p, q)
            rows[size] = a, b, p, q, -1
            size += 1
    return rows[:size]
