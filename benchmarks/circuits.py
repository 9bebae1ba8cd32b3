"""Compare this package's circuits with the paper's formulas under generic synthesis.

    python benchmarks/circuits.py [sizes] [routing] [building] [--largest N]

Each table is printed as Markdown; docs/reference/benchmarks.md explains the columns.
"""

import argparse
import resource
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from multiprocessing import get_context
from unittest.mock import patch

from paper_circuit import paper_circuit
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.providers import BackendV2
from qiskit_ibm_runtime import fake_provider

from qiskit_qura import QURAGate, bind_black_box, count_queries, transpile_black_box
from qiskit_qura.transpiler.counting import empty_query, in_cx

LARGEST_BASELINE = 2  # At three qubits V is an isometry on 21 qubits.


def qura_circuit(unitary: Gate, **options: int) -> QuantumCircuit:
    """Return ``QURAGate`` in a circuit of its own."""
    gate = QURAGate(unitary, **options)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


BUILDERS: dict[str, Callable[[Gate], QuantumCircuit]] = {
    "baseline": paper_circuit,
    "QURAGate": qura_circuit,
    "dirty ancillas": partial(qura_circuit, clean_ancillas=False),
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
    yield "n", "circuit", "queries", "ancillas", "CX", "CX depth", "CZ on FakeBoston"
    backend = fake_provider.FakeBoston()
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


def routing(largest: int) -> Iterator[Sequence[object]]:
    """Yield the table of two-qubit inverses on each lattice, with and without its designs."""
    yield "device", "circuit", "CZ", "CZ by Qiskit's router", "µs", "µs by Qiskit's router"
    box = empty_query(2)
    options = {
        "exact": {},
        "dirty ancillas": {"clean_ancillas": False},
        "`rounds=2`": {"rounds": 2},
    }
    for device in ("FakeBoston", "FakeBerlin") if largest >= 2 else ():
        backend = getattr(fake_provider, device)()
        for name in options:
            circuit = qura_circuit(box, **options[name])
            with patch("qiskit_qura.hardware.routing.LATTICES", ()):
                general = route(circuit, box, backend, 0)
            both = route(circuit, box, backend, 0), general
            lengths = [f"{routed.estimate_duration(backend.target, 'u'):.0f}" for routed in both]
            yield device, name, *(routed.count_ops()["cz"] for routed in both), *lengths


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
        if n > 1 and name != "dirty ancillas":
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
    tables = {"sizes": sizes, "routing": routing, "building": building}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; all by default")
    parser.add_argument("--largest", type=int, default=6, help="the largest number of qubits")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}")
    for table in arguments.tables or tables:
        print_table(tables[table](arguments.largest))
