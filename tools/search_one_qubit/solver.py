"""Fit the one-qubit gates of a four-wire circuit with queries, by Levenberg-Marquardt.

These are the compiled kernels of ``search.py``. A circuit is ``nodes``, an (n, 2) array
of CZ wire pairs with (0, 0) for a query, and ``layers``, an (n + 1, 4, 2, 2) array of one-qubit
gates: one layer before each node and one at the end. A batch of states has a column per sample;
its rows 2i and 2i + 1 are the real and imaginary parts of amplitude i.
"""

from typing import Any

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray

Array = NDArray[Any]
kernel = njit(cache=True, fastmath=True, error_model="numpy")

# iY, iX, iZ and i. A real circuit needs only the first, and a gate before a CZ the first two.
GENERATORS = np.array(
    [[[0, 1], [-1, 0]], [[0, 1j], [1j, 0]], [[1j, 0], [0, -1j]], [[1j, 0], [0, 1j]]]
)


# The loops over columns take rows as arguments because, indexed in place, they do not vectorise.
@kernel
def _mix(re0: Array, im0: Array, re1: Array, im1: Array, width: int, gate: Array) -> None:
    cast = re0.dtype.type
    a, b, c, d = gate[0, 0], gate[0, 1], gate[1, 0], gate[1, 1]
    ar, br, cr, dr = cast(a.real), cast(b.real), cast(c.real), cast(d.real)
    ai, bi, ci, di = cast(a.imag), cast(b.imag), cast(c.imag), cast(d.imag)
    for s in range(width):
        x, u, y, v = re0[s], im0[s], re1[s], im1[s]
        re0[s], re1[s] = ar * x + br * y - ai * u - bi * v, cr * x + dr * y - ci * u - di * v
        im0[s], im1[s] = ar * u + br * v + ai * x + bi * y, cr * u + dr * v + ci * x + di * y


@kernel
def _query(re0: Array, im0: Array, re1: Array, im1: Array, width: int, queries: Array) -> None:
    for s in range(width):
        ar, ai, br, bi = queries[0, s], queries[1, s], queries[2, s], queries[3, s]
        x, u, y, v = re0[s], im0[s], re1[s], im1[s]
        re0[s], re1[s] = ar * x + br * y - ai * u - bi * v, ar * y - br * x + ai * v - bi * u
        im0[s], im1[s] = ar * u + br * v + ai * x + bi * y, ar * v - br * u - ai * y + bi * x


@kernel
def _apply_gate(states: Array, width: int, wire: int, gate: Array) -> None:
    for i in range(0, 32, 2):
        j = i ^ (2 << wire)
        if i < j:
            _mix(states[i], states[i + 1], states[j], states[j + 1], width, gate)


@kernel
def _apply_node(states: Array, width: int, a: int, b: int, queries: Array) -> None:
    if a == b:
        for i in range(0, 32, 4):
            _query(states[i], states[i + 1], states[i + 2], states[i + 3], width, queries)
        return
    mask = (2 << a) | (2 << b)
    for row in range(32):
        if row & mask == mask:
            for s in range(uint64(width)):
                states[uint64(row), s] = -states[uint64(row), s]


@kernel
def _multiply(left: Array, right: Array) -> None:
    """Overwrite ``right`` with ``left @ right``."""
    for column in range(2):
        x, y = right[0, column], right[1, column]
        right[0, column] = left[0, 0] * x + left[0, 1] * y
        right[1, column] = left[1, 0] * x + left[1, 1] * y


@kernel
def find_slots(nodes: Array, real: bool) -> Array:
    """Return how many generators each gate of the layers has; 0 if it can be merged forward."""
    slots = np.zeros((len(nodes) + 1, 4), np.int64)
    for i in range(len(nodes)):
        a, b = nodes[i, 0], nodes[i, 1]
        slots[i, a] = slots[i, b] = 3 if a == b else 2
    slots[-1] = 3
    slots[-1, 0] = 4
    return np.minimum(slots, 1) if real else slots


@kernel
def gather(layers: Array, slots: Array) -> Array:
    """Return the layers with each gate pushed forward into the next slot on its wire."""
    layers = layers.copy()
    for i, wire in np.argwhere(slots == 0):
        gate = layers[i, wire]
        _multiply(layers[i + 1, wire], gate)
        layers[i + 1, wire] = gate
        gate[0, 0], gate[0, 1], gate[1, 0], gate[1, 1] = 1, 0, 0, 1
    return layers


@kernel
def _sweep(
    nodes: Array, layers: Array, slots: Array, queries: Array, states: Array, size: int
) -> None:
    """Run the first ``size`` columns, filling any further ones with their derivatives."""
    width = size
    for i in range(len(layers)):
        for wire in range(4):
            if slots[i, wire]:
                _apply_gate(states, width, wire, layers[i, wire])
            for g in range(slots[i, wire] if width < states.shape[1] else 0):
                for row in range(0, 32, 2):
                    bit = row >> (wire + 1) & 1
                    source = row ^ (2 << wire) if g < 2 else row
                    entry = GENERATORS[g, bit, 1 - bit if g < 2 else bit]
                    re, im = states.dtype.type(entry.real), states.dtype.type(entry.imag)
                    for s in range(uint64(size)):
                        x, y = states[uint64(source), s], states[uint64(source + 1), s]
                        states[uint64(row), uint64(width) + s] = re * x - im * y
                        states[uint64(row + 1), uint64(width) + s] = re * y + im * x
                width += size
        if i < len(nodes):
            _apply_node(states, width, nodes[i, 0], nodes[i, 1], queries)


@kernel
def run(nodes: Array, layers: Array, queries: Array, inputs: Array) -> Array:
    """Return the output states. Column s of ``queries`` is the top row of sample s's unitary."""
    states, slots = inputs.copy(), find_slots(nodes, True)
    _sweep(nodes, gather(layers, slots), slots, queries, states, states.shape[1])
    return states


@kernel
def differentiate(
    nodes: Array, layers: Array, slots: Array, queries: Array, inputs: Array, spare: int
) -> Array:
    """Return the derivative along each generator of each slot, then ``spare`` zero rows."""
    size, unknowns = inputs.shape[1], slots.sum()
    states = np.empty((32, size * (unknowns + 1)), inputs.dtype)
    tiled = np.empty((4, states.shape[1]), inputs.dtype)
    for s in range(size):
        for row in range(32):
            states[row, s] = inputs[row, s]
        for row in range(4):
            tiled[row, s::size] = queries[row, s]
    _sweep(nodes, layers, slots, tiled, states, size)
    jacobian = np.zeros((unknowns + spare, 32 * size), inputs.dtype)
    for p in range(unknowns):
        for row in range(32):
            to, source = uint64(row * size), uint64((p + 1) * size)
            for s in range(uint64(size)):
                jacobian[p, to + s] = states[row, source + s]
    return jacobian


@kernel
def _advance(layers: Array, slots: Array, step: Array) -> Array:
    layers, turn, t = layers.copy(), np.empty((2, 2), np.complex128), np.empty(4)
    start = 0
    for i, wire in np.argwhere(slots):
        for g in range(4):
            t[g] = step[start + g] if g < slots[i, wire] else 0
        start += slots[i, wire]
        y, x, z, phase = t[0], t[1], t[2], t[3]
        scale = (1 + 1j * phase) / np.sqrt((1 + x**2 + y**2 + z**2) * (1 + phase**2))
        turn[0, 0], turn[0, 1] = scale * (1 + 1j * z), scale * (1j * x + y)
        turn[1, 0], turn[1, 1] = scale * (1j * x - y), scale * (1 - 1j * z)
        _multiply(turn, layers[i, wire])
    return layers


@kernel
def _solve_damped(normal: Array, damping: float, gradient: Array) -> Array:
    """Solve by Cholesky; LAPACK's call overhead would dominate at these sizes."""
    n = uint64(len(gradient))
    lower, step = np.empty((n, n)), np.empty(n)
    for i in range(n):
        for j in range(i + uint64(1)):
            total = np.float64(normal[i, j])
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = np.sqrt(abs(total + damping)) if i == j else total / lower[j, j]
        total = np.float64(gradient[i])
        for k in range(i):
            total -= lower[i, k] * step[k]
        step[i] = total / lower[i, i]
    for i in range(len(step) - 1, -1, -1):
        step[i] /= lower[i, i]
        for k in range(uint64(i)):
            step[k] -= lower[i, k] * step[i]
    return step


@kernel
def _align(targets: Array, output: Array) -> Array:
    """Return the targets after the rotation of the ancillas that takes them nearest the output."""
    rows = targets.reshape(8, -1)
    left, _, right = np.linalg.svd(output.reshape(8, -1) @ rows.T)
    return (left @ right @ rows).reshape(targets.shape)


@kernel
def _fill_ancilla_rotations(jacobian: Array, states: Array) -> None:
    """Write the derivatives by the 28 generators of SO(8) into the last rows."""
    rows, p = states.reshape(8, -1), len(jacobian)
    span = rows.shape[1]
    for i in range(8):
        for j in range(i):
            p -= 1
            for s in range(span):
                jacobian[p, i * span + s], jacobian[p, j * span + s] = rows[j, s], -rows[i, s]


@kernel
def fit(
    nodes: Array,
    layers: Array,
    queries: Array,
    inputs: Array,
    targets: Array,
    real: bool,
    open_end: bool,
) -> tuple[Array, float]:
    """Return fitted layers and their mean squared error, giving up early when progress is slow.

    With ``open_end`` the targets are to be met only up to a fixed real rotation of the ancillas.
    """
    slots, size = find_slots(nodes, real), inputs.shape[1]
    layers = gather(layers, slots)
    output = run(nodes, layers, queries, inputs)
    goal = _align(targets, output) if open_end else targets
    residual = (goal - output).ravel()
    error = residual @ residual / size
    damping, slow_steps = 0.3, 0
    while error > 1e-10 and slow_steps < 2:
        jacobian = differentiate(nodes, layers, slots, queries, inputs, 28 if open_end else 0)
        if open_end:
            _fill_ancilla_rotations(jacobian, goal)
        normal, gradient = jacobian @ jacobian.T, jacobian @ residual
        for _ in range(8):
            trial = _advance(layers, slots, _solve_damped(normal, damping * size, gradient))
            output = inputs.copy()
            _sweep(nodes, trial, slots, queries, output, size)
            goal = _align(targets, output) if open_end else targets
            residual = (goal - output).ravel()
            trial_error = residual @ residual / size
            if trial_error < error:
                break
            damping *= 5
        else:
            break
        slow_steps = slow_steps + 1 if trial_error > 0.97 * error else 0
        layers, error = trial, trial_error
        damping = max(damping / 4, 30 * np.finfo(inputs.dtype).eps)
    return layers, error
