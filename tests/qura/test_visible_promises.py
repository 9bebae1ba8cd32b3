"""A small U that plainly breaks a promise gets a warning, and one that keeps it gets none."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import CRYGate, CXGate, PauliEvolutionGate, TGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from reference import as_circuit, evolution, haar
from scipy.linalg import block_diag

from qiskit_qura import PromiseWarning, QURAGate, SelectQURAGate, inverse_gate, verify

pytestmark = pytest.mark.filterwarnings("error::qiskit_qura.PromiseWarning")

ISING = ["ZZI", "IZZ", "XII", "IXI", "IIX"]


def controlled_by_the_last():
    circuit = QuantumCircuit(2)
    circuit.ch(1, 0)
    return circuit


def trotter(**options):
    gate = PauliEvolutionGate(SparsePauliOp(ISING), 1.0, **options)
    return transpile(as_circuit(gate), basis_gates=["u", "cx"])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SelectQURAGate(controlled_by_the_last(), 1), "select qubits"),
        (lambda: SelectQURAGate(block_diag(haar(2), haar(2, 1)), 1), "select qubits"),
        (lambda: SelectQURAGate(CXGate(), 1, equal_determinants=True), "determinants"),
        (lambda: SelectQURAGate(TGate().control(), 1, equal_determinants=True), "determinants"),
        (lambda: QURAGate(haar(4), conjugate=haar(4).conj().T), "complex conjugate"),
        (lambda: QURAGate(haar(3), conjugate=haar(3), dims=3), "complex conjugate"),
        (lambda: inverse_gate(evolution([*ISING, "IIZ"]), support=ISING), "does not keep"),
        (lambda: inverse_gate(evolution(["IX", "ZZ"]), support=["XI", "ZZ"]), "does not keep"),
        (lambda: inverse_gate(trotter(), support=ISING), "does not keep"),
    ],
)
def test_a_false_promise(make, message):
    with pytest.warns(PromiseWarning, match=message) as seen:
        gate = make()
    assert [warning.filename for warning in seen] == [__file__]
    assert not verify(gate)


@pytest.mark.parametrize(
    "make",
    [
        lambda: SelectQURAGate(CXGate(), 1),
        lambda: SelectQURAGate(CRYGate(0.7), 1, equal_determinants=True),
        lambda: QURAGate(haar(4), conjugate=np.exp(0.7j) * haar(4).conj()),
        lambda: QURAGate(haar(3), conjugate=1j * haar(3).conj(), dims=3),
        lambda: inverse_gate(evolution(ISING), support=ISING),
        lambda: inverse_gate(trotter(synthesis=SuzukiTrotter(2)), support=ISING),
    ],
)
def test_a_true_promise(make):
    assert verify(make())
