"""The gates G′ and G″ on either side of the decoder, in few CX (appendices A.3 and A.4).

As in the paper, each has two steps. It first turns the flag if the index is |00⟩, which
``rotations.mark_zero`` does. It then applies F to the index if the flag is one, where
F|00⟩ = sin(angle)·|00⟩ + cos(angle)·|00⊥⟩.

F is built by halving. The index has a left and a right half, each either zero or in the even
superposition of its nonzero levels. So each half acts as one qubit, and F is a state of two qubits.
One real qubit of each half, its *proxy*, holds that state until ``spread_nonzero`` expands it.
"""

import math
from collections.abc import Sequence

import numpy as np
from qiskit.circuit import QuantumCircuit, Qubit

from ..combs.levels import Levels, is_power_of_two
from ..combs.wires import Register
from .angles import Reflection, Round, step_angle
from .rotations import controlled_mirror, mark_zero, num_borrowed
from .weyl import qudit_gate

# The arguments of ``controlled_mirror``: an angle, a control and a target.
Mirror = tuple[float, Qubit, Qubit]
# For each factor of the index, its dimension and the qubit whose |1⟩ stands for its nonzero levels.
Proxies = Sequence[tuple[int, Qubit]]
Reflections = tuple[QuantumCircuit, QuantumCircuit]


def reflections(levels: Levels, angles: Round) -> Reflections:
    """Return G′ and G″†, for a flag that is |0⟩ before the first and after the second.

    They act on the index, the flag, and up to n qubits of the state, which they borrow and return.
    They are exact only as a pair: each ``mark_zero`` leaves a phase −i where the first two index
    qubits are zero. That phase commutes with the decoder, so one controlled-S corrects both.
    """
    width = 2 * levels.num_qubits
    before = QuantumCircuit(width + 1 + num_borrowed(width))
    after = before.copy_empty_like()
    index, (flag, *borrowed) = before.qubits[:width], before.qubits[width:]
    mark_zero(before, angles.before.flag, index, flag, borrowed)
    controlled_f(before, levels, angles.before, index, flag)
    if len(index) > 2:
        # Beside a change of basis on the same two qubits, the transpiler absorbs it at no cost.
        host = before if _is_product(levels, angles.after) else after
        host.x(index[:2])
        host.cs(*index[:2])
        host.x(index[:2])
        host.global_phase = math.pi / 2
    controlled_f(after, levels, angles.after, index, flag)
    mark_zero(after, angles.after.flag, index, flag, borrowed)
    return before, after


def controlled_f(
    circuit: QuantumCircuit, levels: Levels, reflection: Reflection, index: Register, flag: Qubit
) -> None:
    """Append the paper's F_α under the control of the flag. It is its own inverse.

    Only a few rotations, the ``turns``, need the control. The change of ``basis`` around them fixes
    |00⟩, and cancels itself where the flag is zero.
    """
    proxies: list[tuple[int, Qubit]] = []
    qudit_bases = []
    for dim, wires in Levels(levels.dims * 2).factors():
        qubits = index[wires.start : wires.stop]
        if is_power_of_two(dim):
            proxies += [(2, qubit) for qubit in qubits]
        else:
            proxies.append((dim, qubits[0]))
            qudit_bases.append((qudit_gate(_one_to_nonzero(dim), "F"), qubits))

    if _is_product(levels, reflection):
        turns = [(math.acos(dim**-0.5), qubit) for dim, qubit in proxies]
        basis: list[Mirror] = []
    else:
        left, right = _halves(proxies)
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
    angle: float, left: Proxies, right: Proxies
) -> tuple[list[tuple[float, Qubit]], Mirror]:
    """Return two turns and a mirror that make sin(angle)|00⟩ + cos(angle)|00⊥⟩ on two proxies."""
    (left_dim, first), (right_dim, second) = _merged(left), _merged(right)
    level = math.cos(angle) / math.sqrt(left_dim * right_dim - 1)
    right_is_zero = math.sin(angle), level * math.sqrt(left_dim - 1)
    right_is_nonzero = level * math.sqrt(left_dim * (right_dim - 1))
    first_turn = math.atan2(right_is_zero[1], right_is_zero[0])
    second_turn = math.atan2(right_is_nonzero, math.hypot(*right_is_zero))
    mirror = first_turn + math.acos(left_dim**-0.5), second, first
    return [(first_turn, first), (second_turn, second)], mirror


def spread_nonzero(proxies: Proxies) -> list[Mirror]:
    """Return mirrors that fix |0…0⟩ and take the first proxy's |1⟩ to every nonzero level alike."""
    if len(proxies) == 1:
        return []
    left, right = _halves(proxies)
    [(_, first), (angle, second)], mirror = _pair_state(0, left, right)
    return [(angle, first, second), mirror, *spread_nonzero(left), *spread_nonzero(right)]


def _halves(proxies: Proxies) -> tuple[Proxies, Proxies]:
    return proxies[: len(proxies) // 2], proxies[len(proxies) // 2 :]


def _merged(proxies: Proxies) -> tuple[int, Qubit]:
    return math.prod(dim for dim, _ in proxies), proxies[0][1]


def _one_to_nonzero(dim: int) -> list[list[float]]:
    """Return the reflection that fixes |0⟩ and exchanges |1⟩ with the sum of nonzero levels."""
    normal = np.append(0, np.full(dim - 1, (dim - 1) ** -0.5)) - np.eye(dim)[1]
    return list(np.eye(dim) - 2 * np.outer(normal, normal) / (normal @ normal))
