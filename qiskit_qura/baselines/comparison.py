"""Table I, measured: three methods on the same black boxes with the same numbers of queries."""

import math
from collections.abc import Iterable
from typing import get_args

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import random_unitary

from ..combs.arguments import whole_number
from ..combs.levels import Levels
from ..combs.wires import Wiring
from ..inversion.placement import append_inverse
from ..qura.amplification import Amplification
from .repetition import failure_probability, repeat_until_success
from .results import Estimate, Method, Performance
from .sampling import Seed, sample
from .tomography import tomography_inverse


def compare(
    num_qubits: int,
    *,
    rounds: Iterable[int] | None = None,
    num_unitaries: int = 20,
    shots: int = 50,
    seed: Seed = None,
) -> list[Performance]:
    """Measure QURA, repeat until success and tomography on Aer, at equal numbers of queries.

    Each shot applies U and then the method's inverse to half of a maximally entangled state. The
    chance of finding that state again is the process fidelity. The first U belongs to this test,
    and is not charged to the method.

    Args:
        num_qubits: The width of the black boxes, 1 or 2.
        rounds: The values r of QURA's ``rounds`` to try, by default all. Each gives every method
            a budget of d·(r + 1) − 1 queries.
        num_unitaries: How many Haar-random black boxes to average over. The standard errors come
            from the spread among them.
        shots: The shots for each method, budget and black box. Tomography learns each box once
            for each budget.
        seed: The seed of the black boxes and of all shots.

    Returns:
        One result for each budget and method, in that order.

    Examples:
        >>> from qiskit_qura.baselines import compare
        >>> results = compare(1, rounds=[2], num_unitaries=2, shots=10, seed=1)
        >>> [(result.method, result.num_queries) for result in results]
        [('QURA', 5), ('repeat until success', 5), ('tomography', 5)]
    """
    if whole_number(num_qubits, "num_qubits", least=1) > 2:
        raise ValueError(
            f"num_qubits={num_qubits} needs thousands of simulations of over 30 qubits. Use 1 or 2."
        )
    levels = Levels.parse(num_qubits, None)
    num_unitaries = whole_number(num_unitaries, "num_unitaries", least=2)
    shots = whole_number(shots, "shots", least=1)
    if rounds is None:
        rounds = range(Amplification(Wiring(levels)).exact_rounds + 1)
    if not isinstance(rounds, Iterable):
        raise TypeError(f"rounds takes a list of numbers of amplifiers, such as [{rounds!r}].")
    protocols = [Amplification(Wiring(levels), rounds=number) for number in rounds]
    if not protocols:
        raise ValueError("rounds is empty. List at least one value, or pass None for all.")

    rng = np.random.default_rng(seed)
    boxes = [UnitaryGate(random_unitary(levels.dimension, seed=rng)) for _ in range(num_unitaries)]
    return [
        _measure(method, protocol, boxes, shots, rng)
        for protocol in protocols
        for method in get_args(Method)
    ]


def _measure(
    method: Method,
    protocol: Amplification,
    boxes: list[UnitaryGate],
    shots: int,
    rng: np.random.Generator,
) -> Performance:
    runs = [_bell_test(box, _inverse(method, protocol, box, rng), shots, rng) for box in boxes]
    succeeded, recovered = np.swapaxes(runs, 0, 1)
    every = np.ones_like(succeeded)
    failure, infidelity, fidelity = _predictions(method, protocol)
    return Performance(
        method,
        protocol.resources.dimension,
        protocol.num_queries,
        failure=_share(~succeeded, every, failure),
        infidelity_on_success=_share(~recovered, succeeded, infidelity),
        fidelity=_share(recovered, every, fidelity),
    )


def _inverse(
    method: Method, protocol: Amplification, box: UnitaryGate, rng: np.random.Generator
) -> QuantumCircuit:
    """Return the method's circuit, with the state on its first qubits."""
    if method == "repeat until success":
        return repeat_until_success(box, protocol.num_queries)
    circuit = QuantumCircuit(box.num_qubits)
    if method == "QURA":
        append_inverse(circuit, box, circuit.qubits, rounds=protocol.rounds, check_ancillas=True)
    else:
        circuit.append(tomography_inverse(box, protocol.num_queries, seed=rng), circuit.qubits)
    return circuit


def _bell_test(
    box: UnitaryGate, inverse: QuantumCircuit, shots: int, rng: np.random.Generator
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return, for each shot, whether ``inverse`` reported success and whether it undid ``box``."""
    state = inverse.qubits[: box.num_qubits]
    reference = QuantumRegister(box.num_qubits, "reference")
    bell = ClassicalRegister(2 * box.num_qubits, "bell")
    circuit = QuantumCircuit(*inverse.qregs, reference, *inverse.cregs, bell)
    circuit.h(reference)
    circuit.cx(reference, state)
    circuit.append(box, state)
    circuit.compose(inverse, inplace=True)
    circuit.cx(reference, state)
    circuit.h(reference)
    circuit.measure([*state, *reference], bell)
    data = sample(circuit, shots, rng)
    if "success" in data:
        succeeded = data.success.bitcount() == 1
    else:  # QURA succeeds when its ancillas read zero, and tomography has none.
        succeeded = np.ones(shots, dtype=bool)
        for register in inverse.cregs:
            succeeded &= data[register.name].bitcount() == 0
    return succeeded, data.bell.bitcount() == 0


def _predictions(
    method: Method, protocol: Amplification
) -> tuple[float, float | None, float | None]:
    """Return the failure probability, the infidelity on success, and the fidelity."""
    if method == "tomography":
        return 0.0, None, None
    if method == "QURA":
        failure = 1 - protocol.resources.success_probability
    else:
        failure = failure_probability(protocol.resources.dimension, protocol.num_queries)
    # A failure applies U† between traceless Weyl operators, for a mean fidelity of 1/(d² − 1).
    return failure, 0.0, 1 - failure + failure / (protocol.resources.dimension**2 - 1)


def _share(event: NDArray[np.bool_], given: NDArray[np.bool_], predicted: float | None) -> Estimate:
    """Return how often ``event`` occurs among the ``given`` shots, which have a row per box."""
    hits, trials = (event & given).sum(axis=1), given.sum(axis=1)
    if not trials.any():
        return Estimate(math.nan, math.nan, predicted)
    value = hits.sum() / trials.sum()
    # Shots of one box are not independent samples of the Haar average, but the boxes are.
    spread = np.std(hits - value * trials, ddof=1) / trials.mean()
    return Estimate(float(value), float(spread / math.sqrt(len(hits))), predicted)
