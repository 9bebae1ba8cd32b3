"""The baseline: the paper's formulas, with every fixed part left to Qiskit's generic synthesis."""

import math
from itertools import permutations

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate
from qiskit.circuit.library import Isometry, RYGate, StatePreparation


def antisymmetric_isometry(d: int) -> np.ndarray:
    """Return V, which takes |j⟩ to the antisymmetric state of the other d − 1 values."""
    isometry = np.zeros((d ** (d - 1), d))
    for order in permutations(range(d)):
        row = np.ravel_multi_index(order[1:], [d] * (d - 1))
        isometry[row, order[0]] = round(np.linalg.det(np.eye(d)[list(order)]))
    return isometry / math.sqrt(math.factorial(d - 1))


def paper_circuit(unitary: Gate) -> QuantumCircuit:
    """Return the inverse of ``unitary`` as appendix A writes it, on the wires of ``QURAGate``."""
    n, d = unitary.num_qubits, 2**unitary.num_qubits
    state, j, k = (QuantumRegister(n, name) for name in ("state", "j", "k"))
    flag, copies = QuantumRegister(1, "flag"), QuantumRegister((d - 2) * n, "copies")
    empty = QuantumCircuit(*filter(len, (state, j, k, flag, copies)))
    index, delta = [*j, *k], math.asin(1 / d)
    rounds = math.ceil(math.pi / (2 * delta) - 1e-9) - 1

    spread = QuantumCircuit((d - 1) * n)
    if n == 1:
        spread.y(0)
    else:
        spread.compose(Isometry(antisymmetric_isometry(d), 0, 0).definition, inplace=True)
    wide = [*state, *copies]
    encoder = empty.copy()
    encoder.h(index)
    encoder.cx(k, state)
    encoder.cz(j, state)
    encoder.compose(spread, wide, inplace=True)
    for start in range(0, len(wide), n):
        encoder.append(unitary, wide[start : start + n])
    encoder.compose(spread.inverse(), wide, inplace=True)
    encoder.cx(k, state)
    encoder.cz(j, state)
    encoder.h(index)

    def gate_g(alpha: float, turn: float | None = None) -> QuantumCircuit:
        circuit = empty.copy()
        if turn is None:
            circuit.mcx(index, flag, ctrl_state=0)
        else:
            circuit.append(
                RYGate(turn).control(2 * n, ctrl_state=0, annotated=True), [*index, *flag]
            )
        amplitudes = [math.sqrt(1 - alpha**2), *[alpha / math.sqrt(d * d - 1)] * (d * d - 1)]
        circuit.append(StatePreparation(amplitudes).control(annotated=False), [*flag, *index])
        return circuit

    def amplifier(before: QuantumCircuit, after: QuantumCircuit) -> QuantumCircuit:
        circuit = before.copy()
        circuit.x(flag)
        circuit.cz(k, state)
        circuit.cx(j, state)
        circuit.append(unitary, state)
        circuit.cz(k, state)
        circuit.cx(j, state)
        return circuit.compose(after.inverse()).compose(encoder)

    constant = last = amplifier(gate_g(1), gate_g(1))
    if d > 2:
        theta = rounds * delta
        alpha = math.cos(delta) / math.sin(theta)
        turn = 2 * math.atan(1 / (math.tan(theta) * math.sqrt(1 - alpha**2)))
        last = amplifier(gate_g(alpha), gate_g(1, turn))
    circuit = encoder.copy()
    for stage in [*[constant] * (rounds - 1), last]:
        circuit.compose(stage, inplace=True)
    return circuit
