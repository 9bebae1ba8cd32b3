"""G′ and G″ for Clifford+T, where an arbitrary rotation costs as much as thirty Toffoli gates.

They need only act on three states of the flag and the index: x = |0⟩|00⟩, y = |1⟩|00⟩ and
z = |1⟩|00⊥⟩. Two operations keep to the span of those, and each is its own inverse.

- M(a) applies cos a·Z + sin a·X to the flag if the index is zero, and so mixes x with y. It takes
  two rotations, or none if a is a multiple of π/4.
- C applies H to every index qubit if the flag is one. It mixes y with z by the fixed matrix
  [[sin Δ, cos Δ], [cos Δ, −sin Δ]], and takes no rotation.

Each G is M(a), C, M(b), C in that order, which can take x to any state near z. All but one of the
exact circuit's have b = π/2. The flag rests during an encoder, so the rotations on either side of
it merge, and a round takes three.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit

from ..combs.levels import Levels
from .angles import exact_rounds, step_angle
from .reflections import Reflections
from .rotations import controlled_z, toggle_up_to_phases

Vector = NDArray[np.float64]
_X, _, _Z = np.eye(3)


class Mirrors(NamedTuple):
    """The angles of M(a) and M(b) in one G."""

    a: float
    b: float = math.pi / 2


@cache
def mirror_schedule(dimension: int, rounds: int | None) -> tuple[tuple[Mirrors, Mirrors], ...]:
    """Return G′ and G″ for the exact circuit, or else for so many ``rounds`` with α = 1."""
    delta, num_rounds = step_angle(dimension), exact_rounds(dimension)
    if rounds is not None or dimension == 2:
        return ((_reaching(_Z, delta),) * 2,) * (num_rounds if rounds is None else rounds)
    # With b = π/2, G takes x and y to these two states. G″† must find its input in their plane.
    from_x, from_y, normal = (_c(delta) @ _m(math.pi / 2) @ _c(delta)).T
    schedule, theta = [], delta
    for number in range(1, num_rounds + 1):
        # The decoder's X exchanges x with y, Ψ⊥ becomes z, and the z of Ψ₀ leaves the three states.
        carry = math.sin(theta) * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
        arrived = math.cos(theta) * _Z
        weights, wanted = normal @ carry, -normal @ arrived
        if number < num_rounds:
            options = _angles(weights @ from_x, weights @ from_y, wanted)
            a = max(options, key=lambda a: math.cos(a) * from_x[2] + math.sin(a) * from_y[2])
            before, state = Mirrors(a), math.cos(a) * from_x + math.sin(a) * from_y
        else:
            alpha = math.cos(delta) / math.sin(theta)
            rest = math.sqrt(1 - alpha**2)
            turn, _ = _angles(rest * weights[0], rest * weights[1], wanted)
            state = np.array([rest * math.cos(turn), rest * math.sin(turn), alpha])
            before = _reaching(state, delta)
        gathered = carry @ state + arrived
        schedule.append((before, Mirrors(math.atan2(gathered @ from_y, gathered @ from_x))))
        theta = math.asin(state[2] * math.sin(theta)) + delta
    return tuple(schedule)


def _m(angle: float) -> Vector:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, sin, 0], [sin, -cos, 0], [0, 0, 1]])


def _c(delta: float) -> Vector:
    cos, sin = math.cos(delta), math.sin(delta)
    return np.array([[1, 0, 0], [0, sin, cos], [0, cos, -sin]])


def _angles(p: float, q: float, value: float) -> tuple[float, float]:
    """Return both solutions t of p·cos t + q·sin t = value."""
    middle, spread = math.atan2(q, p), math.acos(value / math.hypot(p, q))
    return middle + spread, middle - spread


def _reaching(state: Vector, delta: float) -> Mirrors:
    """Return the G that takes x to ``state``."""
    end = _c(delta) @ state
    a = math.asin(end[2] / math.cos(delta))
    start = _c(delta) @ _m(a) @ _X
    return Mirrors(a, math.atan2(start[1], start[0]) + math.atan2(end[1], end[0]))


def mirror_reflections(levels: Levels, angles: tuple[Mirrors, Mirrors]) -> Reflections:
    """Return G′ and G″† on the index, the flag, and n − 1 qubits borrowed from the state."""
    if levels.dimension == 2:
        before, after = _one_qubit_g(1), _one_qubit_g(-1)
    else:
        before, after = (_g(levels.num_qubits, mirrors) for mirrors in angles)
    return before, after.inverse()


def _g(num_qubits: int, mirrors: Mirrors) -> QuantumCircuit:
    circuit = QuantumCircuit(3 * num_qubits)
    index, (flag, *borrowed) = circuit.qubits[: 2 * num_qubits], circuit.qubits[2 * num_qubits :]
    toggle = circuit.copy_empty_like()
    toggle_up_to_phases(toggle, index[1:], borrowed[0], borrowed[1:])
    for angle in mirrors:
        circuit.x(index)
        circuit.ry(-angle, flag)
        # The two doubly controlled Z cancel unless the borrowed qubit flips between them.
        for sign, step in ((1, toggle), (-1, toggle.inverse())):
            controlled_z(circuit, [index[0], flag], borrowed[0], (), sign)
            circuit.compose(step, inplace=True)
        circuit.ry(angle, flag)
        circuit.x(index)
        circuit.ch(flag, index)
    return circuit


def _one_qubit_g(sign: int) -> QuantumCircuit:
    """Return the paper's G from one rotation, up to a phase on z that has the given ``sign``.

    G′ gives that phase to Ψ₀. G″, with the other sign, is undone, and gives the same to Ψ⊥.
    """
    circuit, angle = QuantumCircuit(3), sign * math.acos(3**-0.5)
    j, k, flag = circuit.qubits

    def append_m(a: float) -> None:
        """Append M(a) in four T gates, with the phase ``sign``·i where the index is zero."""
        circuit.x([j, k])
        circuit.ry(-a, flag)
        controlled_z(circuit, [j, k], flag, (), -sign)
        circuit.ry(a, flag)
        circuit.x([j, k])

    circuit.global_phase = (angle - sign * 3 * math.pi / 2) / 2
    # Between two Hadamard gates, a phase becomes the amplitudes √(1/3) of x and √(2/3) of y.
    append_m(math.pi / 4)
    circuit.p(-2 * angle, flag)
    append_m(math.pi / 4)
    # Then y becomes |1⟩|1+⟩, and x becomes |1⟩|01⟩.
    circuit.ch(flag, k)
    circuit.cx(flag, j)
    append_m(math.pi / 2)
    circuit.cx(flag, k)
    return circuit
