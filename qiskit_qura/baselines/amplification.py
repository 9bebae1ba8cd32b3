"""Watch the amplitude of U† grow, one amplifier at a time."""

from __future__ import annotations

import math

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..boxes.intake import UnitaryLike
from ..combs.arguments import whole_number
from ..combs.levels import Dims
from ..qura.gates import QURAGate
from .results import Estimate
from .sampling import Seed, check_bound, sample

MAX_WIDTH = 20


def measure_amplitudes(
    unitary: UnitaryLike,
    *,
    dims: Dims | None = None,
    conjugate: UnitaryLike | None = None,
    shots: int = 4000,
    seed: Seed = None,
) -> list[Estimate]:
    """Return the amplitude of U† after each number of rounds, from shots on Aer.

    Each circuit applies U to zero and then ``QURAGate(U, rounds=r)``. The amplitude is the square
    root of the share of shots in which the state and the ancillas all read zero. It is predicted
    to be sin((r + 1)·arcsin(1/d)) for U of dimension d, except that the exact circuit stops at 1.

    Args:
        unitary: U, as for ``QURAGate``. The gate may have at most 20 qubits with its ancillas.
        dims: The dimensions of U's qudits, as for ``QURAGate``.
        conjugate: A gate that applies U*, as for ``QURAGate``.
        shots: The shots for each number of rounds.
        seed: The seed of those shots.

    Examples:
        >>> from qiskit.quantum_info import random_unitary
        >>> from qiskit_qura.baselines import measure_amplitudes
        >>> amplitudes = measure_amplitudes(random_unitary(2, seed=1), seed=1)
        >>> [round(amplitude.value, 1) for amplitude in amplitudes]
        [0.5, 0.9, 1.0]
    """
    exact = QURAGate(unitary, dims=dims, conjugate=conjugate)
    shots = whole_number(shots, "shots", least=1)
    if exact.num_qubits > MAX_WIDTH:
        raise ValueError(
            f"The inverse takes {exact.num_qubits} qubits, and simulating every round is too slow "
            f"for more than {MAX_WIDTH}. Use a smaller unitary, or pass conjugate=."
        )
    rng = np.random.default_rng(seed)
    amplitudes = []
    for rounds in range(exact.protocol.resources.rounds + 1):
        gate = QURAGate(unitary, dims=dims, conjugate=conjugate, rounds=rounds)
        circuit = QuantumCircuit(gate.num_qubits)
        circuit.append(gate.unitary, range(gate.num_state_qubits))
        circuit.append(gate, circuit.qubits)
        circuit.measure_all()
        check_bound(circuit)
        share = float(np.mean(sample(circuit, shots, rng).meas.bitcount() == 0))
        error = math.sqrt((1 - share) / shots) / 2  # The binomial error, through the square root.
        amplitudes.append(Estimate(math.sqrt(share), error, math.sqrt(gate.success_probability)))
    return amplitudes
