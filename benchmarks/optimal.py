"""Measure the optimal gates, and check the evidence that they are optimal.

    python benchmarks/optimal.py [gates] [budgets] [proofs] [--largest D]

Each table is printed as Markdown; the manual's benchmarks explain them. Exits with an error if a
gate is not exact, misses its stated fidelity, or a proof fails.
"""

import argparse
import json
import math
import sys
import time
from collections.abc import Iterator, Sequence
from itertools import product
from multiprocessing import get_context

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import random_statevector, random_unitary
from qiskit_aer import AerSimulator

from qiskit_qura import (
    OptimalInverseGate,
    OptimalTransposeGate,
    QURAGate,
    TransposeGate,
    optimal_fidelity,
    verify,
)
from qiskit_qura.optimal import catalogue
from qiskit_qura.optimal.certificate import proved_bound
from qiskit_qura.optimal.lattice import Task
from qiskit_qura.optimal.optimum import find_certificate
from qiskit_qura.transpiler.counting import count_cx

Row = Sequence[object]
TASKS: tuple[Task, ...] = ("inverse", "transpose")
OPTIMAL = {"inverse": OptimalInverseGate, "transpose": OptimalTransposeGate}
QURA = {"inverse": QURAGate, "transpose": TransposeGate}
WIDEST_VERIFIED = 16


def build_and_run(task: Task, d: int, clean: bool) -> tuple[float, float]:
    """Return the error of one state's amplitudes, and the CPU seconds from U to that state."""
    u, state = random_unitary(d, seed=d).data, random_statevector(d, seed=d).data
    started = time.process_time()
    gate, aer = OPTIMAL[task](u, dims=d, clean_ancillas=clean), AerSimulator()
    size = 2**gate.num_state_qubits
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.initialize(np.pad(state, (0, size - d)), range(gate.num_state_qubits))
    circuit.append(gate, circuit.qubits)
    circuit.save_statevector()
    final = aer.run(transpile(circuit, aer), shots=1).result().get_statevector()
    seconds = time.process_time() - started

    wanted = np.pad((u.conj().T if task == "inverse" else u.T) @ state, (0, size - d))
    final = np.asarray(final).reshape(-1, size)
    ancillas = final @ wanted.conj()
    if clean:
        ancillas[1:] = 0
    return float(np.linalg.norm(final - np.outer(ancillas, wanted))), seconds


def gates(largest: int) -> Iterator[Row]:
    """Yield each exact gate's costs beside QURA's."""
    heads = "task", "d", "ancillas", "queries", "QURA's", "qubits", "QURA's", "CX", "QURA's"
    yield *heads, "error", "seconds"
    for task, d, clean in product(TASKS, range(2, largest + 1), (True, False)):
        box = Gate("U", (d - 1).bit_length(), [])
        dims = (2, 2) if d == 4 else d
        pair = [kind[task](box, dims=dims, clean_ancillas=clean) for kind in (OPTIMAL, QURA)]
        # A fresh process has nothing cached, and gives its memory back.
        with get_context("spawn").Pool(1) as pool:
            error, seconds = pool.apply(build_and_run, (task, d, clean))
            counts = pool.map(count_cx, pair)
        if not error < 1e-10:
            sys.exit(f"The {task} at d = {d} is off by {error:.1e}.")
        costs = [gate.num_queries for gate in pair] + [gate.num_qubits for gate in pair] + counts
        cells = [f"{cost:,}" for cost in costs]
        yield task, d, "clean" if clean else "dirty", *cells, f"{error:.0e}", f"{seconds:.1f}"


def budgets(largest: int) -> Iterator[Row]:
    """Yield each approximate gate's fidelity beside the optimum, and whether Aer agreed."""
    yield "task", "d", "queries", "qubits", "fidelity", "optimum", "seconds to solve", "simulated"
    for task, d in product(TASKS, range(2, largest + 1)):
        u = random_unitary(d, seed=d)
        for queries in catalogue.budgets(task, d)[:-1]:
            gate = OPTIMAL[task](u, dims=d, clean_ancillas=False, queries=queries)
            started = time.process_time()
            optimum = optimal_fidelity(queries, dims=d, task=task)
            seconds = time.process_time() - started
            simulated = gate.num_qubits <= WIDEST_VERIFIED or (task, queries) == ("inverse", 15)
            if simulated and not (result := verify(gate)).passed:
                sys.exit(f"The {task} at d = {d} with {queries} queries gave {result}.")
            figures = f"{gate.process_fidelity:.7f}", f"{optimum:.7f}", f"{seconds:.1f}"
            yield task, d, queries, gate.num_qubits, *figures, "yes" if simulated else "no"


def proofs(largest: int) -> Iterator[Row]:
    """Yield the proved bound on the fidelity with one query fewer than the exact gate takes."""
    yield "task", "d", "queries", "potentials", "from", "fidelity is below"
    for task, d in product(TASKS, range(2, largest + 1)):
        queries, file = catalogue.budgets(task, d)[-1] - 1, catalogue.certificate_path(task, d)
        if file.exists():
            source, potentials = "file", json.loads(file.read_text("utf-8"))
        else:
            source, potentials = "solver", find_certificate(task, d, queries)
        if (bound := proved_bound(task, d, queries, potentials)) >= 1:
            sys.exit(f"The bound for the {task} at d = {d} is {float(bound)}.")
        yield task, d, queries, len(potentials), source, math.ceil(bound * 10**6) / 10**6


TABLES = {"gates": gates, "budgets": budgets, "proofs": proofs}


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description="Measure the optimal gates.")
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--largest", type=int, choices=range(2, 6), default=4, help="the largest d")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"unknown table {unknown.pop()!r}; choose from {', '.join(TABLES)}")
    for name in arguments.tables or TABLES:
        for number, row in enumerate(TABLES[name](arguments.largest)):
            print(f"| {' | '.join(map(str, row))} |", flush=True)
            if not number:
                print("|---" * len(row) + "|")
        print()


if __name__ == "__main__":
    main()
