"""Circuits for ``search.py``: editing them, the paper's, and fixing their angles."""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qiskit.synthesis import OneQubitEulerDecomposer
from solver import Array, differentiate, find_slots, gather, run

I2 = np.eye(2, dtype=complex)
X, Z = I2[::-1], I2 * [1, -1]
H = (X + Z) / np.sqrt(2)
IDLE = np.array([[I2] * 4])
QUERY = (0, 0)
# A wire with either a one-qubit matrix or the other wire of a CZ.
Gates = list[tuple[int, Array | int]]


class Circuit(NamedTuple):
    """CZs and queries with the one-qubit gates around them, laid out as the solver takes them."""

    nodes: Array
    layers: Array

    @property
    def is_query(self) -> Array:
        """Which nodes are queries."""
        return self.nodes[:, 0] == self.nodes[:, 1]

    def part(self, start: int, stop: int) -> "Circuit":
        """Return a range of nodes, with the layers on both sides."""
        return Circuit(self.nodes[start:stop], self.layers[start : stop + 1])

    def before_query(self, number: int) -> "Circuit":
        """Return everything before a query, counting from 1."""
        return self.part(0, np.flatnonzero(self.is_query)[number - 1])

    def then(self, other: "Circuit") -> "Circuit":
        """Return this circuit followed by another."""
        layers = np.concatenate((self.layers[:-1], other.layers))
        layers[len(self.nodes)] = other.layers[0] @ self.layers[-1]
        return Circuit(np.concatenate((self.nodes, other.nodes)), layers)

    def mirrored(self) -> "Circuit":
        """Return the inverse, except that its queries still run forwards."""
        return Circuit(self.nodes[::-1].copy(), self.layers[::-1].conj().swapaxes(2, 3).copy())

    def relabelled(self, wires: Array) -> "Circuit":
        """Return the circuit with wire w moved to ``wires[w]``."""
        return Circuit(wires[self.nodes], self.layers[:, np.argsort(wires)].copy())

    def __str__(self) -> str:
        nodes = " ".join("|" if a == b else f"{min(a, b)}{max(a, b)}" for a, b in self.nodes)
        return f"{np.count_nonzero(~self.is_query)} CZ: {nodes}"


def build(gates: Gates) -> Circuit:
    """Return the circuit of a list of gates in time order."""
    nodes, layers = [], [IDLE[0].copy()]
    for wire, other in gates:
        if isinstance(other, np.ndarray):
            layers[-1][wire] = other @ layers[-1][wire]
        else:
            nodes.append((wire, other))
            layers.append(IDLE[0].copy())
    return Circuit(np.array(nodes, np.int64).reshape(-1, 2), np.array(layers))


def ry(angle: float) -> Array:
    """Return the matrix of RY."""
    return np.cos(angle / 2) * I2 + np.sin(angle / 2) * X @ Z


def reflect(control: int, target: int, angle: float = np.pi / 2) -> Gates:
    """Return a controlled reflection of the target, which by default is CX."""
    return [(target, ry(-angle)), (control, target), (target, ry(angle))]


def paper_circuit() -> Circuit:
    """Return the paper's clean circuit, with 48 CZ."""
    fourier, flip = [(1, H), (2, H)], [(1, X), (2, X)]
    weyl, dual = [*reflect(2, 0), (1, 0)], [(2, 0), *reflect(1, 0)]
    encoder = build([*fourier, *weyl, (0, X @ Z), QUERY, (0, Z @ X), *weyl, *fourier])
    decoder = build([*dual, QUERY, *dual, (3, X)])
    up, down = (3, ry(np.pi / 4)), (3, ry(-np.pi / 4))
    mark = [*flip, up, *reflect(2, 3), up, *reflect(1, 3), down, *reflect(2, 3), down, *flip]
    split = reflect(1, 2, 3 * np.pi / 4)
    g = build([*mark, *split, *reflect(3, 1, np.arccos(3**-0.5)), *reflect(3, 2), *split])
    amplifier = g.then(decoder).then(g.mirrored()).then(encoder)
    return encoder.then(amplifier).then(amplifier)


def draw_samples(
    rng: np.random.Generator, size: int, clean: bool, dtype: type = np.float32
) -> tuple[Array, ...]:
    """Return Haar-random queries and input states, and the outputs wanted for them."""
    vectors = rng.normal(size=(2, 2, size)) + 1j * rng.normal(size=(2, 2, size))
    (a, b), state = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    inputs, targets = np.zeros((2, 8, 2, size), complex)
    inputs[0] = state
    inverted = np.array([a.conj() * state[0] - b * state[1], b.conj() * state[0] + a * state[1]])
    for index, weight in enumerate([1] if clean else [a.real, 1j * a.imag, 1j * b.imag, b.real]):
        targets[index] = weight * inverted
    return tuple(
        np.stack([z.real, z.imag], axis=-2).reshape(-1, size).astype(dtype)
        for z in (np.array([a, b]), inputs, targets)
    )


def _euler_layers(slots: Array, angles: Array) -> Array:
    """Return layers of U gates from (θ, φ, λ) for each slot and, last, the global phase."""
    theta, phi, lam = angles[:-1].reshape(-1, 3).T
    cos, sin, left, right = np.cos(theta / 2), np.sin(theta / 2), np.exp(1j * phi), np.exp(1j * lam)
    layers = np.repeat(IDLE, len(slots), axis=0)
    gates = np.array([[cos, -sin * right], [sin * left, cos * left * right]])
    layers[slots > 0] = gates.transpose(2, 0, 1)
    layers[-1, 0] *= np.exp(1j * angles[-1])
    return layers


def _euler_angles(circuit: Circuit, slots: Array) -> Array:
    """Invert ``_euler_layers``, moving each φ through its CZ into the wire's next gate."""
    layers, carried, angles = gather(circuit.layers, slots), np.zeros(4), []
    phase = 0.0
    for i, wire in np.argwhere(slots):
        gate = layers[i, wire] * [1, np.exp(1j * carried[wire])]
        theta, phi, lam, gamma = OneQubitEulerDecomposer("U").angles_and_phase(gate)
        carried[wire] = phi if slots[i, wire] == 2 else 0
        angles += [theta, phi - carried[wire], lam]
        phase += gamma
    return np.array([*angles, phase])


def _refine(
    nodes: Array, angles: Array, free: Array, samples: Sequence[Array], tolerance: float
) -> tuple[Array, float]:
    """Fit the free Euler angles in double precision; return them and the mean squared error."""
    queries, inputs, targets = samples
    slots = 4 * np.minimum(find_slots(nodes, False), 1)
    angles, previous = angles.copy(), np.inf
    for iteration in range(60):
        layers = _euler_layers(slots, angles)
        residual = (targets - run(nodes, layers, queries, inputs)).ravel()
        error = residual @ residual / inputs.shape[1]
        if error < tolerance or (iteration > 3 and error > 0.6 * previous):
            break
        previous = error
        rows = differentiate(nodes, layers, slots, queries, inputs, 0)
        y, x, z, one = rows.reshape(-1, 4, len(residual)).swapaxes(0, 1) / 2
        theta, phi, _ = angles[:-1].reshape(-1, 3, 1).swapaxes(0, 1)
        tilted = np.cos(theta) * z + np.sin(theta) * (np.cos(phi) * x + np.sin(phi) * y)
        by_angle = np.stack([np.sin(phi) * x - np.cos(phi) * y, one - z, one - tilted], axis=1)
        jacobian = np.vstack([*by_angle, 2 * one[0]])[free]
        damping = (3 * error + 1e-13) * np.eye(len(jacobian))
        angles[free] += np.linalg.solve(jacobian @ jacobian.T + damping, jacobian @ residual)
    return angles, error


def fix_angles(circuit: Circuit, clean: bool, rng: np.random.Generator) -> tuple[Array, float]:
    """Return exact Euler angles, many of them simple, and the mean squared error that remains.

    Rounding is not only for looks: the solutions are often singular, and converge to double
    precision only once the angles along the flat directions are fixed.
    """
    samples = draw_samples(rng, 16, clean, np.float64)
    slots = find_slots(circuit.nodes, False)
    angles = _euler_angles(circuit, slots)
    free = np.ones(len(angles), bool)
    free[1::3] = slots[slots > 0] > 2
    angles, _ = _refine(circuit.nodes, angles, free, samples, 1e-20)
    for unit, reach in ((np.pi / 2, 1e-3), (np.pi / 2, 0.8), (np.pi / 12, 0.14)):
        for k in np.argsort(abs(angles - unit * np.round(angles / unit))):
            trial, others = angles.copy(), free & (np.arange(len(free)) != k)
            trial[k] = unit * np.round(angles[k] / unit)
            if free[k] and abs(trial[k] - angles[k]) < reach:
                trial, error = _refine(circuit.nodes, trial, others, samples, 1e-17)
                if error < 1e-17:
                    angles, free = trial, others
    return _refine(circuit.nodes, angles, free, samples, 1e-30)


def _format_angle(value: float) -> str:
    """Write an angle, exactly if it is a simple one."""
    for offset in np.array([0, 1, -1]) * np.arccos(3**-0.5):
        simple = offset + round(12 * (value - offset) / np.pi) * np.pi / 12
        if abs(value - simple) < 1.5e-14:
            return repr(float(simple))
    return repr(float(value))


def format_design(circuit: Circuit, angles: Array) -> str:
    """Return an entry of ``one_qubit.json``."""
    slots, rows = find_slots(circuit.nodes, False), iter(angles[:-1].reshape(-1, 3))
    lines, pairs = [], set()
    for i, layer in enumerate(slots):
        steps = [f"u {' '.join(map(_format_angle, next(rows)))} {w}" for w in np.flatnonzero(layer)]
        is_last = i == len(circuit.nodes)
        if not is_last and not circuit.is_query[i]:
            pairs.add(pair := f"cz {min(circuit.nodes[i])} {max(circuit.nodes[i])}")
            steps.append(pair)
        lines += ["; ".join(steps)] if steps else []
        if not is_last and circuit.is_query[i]:
            lines.append("query 0")
    design = {"on_tree": len(pairs) == 3, "phase": float(angles[-1]), "gates": lines}
    return json.dumps(design, indent=1)
