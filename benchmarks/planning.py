"""Time ``inverse_gate`` for an idling device, and check its result at full width.

    python benchmarks/planning.py

The Hamiltonian has ZZ on each edge of FakeTorino's coupling graph and Z on each qubit. Larger
devices are copies of that graph, linked in a chain.
"""

import time

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp, random_clifford
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeTorino

from qiskit_qura import inverse_gate

Term = tuple[str, list[int], float]


def idle_terms(edges: set[tuple[int, ...]], size: int, copies: int) -> list[Term]:
    """Return the terms, with random angles that are multiples of π/2."""
    pairs = [[a + size * copy, b + size * copy] for copy in range(copies) for a, b in sorted(edges)]
    pairs += [[size * copy - 1, size * copy] for copy in range(1, copies)]
    places = pairs + [[qubit] for qubit in range(size * copies)]
    angles = np.random.default_rng(copies).integers(1, 4, len(places)) * np.pi / 2
    return [("Z" * len(q), q, angle) for q, angle in zip(places, angles, strict=True)]


def echo_rate(evolution: QuantumCircuit, inverse: QuantumCircuit) -> float:
    """Return how often a random product state returns, on Aer's stabilizer method."""
    preparation = QuantumCircuit(evolution.num_qubits)
    for qubit in range(evolution.num_qubits):
        preparation.compose(random_clifford(1, qubit).to_circuit(), [qubit], inplace=True)
    circuit = preparation.compose(evolution).compose(inverse).compose(preparation.inverse())
    circuit.measure_all()
    basis = ["h", "s", "sdg", "x", "y", "z", "rz", "cx"]
    circuit = transpile(circuit, basis_gates=basis, optimization_level=0)
    counts = AerSimulator(method="stabilizer").run(circuit, shots=10).result().get_counts()
    return counts.get("0" * circuit.num_qubits, 0) / 10


if __name__ == "__main__":
    device = FakeTorino()
    device_edges = {tuple(sorted(edge)) for edge in device.coupling_map}
    print("| qubits | terms | queries | planning, ms | state returned |\n|---|---|---|---|---|")
    for num_copies in (1, 2, 5, 10):
        terms = idle_terms(device_edges, device.num_qubits, num_copies)
        idle = QuantumCircuit(device.num_qubits * num_copies)
        for label, qubits, angle in terms:
            (idle.rzz if label == "ZZ" else idle.rz)(angle, *qubits)
        support, box = SparsePauliOp.from_sparse_list(terms, idle.num_qubits), idle.to_gate()
        began = time.perf_counter()
        gate = inverse_gate(box, support=support)
        elapsed = 1000 * (time.perf_counter() - began)
        row = idle.num_qubits, len(terms), gate.num_queries, round(elapsed)
        print("|", " | ".join(map(str, row)), f"| {echo_rate(idle, gate.definition):.0%} |")
