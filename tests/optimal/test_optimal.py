"""The optimal gates: their counts, their operators, and their fidelities on a short budget."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CXGate, RYGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from reference import (
    Sealed,
    as_circuit,
    assert_applies,
    assert_state,
    embedded,
    haar,
    random_state,
    run,
    through_qasm2,
    through_qpy,
)
from scipy.linalg import expm

from qiskit_qura import (
    OptimalInverseGate,
    OptimalTransposeGate,
    QURAGate,
    bind_black_box,
    count_queries,
    resources,
    verify,
)
from qiskit_qura.combs.levels import Levels
from qiskit_qura.optimal.methods import Optimum, optimal_method

INVERSE, TRANSPOSE = OptimalInverseGate, OptimalTransposeGate
slow = pytest.mark.slow

# These widths are promised. Each row has the clean queries and width, then the width for each
# budget with dirty ancillas, of which the last is exact. None is refused.
WIDTHS = {
    (INVERSE, 2): (5, 4, [5, 4, 5, 4]),
    (INVERSE, 3): (11, 11, [10, 10, 12, 12, 11, 12, 13, 14, 16, 11]),
    (INVERSE, 4): (19, 15, [10, 12, 14, 14, 15, 16, 16, 17, 16, 17, 17, 15, 16, 18, 20, 20, 15]),
    (INVERSE, 5): (29, 18, [13, 15, 19, 19, *[None] * 15, 20, 20, 20, None, None, None, 19]),
    (TRANSPOSE, 2): (5, 4, [5, 4, 5, 4]),
    (TRANSPOSE, 3): (10, 10, [10, 10, 11, 11, 11, 11, 11]),
    (TRANSPOSE, 4): (13, 12, [10, 12, 13, 15, 15, 16, 15, 15, 14]),
    (TRANSPOSE, 5): (16, 17, [13, 15, 17, 19, 20, 20, 20, 20, 19, 20, 19]),
}


def intended(kind, u):
    return u.conj().T if kind is INVERSE else u.T


def sealed(kind, d, **options):
    return kind(Sealed((d - 1).bit_length()), dims=d, **options)


def assert_exact(kind, u, clean, simulate=run):
    d, gate = len(u), kind(u, dims=len(u), clean_ancillas=clean)
    state = random_state(d)
    final, wanted = simulate(gate, embedded(state, (d,))), embedded(intended(kind, u) @ state, (d,))
    if clean:
        assert_state(
            final, np.linalg.det(u) ** ((gate.num_queries + (kind is INVERSE)) // d) * wanted
        )
    else:
        assert_state(final, np.kron(final.reshape(-1, len(wanted)) @ wanted.conj(), wanted))


@pytest.mark.parametrize(("kind", "d"), WIDTHS)
def test_counts_and_widths(kind, d):
    queries, width, widths = WIDTHS[kind, d]
    clean, dirty = sealed(kind, d), sealed(kind, d, clean_ancillas=False)
    assert (clean.num_queries, clean.num_qubits, clean.process_fidelity) == (queries, width, 1)
    assert (dirty.num_queries, dirty.num_qubits) == (len(widths), widths[-1])
    assert clean == sealed(kind, d, queries=queries)
    for budget, width in enumerate(widths, start=1):
        if width is None:
            with pytest.raises(ValueError, match="Use one of"):
                sealed(kind, d, clean_ancillas=False, queries=budget)
            continue
        gate = sealed(kind, d, clean_ancillas=False, queries=budget)
        assert (resources(gate).num_queries, gate.num_qubits) == (budget, width)
        assert (gate.process_fidelity == 1) == (gate == dirty) == (budget == len(widths))


@pytest.mark.parametrize("clean", [True, False])
@pytest.mark.parametrize("d", [2, 3, pytest.param(4, marks=slow)])
@pytest.mark.parametrize("kind", [INVERSE, TRANSPOSE])
def test_exact_on_a_random_unitary(kind, d, clean):
    assert_exact(kind, haar(d, seed=7), clean)


@pytest.mark.parametrize(
    "u",
    [
        np.eye(3),
        np.diag([1, -1, 1j]),
        np.eye(3)[[1, 0, 2]],
        expm(1e-7j * (haar(3) + haar(3).conj().T)),
    ],
    ids=["identity", "diagonal", "odd permutation", "nearly the identity"],
)
def test_exact_on_an_awkward_unitary(u):
    assert_exact(INVERSE, u, clean=True)
    assert_exact(TRANSPOSE, u, clean=False)


@pytest.mark.parametrize("level", [0, 1, pytest.param(2, marks=slow)])
def test_the_qutrit_inverse_stays_exact_in_u_and_cx(level):
    def simulate(gate, state):
        compiled = transpile(
            as_circuit(gate),
            basis_gates=["u", "cx"],
            optimization_level=level,
            qubits_initially_zero=False,
            routing_method="none",
        )
        assert compiled.count_ops()["cx"] < 5600
        return run(compiled, state)

    assert_exact(INVERSE, haar(3, seed=2), True, simulate)


def test_aer_gets_diagonals_and_stays_exact_at_the_default_level():
    def simulate(gate, state):
        compiled = transpile(as_circuit(gate), AerSimulator(), routing_method="none")
        assert compiled.size() < 2000
        return run(compiled, state)

    assert_exact(INVERSE, haar(3, seed=3), True, simulate)


@pytest.mark.parametrize(
    ("kind", "d", "queries", "best"),
    [
        *[(kind, 2, 1, 0.5) for kind in (INVERSE, TRANSPOSE)],
        *[(kind, 2, 2, 0.75) for kind in (INVERSE, TRANSPOSE)],
        *[(kind, 2, 3, 0.93301) for kind in (INVERSE, TRANSPOSE)],
        (INVERSE, 3, 2, 1 / 3),
        (INVERSE, 3, 6, 7 / 9),
        (TRANSPOSE, 3, 2, 0.40741),
        (TRANSPOSE, 3, 6, 0.99824),
        (TRANSPOSE, 5, 1, 2 / 25),
    ],
)
def test_a_short_budget_has_its_stated_fidelity_for_every_unitary(kind, d, queries, best):
    for u in (haar(d, seed=queries), np.eye(d)[::-1])[: 2 if d == 2 else 1]:
        gate = kind(u, dims=d, clean_ancillas=False, queries=queries)
        pairs = zip(np.eye(d), intended(kind, u).T, strict=True)
        overlaps = sum(
            run(gate, embedded(start, (d,))).reshape(-1, 2**gate.num_state_qubits)[:, :d]
            @ end.conj()
            for start, end in pairs
        )
        assert np.linalg.norm(overlaps / d) ** 2 == pytest.approx(gate.process_fidelity, abs=1e-12)
    assert gate.process_fidelity == pytest.approx(best, abs=5e-6)


@pytest.mark.parametrize("method", ["statevector", "unitary"])
def test_verify_holds_a_short_budget_to_its_stated_fidelity(method, monkeypatch):
    gate = INVERSE(haar(2), clean_ancillas=False, queries=3)
    result = verify(gate, method)
    assert result.passed
    assert result.process_fidelity == pytest.approx(0.9330127, abs=1e-7)
    with pytest.raises(ValueError, match="whole basis"):
        verify(gate, num_states=1)
    monkeypatch.setattr(Optimum, "process_fidelity", 0.934)
    assert not verify(gate, method).passed


@pytest.mark.parametrize(("queries", "cx"), [(1, 16), (2, 26), (3, 36), (4, 42), (5, 38)])
@pytest.mark.parametrize("kind", [INVERSE, TRANSPOSE])
def test_one_qubit_circuits_are_small(kind, queries, cx):
    gate = kind(haar(2), clean_ancillas=queries == 5, queries=queries)
    compiled = transpile(as_circuit(gate), basis_gates=["u", "cx"], optimization_level=0)
    assert compiled.count_ops()["cx"] == cx
    assert count_queries(as_circuit(gate), haar(2)) == queries


@pytest.mark.parametrize("through", [lambda circuit: circuit, through_qpy])
def test_an_opaque_qutrit_is_bound_later(through):
    box, u = Gate("box", 2, []), haar(3)
    circuit = through(as_circuit(TRANSPOSE(box, dims=3)))
    assert count_queries(circuit, box) == 10
    bound, state = bind_black_box(circuit, box, Operator(u), dims=3), random_state(3)
    assert_state(run(bound, state), np.linalg.det(u) ** 3 * u.T @ state)


def test_parameters_are_bound():
    angle = Parameter("angle")
    unitary = QuantumCircuit(2)
    unitary.cry(angle, 1, 0, ctrl_state=0)
    bound = as_circuit(TRANSPOSE(unitary, dims=3)).assign_parameters([0.7])
    assert_applies(bound, Operator(unitary.assign_parameters([-0.7])).data[:3, :3])


@pytest.mark.parametrize("twin", [CXGate(), RYGate(np.pi)], ids=["cx", "ry"])
def test_a_fixed_gate_is_not_taken_for_a_call_of_its_twin(twin):
    circuit = as_circuit(INVERSE(twin, clean_ancillas=False, queries=1))
    for form in (circuit, circuit.decompose(), through_qasm2(circuit)):
        assert count_queries(form, twin) == 1


def test_a_unitary_that_leaves_its_levels_fails_verification():
    with pytest.raises(ValueError, match="leaks"):
        verify(INVERSE(CXGate(), dims=3))


@pytest.mark.parametrize(
    ("kind", "width", "options", "error", "message"),
    [
        (INVERSE, 3, {}, ValueError, "about 71 queries.*QURAGate takes 103"),
        (INVERSE, 3, {"dims": (2, 3), "clean_ancillas": False}, ValueError, "about 37 queries"),
        (INVERSE, 200, {}, ValueError, r"about 2.6e\+120 queries"),
        (INVERSE, 2000, {}, ValueError, "too large to build"),
        (TRANSPOSE, 3, {}, ValueError, "at least 11 queries.*TransposeGate takes 97"),
        (INVERSE, 2, {"queries": 17}, ValueError, "Add clean_ancillas=False"),
        (INVERSE, 2, {"queries": 18, "clean_ancillas": False}, ValueError, "exact with 17"),
        (INVERSE, 1, {"queries": 0, "clean_ancillas": False}, ValueError, "at least 1"),
        (INVERSE, 1, {"queries": 2.0, "clean_ancillas": False}, TypeError, "integer"),
        (INVERSE, 1, {"clean_ancillas": "no"}, TypeError, "True or False"),
        (INVERSE, 1, {"dims": 3}, ValueError, "2 qubit"),
    ],
)
def test_bad_input_is_refused(kind, width, options, error, message):
    with pytest.raises(error, match=message):
        kind(Sealed(width), **options)


def test_the_planner_can_ask_without_building():
    assert optimal_method(Levels((2, 2))).num_queries == 19 < QURAGate(Sealed(2)).num_queries
    assert optimal_method(Levels((3,)), "transpose", clean_ancillas=False).num_queries == 7
    assert optimal_method(Levels((2, 3))) is None
