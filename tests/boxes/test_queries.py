import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CXGate, HGate, RXGate, UnitaryGate, XGate, YGate
from qiskit.quantum_info import Operator
from reference import (
    as_circuit,
    as_gate,
    assert_applies,
    haar,
    inverse_with_phase,
    matrix_of,
    through_qasm2,
    through_qpy,
)

from qiskit_qura import BlackBox, LowerInverses, QURAGate, bind_black_box, builders, count_queries

U = Gate("U", 1, [])


def nested(gate, depth=2):
    for _ in range(depth):
        gate = as_circuit(gate).to_gate()
    return gate


@pytest.mark.parametrize("reps", [0, 1, 4])
def test_bind_after_building(reps):
    circuit = as_circuit(nested(QURAGate(U))).decompose(reps=reps)
    before = circuit.copy()
    bound = bind_black_box(circuit, U, haar(2))
    assert_applies(bound, inverse_with_phase(haar(2)))
    assert (count_queries(bound, U), count_queries(bound, haar(2))) == (0, 5)
    assert circuit == before
    assert count_queries(circuit, U) == 5


def test_control_flow():
    circuit = QuantumCircuit(4, 1)
    with circuit.for_loop(range(3)):
        circuit.append(nested(QURAGate(U)), range(4))
    with circuit.if_test((0, 1)) as otherwise:
        circuit.append(U, [0])
    with otherwise:
        circuit.append(U.repeat(2), [0])
    assert count_queries(circuit, U) == 17
    bound = bind_black_box(circuit, U, haar(2))
    assert_applies(bound, haar(2).conj().T, up_to_phase=True)


@pytest.mark.parametrize("gate", [HGate(), XGate(), YGate(), CXGate()], ids=lambda gate: gate.name)
def test_a_standard_gate_is_not_confused_with_the_fixed_parts(gate):
    inverse, d = QURAGate(gate), 2**gate.num_qubits
    circuit = as_circuit(inverse)
    for form in (circuit, circuit.decompose(), inverse.definition):
        assert count_queries(form, gate) == inverse.num_queries
        assert_applies(bind_black_box(form, gate, haar(d)), inverse_with_phase(haar(d)))
    assert count_queries(builders.encoder(gate), gate) == d - 1
    circuit.append(gate, range(gate.num_qubits))
    assert count_queries(circuit, gate) == inverse.num_queries + 1


def test_a_matrix_is_found_in_any_form():
    circuit = as_circuit(QURAGate(haar(2)))
    circuit.append(Operator(haar(2)), [0])
    circuit.unitary(haar(2), [0], label="mine")
    for form in (haar(2), Operator(haar(2)), UnitaryGate(haar(2))):
        assert count_queries(circuit, form) == 7


@pytest.mark.parametrize("through", [through_qpy, through_qasm2])
def test_an_opaque_gate_is_found_and_bound_after_storage(through):
    box = Gate("box_a", 1, [])
    loaded = through(as_circuit(QURAGate(box)))
    assert count_queries(loaded, box) == 5
    assert_applies(bind_black_box(loaded, box, haar(2)), haar(2).conj().T, up_to_phase=True)


def test_two_gates_with_one_name_are_told_apart():
    first, second = as_gate(haar(2, 1)), as_gate(haar(2, 2))
    circuit = as_circuit(QURAGate(first))
    circuit.append(QURAGate(second, rounds=2), range(4))
    circuit.append(second, [0])
    assert (count_queries(circuit, first), count_queries(circuit, second)) == (5, 6)
    bound = bind_black_box(circuit, first, haar(2, 3))
    assert_applies(bound, haar(2, 3).conj().T, up_to_phase=True)


def test_a_conjugate_is_bound_on_its_own():
    star = Gate("U_star", 1, [])
    circuit = as_circuit(QURAGate(U, conjugate=star))
    assert (count_queries(circuit, U), count_queries(circuit, star)) == (2, 3)
    bound = bind_black_box(bind_black_box(circuit, U, haar(2)), star, haar(2).conj())
    assert_applies(bound, haar(2).conj().T)


def test_each_call_passes_its_parameters_to_the_implementation():
    t = Parameter("t")
    circuit = as_circuit(QURAGate(Gate("U", 1, [0.3])))
    circuit.append(Gate("U", 1, [0.8]), [0])
    assert count_queries(circuit, Gate("U", 1, [0.3])) == 5
    bound = bind_black_box(circuit, Gate("U", 1, [t]), RXGate(2 * t))
    assert_applies(bound, matrix_of(RXGate(1.0)))


def test_an_implementation_may_bring_parameters_of_its_own():
    bound = bind_black_box(as_circuit(nested(QURAGate(U))), U, RXGate(Parameter("t")))
    assert_applies(bound.assign_parameters([0.4]), matrix_of(RXGate(-0.4)))


def test_a_qutrit_matrix_is_embedded():
    box = BlackBox.opaque(2, dims=3)
    bound = bind_black_box(as_circuit(QURAGate(box)), box, haar(3))
    assert count_queries(bound, haar(3), dims=3) == 14


@pytest.mark.parametrize("inverse", [U.inverse(annotated=True), BlackBox(U).inverse()])
def test_an_inverse_bound_before_lowering_still_uses_forward_calls(inverse):
    lowered = LowerInverses()(bind_black_box(as_circuit(inverse), U, haar(2)))
    assert count_queries(lowered, haar(2)) == 5
    assert_applies(lowered, inverse_with_phase(haar(2)))


def test_bad_binding():
    circuit = as_circuit(QURAGate(U))
    with pytest.raises(ValueError, match="must be the same"):
        bind_black_box(circuit, U, haar(4))
    with pytest.raises(ValueError, match="no query of 'V'"):
        bind_black_box(circuit, Gate("V", 1, []), haar(2))
    with pytest.raises(TypeError, match="definition"):
        count_queries(QURAGate(U), U)
    own = as_gate(haar(2))
    with pytest.raises(ValueError, match="controls the black box"):
        bind_black_box(as_circuit(own.control(1, annotated=False)), own, haar(2, 1))


@pytest.mark.parametrize("lower", [lambda c: c, LowerInverses(), LowerInverses(fence=True)])
def test_a_box_around_a_library_gate_leaves_its_unboxed_twins_alone(lower):
    box, circuit = BlackBox(RXGate(0.5)), QuantumCircuit(1)
    circuit.rx(0.5, 0)
    circuit.append(RXGate(0.5).power(2, annotated=True), [0])
    circuit.append(box.power(2), [0])
    circuit.append(box.inverse(), [0])
    assert count_queries(LowerInverses()(lower(circuit)), box) == 7
    bound = LowerInverses()(bind_black_box(lower(circuit), box, haar(2)))
    expected = inverse_with_phase(haar(2)) @ haar(2) @ haar(2) @ RXGate(1.5).to_matrix()
    assert_applies(bound, expected)


def test_a_namesake_parameter_would_lose_the_values_of_the_calls():
    call = as_circuit(Gate("U", 1, [0.3]))
    with pytest.raises(ValueError, match="different parameters named 't'"):
        bind_black_box(call, Gate("U", 1, [Parameter("t")]), RXGate(Parameter("t")))
