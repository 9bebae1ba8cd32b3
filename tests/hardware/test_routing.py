"""The two-qubit designs are the protocol, and reach a device where they do better than Qiskit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, InstructionProperties, QubitProperties, Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from reference import (
    as_circuit,
    assert_state,
    assert_valid_for,
    final_density_matrix,
    haar,
    inverse_with_phase,
    random_state,
    run,
)

from qiskit_qura import (
    BlackBox,
    QURAGate,
    TransposeGate,
    append_inverse,
    bind_black_box,
    count_queries,
    transpile_black_box,
)
from qiskit_qura.hardware.scoring import expected_faults, num_couplings
from qiskit_qura.qura.designs.two_qubits import LATTICES

U = Gate("U", 2, [])
VARIANTS = [{}, {"clean_ancillas": False}, *({"rounds": rounds} for rounds in range(6))]
# The most CZ for the exact circuit, dirty ancillas and two rounds.
COUNTS = {"heavy_hex": (728, 686, 318), "square": (511, 488, 222)}


def device(coupling_map):
    return GenericBackendV2(
        coupling_map.size(),
        ["cz", "sx", "x", "rz"],
        coupling_map=coupling_map,
        control_flow=True,
        seed=1,
    ).target


@pytest.fixture
def square():
    return device(CouplingMap.from_grid(5, 5))


@pytest.fixture
def general(monkeypatch):
    """``transpile_black_box`` with Qiskit's router alone."""

    def compile_without_designs(*arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr("qiskit_qura.hardware.routing.LATTICES", ())
            return transpile_black_box(*arguments, **options)

    return compile_without_designs


def compiled(circuit, target, box=U, **options):
    return transpile_black_box(circuit, box, target, seed_transpiler=1, **options)


def in_use(routed):
    return {routed.find_bit(qubit).index for step in routed.data for qubit in step.qubits}


def own_state(routed):
    """Return the statevector of the qubits that the circuit had before it was laid out."""
    places = routed.layout.final_index_layout(filter_ancillas=False)
    places = [place for place in places if place in in_use(routed)]
    narrow = QuantumCircuit(len(places), global_phase=routed.global_phase)
    for step in routed.data:
        narrow.append(step.operation, [places.index(routed.find_bit(q).index) for q in step.qubits])
    return Statevector(narrow).data


@pytest.mark.parametrize("lattice", LATTICES)
@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_a_design_leaves_every_qubit_as_the_protocol_does(lattice, options):
    gate, state = QURAGate(haar(4, seed=3), **options), random_state(4)
    design = gate.variant(lattice=lattice).definition
    assert count_queries(design, haar(4, seed=3)) == gate.num_queries
    assert_state(run(design, state), run(gate.definition, state))


@settings(max_examples=4)
@given(st.sampled_from(LATTICES), st.integers(0, 2**20))
def test_a_design_inverts_any_unitary(lattice, seed):
    u, state = haar(4, seed), random_state(4, seed)
    design = QURAGate(u).variant(lattice=lattice).definition
    assert_state(run(design, state), inverse_with_phase(u) @ state)


@pytest.mark.parametrize("name", ["FakeTorino", "FakeBoston", "FakeBerlin"])
def test_counts_on_ibm_devices(name):
    if not hasattr(fake_provider, name):
        pytest.skip(f"This qiskit-ibm-runtime has no {name}.")
    target = getattr(fake_provider, name)().target
    limits = COUNTS["square" if name == "FakeBerlin" else "heavy_hex"]
    for options, most in zip([*VARIANTS[:2], {"rounds": 2}], limits, strict=True):
        routed = compiled(as_circuit(QURAGate(U, **options)), target)
        assert_valid_for(routed, target, ignore=["U"])
        assert routed.count_ops()["cz"] <= most
        assert len(in_use(routed)) == 11


@pytest.mark.parametrize("level", range(4))
def test_a_compiled_inverse_is_exact_with_its_phase(square, level):
    box, u, state = BlackBox.opaque(2), haar(4), random_state(4)
    circuit = QuantumCircuit(2)
    circuit.unitary(haar(4, 1000), [1, 0])
    circuit.append(box.inverse(), [1, 0])
    routed = compiled(circuit, square, box, optimization_level=level)
    assert routed.count_ops()["cz"] <= COUNTS["square"][0] + 3
    assert all(square.instruction_supported("cz", pair) for pair in calls_in(routed))
    bound = bind_black_box(routed, box, u, backend=square)
    assert_valid_for(bound, square)
    assert_state(own_state(bound), (inverse_with_phase(u) @ state)[[0, 2, 1, 3]], atol=1e-7)


def calls_in(routed):
    return [tuple(routed.find_bit(q).index for q in c.qubits) for c in routed.get_instructions("U")]


def test_two_inversions_and_a_spectator_share_a_patch(square):
    box, u = BlackBox.opaque(2), haar(4)
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.append(box.inverse(), [1, 2])
    circuit.append(box.inverse(), [1, 2])
    routed = compiled(circuit, square, box)
    assert routed.count_ops()["cz"] <= 2 * COUNTS["square"][0]
    state = np.kron((u @ u)[0].conj(), [0, 1])
    final = final_density_matrix(bind_black_box(routed, box, u, backend=square))
    assert (state.conj() @ final @ state).real == pytest.approx(1, abs=1e-8)


def test_an_inverse_in_control_flow(square):
    box, circuit = BlackBox(haar(4)), QuantumCircuit(2, 2)
    circuit.x(1)
    circuit.append(box, [0, 1])
    with circuit.if_test((0, 0)):
        circuit.append(box.inverse(), [0, 1])
    circuit.measure([0, 1], [0, 1])
    routed = compiled(circuit, square, box)
    assert_valid_for(routed, square)
    assert num_couplings(routed) <= COUNTS["square"][0] + 3 * 28
    assert AerSimulator().run(routed, shots=4).result().get_counts() == {"10": 4}


@pytest.mark.parametrize("fault", ["coupler", "decay", "readout"])
def test_the_patch_avoids_a_bad_qubit(fault):
    target, circuit = device(CouplingMap.from_grid(6, 6)), QuantumCircuit(2)
    append_inverse(circuit, U, [0, 1], rounds=1, check_ancillas=True)
    first = compiled(circuit, target)
    bad = first.layout.final_index_layout()[5]
    if fault == "coupler":
        for pair in [pair for pair in target["cz"] if bad in pair]:
            target.update_instruction_properties("cz", pair, InstructionProperties(1e-7, 1))
    elif fault == "readout":
        target.update_instruction_properties("measure", (bad,), InstructionProperties(1e-6, 0.5))
    else:
        properties = target.qubit_properties
        properties[bad] = QubitProperties(t1=1e-6, t2=1e-6)
        target.qubit_properties = properties
    second = compiled(circuit, target)
    assert bad not in in_use(second)
    assert len(in_use(second)) == 11
    assert second.count_ops()["cz"] == first.count_ops()["cz"]


def test_a_target_without_calibration():
    target = Target.from_configuration(["u", "cx"], coupling_map=CouplingMap.from_grid(4, 4))
    assert compiled(as_circuit(QURAGate(U)), target).count_ops()["cx"] <= COUNTS["square"][0]


def crowded():
    """Return an inverse whose state meets more qubits than a lattice has neighbours."""
    circuit = QuantumCircuit(7)
    circuit.cx(0, range(2, 7))
    append_inverse(circuit, U, [0, 1], rounds=0)
    return circuit


@pytest.mark.parametrize(
    ("circuit", "coupling_map"),
    [
        pytest.param(as_circuit(QURAGate(U, rounds=1)), CouplingMap.from_line(11), id="line"),
        pytest.param(as_circuit(QURAGate(U, rounds=1)), CouplingMap.from_full(11), id="complete"),
        pytest.param(crowded(), CouplingMap.from_grid(5, 5), id="crowded"),
        pytest.param(
            as_circuit(TransposeGate(U, rounds=1)), CouplingMap.from_grid(4, 4), id="other"
        ),
        pytest.param(
            as_circuit(QURAGate(U, rounds=1, schedule="sequential")),
            CouplingMap.from_grid(4, 4),
            id="sequential",
        ),
    ],
)
def test_where_no_design_helps_qiskit_routes(general, circuit, coupling_map):
    target = device(coupling_map)
    assert compiled(circuit, target) == general(circuit, U, target, seed_transpiler=1)


def test_a_design_with_more_expected_faults_is_dropped(general, square, monkeypatch):
    circuit = as_circuit(QURAGate(U, rounds=0))
    unaided = general(circuit, U, square, seed_transpiler=1)
    assert compiled(circuit, square) != unaided
    monkeypatch.setattr("qiskit_qura.hardware.routing.expected_faults", lambda c, _: c != unaided)
    assert compiled(circuit, square) == unaided


def test_expected_faults_add_gates_and_waits():
    target = device(CouplingMap.from_line(2))
    circuit = QuantumCircuit(2)
    circuit.cz(0, 1)
    circuit.x(0)
    circuit.cz(0, 1)
    cz, x, waiting = target["cz"][0, 1], target["x"][0,], target.qubit_properties[1]
    gates = -np.log((1 - cz.error) ** 2 * (1 - x.error))
    wait = x.duration * (1 / (4 * waiting.t1) + 1 / (2 * waiting.t2))
    assert expected_faults(circuit, target) == pytest.approx(gates + wait)
