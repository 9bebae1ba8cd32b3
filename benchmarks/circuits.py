"""Compare this package's circuits with the paper's formulas under generic synthesis.

    python benchmarks/circuits.py [sizes] [noise] [building] [--largest N]

Each table is printed as Markdown; docs/benchmarks.md explains the columns.
"""

import argparse
import resource
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from multiprocessing import get_context

import numpy as np
from paper_circuit import paper_circuit
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate
from qiskit.providers import BackendV2
from qiskit.quantum_info import random_unitary
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeSherbrooke, FakeTorino

from qiskit_qura import QURAGate, bind_black_box, count_queries, transpile_black_box
from qiskit_qura.transpiler.counting import empty_query, in_cx

SEEDS = range(6)
SHOTS = {1: 10_000, 2: 100}
LARGEST_BASELINE = 2  # At three qubits V is an isometry on 21 qubits.


def qura_circuit(unitary: Gate, **options: bool) -> QuantumCircuit:
    """Return ``QURAGate`` in a circuit of its own."""
    gate = QURAGate(unitary, **options)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


BUILDERS: dict[str, Callable[[Gate], QuantumCircuit]] = {
    "baseline": paper_circuit,
    "QURAGate": qura_circuit,
    "reduced ending": partial(qura_circuit, clean_ancillas=False),
}


def cases(largest: int) -> Iterator[tuple[int, str]]:
    """Yield each number of qubits with each circuit that can be built for it."""
    for n in range(1, largest + 1):
        yield from ((n, name) for name in BUILDERS if name != "baseline" or n <= LARGEST_BASELINE)


def route(circuit: QuantumCircuit, box: Gate, backend: BackendV2, seed: int) -> QuantumCircuit:
    """Transpile at level 3 around the queries, so that the compiler learns nothing of U."""
    return transpile_black_box(circuit, box, backend, optimization_level=3, seed_transpiler=seed)


def sizes(largest: int) -> Iterator[Sequence[object]]:
    """Yield the table of gate counts."""
    yield "n", "circuit", "queries", "ancillas", "CX", "CX depth", "CZ on FakeTorino"
    backend = FakeTorino()
    for n, name in cases(min(largest, 4)):
        box = Gate("U", n, [])
        circuit = BUILDERS[name](box)
        compiled = in_cx(bind_black_box(circuit, box, empty_query(n)))
        routed = route(bind_black_box(circuit, box, empty_query(n)), empty_query(n), backend, 0)
        yield (
            n,
            name,
            count_queries(circuit, box),
            circuit.num_qubits - n,
            compiled.count_ops()["cx"],
            compiled.depth(lambda gate: gate.name == "cx"),
            routed.count_ops()["cz"],
        )


def round_trip(
    name: str, n: int, backend: BackendV2, seed: int, check_ancillas: bool = False
) -> QuantumCircuit:
    """Return a routed circuit that reads zero if a random state survives U and its inverse."""
    unitary, preparation = (UnitaryGate(random_unitary(2**n, 2 * seed + i)) for i in range(2))
    box = Gate("U", n, [])
    inverse = BUILDERS[name](box)
    measured = range(inverse.num_qubits if check_ancillas else n)
    circuit = QuantumCircuit(inverse.num_qubits, len(measured))
    circuit.append(preparation, range(n))
    circuit.append(box, range(n))
    circuit.compose(inverse, inplace=True)
    circuit.append(preparation.inverse(), range(n))
    circuit.measure(measured, measured)
    return bind_black_box(route(circuit, box, backend, seed), box, unitary, backend=backend)


def readings(
    name: str, n: int, backend: BackendV2, simulator: AerSimulator, check_ancillas: bool
) -> np.ndarray:
    """Return the outcomes of noisy round trips, in a row for each seed."""
    seeds = SEEDS if n == 1 else SEEDS[:2]
    circuits = [round_trip(name, n, backend, seed, check_ancillas) for seed in seeds]
    result = simulator.run(circuits, shots=SHOTS[n], seed_simulator=1, memory=True).result()
    return np.array([[int(bits, 2) for bits in result.get_memory(i)] for i in seeds])


def noise(largest: int) -> Iterator[Sequence[object]]:
    """Yield the table of state recovery under the noise of two devices."""
    yield "device", "n", "circuit", "recovered", "post-selected", "shots kept"
    for backend in (FakeTorino(), FakeSherbrooke()):
        simulator = AerSimulator.from_backend(backend)
        for n, name in cases(min(largest, 2)):
            recovered = readings(name, n, backend, simulator, check_ancillas=False) == 0
            over_seeds = recovered.mean(axis=1).std(ddof=1) / np.sqrt(len(recovered))
            error = max(over_seeds, recovered.std() / np.sqrt(recovered.size))
            selected = ["–", "–"]
            if n == 1 and name != "reduced ending":
                # A run of its own, since measuring the ancillas changes which qubits are best.
                outcomes = readings(name, n, backend, simulator, check_ancillas=True)
                kept = outcomes >> n == 0
                selected = [f"{np.mean(outcomes[kept] == 0):.3f}", f"{kept.mean():.2f}"]
            score = f"{recovered.mean():.3f} ± {error:.3f}"
            yield type(backend).__name__, n, name, score, *selected


def build_and_transpile(n: int, name: str) -> Sequence[object]:
    """Return one row of the table of times. It needs a fresh process for its peak memory."""

    def timed(work: Callable[[], QuantumCircuit]) -> tuple[QuantumCircuit, str, str]:
        began, peak = time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        result = work()
        growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak
        return result, f"{time.perf_counter() - began:.3f}", f"{growth / 1024:.0f}"

    def build(width: int) -> QuantumCircuit:
        box = empty_query(width)
        return paper_circuit(box) if name == "baseline" else QURAGate(box).definition

    in_cx(build(1))  # The first run pays for imports and plugin discovery.
    circuit, *building = timed(partial(build, n))
    compiled, *transpiling = timed(partial(in_cx, circuit))
    return n, name, compiled.size(), *building, *transpiling


def building(largest: int) -> Iterator[Sequence[object]]:
    """Yield the table of time and memory."""
    yield "n", "circuit", "gates", "build, s", "build, MiB", "transpile, s", "transpile, MiB"
    for n, name in cases(largest):
        if n > 1 and name != "reduced ending":
            # A spawned process would inherit this one's peak.
            with get_context("forkserver").Pool(1) as pool:
                yield pool.apply(build_and_transpile, (n, name))


def print_table(rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    for number, row in enumerate(rows):
        print("|", " | ".join(f"{c:,}" if isinstance(c, int) else str(c) for c in row), "|")
        print("|---" * len(row) + "|\n" if number == 0 else "", end="", flush=True)
    print()


if __name__ == "__main__":
    tables = {"sizes": sizes, "noise": noise, "building": building}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; all by default")
    parser.add_argument("--largest", type=int, default=6, help="the largest number of qubits")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}")
    for table in arguments.tables or tables:
        print_table(tables[table](arguments.largest))
