"""A control over boxes and inverses that cancel goes on the other gates alone."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitError, Gate, Parameter
from qiskit.circuit.library import RXGate, UnitaryGate, grover_operator, phase_estimation
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import TranspilerError
from reference import Sealed, as_circuit, assert_applies, evolution, haar, matrix_of

from qiskit_qura import (
    BlackBox,
    LowerInverses,
    QURAGate,
    bind_black_box,
    count_queries,
    transpile_black_box,
)

A, B = BlackBox.opaque(1, "A"), BlackBox.opaque(1, "B")


def controlled(matrix, num_controls=1, state=None):
    chosen = np.zeros(2**num_controls)
    chosen[-1 if state is None else state] = 1
    return np.kron(matrix, np.diag(chosen)) + np.kron(np.eye(len(matrix)), np.diag(1 - chosen))


def sandwich(box, inverse=None, phase=0.7):
    circuit = QuantumCircuit(box.num_qubits, global_phase=phase)
    circuit.append(inverse or box.inverse(), circuit.qubits)
    circuit.unitary(haar(2**box.num_qubits, 5), circuit.qubits)
    circuit.append(box, circuit.qubits)
    return circuit.to_gate()


def sandwich_of(u, phase=0.7):
    return np.exp(1j * phase) * u @ haar(len(u), 5) @ u.conj().T


def assert_lowers_to(gate, expected, **boxes):
    circuit = LowerInverses()(as_circuit(gate))
    for name, u in boxes.items():
        circuit = bind_black_box(circuit, Gate(name, len(u).bit_length() - 1, []), u)
    assert_applies(circuit, expected, up_to_phase=True, atol=1e-8)


@pytest.mark.parametrize(("count", "state"), [(1, 1), (1, 0), (2, 1), (3, 6)])
def test_any_controls(count, state):
    gate = sandwich(A).control(count, ctrl_state=state, annotated=True)
    assert count_queries(as_circuit(gate), A) == 1
    assert count_queries(LowerInverses()(as_circuit(gate)), A) == 6
    assert_lowers_to(gate, controlled(sandwich_of(haar(2)), count, state), A=haar(2))


def test_controls_nest_and_mix_with_powers():
    gate = sandwich(A).power(2, annotated=True).control(1, ctrl_state=0, annotated=True)
    outer = as_circuit(gate.inverse(annotated=True).control(1, annotated=True)).to_gate()
    expected = np.linalg.matrix_power(sandwich_of(haar(2)), -2)
    expected = controlled(controlled(controlled(expected, 1, 0)), 1, 0)
    assert_lowers_to(outer.control(1, ctrl_state=0, annotated=True), expected, A=haar(2))


def test_a_grover_operator_over_a_two_qubit_preparation():
    box, oracle = BlackBox.opaque(2, "A"), QuantumCircuit(2)
    oracle.cz(0, 1)
    step = grover_operator(oracle, as_circuit(box)).to_gate()
    expected = matrix_of(grover_operator(oracle, as_circuit(UnitaryGate(haar(4)))))
    assert_lowers_to(step.control(1, annotated=True), controlled(expected), A=haar(4))


def test_the_box_is_never_read_or_controlled(torino):
    box = BlackBox(Sealed(1))
    circuit = as_circuit(sandwich(box).control(1, annotated=True))
    assert count_queries(LowerInverses()(circuit), box) == 6
    opaque = as_circuit(sandwich(A).control(1, annotated=True))
    assert transpile_black_box(opaque, A, torino).count_ops()["A"] == 6


def test_parameters_and_an_annotated_inverse():
    t, phase = Parameter("t"), Parameter("phase")
    box = Gate("A", 1, [t])
    gate = sandwich(box, box.inverse(annotated=True), phase).control(1, annotated=True)
    bound = bind_black_box(as_circuit(gate), box, RXGate(t))
    compiled = transpile(bound, basis_gates=["u", "cx"], init_method="qura", optimization_level=0)
    expected = controlled(sandwich_of(matrix_of(RXGate(0.4)), 0.9))
    assert_applies(compiled.assign_parameters({t: 0.4, phase: 0.9}), expected, up_to_phase=True)


LETTERS = [("A", 0), ("A", 1), ("B", 0), ("pair", 0), ("pair", 1)]
TERMS = ["XI", "IY", "ZZ"]


@st.composite
def words(draw):
    """Draw a word that cancels, and sometimes spoil it by a swap or a change of one letter."""
    word = []
    for _ in range(draw(st.integers(1, 3))):
        letter, sign = draw(st.sampled_from(LETTERS)), draw(st.sampled_from([1, -1]))
        at = draw(st.integers(0, len(word)))
        word[at:at] = [(*letter, sign), (*letter, -sign)]
    at = draw(st.integers(0, len(word) - 2))
    spoil = draw(st.sampled_from(["none", "swap", "change"]))
    if spoil == "swap":
        word[at : at + 2] = word[at + 1], word[at]
    elif spoil == "change":
        word[at] = (*draw(st.sampled_from(LETTERS)), word[at][2])
    return word


@settings(max_examples=50)
@given(words(), st.integers(0, 3))
def test_a_word_is_lowered_just_if_it_cancels(word, state):
    matrices = {"A": haar(2, 1), "B": haar(2, 2), "pair": evolution(TERMS)}
    boxes = {"A": A, "B": B, "pair": BlackBox.opaque(2, "pair", support=TERMS)}
    circuit, whole, bare = QuantumCircuit(2, global_phase=0.3), np.exp(0.3j) * np.eye(4), np.eye(4)
    swap = np.eye(4)[[0, 2, 1, 3]]
    for position, (name, first, sign) in enumerate(word):
        box = boxes[name]
        circuit.append(box.power(sign), [first, 1 - first][: box.num_qubits])
        circuit.unitary(haar(4, position), [0, 1])
        u = np.kron(np.eye(3 - box.num_qubits), np.linalg.matrix_power(matrices[name], sign))
        u = swap @ u @ swap if first else u
        whole, bare = haar(4, position) @ u @ whole, u @ bare
    gate = circuit.to_gate().control(2, ctrl_state=state, annotated=True)
    if np.allclose(bare, np.eye(4)):
        used = {name: matrices[name] for name, _, _ in word}
        assert_lowers_to(gate, controlled(whole, 2, state), **used)
    else:
        with pytest.raises(TranspilerError, match=r"box '(A|B|pair)' is under a control"):
            LowerInverses()(as_circuit(gate))


def test_an_inverse_with_other_parameters_is_unpaired():
    gate = sandwich(BlackBox(RXGate(0.3)), BlackBox(RXGate(0.4), label="late").inverse())
    with pytest.raises(TranspilerError, match="inverse of the black box 'late'"):
        LowerInverses()(as_circuit(gate.control(1, annotated=True)))


@pytest.mark.parametrize("box", [A, BlackBox(haar(2))], ids=["opaque", "defined"])
def test_an_eager_control_names_the_remedy(box):
    for gate in (sandwich(box), sandwich(box.inverse())):
        with pytest.raises(CircuitError, match=r"Use gate.control\(annotated=True\)"):
            gate.control(1, annotated=False)
        with pytest.raises(CircuitError, match=r"Use gate.control\(annotated=True\)"):
            phase_estimation(2, as_circuit(gate))


@pytest.mark.parametrize("annotated", [False, True])
def test_a_control_that_exposes_the_phase_warns(annotated):
    inner = as_circuit(QURAGate(haar(2))).to_gate()
    with pytest.warns(UserWarning, match=r"det\(U\)"):  # noqa: PT031
        circuit = as_circuit(inner.control(1, annotated=annotated))
        transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    with pytest.raises(TranspilerError, match="SelectQURAGate"):
        LowerInverses()(circuit)


@pytest.mark.parametrize("annotated", [False, True])
def test_a_control_over_forward_calls_is_left_to_qiskit(annotated):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        gate = BlackBox(haar(2)).power(2).control(1, annotated=annotated)
        assert_applies(gate, controlled(haar(2) @ haar(2)), init_method="qura", atol=1e-8)


@pytest.mark.parametrize(
    ("gate", "message"), [(A, "no inverse cancels it"), (A.inverse(), "black box 'A' is under")]
)
def test_a_refusal_for_a_device_does_not_name_a_slot(gate, message):
    circuit = as_circuit(as_circuit(gate).to_gate().control(1, annotated=True))
    with pytest.raises(TranspilerError, match=message):
        transpile_black_box(circuit, A, GenericBackendV2(5))


def test_a_controlled_marker_asks_for_the_init_method():
    circuit = as_circuit(sandwich(BlackBox(haar(2))).control(1, annotated=True))
    with pytest.raises(TranspilerError, match='init_method="qura"'):
        transpile(circuit, basis_gates=["u", "cx"])
