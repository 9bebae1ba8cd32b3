import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitError, Gate, Parameter, Reset
from qiskit.circuit.library import CXGate, HGate, RXGate, TGate, XGate, iSwapGate
from qiskit.quantum_info import Operator, Statevector, random_clifford
from reference import (
    Sealed,
    as_circuit,
    as_gate,
    assert_applies,
    assert_state,
    embedded,
    haar,
    inverse_with_phase,
    matrix_of,
    random_state,
    run,
)

from qiskit_qura import QURAGate, SelectQURAGate, count_queries, resources, verify

UNITARIES = {
    "haar 2": haar(2),
    "haar 4": haar(4),
    "I": np.eye(2),
    "-I": -np.eye(2),
    "X": XGate(),
    "T": TGate(),
    "H": HGate(),
    "CX": CXGate(),
    "iSWAP": iSwapGate(),
}


@pytest.mark.parametrize("method", ["statevector", pytest.param("unitary", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", UNITARIES)
def test_inverse_and_its_phase_on_aer(name, method):
    u = matrix_of(UNITARIES[name])
    gate = QURAGate(UNITARIES[name])
    result = verify(gate, method)
    assert result.process_fidelity == pytest.approx(1, abs=1e-10)
    assert result.ancilla_leakage < 1e-10
    assert np.allclose(np.exp(1j * result.phase) * u.conj().T, inverse_with_phase(u), atol=1e-10)
    assert_applies(gate, inverse_with_phase(u))


@settings(max_examples=15)
@given(st.sampled_from([2, 3, 4]), st.integers(0, 10**6))
def test_any_haar_random_unitary(d, seed):
    u, state = haar(d, seed), random_state(d, seed)
    final = run(QURAGate(u, dims=d), embedded(state, (d,)))
    assert_state(final, inverse_with_phase(u) @ state)


@pytest.mark.parametrize("n", [1, 2])
def test_entangled_on_scattered_qubits_and_twice_on_the_same_ancillas(n):
    u = haar(2**n)
    gate = QURAGate(u)
    width = gate.num_qubits + 2
    wires = [int(wire) for wire in np.random.default_rng(n).permutation(width)]
    circuit = QuantumCircuit(width)
    circuit.unitary(haar(2 ** (n + 2), 1), wires[:n] + wires[-2:])
    expected = circuit.copy()
    for _ in range(2):
        circuit.append(gate, wires[:-2])
        expected.unitary(inverse_with_phase(u), wires[:n])
    assert_state(run(circuit), Statevector(expected).data)


@pytest.mark.parametrize(
    ("n", "queries", "width"), [(1, 5, 4), (2, 27, 11), (3, 103, 28), (4, 415, 69)]
)
def test_queries_and_width(n, queries, width):
    circuit = as_circuit(QURAGate(Sealed(n)))
    assert (count_queries(circuit, Sealed(n)), circuit.num_qubits) == (queries, width)


def test_reduced_ending_at_three_qubits_takes_96_queries():
    assert count_queries(QURAGate(Sealed(3), clean_ancillas=False).definition, Sealed(3)) == 96


@pytest.mark.parametrize("dims", [(7,), (3, 3), (2, 2, 2), (2,) * 4, (2,) * 5], ids=str)
def test_amplification_with_an_exact_conjugate(dims):
    u = haar(int(np.prod(dims)))
    state = random_state(len(u))
    final = run(QURAGate(u, dims=dims, conjugate=u.conj()), embedded(state, dims))
    assert_state(final, embedded(u.conj().T @ state, dims))


def test_a_real_unitary_is_its_own_conjugate():
    u = np.linalg.qr(haar(4).real)[0]
    gate = QURAGate(u, conjugate=u)
    assert_applies(gate, u.T)
    assert count_queries(gate.definition, u) == 13


@pytest.mark.slow
def test_five_levels_with_real_conjugation():
    u, state = haar(5), random_state(5)
    assert_state(run(QURAGate(u, dims=5), embedded(state, (5,))), inverse_with_phase(u) @ state)


def test_select_gates_combine_with_other_options():
    controlled = as_gate(haar(2)).control(1, annotated=False)
    u = matrix_of(controlled)
    assert_applies(SelectQURAGate(controlled, 1, conjugate=u.conj()), u.conj().T)
    assert verify(SelectQURAGate(controlled, 1, rounds=1)).passed
    assert verify(SelectQURAGate(as_gate(haar(4)).control(1, annotated=False), 1)).passed


@pytest.mark.filterwarnings("ignore::qiskit_qura.PromiseWarning")
def test_a_false_promise_of_equal_determinants_shows():
    controlled_t = TGate().control(1, annotated=False)
    assert verify(SelectQURAGate(controlled_t, 1, equal_determinants=True)).process_fidelity < 0.5


def test_one_decomposition_draws_like_the_paper():
    blocks = as_circuit(QURAGate(Gate("U", 2, []))).decompose()
    assert [i.label for i in blocks.data] == [
        "catalyst",
        "encoder",
        *["amplifier"] * 6,
        "catalyst†",
    ]
    assert "amplifier" in str(blocks.draw())
    assert "undo" in str(as_circuit(QURAGate(haar(2), label="undo")).draw())


def test_every_kind_of_input():
    circuit = QuantumCircuit(1, 1, global_phase=0.3)
    circuit.rx(0.4, 0)
    circuit.barrier()
    circuit.t(0)
    u, clifford = matrix_of(circuit), random_clifford(1, seed=1)
    for form in (circuit, Operator(u), u.tolist(), as_gate(u)):
        assert_applies(QURAGate(form), inverse_with_phase(u))
    assert_applies(QURAGate(clifford), clifford.to_matrix().conj().T, up_to_phase=True)
    assert QURAGate(Operator(haar(6), input_dims=(2, 3))) == QURAGate(haar(6), dims=(2, 3))


def test_later_changes_to_the_input_do_not_reach_the_gate():
    u, circuit = haar(2), as_circuit(as_gate(haar(2)))
    own = as_gate(haar(2))
    gates = [QURAGate(u), QURAGate(circuit), QURAGate(own)]
    u[:] = np.eye(2)
    circuit.data[0].operation.definition.x(0)
    own.definition.x(0)
    for gate in gates:
        assert_applies(gate, inverse_with_phase(haar(2)))


@pytest.mark.parametrize("name", ["h", "u", "unitary", "measure"])
def test_a_custom_gate_with_a_reserved_name(name):
    own = as_gate(haar(2), name)
    assert_applies(QURAGate(own), inverse_with_phase(haar(2)))
    assert_applies(QURAGate(as_circuit(own)), inverse_with_phase(haar(2)))
    assert count_queries(QURAGate(own).definition, own) == 5


def test_parameters_bind_in_any_order_even_after_the_definition_is_built():
    a, b = Parameter("a"), Parameter("b")
    u = QuantumCircuit(1)
    u.rx(a, 0)
    u.rz(2 * b + a, 0)
    circuit = as_circuit(QURAGate(u))
    expected = inverse_with_phase(matrix_of(u.assign_parameters([0.3, 0.7])))
    assert_applies(circuit.decompose(reps=2).assign_parameters([0.3, 0.7]), expected)
    assert_applies(circuit.assign_parameters({b: 0.7}).assign_parameters({a: 0.3}), expected)
    swapped = circuit.assign_parameters({a: b, b: a})
    assert_applies(swapped.assign_parameters([0.7, 0.3]).decompose(), expected)
    assert set(circuit.parameters) == {a, b}


def test_a_bound_gate_equals_one_made_from_the_bound_unitary():
    bound = as_circuit(QURAGate(RXGate(2 * Parameter("t")))).assign_parameters([0.25])
    assert bound.data[0].operation == QURAGate(RXGate(0.5))


@pytest.mark.parametrize("exponent", [-2, 0, 1, 3])
def test_whole_powers(exponent):
    expected = np.linalg.matrix_power(haar(2), -exponent)
    assert_applies(QURAGate(haar(2)).power(exponent), expected, up_to_phase=True)


def test_other_powers_are_refused():
    with pytest.raises(CircuitError, match="whole number"):
        QURAGate(haar(2)).power(0.5)
    with pytest.raises(CircuitError, match="ancillas"):
        QURAGate(haar(2), clean_ancillas=False).repeat(2)


def circuit_with(method):
    circuit = QuantumCircuit(1, 1)
    method(circuit)
    return circuit


@pytest.mark.parametrize(
    ("unitary", "options", "error", "message"),
    [
        (np.ones((2, 2)), {}, ValueError, "not unitary"),
        (haar(2).round(4), {}, ValueError, "polar"),
        (np.full((2, 2), np.nan), {}, ValueError, "not finite"),
        (np.eye(2, 4), {}, ValueError, "shape"),
        (np.ones(4), {}, ValueError, "shape"),
        (np.eye(1), {}, ValueError, "one qubit"),
        (np.eye(3), {}, ValueError, "dims=3"),
        (np.eye(3), {"dims": 5}, ValueError, "dims=3"),
        (np.eye(2), {"dims": 3}, ValueError, "stored in 2"),
        ("x", {}, TypeError, "must be a Gate"),
        (None, {}, TypeError, "must be a Gate"),
        (XGate, {}, TypeError, r"XGate\(\)"),
        (circuit_with(lambda c: c.measure(0, 0)), {}, ValueError, "measure"),
        (circuit_with(lambda c: c.reset(0)), {}, ValueError, "reset"),
        (circuit_with(lambda c: c.initialize("1")), {}, ValueError, "initialize"),
        (as_circuit(as_circuit(Reset()).to_instruction()), {}, ValueError, "reset"),
        (QuantumCircuit(0), {}, ValueError, "zero qubits"),
        (Gate("U", 0, []), {}, ValueError, "zero qubits"),
        (haar(2), {"rounds": 3}, ValueError, "0 to 2"),
        (haar(2), {"rounds": -1}, ValueError, "at least 0"),
        (haar(2), {"rounds": 1.0}, TypeError, "integer"),
        (haar(2), {"rounds": 1, "clean_ancillas": False}, ValueError, "heralded"),
        (haar(2), {"clean_ancillas": "no"}, TypeError, "True or False"),
        (haar(2), {"schedule": "serial"}, ValueError, "sequential"),
        (haar(2), {"conjugate": haar(4)}, ValueError, "same qubits"),
        (haar(2), {"conjugate": True}, TypeError, "U itself"),
    ],
)
def test_bad_input(unitary, options, error, message):
    with pytest.raises(error, match=message):
        QURAGate(unitary, **options)


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [(0, {}, "at least 1"), (2, {}, "leaves none"), (1, {"clean_ancillas": False}, "entangled")],
)
def test_bad_select_input(count, options, message):
    with pytest.raises(ValueError, match=message):
        SelectQURAGate(CXGate(), count, **options)


def test_a_wrong_number_of_qubits():
    with pytest.raises(CircuitError, match=r"3 ancilla.*append_inverse"):
        QuantumCircuit(1).append(QURAGate(haar(2)), [0])


def test_six_qubits_build():
    assert count_queries(QURAGate(Sealed(6)).definition, Sealed(6)) == 6463


@pytest.mark.parametrize("n", [8, 40, 500])
def test_larger_gates_are_costed_but_not_built(n):
    gate = QURAGate(Gate("U", n, []))
    assert resources(gate).num_queries > 4**n
    with pytest.raises(ValueError, match=r"too large to build.*7 qubits"):
        _ = gate.definition
