import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Delay, Gate, Parameter
from qiskit.circuit.library import RXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, Target, TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, coherent_unitary_error
from reference import as_circuit, assert_valid_for, final_density_matrix, haar, random_state

from qiskit_qura import (
    BlackBox,
    QURAGate,
    append_inverse,
    bind_black_box,
    count_queries,
    transpile_black_box,
)


@pytest.fixture(scope="module")
def heavy_hex():
    return GenericBackendV2(
        19, coupling_map=CouplingMap.from_heavy_hex(3), control_flow=True, seed=1
    )


def fidelity(routed, state, noise_model=None):
    return (state.conj() @ final_density_matrix(routed, noise_model) @ state).real


def wires_of(circuit, name):
    calls = circuit.get_instructions(name)
    return [[circuit.find_bit(qubit).index for qubit in call.qubits] for call in calls]


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("n", [1, 2])
def test_compile_once_and_bind_afterwards(backend, n, level):
    box = BlackBox.opaque(n)
    compiled = transpile_black_box(
        as_circuit(box).inverse(), box, backend, optimization_level=level, seed_transpiler=1
    )
    assert count_queries(compiled, box) == compiled.count_ops()["U"] == QURAGate(box).num_queries
    assert_valid_for(compiled, backend.target, ignore=["U"])
    if n == 2:
        assert all(backend.coupling_map.distance(*pair) == 1 for pair in wires_of(compiled, "U"))
    bound = bind_black_box(compiled, box, haar(2**n), backend=backend)
    assert_valid_for(bound, backend.target)
    assert fidelity(bound, haar(2**n)[0].conj()) == pytest.approx(1, abs=1e-6)


def test_a_wide_box_and_its_opaque_conjugate(heavy_hex):
    u, star = Gate("U", 3, []), Gate("U_star", 3, [])
    circuit = QuantumCircuit(3)
    append_inverse(circuit, u, [0, 1, 2], conjugate=star)
    compiled = transpile_black_box(circuit, [u, star], heavy_hex, seed_transpiler=1)
    real = QuantumCircuit(3)
    real.ry(0.7, range(3))
    real.cx([0, 1, 2], [1, 2, 0])
    for gate in (u, star):
        compiled = bind_black_box(compiled, gate, real, backend=heavy_hex)
    assert_valid_for(compiled, heavy_hex.target)
    circuit = QuantumCircuit(10).compose(real.inverse())
    assert fidelity(compiled, Statevector(circuit).data) == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("level", range(1, 4))
@pytest.mark.parametrize("n", [2, 4])
def test_the_qubits_of_a_call_are_laid_out_together(torino, n, level):
    chain = QuantumCircuit(n)
    for qubit in range(n - 1):
        chain.rzz(0.4, qubit, qubit + 1)
    box = BlackBox(chain, support=["I" * i + "ZZ" + "I" * (n - 2 - i) for i in range(n - 1)])
    echo = as_circuit(box).compose(as_circuit(box).inverse())
    routed = transpile_black_box(echo, box, torino, optimization_level=level, seed_transpiler=1)
    assert routed.count_ops()["cz"] == 4 * (n - 1)


@pytest.mark.parametrize("delay", [Delay(100), Delay(22.2, "ns")])
def test_a_delay_off_the_devices_grid(delay):
    box, target = BlackBox(delay), GenericBackendV2(2, seed=1).target
    target.pulse_alignment = 16
    with pytest.raises(TranspilerError, match="multiple of 16 dt"):
        transpile_black_box(as_circuit(box), box, target)


def drifting(num_qubits):
    """Return a noise model in which each qubit has its own unknown error during a delay."""
    model = NoiseModel()
    for qubit in range(num_qubits):
        model.add_quantum_error(coherent_unitary_error(haar(2, qubit)), "delay", [qubit])
    return model


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("site", [[0], [14], [13, 1], [4, 15]], ids=str)
def test_hardware_undoes_its_own_unknown_error(heavy_hex, site, level):
    n = len(site)
    assert heavy_hex.coupling_map.distance(site[0], site[-1]) == n - 1
    idle = QuantumCircuit(n)
    idle.delay(160, range(n))
    box, state = BlackBox(Delay(160) if n == 1 else idle), random_state(2**n)
    circuit = QuantumCircuit(n)
    circuit.prepare_state(state)
    circuit.append(box, range(n))
    options = {"site": site, "optimization_level": level, "seed_transpiler": 1}
    assert (
        fidelity(transpile_black_box(circuit, box, heavy_hex, **options), state, drifting(19))
        < 0.99
    )
    circuit.append(box.inverse(), range(n))
    routed = transpile_black_box(circuit, box, heavy_hex, **options)
    assert_valid_for(routed, heavy_hex.target)
    assert fidelity(routed, state, drifting(19)) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("schedule", ["parallel", "sequential"])
@pytest.mark.parametrize("site", [[61, 62], [62, 61]], ids=str)
def test_every_query_lands_on_the_site_in_order(torino, site, schedule):
    u = Gate("U", 2, [])
    circuit = as_circuit(QURAGate(u, schedule=schedule))
    routed = transpile_black_box(circuit, u, torino, site=site, seed_transpiler=1)
    assert wires_of(routed, "U") == [site] * 27


def test_one_qubit_needs_no_swaps_around_its_site(torino):
    u = Gate("U", 1, [])
    circuit = as_circuit(QURAGate(u))
    routed = transpile_black_box(circuit, u, torino, site=[61], optimization_level=1)
    assert routed.layout.routing_permutation() == list(range(133))


def test_control_flow_with_parameters_and_a_site(heavy_hex):
    t = Parameter("t")
    box = BlackBox(Gate("U", 1, [t]))
    circuit = QuantumCircuit(2, 2)
    circuit.append(box, [0])
    with circuit.if_test((0, 0)):
        circuit.append(box.inverse(), [1])
    circuit.measure([0, 1], [0, 1])
    compiled = transpile_black_box(circuit, box, heavy_hex, site=[3], seed_transpiler=1)
    assert count_queries(compiled, box) == 6
    bound = bind_black_box(compiled, box, RXGate(t), backend=heavy_hex)
    assert_valid_for(bound, heavy_hex.target)
    result = AerSimulator().run(bound.assign_parameters([np.pi]), shots=10).result()
    assert result.get_counts() == {"11": 10}


@pytest.mark.parametrize(
    ("site", "error", "message"),
    [
        ([0, 1], ValueError, "1 distinct"),
        ([19], ValueError, "off the device"),
        (3, TypeError, "list"),
    ],
)
def test_a_bad_site(heavy_hex, site, error, message):
    box = BlackBox.opaque(1)
    with pytest.raises(error, match=message):
        transpile_black_box(as_circuit(box), box, heavy_hex, site=site)


def test_a_target_without_a_number_of_qubits():
    box, target = BlackBox(RXGate(1)), Target()
    with pytest.raises(ValueError, match="no instructions"):
        transpile_black_box(as_circuit(box), box, target)
    target.add_instruction(RXGate(Parameter("t")))
    assert transpile_black_box(as_circuit(box), box, target).count_ops()["rx"] == 1
    with pytest.raises(ValueError, match="num_qubits, or drop the site"):
        transpile_black_box(as_circuit(box), box, target, site=[0])


def test_binding_on_a_backend_needs_a_compiled_circuit(heavy_hex):
    u = Gate("U", 1, [])
    for backend in (heavy_hex, AerSimulator()):
        with pytest.raises(ValueError, match="transpile_black_box"):
            bind_black_box(as_circuit(QURAGate(u)), u, haar(2), backend=backend)


def test_a_spectator_that_waits_is_not_taken_to_the_site(heavy_hex):
    idle, circuit = BlackBox(Delay(1600)), QuantumCircuit(2)
    circuit.append(idle, [0])
    circuit.delay(1600, 1)
    circuit.append(idle.inverse(), [0])
    routed = transpile_black_box(circuit, idle, heavy_hex, site=[2], seed_transpiler=1)
    places = [routed.find_bit(wait.qubits[0]).index for wait in routed.get_instructions("delay")]
    assert (len(places), places.count(2)) == (7, 6)


def test_binding_for_another_backend(heavy_hex):
    box = BlackBox.opaque(1)
    routed = transpile_black_box(as_circuit(box.inverse()), box, heavy_hex)
    with pytest.raises(ValueError, match="compiled for 19 qubits"):
        bind_black_box(routed, box, haar(2), backend=GenericBackendV2(5))


@pytest.mark.parametrize(("width", "calls"), [(1, 6), (2, 28)])
def test_each_call_stands_between_one_pair_of_barriers(heavy_hex, width, calls):
    box = BlackBox.opaque(width)
    echo = as_circuit(box).compose(as_circuit(box).inverse())
    assert transpile_black_box(echo, box, heavy_hex).count_ops()["barrier"] == 2 * calls


def test_a_circuit_that_is_too_wide_already():
    box, circuit = BlackBox.opaque(2), QuantumCircuit(2)
    append_inverse(circuit, box, [0, 1])
    with pytest.raises(TranspilerError, match="has 11 qubits, but the device has 5"):
        transpile_black_box(circuit, box, GenericBackendV2(5))
