"""Estimate from a device's calibration how likely a circuit is to go wrong."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import Target

# The errors of gates on one and two qubits, where a target states none.
_USUAL_ERRORS = {1: 1e-4, 2: 1e-3}
_WORST_ERROR = 1 - 1e-9  # A broken coupler has an error of 1.


class Price(NamedTuple):
    """The expected number of faults in an instruction, and its duration in seconds."""

    faults: float
    seconds: float


def price(target: Target, name: str, qubits: tuple[int, ...]) -> Price | None:
    """Return the price of an instruction, unless the device lacks it on those qubits."""
    entries = target.get(name, {})
    if qubits not in entries and None not in entries:
        return None
    stated = entries.get(qubits)
    error = getattr(stated, "error", None)
    if error is None:
        error = _USUAL_ERRORS.get(len(qubits), 0)
    return Price(-math.log1p(-min(error, _WORST_ERROR)), getattr(stated, "duration", None) or 0)


def decay_rate(target: Target, qubit: int) -> float:
    """Return the Pauli errors in each second that the qubit waits."""
    stated = target.qubit_properties[qubit] if target.qubit_properties else None
    t1, t2 = (getattr(stated, name, None) or math.inf for name in ("t1", "t2"))
    return 1 / (4 * t1) + 1 / (2 * t2)


def expected_faults(circuit: QuantumCircuit, target: Target) -> float:
    """Return the faults of a compiled circuit's gates, and of its qubits' waits between them."""
    faults, clock = 0.0, defaultdict[int, float](float)
    for name, qubits in steps(circuit):
        cost = price(target, name, qubits) or Price(0, 0)
        begin = max((clock[qubit] for qubit in qubits), default=0)
        faults += cost.faults
        for qubit in qubits:
            if clock[qubit]:  # Until its first gate a qubit is in zero, and cannot decay.
                faults += (begin - clock[qubit]) * decay_rate(target, qubit)
            if clock[qubit] or cost.seconds:
                clock[qubit] = begin + cost.seconds
    return faults


def steps(
    circuit: QuantumCircuit, wires: Sequence[int] | None = None
) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Yield each instruction's name and qubits, passing once through each block of control flow."""
    index = dict(zip(circuit.qubits, wires or range(circuit.num_qubits), strict=True))
    for instruction in circuit.data:
        qubits = tuple(index[qubit] for qubit in instruction.qubits)
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                yield from steps(block, qubits)
        else:
            yield instruction.name, qubits


def num_couplings(circuit: QuantumCircuit) -> int:
    """Return the number of gates on two qubits."""
    return sum(len(qubits) == 2 and name != "barrier" for name, qubits in steps(circuit))
