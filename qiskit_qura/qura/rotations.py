"""Rotations of one qubit under one or many controls, in few CX."""

import math

from qiskit.circuit import QuantumCircuit, Qubit

from .weyl import Register


def controlled_mirror(circuit: QuantumCircuit, angle: float, control: Qubit, target: Qubit) -> None:
    """Append cos(angle)·Z + sin(angle)·X under a control: one CZ, and its own inverse."""
    circuit.ry(-angle, target)
    circuit.cz(control, target)
    circuit.ry(angle, target)


def num_borrowed(num_controls: int) -> int:
    """Return how many qubits ``mark_zero`` borrows for an even number of controls."""
    return max(0, num_controls // 2 - 3)


def mark_zero(
    circuit: QuantumCircuit, angle: float, controls: Register, flag: Qubit, borrowed: Register
) -> None:
    """Exchange the flag's |0⟩ with cos(angle)|0⟩ + sin(angle)|1⟩ if every control is zero.

    Otherwise a flag in |0⟩ stays there. With more than two controls, states in which the first
    two are zero also gain the phase −i. The ``borrowed`` qubits may hold anything.
    """
    split = min(2, len(controls) - 1)
    circuit.x(controls)
    _tilt(circuit, angle, controls[split:], flag, borrowed, -1)
    _half_turn(circuit, controls[:split], flag, (), 1)
    _tilt(circuit, angle, controls[split:], flag, borrowed, 1)
    circuit.x(controls)


def _tilt(
    circuit: QuantumCircuit,
    angle: float,
    controls: Register,
    target: Qubit,
    borrowed: Register,
    sign: int,
) -> None:
    """Turn the target's Z axis towards X by ``angle`` if every control is one; else fix that axis.

    Phases and borrowed qubits are left in disorder. The opposite ``sign`` gives the inverse.
    """
    if len(controls) == 1:
        controlled_mirror(circuit, angle / 2, controls[0], target)
        return
    split = 1 if len(controls) < 4 else 2
    # With at most two controls, a tilt is its own inverse.
    _tilt(circuit, angle / 2, controls[:split], target, (), sign)
    _half_turn(circuit, controls[split:], target, borrowed, sign)
    _tilt(circuit, angle / 2, controls[:split], target, (), sign)


def _half_turn(
    circuit: QuantumCircuit, controls: Register, target: Qubit, borrowed: Register, sign: int
) -> None:
    """Append Z on the target if every control is one, up to phases that ignore the target."""
    if len(controls) == 1:
        circuit.cz(controls[0], target)
    elif len(controls) == 2:
        for turn, control in zip((1, -1, 1, -1), [*controls, *controls], strict=True):
            circuit.rz(sign * turn * math.pi / 4, target)
            circuit.cx(control, target)
    else:
        # The two CZ cancel unless the borrowed qubit flips between them.
        circuit.cz(borrowed[0], target)
        _tilt(circuit, math.pi, controls, borrowed[0], borrowed[1:], sign)
        circuit.cz(borrowed[0], target)
