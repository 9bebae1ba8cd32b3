"""The two-qubit protocol, cut at its queries into halves of rounds that mirror each other.

The encoder and the decoder put the same controlled Paulis on both sides of their queries. Undoing
them on the far side instead leaves the sign (−1)^(j·k), which is written out here as rotations. A
walk for the way from an encoder to a decoder then serves, reversed, for the way on to the next.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

import numpy as np
from frames import WIDTH
from network import QUERY
from qiskit import QuantumCircuit

from qiskit_qura.combs.levels import Levels
from qiskit_qura.qura.angles import Reflection
from qiskit_qura.qura.catalyst import prepare_catalyst, unspread
from qiskit_qura.qura.reflections import controlled_f
from qiskit_qura.qura.rotations import mark_zero
from qiskit_qura.qura.weyl import reduced_ending

LEVELS = Levels((2, 2))
STATE, J, K, FLAG, CATALYST = [0, 1], [2, 3], [4, 5], 6, [[7, 8], [9, 10]]
INDEX, REGISTERS = J + K, [STATE, *CATALYST]

Basis = list[list[int]]
"""A change of the index's basis, as the controls and targets of CX gates, from 0 to 3."""


class Gauge(NamedTuple):
    """A basis for each step. Any will do, since all fix |0000⟩ and the sum of the other states."""

    mark: Basis
    fill: Basis
    encoder_sign: Basis
    decoder_sign: Basis


def shuffle(rng: np.random.Generator) -> Basis:
    """Return a random order of the index's qubits."""
    basis: Basis = []
    for _ in range(3):
        a, b = rng.integers(4, size=2).tolist()
        basis += [[a, b], [b, a], [a, b]] * (a != b)
    return basis


def nearby(basis: Basis, rng: np.random.Generator) -> Basis:
    """Return ``basis`` after one more random CX, pair of them, or swap."""
    a, b = rng.choice(4, 2, replace=False).tolist()
    return basis + [[a, b], [b, a], [a, b]][: rng.integers(1, 4)]


def to_decoder(gauge: Gauge, reflection: Reflection) -> QuantumCircuit:
    """Return the steps from an encoder's queries to the next decoder's, both included."""
    circuit = _leave_encoder(gauge)
    with _in_basis(circuit, gauge.mark):
        mark_zero(circuit, reflection.flag, INDEX, FLAG, [])
    with _in_basis(circuit, gauge.fill):
        controlled_f(circuit, LEVELS, reflection, INDEX, FLAG)
    with _in_basis(circuit, gauge.mark):
        circuit.x(INDEX[:2])
        _controlled_phase(circuit, math.pi / 2, *INDEX[:2])
        circuit.x(INDEX[:2])
    circuit.x(FLAG)
    _sign(circuit, gauge.decoder_sign)
    circuit.cz(K, STATE)
    circuit.cx(J, STATE)
    circuit.append(QUERY, STATE)
    return circuit


def to_encoder(gauge: Gauge, reflection: Reflection) -> QuantumCircuit:
    """Return the steps between a decoder's query and the next encoder's."""
    return _leave_decoder(gauge, reflection).compose(_enter_encoder())


def opening() -> QuantumCircuit:
    """Return the steps before the first query."""
    return _catalyst().compose(_enter_encoder())


def clean_ending(gauge: Gauge) -> QuantumCircuit:
    """Return the last encoder's queries, and the steps after them."""
    return _leave_encoder(gauge).compose(_catalyst().inverse())


def reduced_end(gauge: Gauge, reflection: Reflection) -> QuantumCircuit:
    """Return the steps after the last decoder's query, if Q stands for the last encoder."""
    circuit = _leave_decoder(gauge, reflection)
    reduced_ending(circuit, LEVELS, J, K, STATE)
    return circuit


def with_idle_tails(stage: QuantumCircuit) -> list[QuantumCircuit]:
    """Return ``stage``, and the same with gates after it that do nothing to an index in zero.

    They are the decoder's controlled Paulis, with which the state is often nearer to hand.
    """
    longer = stage.copy()
    longer.cz(K, STATE)
    longer.cx(J, STATE)
    return [stage, longer]


def _catalyst() -> QuantumCircuit:
    circuit = QuantumCircuit(WIDTH)
    prepare_catalyst(circuit, LEVELS, J, CATALYST)
    return circuit


def _enter_encoder() -> QuantumCircuit:
    circuit, gather = QuantumCircuit(WIDTH), QuantumCircuit(WIDTH)
    circuit.h(INDEX)
    circuit.cx(K, STATE)
    circuit.cz(J, STATE)
    unspread(gather, LEVELS, REGISTERS)
    return circuit.compose(gather.inverse())


def _leave_encoder(gauge: Gauge) -> QuantumCircuit:
    circuit = QuantumCircuit(WIDTH)
    _sign(circuit, gauge.encoder_sign)
    for register in REGISTERS:
        circuit.append(QUERY, register)
    return circuit.compose(_enter_encoder().inverse())


def _leave_decoder(gauge: Gauge, reflection: Reflection) -> QuantumCircuit:
    circuit = QuantumCircuit(WIDTH)
    circuit.cx(J, STATE)
    circuit.cz(K, STATE)
    with _in_basis(circuit, gauge.fill):
        controlled_f(circuit, LEVELS, reflection, INDEX, FLAG)
    with _in_basis(circuit, gauge.mark):
        mark_zero(circuit, reflection.flag, INDEX, FLAG, [])
    return circuit


@contextmanager
def _in_basis(circuit: QuantumCircuit, basis: Basis) -> Iterator[None]:
    for control, target in basis:
        circuit.cx(INDEX[control], INDEX[target])
    yield
    for control, target in reversed(basis):
        circuit.cx(INDEX[control], INDEX[target])


def _sign(circuit: QuantumCircuit, basis: Basis) -> None:
    """Append (−1)^(j·k), a quadratic form, by its coefficients in ``basis``."""
    vectors = np.eye(4, dtype=int)
    for control, target in reversed(basis):
        vectors[:, target] ^= vectors[:, control]
    form = vectors[:, :2] @ vectors[:, 2:].T
    with _in_basis(circuit, basis):
        for a in np.flatnonzero(form.diagonal() % 2):
            circuit.z(INDEX[a])
        for a, b in combinations(range(4), 2):
            if (form[a, b] + form[b, a]) % 2:
                _controlled_phase(circuit, math.pi, INDEX[a], INDEX[b])


def _controlled_phase(circuit: QuantumCircuit, angle: float, first: int, second: int) -> None:
    circuit.rz(angle / 2, [first, second])
    circuit.cx(first, second)
    circuit.rz(-angle / 2, second)
    circuit.cx(first, second)
