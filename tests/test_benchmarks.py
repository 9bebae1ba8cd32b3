"""The benchmarks measure what they say, and the circuits stay as small as they have become."""

import math
from functools import partial

import pytest
from circuits import round_trip
from paper_circuit import paper_circuit
from qiskit import transpile
from qiskit.circuit import Gate
from qiskit_aer import AerSimulator
from reference import as_gate, assert_applies, haar, inverse_with_phase
from three_qubits import simulate

from qiskit_qura import QURAGate
from qiskit_qura.transpiler.counting import count_cx


@pytest.mark.parametrize(
    ("n", "clean", "reduced"), [(1, 38, 42), (2, 402, 385), (3, 2422, 2107), (4, 11860, 9705)]
)
def test_cx_counts(n, clean, reduced):
    assert count_cx(QURAGate(Gate("U", n, []))) <= clean
    assert count_cx(QURAGate(Gate("U", n, []), clean_ancillas=False)) <= reduced


def test_the_swaps_of_the_sequential_schedule_are_counted():
    u = Gate("U", 2, [])
    assert count_cx(QURAGate(u)) < count_cx(QURAGate(u, schedule="sequential")) <= 486


@pytest.mark.parametrize("n", [1, 2])
def test_the_baseline_is_an_exact_inverse(n):
    # Aer would take the inverted multiplexers inside for its own, and crash.
    circuit = transpile(
        paper_circuit(as_gate(haar(2**n))), basis_gates=["u", "cx"], optimization_level=0
    )
    assert_applies(circuit, inverse_with_phase(haar(2**n)), atol=1e-7)


@pytest.mark.parametrize(("precision", "error"), [("double", 1e-10), ("single", 1e-4)])
def test_the_fused_simulation_of_a_whole_inversion(precision, error):
    assert simulate(2, precision, seed=1) == pytest.approx(1, abs=error)


def test_the_fused_simulation_shows_an_inversion_cut_short(monkeypatch):
    monkeypatch.setattr("three_qubits.QURAGate", partial(QURAGate, rounds=2))
    assert simulate(2, "double", seed=1) == pytest.approx(math.sin(3 * math.asin(1 / 4)) ** 2)


@pytest.mark.slow
def test_recovery_under_the_noise_of_torino(torino):
    circuits = [round_trip("reduced ending", 1, torino, seed) for seed in range(6)]
    result = AerSimulator.from_backend(torino).run(circuits, shots=2000, seed_simulator=1).result()
    recovered = sum(
        n for counts in result.get_counts() for bits, n in counts.items() if bits[-1] == "0"
    )
    assert recovered / 12000 > 0.85
