"""Fuse gates into the calls that Aer's statevector runs fastest.

Aer's own fusion makes dense matrices, whose cost doubles with each qubit, out of CX gates that it
could have run as cheap permutations. Here every way to cut a run of gates into calls has a cost,
and the cheapest is taken.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from qiskit.synthesis import OneQubitEulerDecomposer

# Seconds for one call on 28 qubits and two cores. Only the ratios matter.
NATIVE = {"x": 0.3, "z": 0.25, "cx": 0.16, "cz": 0.16}
DENSE = {1: 0.75, 2: 1.8, 3: 2.6}
CONTROLLED_SWAP, CONTROLLED, MULTIPLEXED = 0.3, 0.77, 2.0

FEWEST_MULTIPLEXED_WIRES = 5  # With fewer controls, Aer's multiplexer is slower.
MOST_WIRES = 7
ROUNDING = 1e-13
GATES = get_standard_gate_name_mapping()


class Step(NamedTuple):
    """A gate by its name."""

    name: str
    wires: tuple[int, ...]
    angles: tuple[float, ...] = ()


class Call(NamedTuple):
    """A call of a method of ``AerState``."""

    seconds: float
    method: str
    arguments: tuple[Any, ...]


@cache
def fuse(steps: tuple[Step, ...]) -> list[Call]:
    """Return the cheapest calls that apply the standard gates ``steps``."""
    tails: dict[int, list[Call]] = {len(steps): []}
    for start in reversed(range(len(steps))):
        plans = ([call, *tails[start + length]] for length, call in _first_calls(steps[start:]))
        tails[start] = min(plans, key=lambda plan: sum(call.seconds for call in plan))
    return tails[0]


def absorb_hadamards(steps: list[Step]) -> list[Step]:
    """Rewrite H·CZ…CZ·H on a wire as CX…CX."""
    rewritten: dict[int, Step] = dict(enumerate(steps))
    for wire in {wire for step in steps for wire in step.wires}:
        run: list[int] = []
        for place, step in list(rewritten.items()):
            if wire not in step.wires:
                continue
            if run and step.name == "cz":
                run.append(place)
            elif run and step.name == "h":
                del rewritten[run[0]], rewritten[place]
                for inner in run[1:]:
                    (control,) = set(steps[inner].wires) - {wire}
                    rewritten[inner] = Step("cx", (control, wire))
                run = []
            else:
                run = [place] if step.name == "h" else []
    return list(rewritten.values())


def _first_calls(steps: tuple[Step, ...]) -> Iterator[tuple[int, Call]]:
    """Yield each call that can stand for the first few ``steps``, with their number."""
    name, qubits, _ = steps[0]
    if name in NATIVE:
        yield 1, Call(NATIVE[name], f"apply_{name}", qubits)
    elif name == "cswap":
        yield 1, Call(CONTROLLED_SWAP, "apply_mcswap", ([qubits[0]], *qubits[1:]))

    wires, product = [qubits[0]], Operator(np.eye(2))
    for length, (name, qubits, angles) in enumerate(steps, start=1):
        for qubit in set(qubits) - set(wires):
            wires, product = [*wires, qubit], product.expand(np.eye(2))
        if len(wires) > MOST_WIRES:
            return
        gate = GATES[name].base_class(*angles)
        product = product.compose(gate.to_matrix(), [wires.index(qubit) for qubit in qubits])
        matrix = product.data
        rows, columns = np.nonzero(abs(matrix) > ROUNDING)
        if len(wires) in DENSE:
            yield length, Call(DENSE[len(wires)], "apply_unitary", (wires, matrix))
        elif len(rows) > 2 * len(matrix):
            return
        changed = int(np.bitwise_or.reduce(rows ^ columns)) or 1
        if changed.bit_count() == 1:
            yield from ((length, call) for call in _one_target_calls(matrix, wires, changed))


def _one_target_calls(matrix: np.ndarray, wires: list[int], changed: int) -> Iterator[Call]:
    """Yield the calls for a matrix that changes only the bit ``changed``."""
    target = wires[changed.bit_length() - 1]
    controls = [wire for wire in wires if wire != target]
    pairs = np.array([[i, i | changed] for i in range(len(matrix)) if not i & changed])
    blocks = matrix[pairs[:, :, None], pairs[:, None, :]]
    if len(wires) >= FEWEST_MULTIPLEXED_WIRES:
        yield Call(MULTIPLEXED, "apply_multiplexer", (controls, [target], list(blocks)))
    elif len(wires) == 2 and np.allclose(blocks[0], np.eye(2), rtol=0, atol=ROUNDING):
        angles = OneQubitEulerDecomposer("U").angles_and_phase(blocks[1])
        yield Call(CONTROLLED, "apply_cu", (*controls, target, *angles))
