"""The gates G′ and G″ on either side of the decoder."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit.circuit import QuantumCircuit, Qubit

from ..theory.angles import Reflection, Round, step_angle
from ..theory.levels import Levels, is_power_of_two
from .rotations import controlled_mirror, mark_zero, num_borrowed
from .weyl import Register, qudit_gate

Mirror = tuple[float, Qubit, Qubit]
# A lead is a factor's dimension, and a qubit whose |1⟩ stands for all of its nonzero levels.
Leads = Sequence[tuple[int, Qubit]]


def reflections(levels: Levels, angles: Round) -> tuple[QuantumCircuit, QuantumCircuit]:
    """Return G′ and G″†, for a flag that is |0⟩ before the first and after the second.

    They act on the index, the flag, and up to n borrowed qubits, and are exact as a pair. Each
    marks |00⟩ with a stray phase on two index qubits; that phase commutes with the decoder, so
    one controlled-S between them serves both.
    """
    width = 2 * levels.num_qubits
    before = QuantumCircuit(width + 1 + num_borrowed(width))
    after = before.copy_empty_like()
    index, (flag, *borrowed) = before.qubits[:width], before.qubits[width:]
    mark_zero(before, angles.before.flag, index, flag, borrowed)
    fill_index(before, levels, angles.before, index, flag)
    if len(index) > 2:
        # Beside a change of basis on the same two qubits, the transpiler absorbs it at no cost.
        host = before if _is_product(levels, angles.after) else after
        host.x(index[:2])
        host.cs(*index[:2])
        host.x(index[:2])
        host.global_phase = math.pi / 2
    fill_index(after, levels, angles.after, index, flag)
    mark_zero(after, angles.after.flag, index, flag, borrowed)
    return before, after


def fill_index(
    circuit: QuantumCircuit, levels: Levels, reflection: Reflection, index: Register, flag: Qubit
) -> None:
    """Append the paper's controlled F_α, as a few turns in another basis: its own inverse."""
    leads: list[tuple[int, Qubit]] = []
    qudit_bases = []
    for dim, wires in Levels(levels.dims * 2).factors():
        qubits = index[wires.start : wires.stop]
        if is_power_of_two(dim):
            leads += [(2, qubit) for qubit in qubits]
        else:
            leads.append((dim, qubits[0]))
            qudit_bases.append((qudit_gate(_one_to_nonzero(dim), "F"), qubits))

    if _is_product(levels, reflection):
        turns = [(math.acos(dim**-0.5), qubit) for dim, qubit in leads]
        basis: list[Mirror] = []
    else:
        left, right = _halves(leads)
        turns, mirror = _pair_state(reflection.index, left, right)
        basis = [mirror, *spread_nonzero(left), *spread_nonzero(right)]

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


def _is_product(levels: Levels, reflection: Reflection) -> bool:
    return reflection.index == step_angle(levels.dimension)


def _pair_state(
    angle: float, left: Leads, right: Leads
) -> tuple[list[tuple[float, Qubit]], Mirror]:
    """Return two turns and a mirror that make sin(angle)|00⟩ + cos(angle)|00⊥⟩ on two leads."""
    (left_dim, first), (right_dim, second) = _merged(left), _merged(right)
    level = math.cos(angle) / math.sqrt(left_dim * right_dim - 1)
    right_is_zero = math.sin(angle), level * math.sqrt(left_dim - 1)
    right_is_nonzero = level * math.sqrt(left_dim * (right_dim - 1))
    first_turn = math.atan2(right_is_zero[1], right_is_zero[0])
    second_turn = math.atan2(right_is_nonzero, math.hypot(*right_is_zero))
    mirror = first_turn + math.acos(left_dim**-0.5), second, first
    return [(first_turn, first), (second_turn, second)], mirror


def spread_nonzero(leads: Leads) -> list[Mirror]:
    """Return mirrors that fix |0…0⟩ and take the first lead's |1⟩ to every nonzero level alike."""
    if len(leads) == 1:
        return []
    left, right = _halves(leads)
    [(_, first), (angle, second)], mirror = _pair_state(0, left, right)
    return [(angle, first, second), mirror, *spread_nonzero(left), *spread_nonzero(right)]


def _halves(leads: Leads) -> tuple[Leads, Leads]:
    return leads[: len(leads) // 2], leads[len(leads) // 2 :]


def _merged(leads: Leads) -> tuple[int, Qubit]:
    return math.prod(dim for dim, _ in leads), leads[0][1]


def _one_to_nonzero(dim: int) -> list[list[float]]:
    """Return the reflection that fixes |0⟩ and exchanges |1⟩ with the sum of nonzero levels."""
    normal = np.append(0, np.full(dim - 1, (dim - 1) ** -0.5)) - np.eye(dim)[1]
    return list(np.eye(dim) - 2 * np.outer(normal, normal) / (normal @ normal))
