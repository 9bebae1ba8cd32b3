"""The gate count that a protocol adds to its queries."""

from qiskit import QuantumCircuit, transpile

from ..circuits.blocks import Block
from ..gates.query_gate import QueryGate


def empty_query(num_qubits: int) -> Block:
    """Return a stand-in for U that adds no gates, and that no optimisation crosses."""
    barrier = QuantumCircuit(num_qubits)
    barrier.barrier()
    return Block("query", barrier)


def compile_for_counting(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return ``circuit`` in the basis {u, cx}, all-to-all, at optimization level 2."""
    return transpile(
        circuit,
        basis_gates=["u", "cx"],
        optimization_level=2,
        qubits_initially_zero=False,
        seed_transpiler=0,
    )


def count_cx(gate: QueryGate) -> int:
    """Return the CX in the transpiled ``gate``, without those inside U."""
    circuit = QuantumCircuit(gate.num_qubits)
    stand_in = empty_query(gate.num_state_qubits)
    circuit.append(gate.map_operands(lambda _: stand_in), circuit.qubits)
    return int(compile_for_counting(circuit).count_ops().get("cx", 0))
