"""The gates that a QPY file may hold."""

import struct
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import AnnotatedOperation, Gate, PowerModifier, library
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter
from reference import as_circuit, haar, pauli_matrix
from scipy.linalg import block_diag, expm

from qiskit_qura.formats.reading import read_unitary


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(gate, notices=None, **options):
    with open("u.qpy", "wb") as file:
        qpy.dump(as_circuit(gate), file, **options)
    return Operator(read_unitary(Path("u.qpy"), [] if notices is None else notices)).data


def named(name, matrix):
    circuit = QuantumCircuit(1, name=name)
    circuit.unitary(matrix, 0)
    return circuit.to_gate()


FOURIER = np.fft.ifft(np.eye(8), norm="ortho")
GATES = {
    "fourier": (library.QFTGate(3), FOURIER),
    "permutation": (library.PermutationGate([1, 0]), np.eye(4)[[0, 2, 1, 3]]),
    "linear": (library.LinearFunction([[1, 0], [1, 1]]), np.eye(4)[[0, 3, 2, 1]]),
    "diagonal": (library.DiagonalGate([1, 1j, -1, 1]), np.diag([1, 1j, -1, 1])),
    "a gate called h": (named("h", haar(2)), haar(2)),
    "controlled matrix": (
        library.UnitaryGate(haar(2)).control(1, ctrl_state=0, annotated=True),
        block_diag(haar(2), np.eye(2))[np.ix_(*[[0, 2, 1, 3]] * 2)],
    ),
    "vast power": (
        AnnotatedOperation(library.TGate(), PowerModifier(-(10**9) - 2)),
        np.diag([1, -1j]),
    ),
}


@pytest.mark.parametrize("name", GATES)
def test_library_gates(name):
    gate, matrix = GATES[name]
    np.testing.assert_allclose(read(gate), matrix, rtol=0, atol=1e-10)


MISLOADED = {
    "inverse fourier": (library.QFTGate(3).inverse(annotated=True), FOURIER.conj()),
    "mcx": (library.MCXGate(3, ctrl_state=0), np.eye(16)[[8, *range(1, 8), 0, *range(9, 16)]]),
    "inverse preparation": (
        library.StatePreparation([0.6, 0.8]).inverse(),
        [[0.6, 0.8], [-0.8, 0.6]],
    ),
}


@pytest.mark.parametrize("name", MISLOADED)
def test_what_some_qiskit_misloads_is_right_or_refused(name):
    gate, matrix = MISLOADED[name]
    try:
        outcome = read(gate)
    except ValueError as error:
        outcome = str(error)
    assert "Qiskit lo" in outcome if isinstance(outcome, str) else np.allclose(outcome, matrix)


def test_a_preparation_that_may_be_an_inverse_gets_a_notice():
    matrix = read(library.StatePreparation([0.6, 0.8], label="My Dg"), notices := [])
    np.testing.assert_allclose(matrix[:, 0], [0.6, 0.8], rtol=0, atol=1e-10)
    assert ["'My Dg'" in notice for notice in notices] == [True]


@pytest.mark.parametrize(("labels", "commute"), [(["XX", "ZZ"], True), (["XI", "ZZ"], False)])
def test_a_product_formula_gets_a_notice(labels, commute):
    matrix = read(library.PauliEvolutionGate(SparsePauliOp(labels), 0.3), notices := [])
    first, second = (expm(-0.3j * pauli_matrix(label)) for label in labels)
    np.testing.assert_allclose(matrix, second @ first, rtol=0, atol=1e-10)
    assert ["do not commute" in notice for notice in notices] == ([] if commute else [True])


def test_an_opaque_gate_is_not_taken_by_its_name():
    with pytest.raises(ValueError, match="'sx' has no definition"):
        read(Gate("sx", 1, []))


def test_a_long_formula_is_refused_before_it_is_built():
    gate = library.PauliEvolutionGate(SparsePauliOp(["X", "Z"]), synthesis=LieTrotter(reps=10**9))
    with pytest.raises(ValueError, match="1,000,000 operations"):
        read(gate)


@pytest.mark.parametrize("version", range(qpy.QPY_COMPATIBILITY_VERSION, qpy.QPY_VERSION + 1))
def test_width_is_read_from_the_header(version):
    with open("u.qpy", "wb") as file:
        qpy.dump(QuantumCircuit(0x123), file, version=version)
    sizes = struct.pack("!I", 0x123), struct.pack("!I", 10**9)
    Path("u.qpy").write_bytes(Path("u.qpy").read_bytes().replace(*sizes, 1))
    with pytest.raises(ValueError, match="width of 1,000,000,000"):
        read_unitary(Path("u.qpy"), [])
