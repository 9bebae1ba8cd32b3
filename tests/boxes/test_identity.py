"""What counts as a query of U, and what a query remembers."""

import copy
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import BoxOp, CircuitError, Gate, Parameter
from qiskit.circuit.library import (
    HGate,
    PauliEvolutionGate,
    RXGate,
    RYGate,
    UGate,
    UnitaryGate,
    XGate,
    ZGate,
)
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Pauli
from qiskit.transpiler import CouplingMap, TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, coherent_unitary_error
from reference import (
    Sealed,
    as_circuit,
    as_gate,
    assert_applies,
    assert_state,
    embedded,
    haar,
    matrix_of,
    random_state,
    run,
    through_qasm2,
    through_qasm3,
    through_qpy,
)

from qiskit_qura import (
    BlackBox,
    ConjugateGate,
    LowerInverses,
    PromiseWarning,
    QURAGate,
    TransposeGate,
    append_inverse,
    bind_black_box,
    count_queries,
    inverse_gate,
    resources,
    transpile_black_box,
)

NAMES = ["qura", "qura_demo", "qura_encoder", "qura_query", "qura_marker", "qura_slot_0"]


@pytest.fixture(scope="module")
def line():
    return GenericBackendV2(8, coupling_map=CouplingMap.from_line(8), control_flow=True, seed=0)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("u", [UnitaryGate(haar(2)), HGate()], ids=["matrix", "h"])
def test_a_circuit_may_have_any_name(name, u):
    circuit = QuantumCircuit(1, name=name)
    circuit.append(u, [0])
    append_inverse(circuit, u, [0])
    for form in (circuit, as_circuit(circuit.to_gate())):
        assert count_queries(form, u) == 6
        assert_applies(bind_black_box(form, u, haar(2, 1)), np.eye(2), up_to_phase=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_box_may_have_any_name(name, line):
    first, second = Gate(name, 1, [0.3]), Gate(name, 1, [1.4])
    circuit = as_circuit(BlackBox(first).inverse())
    circuit.append(BlackBox(second).inverse(), [0])
    routed = transpile_black_box(circuit, [first, second], line, optimization_level=0)
    assert (count_queries(routed, first), count_queries(routed, second)) == (5, 5)
    lowered, t = LowerInverses(amortize=True)(circuit), Parameter("t")
    bound = bind_black_box(lowered, Gate(name, 1, [t]), RXGate(t))
    overlaps = run(bound).reshape(-1, 2) @ matrix_of(RXGate(-1.7))[:, 0].conj()
    assert np.linalg.norm(overlaps) == pytest.approx(1, abs=1e-10)
    assert resources(as_circuit(as_gate(haar(2), name + "_mine"))).num_queries == 5


@pytest.mark.parametrize("through", [QuantumCircuit.copy, LowerInverses(), through_qpy])
def test_binding_a_box_leaves_the_inverse_of_its_unboxed_twin(through):
    box, circuit = BlackBox(HGate()), QuantumCircuit(2)
    circuit.add_register(QuantumRegister(3, "qura_ancilla"))  # Older QPY loses an AncillaRegister.
    circuit.append(box, [0])
    circuit.h(1)
    append_inverse(circuit, HGate(), [1])
    assert count_queries(through(circuit), box) == 1
    with pytest.warns(PromiseWarning, match="unboxed 'h'") as seen:
        bound = bind_black_box(through(circuit), box, haar(2))
    assert [warning.filename for warning in seen] == [__file__]
    assert_applies(bound, np.kron(np.eye(2), haar(2)), up_to_phase=True)


@pytest.mark.filterwarnings("error::qiskit_qura.PromiseWarning")
def test_bare_twins_alone_give_no_warning():
    circuit = as_circuit(box := BlackBox(HGate()))
    circuit.h(0)
    append_inverse(circuit, box, [0])
    assert count_queries(bind_black_box(circuit, box, haar(2)), haar(2)) == 6


@pytest.mark.filterwarnings("error::qiskit_qura.PromiseWarning")
@pytest.mark.parametrize("u", [haar(2), UnitaryGate(haar(2)), PauliEvolutionGate(Pauli("Y"), 0.4)])
def test_a_box_of_any_other_gate_stands_for_every_call(u):
    circuit = as_circuit(box := BlackBox(u))
    append_inverse(circuit, u, [0])
    assert count_queries(circuit, box) == 6
    assert_applies(bind_black_box(circuit, box, haar(2, 1)), np.eye(2), up_to_phase=True)


def cache_key(gate):
    """All that the caches of qiskit-algorithms and of the primitives know of a gate."""
    return gate.name, str([(float(p) if isinstance(p, float) else p) for p in gate.params])


@pytest.mark.parametrize(
    "wrap",
    [
        BlackBox,
        QURAGate,
        TransposeGate,
        lambda u: BlackBox(u).inverse(),
        lambda u: BlackBox(u).power(2),
        lambda u: QURAGate(u).inverse(),
        lambda u: inverse_gate(u, support=["X"]),
    ],
)
@pytest.mark.filterwarnings("ignore::qiskit_qura.PromiseWarning")
def test_different_boxes_differ_in_name_or_params(wrap):
    x = Parameter("x")

    def boxes():
        return [XGate(), ZGate(), RXGate(x), RYGate(x), haar(2), haar(2, 1), Sealed(1)]

    keys = [cache_key(wrap(box)) for box in boxes()]
    assert len(set(keys)) == len(keys)
    assert keys == [cache_key(wrap(box)) for box in boxes()]


def test_options_differ_in_params():
    gates = [QURAGate(HGate(), rounds=r) for r in range(3)]
    assert len(set(map(cache_key, gates))) == 3


def test_a_tag_is_not_drawn():
    assert not any(map(str.isdigit, as_circuit(BlackBox(HGate())).draw().single_string()))


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("boxed", [False, True])
def test_noise_on_a_label_acts_at_every_query(level, boxed):
    u, error = UnitaryGate(haar(2), label="drift"), haar(2, 1)
    noise = NoiseModel(basis_gates=["u", "cx", "unitary"])
    noise.add_all_qubit_quantum_error(coherent_unitary_error(error), "drift")
    simulator = AerSimulator(noise_model=noise)
    circuit = as_circuit(BlackBox(u).inverse() if boxed else QURAGate(u))
    if boxed:
        circuit.append(BlackBox(u).power(2), [0])
    compiled = transpile(circuit, simulator, optimization_level=level, init_method="qura")
    compiled.save_density_matrix([0])
    final = np.asarray(simulator.run(compiled, shots=1).result().data()["density_matrix"])
    state = np.linalg.matrix_power(error @ haar(2), 1 if boxed else -1)[:, 0]
    np.testing.assert_allclose(final, np.outer(state, state.conj()), atol=1e-9)


def test_binding_leaves_a_call_on_its_site(line):
    box, idle = BlackBox.opaque(2), QuantumCircuit(2)
    idle.delay(160)
    routed = transpile_black_box(as_circuit(box), box, line, site=[2, 6])
    bound = bind_black_box(routed, box, idle, backend=line)
    delays = bound.get_instructions("delay")
    assert sorted(bound.find_bit(delay.qubits[0]).index for delay in delays) == [2, 6]


@pytest.mark.parametrize(
    "step", [QuantumCircuit.copy, QuantumCircuit.decompose, LowerInverses(fence=True)]
)
def test_the_dims_of_a_gate_apply_to_its_implementation(step):
    box = Gate("g", 3, [])
    circuit = step(as_circuit(QURAGate(box, dims=(3, 2), conjugate=box)))
    real = np.linalg.qr(haar(6).real)[0]
    for implementation in (real, Operator(real)):
        final = run(bind_black_box(circuit, box, implementation), embedded(random_state(6), (3, 2)))
        assert_state(final, embedded(real.T @ random_state(6), (3, 2)))
    with pytest.raises(ValueError, match="same dims"):
        bind_black_box(circuit, box, real, dims=6)


@pytest.mark.parametrize(
    "make",
    [
        QURAGate,
        ConjugateGate,
        BlackBox,
        lambda box, dims: QURAGate(haar(8), dims=dims, conjugate=box),
    ],
)
@pytest.mark.filterwarnings("ignore::qiskit_qura.PromiseWarning")
def test_a_box_is_not_given_other_dims(make):
    box = BlackBox(Operator(haar(6)))
    with pytest.raises(ValueError, match=r"has dims=\(6,\).*belong to the box"):
        make(box, dims=(3, 2))
    for dims in (6, (2, 3), (2, 2, 2)):  # The same levels, or all of them.
        make(box, dims=dims)


def test_dims_that_a_file_lost_are_asked_for():
    box, real = Gate("U", 3, []), Operator(np.linalg.qr(haar(6).real)[0])
    stored = through_qpy(as_circuit(QURAGate(box, dims=(3, 2), conjugate=box)))
    with pytest.warns(PromiseWarning, match="Pass dims=") as seen:
        bind_black_box(stored, box, real)
    assert len(seen) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bind_black_box(stored, box, real, dims=(3, 2))
        bind_black_box(as_circuit(box), box, real)
        bind_black_box(through_qpy(as_circuit(ConjugateGate(box, dims=5))), box, Operator(haar(5)))


def test_a_bare_call_gets_the_dims_on_a_device(line):
    box, circuit = Gate("g", 3, []), QuantumCircuit(3)
    circuit.append(box, range(3))
    circuit.append(BlackBox(box, dims=(3, 2)), range(3))
    bound = bind_black_box(transpile_black_box(circuit, box, line), box, Operator(haar(6)))
    assert count_queries(bound, haar(6), dims=(3, 2)) == 2


def test_dims_survive_routing(line):
    box = Gate("g", 2, [])
    routed = transpile_black_box(as_circuit(ConjugateGate(box, dims=3)), box, line)
    assert count_queries(bind_black_box(routed, box, haar(3)), haar(3), dims=3) == 2


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize(
    "repeated",
    [
        QURAGate(haar(2)).power(1),
        QURAGate(haar(2)).repeat(2),
        QURAGate(haar(2)).power(2).power(3).inverse(),
        BlackBox(haar(2)).power(-1),
    ],
)
def test_a_power_of_an_inverse_is_not_controlled(repeated, annotated):
    with pytest.raises(CircuitError, match="SelectQURAGate"):
        repeated.control(1, annotated=annotated)


def test_a_control_flow_box_keeps_its_width(torino):
    target = copy.deepcopy(torino.target)
    if "box" not in target.operation_names:
        target.add_instruction(BoxOp, name="box")
    u, circuit = Gate("U", 1, []), QuantumCircuit(1)
    with circuit.box():
        circuit.append(u, [0])
    routed = transpile_black_box(circuit, u, target)
    for form in (routed, bind_black_box(routed, u, HGate(), backend=target)):
        assert [len(step.qubits) for step in form.get_instructions("box")] == [1]


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize(
    "options", [{"rounds": 0, "check_ancillas": True}, {"rounds": 1}, {"clean_ancillas": False}]
)
def test_dirty_ancillas_are_not_used_again_by_composition(options, level):
    circuit, settings = QuantumCircuit(1), {"basis_gates": ["u", "cx"], "optimization_level": level}
    append_inverse(circuit, haar(2), [0])
    twice = circuit.compose(circuit)
    append_inverse(circuit, haar(2), [0], **options)
    with pytest.raises(TranspilerError, match="composed with itself"):
        transpile(circuit.compose(circuit), **settings)
    afresh = circuit.copy()
    afresh.reset(circuit.ancillas)
    assert len(transpile([circuit, circuit, twice, afresh.compose(circuit)], **settings)) == 4


@pytest.mark.parametrize("site", [None, [1]])
@pytest.mark.parametrize(
    "options", [{"rounds": 0, "check_ancillas": True}, {"clean_ancillas": False}]
)
def test_dirty_ancillas_are_not_used_again_on_a_device(options, site):
    box, circuit = BlackBox.opaque(1), QuantumCircuit(1, 1)
    backend = GenericBackendV2(4, control_flow=True, seed=1)
    append_inverse(circuit, box, [0], **options)
    afresh, either = circuit.copy(), circuit.copy_empty_like()
    afresh.reset(circuit.ancillas)
    either.if_else((0, 1), circuit, circuit, circuit.qubits, circuit.clbits)
    for allowed in (afresh.compose(circuit), either):
        transpile_black_box(allowed, box, backend, site=site)
    for first in (circuit, either):
        with pytest.raises(TranspilerError, match="composed with itself"):
            transpile_black_box(first.compose(circuit), box, backend, site=site)


def test_an_amortized_circuit_is_not_composed_with_itself():
    lowered = LowerInverses(amortize=True)(as_circuit(BlackBox(haar(2)).inverse()))
    with pytest.raises(TranspilerError, match="compose before lowering"):
        transpile(lowered.compose(lowered), basis_gates=["u", "cx"])


def turns():
    theta, phi, b, a = map(Parameter, ("theta", "phi", "b", "a"))
    circuit = QuantumCircuit(1)
    circuit.rx(theta, 0)
    circuit.rz(phi, 0)
    circuit.ry(b - 2 * a, 0)
    return [circuit, UGate(theta, phi, 2 * theta), circuit.to_gate()]


@pytest.mark.parametrize("u", turns(), ids=["circuit", "library", "gate"])
@pytest.mark.parametrize("wrap", [QURAGate, BlackBox, lambda u: QURAGate(u).power(2)])
@pytest.mark.parametrize("bind_first", [False, True])
def test_several_parameters_survive_openqasm_3(u, wrap, bind_first):
    circuit = as_circuit(wrap(u))
    values = dict(zip(circuit.parameters, [0.3, 1.4, -0.8, 2.1], strict=False))
    by_name = {parameter.name: value for parameter, value in values.items()}
    bound = circuit.assign_parameters(values)
    loaded = (
        through_qasm3(bound) if bind_first else through_qasm3(circuit).assign_parameters(by_name)
    )
    assert Operator(loaded).equiv(Operator(bound))


def test_free_parameters_reach_openqasm_3_after_qpy_once_the_gate_is_opened():
    circuit = as_circuit(QURAGate(RXGate(Parameter("t"))))
    opened = transpile(through_qpy(circuit), basis_gates=["u", "cx"], optimization_level=0)
    loaded = through_qasm3(opened).assign_parameters([0.4])
    assert_applies(loaded, matrix_of(RXGate(-0.4)), up_to_phase=True)


@pytest.mark.parametrize("through", [through_qpy, through_qasm2, through_qasm3])
@pytest.mark.parametrize(
    "make", [QURAGate, ConjugateGate, lambda u: inverse_gate(u, support=["X"])]
)
def test_a_library_gate_is_told_from_its_fixed_twins_in_a_file(through, make):
    gate = make(u := XGate())
    assert count_queries(through(as_circuit(gate)), u) == gate.num_queries


@pytest.mark.filterwarnings("ignore::qiskit_qura.PromiseWarning")
def test_the_tag_of_a_split_gate_does_not_depend_on_addresses():
    gate = inverse_gate(haar(4), support=["IX", "IY", "IZ", "XI", "YI", "ZI"], split=True)
    assert gate.variant(copy.deepcopy(gate.protocol)).params == gate.params


def test_a_search_for_a_box_says_that_it_passes_over_unboxed_calls():
    circuit, box = as_circuit(QURAGate(XGate())), BlackBox(XGate())
    with pytest.raises(ValueError, match="only the queries that were boxed"):
        bind_black_box(circuit, box, HGate())
    assert count_queries(bind_black_box(circuit, box.unitary, HGate()), HGate()) == 5
