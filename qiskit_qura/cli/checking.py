"""What ``--verify`` checks: the file holds the circuit, its query is U, and it inverts U."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Instruction
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator

from ..boxes.query_gate import QueryGate
from ..formats.reading import require_qasm3
from ..formats.writing import QUERY, Format
from ..verification import Verification, verify
from ..verification.parts import widest_part

MAX_QUBITS = 20
MAX_STATE_QUBITS = 10
_MAX_PART_QUBITS = 22
_MAX_STATES = 8
# A fidelity is blind to this, as it moves with the square of an error.
_ENTRY_TOLERANCE = 1e-10


def needs_parts(gate: QueryGate) -> bool:
    """Return whether the gate is too wide to simulate whole."""
    return bool(gate.num_qubits > MAX_QUBITS)


def check_possible(gate: QueryGate, kind: Format) -> None:
    """Refuse a gate that cannot be verified within a few minutes."""
    if gate.num_state_qubits > MAX_STATE_QUBITS or (needs_parts(gate) and not _parts_fit(gate)):
        raise ValueError(
            f"--verify simulates up to {MAX_QUBITS} qubits, {MAX_STATE_QUBITS} of them U's, and by "
            f"parts the general route on three; this circuit has {gate.num_qubits} and "
            f"{gate.num_state_qubits}. Drop --verify."
        )
    if kind in (Format.QASM3, Format.QASM3_ALONE):
        require_qasm3()


def check_file(data: bytes, kind: Format, circuit: QuantumCircuit) -> None:
    """Refuse a file that Qiskit's own reader takes for anything but ``circuit``, gate for gate."""
    if kind is Format.QPY:
        (loaded,) = qpy.load(io.BytesIO(data))
    else:
        loaded = (qasm2 if kind is Format.QASM2 else qasm3).loads(data.decode())
    if loaded.num_qubits != circuit.num_qubits or [*_gates(loaded)] != [*_gates(circuit)]:
        raise _failure("the file does not read back as the circuit")


def verify_circuit(gate: QueryGate, circuit: QuantumCircuit) -> Verification:
    """Simulate the flat ``circuit``, or else the gate's parts, and hold it to what is claimed."""
    calls = circuit.get_instructions(QUERY)
    query = gate.unitary
    if calls:
        matrix = Operator(calls[0].operation.definition).data
        if not (error := np.abs(matrix - Operator(query).data).max()) <= _ENTRY_TOLERANCE:
            raise _failure(f"the gates of '{QUERY}' differ from U by {error:.1e}")
        # A matrix keeps the time from growing with U's length at every query.
        query = UnitaryGate(matrix, check_input=False)
    gate = gate.map_operands(lambda _: query)
    result = verify_parts(gate) if needs_parts(gate) else _verify_flat(gate, circuit, query)
    passed = result.passed and len(calls) == gate.num_queries
    return replace(result, num_queries=len(calls), passed=passed)


def verify_parts(gate: QueryGate) -> Verification:
    """Simulate a gate by parts. One random state shows any error, and each takes seconds."""
    return verify(gate, method="parts", num_states=1, seed=0)


def findings(gate: QueryGate, result: Verification, advice: str) -> dict[str, str]:
    """Return the rows to print for a verification that passed, or refuse it with ``advice``."""
    if not result.passed:
        raise ValueError(
            f"Verification failed: process fidelity {result.process_fidelity:.12f}, ancilla "
            f"leakage {result.ancilla_leakage:.1e}, {result.num_queries} queries. {advice}"
        )
    rows = {"process fidelity": f"{result.process_fidelity:.12f}"}
    if needs_parts(gate):
        rows["simulated"] = "by parts, on one random state, before compiling to u and cx"
    return rows


def _parts_fit(gate: QueryGate) -> bool:
    # The parts cover every wire between them, so a wider gate's catalyst is not worth building.
    if gate.num_qubits > 2 * _MAX_PART_QUBITS or (catalyst := gate.protocol.catalyst()) is None:
        return False
    return bool(widest_part(gate.protocol, catalyst) <= _MAX_PART_QUBITS)


def _verify_flat(gate: QueryGate, circuit: QuantumCircuit, query: Instruction) -> Verification:
    body = circuit.copy_empty_like()
    for step in circuit.data:
        body.append(step.replace(operation=query) if step.name == QUERY else step, copy=False)
    # Under its own name, the synthesis plugin would build the gate anew.
    written = gate.copy(name="written")
    written.definition = body
    many = 2**gate.num_state_qubits > _MAX_STATES
    return verify(written, num_states=_MAX_STATES if many else None, seed=0)


def _gates(circuit: QuantumCircuit) -> Iterator[object]:
    for call in circuit.get_instructions(QUERY)[:1]:
        yield [*_gates(call.operation.definition)]
    wires = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    for step in circuit.data:
        name = "u" if step.name == "u3" else step.name
        yield name, [*map(float, step.params)], [wires[qubit] for qubit in step.qubits]


def _failure(cause: str) -> ValueError:
    return ValueError(f"Verification failed: {cause}. Nothing was written. Please report this.")
