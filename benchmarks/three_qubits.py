"""Simulate a whole three-qubit inversion, 28 qubits and 103 queries, gate by gate on Aer.

    python benchmarks/three_qubits.py [--qubits N] [--precision single]

It needs 4.3 GB of memory, or half that in single precision. Aer's own fusion makes dense
matrices, whose cost doubles with each qubit. Here a run of gates is fused only if it changes a
single qubit, under any controls, and every CX and swap stays the cheap permutation that it is.
"""

import argparse
import resource
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from qiskit import transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator, random_unitary
from qiskit.synthesis import OneQubitEulerDecomposer
from qiskit.transpiler import Target
from qiskit_aer.quantum_info.states.aer_state import AerState
from tqdm import tqdm

from qiskit_qura import QURAGate

Step = tuple[str, list[int], np.ndarray]

MOST_FUSED_QUBITS = 7
MOST_FUSED_GATES = 64
BASIS = ["u", "h", "x", "y", "z", "ry", "rz", "cx", "cz", "cs", "cswap"]


def flat_steps(unitary: np.ndarray, num_qubits: int) -> tuple[list[Step], int]:
    """Return the name, wires and matrix of each gate of the inversion, and its width."""
    query = Gate("query", num_qubits, [])
    definition = QURAGate(query).definition
    target = Target.from_configuration([*BASIS, "query"], custom_name_mapping={"query": query})
    flat = transpile(definition, target=target, optimization_level=0)
    steps = [
        (
            gate.name,
            [flat.find_bit(qubit).index for qubit in gate.qubits],
            unitary if gate.name == "query" else gate.matrix,
        )
        for gate in flat.data
    ]
    return steps, flat.num_qubits


def longest_run(steps: list[Step]) -> tuple[int, list[int], np.ndarray]:
    """Return the longest prefix that changes one qubit: its length, wires and 2 × 2 blocks.

    The changed qubit is the first wire, and there is a block for each value of the others.
    """
    wires: list[int] = []
    product = Operator(np.eye(1), input_dims=(), output_dims=())
    for length, (name, qubits, matrix) in enumerate(steps[:MOST_FUSED_GATES], start=1):
        for qubit in (qubit for qubit in qubits if qubit not in wires):
            product = product.expand(Operator(np.eye(2))) if wires else Operator(np.eye(2))
            wires.append(qubit)
        if name in ("query", "cswap") or len(wires) > MOST_FUSED_QUBITS:
            break
        product = product.compose(matrix, [wires.index(qubit) for qubit in qubits])
        rows, columns = np.nonzero(abs(product.data) > 1e-13)
        changed = int(np.bitwise_or.reduce(rows ^ columns))
        if changed.bit_count() <= 1:
            best = length, list(wires), product.data, max(changed.bit_length() - 1, 0)
    length, wires, matrix, position = best
    pairs = np.array([[i, i | 1 << position] for i in range(len(matrix)) if not i >> position & 1])
    wires.insert(0, wires.pop(position))
    return length, wires, matrix[pairs[:, :, None], pairs[:, None, :]]


def fused_calls(state: AerState, steps: list[Step]) -> Iterator[Callable[[], None]]:
    """Yield the calls that apply ``steps`` to ``state``, up to a global phase."""
    start = 0
    while start < len(steps):
        name, wires, matrix = steps[start]
        length = 1
        if name == "query":
            yield partial(state.apply_unitary, wires, matrix)
        elif name == "cswap":
            yield partial(state.apply_mcswap, wires[:1], *wires[1:])
        elif name in ("cx", "cz"):
            yield partial(getattr(state, f"apply_{name}"), *wires)
        else:
            length, (target, *controls), blocks = longest_run(steps[start:])
            if not controls:
                yield partial(state.apply_unitary, [target], blocks[0])
            elif len(controls) == 1 and np.allclose(blocks[0], np.eye(2), rtol=0, atol=1e-13):
                angles = OneQubitEulerDecomposer("U").angles_and_phase(blocks[1])
                yield partial(state.apply_cu, controls[0], target, *angles)
            else:
                yield partial(state.apply_multiplexer, controls, [target], list(blocks))
        start += length


def simulate(num_qubits: int, precision: str, seed: int) -> float:
    """Return the fidelity of the output with U†|ψ⟩ and zeroed ancillas, for random U and ψ."""
    unitary, preparation = (random_unitary(2**num_qubits, seed + i).data for i in range(2))
    steps, width = flat_steps(unitary, num_qubits)
    print(f"{width} qubits, {sum(name == 'query' for name, _, _ in steps)} queries")
    state = AerState(method="statevector", precision=precision, fusion_enable=False)
    state.allocate_qubits(width)
    state.initialize()
    wires = list(range(num_qubits))
    state.apply_unitary(wires, preparation)
    for call in tqdm(list(fused_calls(state, steps)), unit="gate", mininterval=1):
        call()
        state.flush()
    state.apply_unitary(wires, preparation.conj().T @ unitary)
    return float(state.probability(0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--qubits", type=int, choices=[1, 2, 3], default=3)
    parser.add_argument("--precision", choices=["double", "single"], default="double")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    began = time.perf_counter()
    fidelity = simulate(arguments.qubits, arguments.precision, arguments.seed)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    print(f"fidelity {fidelity:.15f}, infidelity {1 - fidelity:.1e}")
    print(f"{time.perf_counter() - began:.0f} s, {usage.ru_maxrss / 2**20:.1f} GiB at most")
