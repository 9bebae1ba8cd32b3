"""Measure how well a state survives U and its inverse under the noise of IBM's devices.

    python benchmarks/noise.py [--seeds N] [--plot FILE]

The table is printed as Markdown; docs/reference/benchmarks.md explains the columns.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from circuits import print_table, route
from matplotlib.figure import Figure
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.providers import BackendV2
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider

from qiskit_qura import QURAGate, bind_black_box, resources

PLOT = Path(__file__).parents[1] / "docs" / "images" / "noise.png"
DEVICES = ("FakeBoston", "FakeBerlin")
SHOTS = 200_000  # They are drawn from one density matrix, and so cost little.


class Score(NamedTuple):
    """The results of one circuit. Each array has a value for each seed."""

    device: str
    num_qubits: int
    name: str
    num_cz: np.ndarray
    microseconds: np.ndarray
    recovered: np.ndarray
    selected: np.ndarray
    kept: np.ndarray


def variants(num_qubits: int) -> dict[str, dict[str, Any]]:
    """Return the options of ``QURAGate`` for each circuit that is measured."""
    heralded = {f"`rounds={r}`": {"rounds": r} for r in range(resources(num_qubits).rounds)}
    return heralded | {"exact": {}, "dirty ancillas": {"clean_ancillas": False}}


def round_trip(num_qubits: int, backend: BackendV2, seed: int, **options: Any) -> QuantumCircuit:
    """Return a routed circuit whose first bits read zero if a random state survives U and U†.

    The other bits are the ancillas, unless they are left dirty.
    """
    unitary, preparation = (random_unitary(2**num_qubits, 2 * seed + i) for i in range(2))
    box, state = Gate("U", num_qubits, []), range(num_qubits)
    inverse = QURAGate(box, **options)
    measured = range(inverse.num_qubits) if options.get("clean_ancillas", True) else state
    circuit = QuantumCircuit(inverse.num_qubits, len(measured))
    circuit.unitary(preparation, state)
    circuit.append(box, state)
    circuit.append(inverse, circuit.qubits)
    circuit.unitary(preparation.adjoint(), state)
    circuit.measure(measured, measured)
    return bind_black_box(route(circuit, box, backend, seed), box, unitary, backend=backend)


def with_waits(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """Return ``circuit`` with a delay wherever a qubit waits, which is where Aer lets it decay."""
    passes = [ALAPScheduleAnalysis(target=target), PadDelay(target=target)]
    padded, waiting = circuit.copy_empty_like(), set()
    for step in PassManager(passes).run(circuit).data:
        # Nothing happens to a qubit before its first gate or after its measurement.
        if step.name == "measure":
            waiting.difference_update(step.qubits)
        elif step.name != "delay":
            waiting.update(step.qubits)
        elif step.qubits[0] not in waiting:
            continue
        padded.append(step)
    return padded


def simulator_of(backend: BackendV2) -> AerSimulator:
    """Return a simulator that follows the whole density matrix under the device's noise."""
    return AerSimulator.from_backend(backend, method="density_matrix", precision="single")


def outcomes(
    circuits: list[QuantumCircuit], num_qubits: int, simulator: AerSimulator
) -> list[np.ndarray]:
    """Return for each circuit its recovery, that among the shots kept, and the share of those."""
    result, rows = simulator.run(circuits, shots=SHOTS, seed_simulator=1).result(), []
    for number in range(len(circuits)):
        counts = result.get_counts(number).int_outcomes()
        recovered = sum(n for bits, n in counts.items() if bits % 2**num_qubits == 0)
        kept = sum(n for bits, n in counts.items() if bits >> num_qubits == 0)
        rows.append([recovered / SHOTS, counts.get(0, 0) / max(kept, 1), kept / SHOTS])
    return list(np.transpose(rows))


def scores(device: str, widths: Sequence[int], seeds: int, idle: bool = True) -> Iterator[Score]:
    """Yield the score of each circuit on one device, where ``idle`` qubits decay or do not."""
    backend = getattr(fake_provider, device)()
    simulator, target = simulator_of(backend), backend.target
    for n in widths:
        for name, options in variants(n).items():
            if not idle and "rounds" in options:
                continue
            circuits = [round_trip(n, backend, seed, **options) for seed in range(seeds)]
            num_cz = np.array([circuit.count_ops()["cz"] for circuit in circuits])
            lengths = np.array([circuit.estimate_duration(target, "u") for circuit in circuits])
            if idle:
                circuits = [with_waits(circuit, target) for circuit in circuits]
            yield Score(device, n, name, num_cz, lengths, *outcomes(circuits, n, simulator))


def standard_error(values: np.ndarray) -> float:
    """Return that of the mean over seeds, which takes in the noise of the shots too."""
    return values.std(ddof=1) / np.sqrt(len(values))


def row(score: Score) -> Sequence[object]:
    """Return one line of the table."""
    rates = [f"{v.mean():.3f} ± {standard_error(v):.3f}" for v in score[-3:]]
    if score.name == "dirty ancillas":
        rates[1:] = "–", "–"
    return *score[:3], round(score.num_cz.mean()), f"{score.microseconds.mean():.1f}", *rates


def save_plot(measured: list[Score], path: Path) -> None:
    """Plot the three rates against the number of rounds, for one qubit and for two."""
    figure = Figure(figsize=(9, 5), layout="constrained")
    titles = {"recovered": "recovered", "selected": "post-selected", "kept": "shots kept"}
    for n, panels in zip((1, 2), figure.subplots(2, 3, sharey=True), strict=True):
        rounds = range(resources(n).rounds + 1)
        for axes, (field, title) in zip(panels, titles.items(), strict=True):
            for device, marker in zip(DEVICES, "os", strict=True):
                runs = [getattr(s, field) for s in measured if s[:2] == (device, n)][: len(rounds)]
                errors = list(map(standard_error, runs))
                axes.errorbar(rounds, np.mean(runs, 1), errors, marker=marker, ms=4, label=device)
            if field == "kept":
                ideal = [resources(n, rounds=r).success_probability for r in rounds]
                axes.plot(rounds, ideal, "--", color="0.5", label="without noise")
            else:
                axes.axhline(2**-n, linestyle=":", color="0.5", label="pure noise")
            axes.set_xticks(rounds, [*map(str, rounds[:-1]), "exact"])
            axes.set(title=f"{title}, n = {n}", xlabel="rounds", ylim=(0, 1.03))
    legend = {}
    for axes in figure.axes:
        legend.update(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=90)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=4, help="how many U; default: %(default)s")
    parser.add_argument("--plot", type=Path, default=PLOT, help="default: docs/images/noise.png")
    arguments = parser.parse_args()
    if arguments.seeds < 2:
        parser.error("--seeds must be at least 2, for the errors")
    if arguments.plot.suffix.lower() != ".png" or not arguments.plot.parent.is_dir():
        parser.error(
            f"--plot must name a .png file in a directory that exists, not {arguments.plot}"
        )
    if missing := [device for device in DEVICES if not hasattr(fake_provider, device)]:
        parser.error(f"this qiskit-ibm-runtime has no {missing[0]}; upgrade it")
    measured: list[Score] = []

    def table() -> Iterator[Sequence[object]]:
        yield "device", "n", "circuit", "CZ", "µs", "recovered", "post-selected", "shots kept"
        runs = [scores(device, (1, 2), arguments.seeds) for device in DEVICES]
        # PQComb's circuit was scored on this device, without waits.
        for run in (*runs, scores("FakeTorino", (1,), arguments.seeds, idle=False)):
            for score in run:
                measured.append(score)
                yield row(score)

    print_table(table())
    save_plot(measured, arguments.plot)


if __name__ == "__main__":
    main()
