"""The gates G′ and G″ on either side of the decoder."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit.circuit import QuantumCircuit, Qubit

from ..theory.angles import Reflection, Round, step_angle
from ..theory.levels import Levels, is_power_of_two
from .rotations import controlled_mirror, mark_zero
from .weyl import Register, qudit_gate

Mirror = tuple[float, Qubit, Qubit]


def reflections(
    levels: Levels, angles: Round, index: Register, flag: Qubit, borrowed: Register
) -> tuple[QuantumCircuit, QuantumCircuit]:
    """Return G′ and G″†, for a flag that is |0⟩ before the first and after the second.

    They are exact as a pair. Each marks |00⟩ with a stray phase on two index qubits; that phase
    commutes with the decoder, so one controlled-S between them serves both.
    """
    before, after = (QuantumCircuit([*borrowed, *index, flag]) for _ in range(2))
    for circuit, reflection, sign in ((before, angles.before, 1), (after, angles.after, -1)):
        mark_zero(circuit, reflection.flag, index, flag, borrowed, sign)
        _fill_index(circuit, levels, reflection, index, flag)
    if len(index) > 2:
        before.x(index[:2])
        before.cs(*index[:2])
        before.x(index[:2])
        before.global_phase += math.pi / 2
    return before, after.inverse()


def _fill_index(
    circuit: QuantumCircuit, levels: Levels, reflection: Reflection, index: Register, flag: Qubit
) -> None:
    """Append the paper's controlled F_α: a change of basis around a rotation or two."""
    leads: list[tuple[int, Qubit]] = []
    qudit_bases = []
    for dim, wires in Levels(levels.dims * 2).factors():
        qubits = index[wires.start : wires.stop]
        if is_power_of_two(dim):
            leads += [(2, qubit) for qubit in qubits]
        else:
            leads.append((dim, qubits[0]))
            qudit_bases.append((qudit_gate(_one_to_nonzero(dim), "F"), qubits))

    if reflection.index == step_angle(levels.dimension):
        basis = []
        turns = [(math.acos(dim**-0.5), qubit) for dim, qubit in leads]
    else:
        basis = spread_nonzero(leads)
        turns = [(math.pi / 2 - reflection.index, leads[0][1])]
        if reflection.index == 0:
            # The first lead then follows the flag, which can take over its first mirror.
            angle, _, target = basis.pop(0)
            turns.append((angle, target))

    for gate, qubits in qudit_bases:
        circuit.append(gate, qubits)
    for mirror in reversed(basis):
        controlled_mirror(circuit, *mirror)
    for angle, qubit in turns:
        controlled_mirror(circuit, angle, flag, qubit)
    for mirror in basis:
        controlled_mirror(circuit, *mirror)
    for gate, qubits in qudit_bases:
        circuit.append(gate, qubits)


def spread_nonzero(leads: Sequence[tuple[int, Qubit]]) -> list[Mirror]:
    """Return mirrors that fix |0…0⟩ and take the first lead's |1⟩ to every nonzero level at once.

    Each lead is a dimension and a qubit whose |1⟩ stands for all the nonzero levels of a factor.
    """
    if len(leads) == 1:
        return []
    left, right = leads[: len(leads) // 2], leads[len(leads) // 2 :]
    left_dim, right_dim = (math.prod(dim for dim, _ in half) for half in (left, right))
    right_is_nonzero = math.atan2(math.sqrt(left_dim * (right_dim - 1)), math.sqrt(left_dim - 1))
    left_is_anything = math.pi - math.asin(left_dim**-0.5)
    return [
        (right_is_nonzero, left[0][1], right[0][1]),
        (left_is_anything, right[0][1], left[0][1]),
        *spread_nonzero(left),
        *spread_nonzero(right),
    ]


def _one_to_nonzero(dim: int) -> list[list[float]]:
    """Return the reflection that fixes |0⟩ and exchanges |1⟩ with the sum of nonzero levels."""
    normal = np.append(0, np.full(dim - 1, (dim - 1) ** -0.5)) - np.eye(dim)[1]
    return list(np.eye(dim) - 2 * np.outer(normal, normal) / (normal @ normal))
