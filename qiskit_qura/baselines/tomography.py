"""Learn U from shots, and invert the estimate on a classical computer."""

from __future__ import annotations

from functools import reduce

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Instruction, ParameterVector, QuantumCircuit
from qiskit.circuit.library import RGate, UnitaryGate
from qiskit.primitives import BaseSamplerV2
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import PassManager

from ..boxes.filling import append_fenced
from ..boxes.intake import UnitaryLike, as_operand, dims_of
from ..combs.arguments import whole_number
from ..combs.levels import Levels
from .sampling import Seed, check_bound, sample

Array = NDArray[np.complex128]

MAX_QUBITS = 4

# R(θ, φ) takes |0⟩ to the six eigenstates of Z, Y and X. Opposite states are neighbours.
_ANGLES = np.pi / 2 * np.array([(0, 0), (2, 0), (1, 0), (1, 2), (1, 1), (1, 3)])
_STATES = np.array([RGate(*angles).to_matrix()[:, 0] for angles in _ANGLES])

_STARTS = 8
_STEPS_PER_LEVEL = 30


def tomography_inverse(
    unitary: UnitaryLike,
    num_queries: int,
    *,
    sampler: BaseSamplerV2 | None = None,
    pass_manager: PassManager | None = None,
    seed: Seed = None,
) -> UnitaryGate:
    """Return an approximation of U†, up to a phase, from ``num_queries`` shots of U.

    Each shot prepares a random Pauli eigenstate on every qubit, queries U once, and measures every
    qubit in a random Pauli basis. The estimate is the unitary of greatest likelihood that a local
    search finds. This is simple tomography, whose infidelity falls as 1/queries; optimal schemes
    query U many times in a shot and reach 1/queries².

    ``ProcessTomography`` of qiskit-experiments does not fit these budgets. It fits a general
    channel, by default to 12^n settings, and one shot of each is more than exact QURA's queries.

    Args:
        unitary: U, on at most four qubits, as for ``QURAGate``. It is run and never read.
        num_queries: The number of shots.
        sampler: Where to run them, by default on Aer. Its shots must be independent, so seed a
            ``StatevectorSampler`` with a generator: an integer gives each the same random number.
        pass_manager: Compiles the circuit for ``sampler``, by default to Aer's gates.
        seed: The seed of the settings, of the search, and of the default sampler.

    Examples:
        >>> from qiskit.quantum_info import process_fidelity, random_unitary
        >>> from qiskit_qura.baselines import tomography_inverse
        >>> u = random_unitary(2, seed=1)
        >>> estimate = tomography_inverse(u, 200, seed=1)
        >>> 0.9 < process_fidelity(estimate, u.adjoint()) < 1
        True
    """
    operand = _qubit_operand(unitary)
    num_queries = whole_number(num_queries, "num_queries", least=1)
    if sampler is not None and not isinstance(sampler, BaseSamplerV2):
        raise TypeError(
            f"sampler must be a SamplerV2, not {type(sampler).__name__}. Wrap a backend in "
            "qiskit.primitives.BackendSamplerV2."
        )
    rng = np.random.default_rng(seed)
    inputs, bases = rng.integers(len(_STATES), size=(2, num_queries, operand.num_qubits))
    values = _ANGLES[np.hstack([inputs, bases])].reshape(num_queries, -1)
    data = sample(_experiment(operand), 1, rng, values, sampler=sampler, pass_manager=pass_manager)
    outputs = bases ^ data.meas.to_bool_array(order="little")[:, 0]
    estimate = _most_likely_unitary(_product_states(inputs), _product_states(outputs), rng)
    return UnitaryGate(estimate.conj().T, label="U† estimate")


def _qubit_operand(unitary: UnitaryLike) -> Instruction:
    # as_operand would advise passing dims, which this method cannot use.
    shape = (len(unitary),) if isinstance(unitary, list | tuple) else getattr(unitary, "shape", ())
    dims = shape[0] if shape and shape[0] > 2 else dims_of(unitary, None)
    if dims is not None and not Levels.parse(None, dims).fills_qubits:
        raise ValueError(
            "Pauli tomography needs a unitary on whole qubits. Embed a qudit's matrix in one of "
            "size 2^n, or use repeat_until_success, which takes dims."
        )
    operand = as_operand(unitary)
    if operand.num_qubits > MAX_QUBITS:
        raise ValueError(
            f"The unitary acts on {operand.num_qubits} qubits, and the fit is too slow for more "
            f"than {MAX_QUBITS}. Use a smaller one."
        )
    return operand


def _experiment(operand: Instruction) -> QuantumCircuit:
    """Return one shot, with the angles of its input and then of its basis as parameters."""
    query = QuantumCircuit(operand.num_qubits)
    append_fenced(query, operand, query.qubits)
    check_bound(query)
    circuit = query.copy_empty_like()
    angles = iter(ParameterVector("angle", 4 * operand.num_qubits))
    for qubit in circuit.qubits:
        circuit.r(next(angles), next(angles), qubit)
    circuit.compose(query, inplace=True)
    for qubit in circuit.qubits:
        circuit.r(-next(angles), next(angles), qubit)
    circuit.measure_all()
    return circuit


def _product_states(labels: NDArray[np.int64]) -> Array:
    return np.array([reduce(np.kron, _STATES[row[::-1]]) for row in labels])


def _most_likely_unitary(inputs: Array, outputs: Array, rng: np.random.Generator) -> Array:
    """Maximise Σ log |⟨output|V|input⟩|² by gradient ascent from several random V at once."""
    shots, dimension = inputs.shape
    guesses = np.array([random_unitary(dimension, seed=rng).data for _ in range(_STARTS)])

    def amplitudes() -> Array:
        return np.asarray(np.sum(outputs.T.conj() * (guesses @ inputs.T), axis=1))

    # The logarithm's poles would trap the search and make its steps jump. A floor under each
    # probability, lowered slowly, smooths them out.
    for floor in np.geomspace(1, 0.03, _STEPS_PER_LEVEL * dimension) / dimension:
        overlaps = amplitudes()
        weights = overlaps / (np.abs(overlaps) ** 2 + floor)
        gradient = (outputs.T * weights[:, None]) @ inputs.conj() / shots
        left, _, right = np.linalg.svd(guesses + dimension / 2 * gradient)
        guesses = left @ right  # The nearest unitaries.
    return np.asarray(guesses[np.argmax(np.log(np.abs(amplitudes())).sum(axis=1))])
