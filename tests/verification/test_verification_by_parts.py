"""Verification by parts agrees with the whole, and misses no block."""

import numpy as np
import pytest
from qiskit.circuit import Gate
from qiskit_aer import AerSimulator
from reference import Sealed, evolution, haar

from qiskit_qura import ConjugateGate, QURAGate, SelectQURAGate, TransposeGate, inverse_gate, verify
from qiskit_qura.combs.blocks import Block

REAL = ["XXI", "YYI", "ZZI", "XII", "IXI", "ZII", "IZI"]


@pytest.mark.parametrize(
    "gate",
    [
        QURAGate(haar(2)),
        QURAGate(haar(4)),
        QURAGate(haar(4), schedule="sequential", clean_ancillas=False),
        QURAGate(haar(3), dims=3, rounds=1),
        QURAGate(haar(4), conjugate=haar(4).conj()),
        TransposeGate(haar(3), dims=3),
        ConjugateGate(haar(4)),
        inverse_gate(evolution(REAL), support=REAL),
        inverse_gate(np.kron(haar(4), np.eye(2)), support=[*REAL, "YII", "IYI", "XYI", "XZI"]),
    ],
)
def test_the_parts_agree_with_the_whole(gate):
    whole, parts = (verify(gate, method, num_states=2, seed=1) for method in (None, "parts"))
    assert parts.passed
    assert (parts.passed, parts.num_queries) == (whole.passed, whole.num_queries)
    assert parts.process_fidelity == pytest.approx(whole.process_fidelity, abs=1e-10)
    assert parts.ancilla_leakage == pytest.approx(whole.ancilla_leakage, abs=1e-10)
    assert np.exp(1j * parts.phase) == pytest.approx(np.exp(1j * whole.phase), abs=1e-9)


def corrupted(circuit, name, wire, remaining):
    """Return ``circuit`` with a small turn after one of the blocks called ``name``."""
    result = circuit.copy_empty_like()
    for step in circuit.data:
        gate = step.operation
        if isinstance(gate, Block):
            gate = Block(gate.name, corrupted(gate.definition, name, wire, remaining))
        if gate.name == name and next(remaining, False):
            if isinstance(gate, Block):
                gate.definition.rx(0.01, wire)
            else:
                result.rx(0.01, step.qubits[wire])
        result.append(gate, step.qubits)
    return result


BLOCKS = ["catalyst", "catalyst_dg", "spread", "unspread", "query", "encoder", "decoder"]


@pytest.mark.parametrize("wire", [0, -1])
@pytest.mark.parametrize("name", [*BLOCKS, "amplifier", "reflect", "unreflect", "ending"])
def test_a_corrupted_block_fails(name, wire):
    gate = QURAGate(haar(3), dims=3, clean_ancillas=name != "ending")
    if name == "ending":
        wire = 0
    skipped = 0 if name in ("catalyst", "catalyst_dg", "ending") else 2
    marks = iter([False] * skipped + [True])
    gate.definition = corrupted(gate.definition, f"qura_{name}", wire, marks)
    assert next(marks, None) is None
    assert not verify(gate, "parts", num_states=1, seed=0).passed


def test_a_copy_that_is_not_corrupted_passes():
    gate = QURAGate(haar(3), dims=3)
    gate.definition = corrupted(gate.definition, "nothing", 0, iter([]))
    assert verify(gate, "parts", num_states=1, seed=0).passed


@pytest.mark.filterwarnings("ignore::qiskit_qura.PromiseWarning")
def test_a_false_promise_fails():
    assert not verify(haar(8), "parts", support=REAL).passed


@pytest.mark.slow
def test_three_qubits():
    u = haar(8)
    result = verify(u, "parts", num_states=1, seed=0)
    assert (result.passed, result.num_queries) == (True, 103)
    assert np.exp(1j * result.phase) == pytest.approx(np.linalg.det(u) ** 13, abs=1e-9)


def test_what_parts_cannot_do():
    with pytest.raises(MemoryError, match="60 qubits"):
        verify(Sealed(4), "parts")
    with pytest.raises(ValueError, match="select"):
        verify(SelectQURAGate(Gate("U", 3, []), 1), "parts")


def test_parts_on_a_simulator_of_ones_own():
    gate = QURAGate(haar(3), dims=3)
    assert verify(gate, "parts", simulator=AerSimulator(), num_states=1).passed
    with pytest.raises(ValueError, match="'parts' needs whole state vectors"):
        verify(gate, "parts", simulator=AerSimulator(method="unitary"))
