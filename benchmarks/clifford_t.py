"""Count T gates and arbitrary rotations, after transpiling to Clifford+T.

    python benchmarks/clifford_t.py

The table is printed as Markdown; the manual's page of benchmarks explains the columns.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from circuits import LARGEST_BASELINE, print_table, qura_circuit
from paper_circuit import paper_circuit
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import generate_preset_clifford_t_pass_manager
from qiskit.transpiler.passes import HLSConfig, SubstitutePi4Rotations

LOOSE_ERROR = 1e-4
FEWEST_CX = HLSConfig(qura=[("default", {"few_rotations": False})])


def clifford(num_qubits: int) -> Gate:
    """Return a U that adds no T gates of its own."""
    circuit = QuantumCircuit(num_qubits)
    circuit.h(0)
    for qubit in range(1, num_qubits):
        circuit.cx(qubit - 1, qubit)
    return circuit.to_gate()


def counts(circuit: QuantumCircuit, **options: Any) -> tuple[int, int]:
    """Return the number of rotations that are approximated, and that of T and T† gates."""
    rotations = []

    def count_rotations(pass_: object, dag: DAGCircuit, **_: object) -> None:
        if isinstance(pass_, SubstitutePi4Rotations):
            rotations.append(dag.count_ops().get("rz", 0))

    manager = generate_preset_clifford_t_pass_manager(
        2, qubits_initially_zero=False, seed_transpiler=0, **options
    )
    gates = manager.run(circuit, callback=count_rotations).count_ops()
    return rotations[-1], gates.get("t", 0) + gates.get("tdg", 0)


def rows() -> Iterator[Sequence[object]]:
    """Yield the table."""
    yield "n", "circuit", "rotations", "T, default precision", f"T, error {LOOSE_ERROR:g}"
    loose = {"rz_synthesis_error": LOOSE_ERROR, "rz_cache_error": 1e-12}
    for n in range(1, 5):
        gate = qura_circuit(clifford(n))
        cases = {"QURAGate": (gate, None), "few_rotations=False": (gate, FEWEST_CX)}
        if n <= LARGEST_BASELINE:
            cases["baseline"] = paper_circuit(clifford(n)), None
        for name, (circuit, config) in cases.items():
            _, t_loose = counts(circuit, hls_config=config, rz_synthesis_config=loose)
            yield n, name, *counts(circuit, hls_config=config), t_loose


if __name__ == "__main__":
    print_table(rows())
