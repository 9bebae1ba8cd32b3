"""Circuits keep to the qubits and couplers that work, and prefer the good ones."""

import copy

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import (
    CouplingMap,
    InstructionProperties,
    QubitProperties,
    Target,
    TranspilerError,
)
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from reference import as_circuit, assert_valid_for, haar, through_qpy

from qiskit_qura import BlackBox, QURAGate, append_inverse, bind_black_box, transpile_black_box
from qiskit_qura.hardware import routing
from qiskit_qura.hardware.device import Device, steps
from qiskit_qura.hardware.scoring import expected_faults

DEAD = InstructionProperties(1e-7, 1)


def chip(couplers):
    basis = ["cz", "rz", "sx", "x"]
    return GenericBackendV2(
        couplers.size(), basis, coupling_map=couplers, control_flow=True, seed=1
    ).target


def without(target, qubit, names):
    """Return ``target`` with none of these instructions on the qubit."""
    result = Target(num_qubits=target.num_qubits, dt=target.dt)
    for name, entries in target.items():
        kept = {at: own for at, own in entries.items() if name not in names or qubit not in at}
        operation = target.operation_from_name(name)
        result.add_instruction(operation, None if None in kept else kept, name=name)
    return result


def cut(target, *pair):
    for at in (pair, pair[::-1]):
        target.update_instruction_properties("cz", at, DEAD)
    return target


def echo(box, spares=0, **options):
    circuit = QuantumCircuit(box.num_qubits + spares)
    circuit.append(box, range(box.num_qubits))
    for spare in circuit.qubits[box.num_qubits :]:
        circuit.h(spare)
    append_inverse(circuit, box, range(box.num_qubits), **options)
    return circuit


def in_use(compiled):
    return {qubit for step, at in steps(compiled) if step.name != "barrier" for qubit in at}


def test_a_site_beside_a_dead_coupler(torino):
    box, target = BlackBox(haar(2)), torino.target
    compiled = transpile_black_box(echo(box), box, target, site=[60], seed_transpiler=1)
    errors = [target["cz"][at].error for step, at in steps(compiled) if step.name == "cz"]
    assert len(errors) <= 84
    assert np.prod(1 - np.array(errors)) > 0.7


def test_a_site_takes_its_better_side():
    box, target = BlackBox.opaque(1), chip(CouplingMap.from_line(9))
    for side, other in (((2, 3), {1, 2}), ((5, 6), {6, 7})):
        worse = copy.deepcopy(target)
        for pair in (side, side[::-1]):
            worse.update_instruction_properties("cz", pair, InstructionProperties(1e-7, 0.2))
        compiled = transpile_black_box(echo(box), box, worse, site=[4], seed_transpiler=1)
        assert in_use(compiled).isdisjoint(other)


def test_a_wide_call_goes_round_a_dead_coupler_between_its_qubits():
    target, body = cut(chip(CouplingMap.from_ring(3)), 0, 2), QuantumCircuit(3)
    body.cz([0, 1, 2], [1, 2, 0])
    compiled = transpile_black_box(as_circuit(box := BlackBox(body)), box, target)
    assert all(target["cz"][at].error < 1 for step, at in steps(compiled) if step.name == "cz")
    assert Operator.from_circuit(compiled) == Operator(body)


def test_refusals_name_the_qubits():
    target, box = cut(chip(CouplingMap.from_ring(6)), 2, 3), BlackBox.opaque(2)
    with pytest.raises(TranspilerError, match=r"\[2, 3\].*dead.*another site"):
        transpile_black_box(as_circuit(box), box, target, site=[2, 3])
    compiled = transpile_black_box(as_circuit(box), box, target, site=[0, 1])
    compiled.cz(4, 5)
    with pytest.raises(TranspilerError, match=r"'cz'.*\[4, 5\].*dead.*as it is now"):
        bind_black_box(compiled, box, haar(4), backend=cut(target, 4, 5))
    box = BlackBox.opaque(1)
    with pytest.raises(TranspilerError, match=r"around qubits \[3\].*sets of \[2\].*another site"):
        transpile_black_box(echo(box), box, target, site=[3])
    with pytest.raises(TranspilerError, match=r"\[0\] are dead"):
        transpile_black_box(echo(box), box, without(target, 0, ["sx"]), site=[0])


@pytest.mark.parametrize("level", [0, 2])
def test_a_qubit_without_instructions_is_avoided(level):
    target = chip(CouplingMap.from_grid(4, 4))
    target = without(target, 0, ["cz", "rz", "sx", "x", "measure", "reset", "delay"])
    circuit = echo(box := BlackBox.opaque(2), spares=1, rounds=1)
    circuit.measure_all()
    compiled = transpile_black_box(circuit, box, target, optimization_level=level)
    assert_valid_for(compiled, target, ignore=["U"])


def test_a_qubit_borrows_a_readout_inside_control_flow_too():
    target = without(chip(CouplingMap.from_line(3)), 0, ["measure", "reset"])
    circuit, box = QuantumCircuit(1, 3), BlackBox(np.array([[0, 1], [1, 0]]))
    circuit.append(box, [0])
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.measure(0, 2)
        circuit.reset(0)
    circuit.measure(0, 1)
    compiled = transpile_black_box(circuit, box, target, site=[0])
    assert_valid_for(compiled, target)
    assert AerSimulator().run(compiled, shots=4).result().get_counts() == {"101": 4}


@pytest.mark.skipif(not hasattr(fake_provider, "FakeKingston"), reason="An old qiskit-ibm-runtime.")
def test_spare_qubits_for_an_estimator_have_good_readout():
    target, box = fake_provider.FakeKingston().target, BlackBox.opaque(2)
    circuit = echo(box, spares=10, rounds=1)

    def worst(compiled):
        return max(target["measure"][q,].error for q in compiled.layout.final_index_layout()[2:12])

    plain = transpile(bind_black_box(circuit, box, haar(4)), target=target, seed_transpiler=1)
    assert worst(transpile_black_box(circuit, box, target, seed_transpiler=1)) < 2 * worst(plain)


def test_what_has_no_calibration_counts_as_the_worst():
    target = chip(CouplingMap.from_line(3))
    target.update_instruction_properties("cz", (0, 1), None)
    target.qubit_properties = [QubitProperties(), *target.qubit_properties[1:]]
    usable, circuit = Device(target).target, QuantumCircuit(3)
    circuit.cz(0, 1)
    worst = max(own.error for own in target["cz"].values() if own)
    assert expected_faults(circuit, usable) == pytest.approx(-np.log(1 - worst))
    assert usable.qubit_properties[0].t2 == min(own.t2 for own in target.qubit_properties[1:])
    assert target["cz"][0, 1] is None


def test_the_layout_is_in_the_devices_own_numbers():
    """Qiskit is shown qubits 2 to 6, and its layout is put back through a private attribute."""
    target, box = cut(chip(CouplingMap.from_line(7)), 1, 2), BlackBox(haar(2))
    before = QuantumCircuit(4, name="mine", metadata={"run": 1}, global_phase=0.3)
    before.unitary(haar(8), [0, 2, 3])
    before.swap(0, 1)
    circuit = before.compose(as_circuit(box), [1])
    compiled = transpile_black_box(circuit, box, target, seed_transpiler=1)
    assert in_use(compiled) <= {2, 3, 4, 5, 6}
    assert (compiled.name, compiled.metadata) == ("mine", {"run": 1})
    assert sorted(compiled.layout.initial_index_layout()) == list(range(7))
    assert compiled.layout.initial_virtual_layout(True).get_virtual_bits().keys() == {
        *before.qubits
    }
    assert through_qpy(compiled).layout.final_index_layout() == compiled.layout.final_index_layout()
    observable = SparsePauliOp(["XYZI", "IZZX", "YIIZ"], [1, 2, 3])
    assert Statevector(compiled).expectation_value(
        observable.apply_layout(compiled.layout)
    ) == pytest.approx(Statevector(circuit).expectation_value(observable))


def test_a_lattice_circuit_that_fails_is_dropped(monkeypatch):
    def fail(self, dag):
        raise TranspilerError("unable")

    box, target = Gate("U", 2, []), chip(CouplingMap.from_grid(4, 4))
    circuit = as_circuit(QURAGate(box, rounds=0))
    monkeypatch.setattr(routing.PatchLayout, "run", fail)
    compiled = transpile_black_box(circuit, box, target, seed_transpiler=1)
    monkeypatch.setattr(routing, "LATTICES", ())
    assert compiled == transpile_black_box(circuit, box, target, seed_transpiler=1)
