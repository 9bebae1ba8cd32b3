"""A warning comes where what will run breaks the promise, and nowhere else."""

import random
import warnings
from contextlib import contextmanager

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import MatrixExponential, SuzukiTrotter
from reference import Sealed, as_circuit, assert_applies, evolution
from scipy.linalg import expm

from qiskit_qura import (
    BlackBox,
    ConjugateGate,
    CostWarning,
    LowerInverses,
    PromiseWarning,
    QURAGate,
    TimeReversalGate,
    TransposeGate,
    append_inverse,
    bind_black_box,
    inverse_gate,
    verify,
)
from qiskit_qura.cli import main

pytestmark = pytest.mark.filterwarnings("error::qiskit_qura.PromiseWarning")

ISING = SparsePauliOp(["ZZI", "IZZ", "XII", "IXI", "IIX"])
CHAIN = SparsePauliOp(["XXI", "YYI", "ZZI", "IXX", "IYY", "IZZ"])
SECOND = SuzukiTrotter(order=2)


@contextmanager
def one_warning(match, category=PromiseWarning):
    with pytest.warns(category, match=match) as seen:
        yield
    assert [warning.filename for warning in seen if warning.category is category] == [__file__]


def compiled(u):
    circuit = u if isinstance(u, QuantumCircuit) else as_circuit(u)
    return Operator(transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)).data


def by_hand(*layers):
    circuit = QuantumCircuit(3)
    for layer in layers:
        for qubit in range(3 if layer == "x" else 2):
            circuit.rx(0.4, qubit) if layer == "x" else circuit.rzz(0.7, qubit, qubit + 1)
    return circuit


def after_a_barrier(gate):
    circuit = as_circuit(gate)
    circuit.barrier()
    circuit.x(0)
    return circuit


TROTTER = PauliEvolutionGate(ISING, 1.0)


@pytest.mark.parametrize(
    "u",
    [
        TROTTER,
        BlackBox(TROTTER),
        as_circuit(as_circuit(TROTTER).to_gate()),
        after_a_barrier(TROTTER),
        PauliEvolutionGate(ISING, Parameter("t")),
        PauliEvolutionGate(SparseObservable(ISING), 1.0),
        PauliEvolutionGate([ISING[:2], ISING[2:]], 1.0),
        by_hand("zz", "x"),
    ],
)
def test_a_first_order_product_is_warned_of(u):
    with one_warning("SuzukiTrotter"):
        inverse_gate(u, support=ISING)


def test_it_is_warned_of_however_the_inverse_is_made():
    with one_warning("Trotter"):
        append_inverse(QuantumCircuit(3), TROTTER, range(3), support=ISING)
    with one_warning("Trotter"):
        LowerInverses()(as_circuit(BlackBox(TROTTER, support=ISING).power(-3)))
    box, circuit = Gate("U", 3, []), QuantumCircuit(3)
    for _ in range(2):
        append_inverse(circuit, box, range(3), support=ISING)
    with one_warning("Trotter"):
        bind_black_box(circuit, box, TROTTER)


@pytest.mark.parametrize(
    ("u", "support"),
    [
        (PauliEvolutionGate(ISING[:2], 1.0), ISING),
        (PauliEvolutionGate(ISING, 1.0, synthesis=SECOND), ISING),
        (PauliEvolutionGate([ISING[:2], ISING[2:]], 1.0, synthesis=SuzukiTrotter(4, 2)), ISING),
        (PauliEvolutionGate(SparseObservable("11"), 1.0), ["ZI", "IZ", "ZZ"]),
        (PauliEvolutionGate(SparsePauliOp(["IX", "IY", "IZ"]), 1.0), ["IX", "IY", "IZ"]),
        (PauliEvolutionGate(SparsePauliOp(["X", "Z"], [1, 0]), 1.0), ["X"]),
        (by_hand("x", "zz", "x"), ISING),
        (evolution(ISING.paulis.to_labels()), ISING),
    ],
)
def test_correct_use_is_silent_and_exact(u, support):
    matrix = u if isinstance(u, np.ndarray) else compiled(u)
    assert_applies(inverse_gate(u, support=support), matrix.conj().T, up_to_phase=True, atol=1e-8)


def test_an_exact_synthesis_is_silent():
    gate = inverse_gate(
        PauliEvolutionGate(ISING, 1.0, synthesis=MatrixExponential()), support=ISING
    )
    assert Operator(gate.definition.decompose(reps=2)).equiv(expm(1j * ISING.to_matrix()))


def test_nothing_is_promised_without_a_support_and_nothing_seen_in_a_sealed_gate():
    assert QURAGate(TROTTER).num_queries == inverse_gate(TROTTER).num_queries
    assert inverse_gate(Sealed(3), support=ISING).num_queries == 1


def test_a_term_outside_the_support_is_named():
    with one_warning("term X0"):
        inverse_gate(PauliEvolutionGate(SparsePauliOp(["ZI", "IX"]), 1.0), support=["IZ", "XI"])


@pytest.mark.parametrize("seed", range(24))
def test_a_wrong_inverse_of_an_evolution_is_never_silent(seed):
    rng = random.Random(seed)
    terms = rng.sample([a + b for a in "IXYZ" for b in "IXYZ"][1:], rng.randint(2, 5))
    h = SparsePauliOp(terms, [rng.uniform(0.3, 1) for _ in terms])
    u = PauliEvolutionGate(h, 1.0, synthesis=SuzukiTrotter(order=1 + seed % 2))
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", PromiseWarning)
        gate = inverse_gate(u, support=h, split=rng.random() < 0.5)
    if any(warning.category is PromiseWarning for warning in seen):
        assert u.synthesis.order == 1
        with pytest.raises(AssertionError):
            assert_applies(gate, compiled(u).conj().T, up_to_phase=True, atol=1e-8)
    else:
        assert_applies(gate, compiled(u).conj().T, up_to_phase=True, atol=1e-8)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (PauliEvolutionGate(CHAIN, 1.0), "does not divide the time"),
        (BlackBox(PauliEvolutionGate(CHAIN, 1.0, synthesis=SECOND)), "does not divide the time"),
        (after_a_barrier(PauliEvolutionGate(CHAIN, 1.0, synthesis=SECOND)), "far from short"),
        (expm(-1j * CHAIN.to_matrix()), "does not divide the time"),
        (PauliEvolutionGate(CHAIN, 0.05), "SuzukiTrotter"),
        (expm(-0.05j * (CHAIN + SparsePauliOp("IIZ")).to_matrix()), "term Z0"),
    ],
)
def test_a_bad_step_is_warned_of(step, message):
    with one_warning(message):
        TimeReversalGate(step, CHAIN, steps=20)


def test_a_step_whose_time_is_bound_later_is_checked_when_it_is_transpiled():
    step = PauliEvolutionGate(CHAIN, Parameter("t"), synthesis=SECOND)
    circuit = as_circuit(TimeReversalGate(step, CHAIN, steps=2))
    transpile(circuit.assign_parameters([0.05]), basis_gates=["u", "cx"])
    with one_warning("far from short"):
        transpile(circuit.assign_parameters([1.0]), basis_gates=["u", "cx"])


def test_the_recipe_for_short_steps():
    gate = TimeReversalGate(PauliEvolutionGate(CHAIN, 1 / 20, synthesis=SECOND), CHAIN, steps=20)
    echo = Operator(transpile(as_circuit(gate), basis_gates=["u", "cx"])).data
    assert abs(np.trace(echo @ expm(-1j * CHAIN.to_matrix())) / 8) ** 2 > 0.995
    assert verify(gate)


@pytest.mark.parametrize(("time", "order"), [(0.05, 1), (1.0, 2)])
def test_verify_fails_the_steps_that_are_warned_of(time, order):
    step = PauliEvolutionGate(CHAIN, time, synthesis=SuzukiTrotter(order))
    with pytest.warns(PromiseWarning):
        assert not verify(TimeReversalGate(step, CHAIN, steps=4))


def test_a_long_step_is_right_where_the_gate_is_exact():
    step = PauliEvolutionGate(ISING, 3.0, synthesis=SECOND)
    expected = np.linalg.matrix_power(compiled(step), -2)
    assert_applies(TimeReversalGate(step, ISING, steps=2), expected, up_to_phase=True)


ENTANGLED = ["ZXZ", "XXI", "IXX", "XII", "IXI", "IIX"]


@pytest.mark.filterwarnings("error::qiskit_qura.CostWarning")
def test_splitting_is_offered_where_it_saves_both_queries_and_ancillas():
    with one_warning("7 queries and 21 ancillas.* 3 and 0", CostWarning):
        assert inverse_gate(Sealed(3), support=ENTANGLED).num_ancillas == 21
    for split in (True, False):
        inverse_gate(Sealed(3), support=ENTANGLED, split=split)
        inverse_gate(BlackBox(Sealed(3), support=ENTANGLED, split=split))
    inverse_gate(Sealed(3), support=ISING)


def test_the_command_line_offers_it_as_a_notice(capsys):
    assert main(["cost", "--support", ",".join(ENTANGLED)]) == 0
    notice = capsys.readouterr().err
    assert notice.startswith("qura: notice:")
    assert "--split" in notice


def test_the_transpose_checks_its_support():
    with one_warning("Trotter"):
        TransposeGate(TROTTER, support=ISING)
    u = PauliEvolutionGate(ISING, 1.0, synthesis=SECOND)
    assert_applies(TransposeGate(u, support=ISING), compiled(u).T, up_to_phase=True)


def test_a_conjugate_between_paulis_needs_the_terms_but_not_their_order():
    with one_warning("support lacks"):
        ConjugateGate(TROTTER, support=ISING[1:])
    gate = ConjugateGate(TROTTER, support=ISING)
    assert_applies(gate, compiled(TROTTER).conj(), up_to_phase=True)
