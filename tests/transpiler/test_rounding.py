"""What runs is what was verified: a weak coupling survives every query, or there is a warning."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import HamiltonianGate, PauliEvolutionGate, UnitaryGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import MatrixExponential, SuzukiTrotter
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from reference import as_circuit, haar, through_qpy
from scipy.linalg import expm

from qiskit_qura import BlackBox, PromiseWarning, TimeReversalGate, transpile_black_box

pytestmark = pytest.mark.filterwarnings("error::qiskit_qura.PromiseWarning")

TAU = 1 / 500
BASIS = {"basis_gates": ["u", "cx"]}


def chain(n, coupling=0.01):
    bonds = [(2 * pauli, [q, q + 1], coupling) for q in range(n - 1) for pauli in "XYZ"]
    return SparsePauliOp.from_sparse_list([("X", [0], 1), ("Z", [n - 1], 1), *bonds], n)


def step_of(h, time=TAU):
    return expm(-1j * time * h.to_matrix())


def error(circuit, expected, **options):
    actual = Operator.from_circuit(transpile(circuit, seed_transpiler=0, **options)).data
    return np.linalg.norm(actual * np.exp(-1j * np.angle(np.vdot(expected, actual))) - expected, 2)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("on_device", [False, True])
@pytest.mark.parametrize(("n", "steps"), [(2, 20), (3, 4)])
def test_the_bound_holds_after_transpiling(n, steps, on_device, level):
    gate = TimeReversalGate(step_of(chain(n)), chain(n), steps=steps)
    device = GenericBackendV2(n, ["cz", "rz", "sx"], coupling_map=CouplingMap.from_line(n), seed=0)
    options = {"backend": device} if on_device else BASIS
    expected = step_of(chain(n), -steps * TAU)
    distance = error(as_circuit(gate), expected, optimization_level=level, **options)
    assert distance < gate.error_bound(1, TAU) < 2e-5


H = chain(2)


@pytest.mark.parametrize("level", [0, 3])
def test_nor_does_compiling_around_the_queries_round(level):
    circuit = as_circuit(gate := TimeReversalGate(step_of(H), H, steps=10))
    device = GenericBackendV2(2, seed=0)
    routed = transpile_black_box(circuit, step_of(H), device, optimization_level=level)
    assert Operator.from_circuit(routed).equiv(step_of(H, -10 * TAU), atol=gate.error_bound(1, TAU))


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize(
    "make",
    [
        lambda: TimeReversalGate(as_circuit(UnitaryGate(step_of(H))), H, steps=10),
        lambda: TimeReversalGate(BlackBox(step_of(H)), H, steps=10),
        lambda: TimeReversalGate(HamiltonianGate(H.to_matrix(), TAU), H, steps=10),
        lambda: TimeReversalGate(
            PauliEvolutionGate(H, TAU, synthesis=MatrixExponential()), H, steps=10
        ),
        lambda: (
            through_qpy(as_circuit(TimeReversalGate(step_of(H), H, steps=10))).data[0].operation
        ),
        lambda: TimeReversalGate(step_of(H, -TAU), H, steps=10).inverse(),
        lambda: BlackBox(step_of(H, -TAU)).power(10),
        lambda: BlackBox(as_circuit(UnitaryGate(step_of(H, -TAU)))).power(10),
    ],
)
def test_a_matrix_in_any_form_is_not_rounded(make, level):
    expected = step_of(H, -10 * TAU)
    assert error(as_circuit(make()), expected, optimization_level=level, **BASIS) < 1e-7


def test_a_simulator_does_not_drop_a_tiny_step():
    h = SparsePauliOp(["X", "Y", "Z"])
    circuit = as_circuit(TimeReversalGate(step_of(h, 5e-7), h, steps=10))
    assert error(circuit, step_of(h, -5e-6), backend=AerSimulator(), optimization_level=2) < 1e-10


@pytest.mark.parametrize("level", range(4))
def test_a_simulator_does_not_round_a_step_made_of_two_qubit_matrices(level):
    step = QuantumCircuit(3)
    for pair, time in (([0, 1], TAU / 2), ([1, 2], TAU), ([0, 1], TAU / 2)):
        step.unitary(step_of(H, time), pair)
    h = (SparsePauliOp("I") ^ H) + (H ^ SparsePauliOp("I"))
    gate, options = TimeReversalGate(step, h, steps=10), {"backend": AerSimulator()}
    expected = np.linalg.matrix_power(Operator(step).data, -10)
    assert error(as_circuit(gate), expected, optimization_level=level, **options) < 1e-6


def test_a_matrix_that_qiskit_keeps_is_left_to_it():
    assert transpile(as_circuit(BlackBox(haar(4))), **BASIS).count_ops()["cx"] == 3


@pytest.mark.parametrize("level", range(4))
def test_weak_gates_are_kept_or_warned_of(level):
    h = chain(3)
    gate = TimeReversalGate(PauliEvolutionGate(h, TAU, synthesis=SuzukiTrotter(2)), h, steps=10)
    expected, options = step_of(h, -10 * TAU), {"optimization_level": level, **BASIS}
    if level < 2:
        assert error(as_circuit(gate), expected, **options) < gate.error_bound(1, TAU)
        return
    with pytest.warns(PromiseWarning, match="optimization_level=1") as seen:
        assert error(as_circuit(gate), expected, **options) > gate.error_bound(1, TAU)
    assert [w.filename for w in seen if w.category is PromiseWarning] == [__file__]
