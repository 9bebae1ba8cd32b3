"""Rotations of one qubit under one or many controls, in few CX."""

import math

from qiskit.circuit import QuantumCircuit, Qubit

from .weyl import Register


def controlled_mirror(circuit: QuantumCircuit, angle: float, control: Qubit, target: Qubit) -> None:
    """Append cos(angle)·Z + sin(angle)·X under a control: one CZ, and its own inverse."""
    circuit.ry(-angle, target)
    circuit.cz(control, target)
    circuit.ry(angle, target)


def mark_zero(
    circuit: QuantumCircuit,
    angle: float,
    controls: Register,
    flag: Qubit,
    borrowed: Register,
    sign: int,
) -> None:
    """Take ``flag`` from |0⟩ to cos(angle)|0⟩ + sin(angle)|1⟩ if every control is zero.

    With more than two controls, states in which the first two are zero also gain the phase
    −i·sign. The ``borrowed`` qubits may hold anything and are restored; k controls use
    k/2 − 3 of them.
    """
    split = min(2, len(controls) - 1)
    tilt = circuit.copy_empty_like()
    tilt.global_phase = 0
    _tilt(tilt, angle, controls[split:], flag, borrowed)
    circuit.x(controls)
    circuit.compose(tilt.inverse(), inplace=True)
    _half_turn(circuit, controls[:split], flag, (), sign)
    circuit.compose(tilt, inplace=True)
    circuit.x(controls)


def _tilt(
    circuit: QuantumCircuit, angle: float, controls: Register, target: Qubit, borrowed: Register
) -> None:
    """Turn the target's Z axis towards X by ``angle`` if every control is one; else fix that axis.

    Phases and borrowed qubits are left in disorder, for the inverse to restore.
    """
    if len(controls) == 1:
        controlled_mirror(circuit, angle / 2, controls[0], target)
        return
    split = 1 if len(controls) < 4 else 2
    # A tilt by half the angle undoes itself, up to phases, so it serves on both sides.
    _tilt(circuit, angle / 2, controls[:split], target, ())
    _half_turn(circuit, controls[split:], target, borrowed)
    _tilt(circuit, angle / 2, controls[:split], target, ())


def _half_turn(
    circuit: QuantumCircuit, controls: Register, target: Qubit, borrowed: Register, sign: int = 1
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
        _tilt(circuit, math.pi, controls, borrowed[0], borrowed[1:])
        circuit.cz(borrowed[0], target)
