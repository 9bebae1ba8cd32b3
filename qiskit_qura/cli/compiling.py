"""Turn a gate into the flat circuit that is written."""

from __future__ import annotations

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate

from ..boxes.instructions import is_opaque
from ..boxes.query_gate import QueryGate
from ..formats.limits import MAX_OPERATIONS
from ..formats.writing import QUERY
from ..transpiler.counting import fixed_part, in_cx
from ..transpiler.matrices import synthesise
from .console import doing


def flat_circuit(gate: QueryGate) -> QuantumCircuit:
    """Return the gate's smallest circuit in ``u`` and ``cx``, with ``query`` in each slot."""
    query = Gate(QUERY, gate.num_state_qubits, [])
    with doing("Compiling U to u and cx"):
        if isinstance(unitary := gate.unitary, UnitaryGate):
            query.definition = synthesise(unitary.to_matrix())
        elif not is_opaque(unitary):
            query.definition = in_cx(unitary.definition, optimization_level=0)
    state = QuantumRegister(gate.num_state_qubits, "state")
    ancilla = QuantumRegister(gate.num_ancillas, "ancilla")
    circuit = QuantumCircuit(*filter(len, (state, ancilla)), name="inverse")
    with doing(f"Building the circuit around {gate.num_queries:,} queries"):
        compiled = fixed_part(gate)
        for instruction in compiled.data:
            wires = [compiled.find_bit(qubit).index for qubit in instruction.qubits]
            operation = query if instruction.name == "barrier" else instruction.operation
            circuit.append(operation, wires, copy=False)
    circuit.global_phase = compiled.global_phase
    return circuit


def inlined(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return a flat circuit with U's gates in place of each query."""
    calls = circuit.get_instructions(QUERY)
    if sum(len(call.operation.definition) for call in calls) > MAX_OPERATIONS:
        raise ValueError(
            f"With U at each of {len(calls):,} queries, the output is past the limit of "
            f"{MAX_OPERATIONS:,} operations. Drop --inline."
        )
    flat = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name == QUERY:
            flat.compose(instruction.operation.definition, instruction.qubits, inplace=True)
        else:
            flat.append(instruction, copy=False)
    return flat
