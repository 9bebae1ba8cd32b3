import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile, transpiler
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CXGate, RXGate, RYGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager, Target, TranspilerError, generate_preset_pass_manager
from qiskit.transpiler.passes import HLSConfig
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import EstimatorV2, SamplerV2
from reference import (
    as_circuit,
    as_gate,
    assert_applies,
    assert_valid_for,
    final_density_matrix,
    haar,
)

from qiskit_qura import BlackBox, ConjugateGate, LowerInverses, QURAGate, inverse_gate


def target_with(gate):
    names = ["u", "cx", gate.name]
    return Target.from_configuration(names, custom_name_mapping={gate.name: gate})


def wires_of(circuit, name):
    calls = circuit.get_instructions(name)
    return [tuple(circuit.find_bit(qubit).index for qubit in call.qubits) for call in calls]


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("n", [1, 2])
def test_output_is_valid_and_right_on_a_device(backend, n, level):
    circuit = QuantumCircuit(n)
    circuit.append(BlackBox(haar(2**n)).inverse(), range(n)[::-1])
    routed = transpile(
        circuit, backend, init_method="qura", optimization_level=level, seed_transpiler=1
    )
    assert_valid_for(routed, backend.target)
    expected = haar(2**n)[0].conj().reshape([2] * n).T.ravel()
    fidelity = expected.conj() @ final_density_matrix(routed) @ expected
    assert fidelity.real == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("level", range(4))
def test_narrow_gates_are_valid_after_routing(backend, level):
    circuit = QuantumCircuit(5)
    circuit.append(ConjugateGate(haar(2)), [2])
    for pair in ([0, 4], [4, 2], [2, 0]):
        circuit.append(inverse_gate(CXGate(), support=["XZ", "XI", "IZ"]), pair)
    assert_valid_for(transpile(circuit, backend, optimization_level=level), backend.target)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("n", [1, 2])
def test_an_opaque_gate_in_the_target_survives(n, level):
    u = Gate("U", n, [])
    circuit = as_circuit(u)
    circuit.append(u.inverse(annotated=True), range(n))
    options = {"target": target_with(u), "optimization_level": level}
    queries = QURAGate(u).num_queries
    assert transpile(circuit, init_method="qura", **options).count_ops()["U"] == queries + 1
    assert transpile(as_circuit(QURAGate(u)), **options).count_ops()["U"] == queries


def test_the_schedule_can_be_chosen_at_transpile_time():
    u = Gate("U", 2, [])
    circuit, options = as_circuit(QURAGate(u)), {"target": target_with(u), "optimization_level": 1}
    assert len(set(wires_of(transpile(circuit, **options), "U"))) == 3
    sequential = transpile(circuit, hls_config=HLSConfig(qura=["sequential"]), **options)
    assert wires_of(sequential, "U") == [(0, 1)] * 27


def test_fenced_queries_of_a_defined_gate_survive():
    box = BlackBox(CXGate(), support=["XZ", "XI", "IZ"])
    circuit = as_circuit(inverse_gate(box))

    def count_cx(circuit, **options):
        compiled = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3, **options)
        return compiled.count_ops().get("cx", 0)

    assert count_cx(circuit) == 1
    assert count_cx(circuit, hls_config=HLSConfig(qura_structured=["fenced"])) == 3
    echo = as_circuit(box).compose(as_circuit(box).inverse())
    assert count_cx(LowerInverses()(echo)) == 0
    assert count_cx(LowerInverses(fence=True)(echo)) == 4


def test_the_papers_circuit_can_be_chosen_for_one_qubit():
    config = HLSConfig(qura=[("default", {"compact": False})])
    gate, options = QURAGate(RXGate(1)), {"basis_gates": ["u", "cx"], "optimization_level": 0}
    paper = transpile(as_circuit(gate), hls_config=config, **options)
    assert paper.count_ops() == transpile(gate.definition, **options).count_ops()


def test_another_gate_with_our_name_is_left_to_its_definition():
    assert_applies(as_gate(haar(2), "qura"), haar(2))


@pytest.mark.parametrize("level", range(4))
def test_other_circuits_transpile_as_before(torino, level):
    circuit = random_circuit(4, 5, measure=True, seed=1)
    options = {"backend": torino, "optimization_level": level, "seed_transpiler": 1}
    assert transpile(circuit, init_method="qura", **options) == transpile(circuit, **options)


def test_the_plugins_import_nothing_heavy():
    script = (
        "import sys, qiskit; before = set(sys.modules);"
        "import qiskit_qura.transpiler.plugins; print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "qiskit_qura.transpiler.plugins" in loaded
    assert len(loaded) <= 120
    heavy = {"clarabel", "matplotlib", "qiskit_aer", "scipy"}
    assert not heavy & {name.partition(".")[0] for name in loaded}


@pytest.mark.parametrize("level", range(4))
def test_primitives_with_parameters_and_layouts(torino, level):
    circuit = QuantumCircuit(2)
    circuit.append(BlackBox(RYGate(Parameter("t"))).inverse(), [1])
    manager = generate_preset_pass_manager(level, torino, init_method="qura", seed_transpiler=1)
    routed = manager.run(circuit)
    observable = SparsePauliOp("XI").apply_layout(routed.layout)
    values = EstimatorV2().run([(routed, observable, [[0.4], [1.2]])]).result()[0].data.evs
    np.testing.assert_allclose(values, -np.sin([0.4, 1.2]), atol=1e-7)
    circuit.measure_all()
    data = SamplerV2().run([(manager.run(circuit), [np.pi])], shots=50).result()[0].data
    assert data.meas.get_counts() == {"10": 50}


@pytest.mark.parametrize("level", range(4))
def test_elided_swaps_are_tracked_without_a_coupling_map(level):
    circuit = as_circuit(BlackBox(haar(4)).inverse())
    circuit.swap(0, 1)
    circuit.append(BlackBox(haar(4)), [1, 0])
    circuit.x(0)
    circuit.measure_all()
    manager = generate_preset_pass_manager(level, AerSimulator())
    manager.pre_init = PassManager([LowerInverses(schedule="sequential")])
    assert AerSimulator().run(manager.run(circuit), shots=20).result().get_counts() == {"01": 20}


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("kind", ["basis", "clifford_t", "pbc"])
def test_a_marker_that_reaches_clifford_t_names_the_pass(kind, width):
    circuit = as_circuit(BlackBox(haar(2**width)).inverse())
    assert circuit.decompose().data[0].name == "qura_marker"
    if kind == "basis":
        basis = ["cx", "h", "s", "sdg", "t", "tdg"]
        manager = generate_preset_pass_manager(basis_gates=basis)
    elif hasattr(transpiler, name := f"generate_preset_{kind}_pass_manager"):
        manager = getattr(transpiler, name)()
    else:
        pytest.skip("This Qiskit has no such pass manager")
    with pytest.raises(TranspilerError, match="LowerInverses"):
        manager.run(circuit)
