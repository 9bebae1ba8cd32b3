"""The antisymmetric state of the values 1 to 2ⁿ − 1, with few arbitrary rotations."""

import math
from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.circuit.library.data_preparation import UniformSuperpositionGate

from ..combs.wires import Register
from .rotations import toggle_up_to_phases


def insert_values(circuit: QuantumCircuit, registers: Sequence[Register]) -> None:
    """Prepare the state by a Fisher–Yates shuffle, for three qubits or more.

    Suppose that some registers hold the antisymmetric state of the values below ``new``. The next
    one takes any value t up to ``new``, the register that held t takes ``new``, and the sign flips
    if they differ. Only the superposition of t needs rotations.

    The first register is the XOR of the others, so it is work space until the end.
    """
    work, *held = registers
    for new, chosen in enumerate(held, start=1):
        bits = range(new.bit_length())
        ones = [bit for bit in bits if new >> bit & 1]  # No smaller value has them all.
        uniform = UniformSuperpositionGate(new + 1, len(bits)).definition
        circuit.compose(uniform, chosen[: len(bits)], inplace=True)
        is_new = _conjunction(circuit, [chosen[bit] for bit in ones], work)
        circuit.compose(is_new, inplace=True)
        circuit.z(work[0])
        circuit.compose(is_new.inverse(), inplace=True)
        for register in held[: new - 1]:
            _replace(circuit, register[: len(bits)], chosen[: len(bits)], ones, work)
    for register in held:
        circuit.x(register)  # From 0 … 2ⁿ − 2 to 2ⁿ − 1 … 1, which is an odd permutation.
        circuit.cx(register, work)
    circuit.global_phase += math.pi


def _replace(
    circuit: QuantumCircuit, register: Register, chosen: Register, ones: list[int], work: Register
) -> None:
    """Where ``register`` equals ``chosen``, give it the new value, whose set bits are ``ones``."""
    is_equal = QuantumCircuit(circuit.qubits)
    is_equal.cx(chosen, register)
    is_equal.x(register)
    is_equal.compose(_conjunction(circuit, register, work), inplace=True)
    marked = work[-1]
    _copy_result(circuit, is_equal, work[0], marked)
    for bit, (source, target) in enumerate(zip(chosen, register, strict=True)):
        circuit.ccx(marked, source, target)
        if bit in ones:
            circuit.cx(marked, target)
    is_new = _conjunction(circuit, [register[bit] for bit in ones], work)
    _copy_result(circuit, is_new, work[0], marked)


def _conjunction(like: QuantumCircuit, controls: Register, work: Register) -> QuantumCircuit:
    """Return a circuit that leaves the AND of ``controls`` in ``work[0]``, until it is undone."""
    circuit = QuantumCircuit(like.qubits)
    toggle_up_to_phases(circuit, controls, work[0], work[1:-1])
    return circuit


def _copy_result(
    circuit: QuantumCircuit, computation: QuantumCircuit, result: Qubit, target: Qubit
) -> None:
    circuit.compose(computation, inplace=True)
    circuit.cx(result, target)
    circuit.compose(computation.inverse(), inplace=True)


def pair_from_one_rotation(circuit: QuantumCircuit, left: Register, right: Register) -> None:
    """Prepare |1⟩(|2⟩ − |3⟩) + |2⟩(|3⟩ − |1⟩) + |3⟩(|1⟩ − |2⟩), without work space."""
    circuit.ry(2 * math.acos(3**-0.5), left[1])
    circuit.x([left[0], *right])
    circuit.ch(left[1], left[0])
    circuit.ch(left[1], right[1])
    circuit.ch(left[1], right[0], ctrl_state=0)
    circuit.ccx(left[0], right[1], right[0])
    circuit.global_phase += math.pi  # The sign of the circuit with fewer CX.
