from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import Clifford, PauliList, SparsePauliOp
from reference import (
    Sealed,
    as_circuit,
    assert_applies,
    encoders,
    evolution,
    haar,
    pauli_matrix,
)

from qiskit_qura import (
    BlackBox,
    LowerInverses,
    QURAGate,
    count_queries,
    inverse_gate,
    resources,
    verify,
)

HEISENBERG = ["XX", "YY", "ZZ", "XI", "IX", "ZI", "IZ"]


@pytest.mark.parametrize(
    ("terms", "route", "queries", "ancillas"),
    [
        (["ZZII", "IZZI", "IIZZ", "XIII", "IXII", "IIXI", "IIIX"], "anticommuting", 1, 0),
        (["ZZI", "IZZ", "ZIZ"], "commuting", 3, 0),
        (HEISENBERG, "real", 3, 4),
        (["XY", "YX", "YI", "IY", "ZY", "YZ"], "imaginary", 13, 5),
        (["IXI", "IYI", "IZI"], "general", 5, 3),
        (["XIX", "YIY", "ZIZ", "XII", "IIX", "ZII", "IIZ"], "real", 3, 4),
        (["II"], "commuting", 0, 0),
    ],
)
def test_routes(terms, route, queries, ancillas):
    u = evolution([*terms, "I" * len(terms[0])])
    gate = inverse_gate(u, support=terms)
    assert (gate.plan.route, gate.num_queries, gate.num_ancillas) == (route, queries, ancillas)
    assert resources(support=terms) == resources(gate)
    assert_applies(gate, u.conj().T, up_to_phase=True)
    sequential = inverse_gate(u, support=terms, schedule="sequential", clean_ancillas=False)
    assert verify(sequential).passed


def cheapest_by_brute_force(terms):
    """Return the fewest queries among the five routes, from the matrices of all Paulis."""
    n = len(terms[0])
    active = sum(any(term[i] != "I" for term in terms) for i in range(n))
    matrices = [pauli_matrix(term) for term in set(terms) if term != "I" * n]
    if not matrices:
        return 0
    paulis = [pauli_matrix(label) for label in product("IXYZ", repeat=n)]
    d = 2**active
    costs = [d * encoders(d) - 1]
    for sign, cost in ((1, d - 1), (-1, 2 * encoders(d) - 1)):
        if any(all(np.allclose(p @ h @ p, sign * h.conj()) for h in matrices) for p in paulis):
            costs.append(cost)
    flips = {tuple(np.allclose(p @ h, -h @ p) for h in matrices) for p in paulis}
    commute = all(np.allclose(a @ b, b @ a) for a, b in combinations(matrices, 2))
    for size in range(1, n + 1 if commute else 2):
        if any(np.any(group, axis=0).all() for group in combinations(flips, size)):
            costs.append(2**size - 1)
    return min(costs)


def supports(letters):
    def of_width(n):
        return st.lists(st.text(letters, min_size=n, max_size=n), min_size=1, max_size=9)

    return st.integers(1, 3).flatmap(of_width)


@pytest.mark.slow
@settings(max_examples=120)
@given(supports("IXYZ") | supports("IZ"))
@pytest.mark.filterwarnings("ignore::qiskit_qura.CostWarning")
def test_any_support_gets_an_exact_route_and_the_cheapest(terms):
    u = evolution(terms)
    gate = inverse_gate(u, support=terms)
    assert gate.num_queries == cheapest_by_brute_force(terms)
    if gate.num_ancillas < 18:
        assert_applies(gate, u.conj().T, up_to_phase=True)
    elif gate.plan.route == "real":
        # The catalyst tests simulate three-qubit conjugation, so an exact U* stands in for it.
        pauli = pauli_matrix(gate.protocol.pauli)
        np.testing.assert_allclose(pauli @ u.conj() @ pauli, u.conj().T, atol=1e-10)
    else:
        assert gate == QURAGate(u)


def test_an_idling_device_is_inverted_at_its_full_width(torino):
    edges = {tuple(sorted(edge)) for edge in torino.coupling_map}
    terms = [("ZZ", edge, 1) for edge in edges] + [("Z", [q], 1) for q in range(133)]
    rng, u = np.random.default_rng(0), QuantumCircuit(133)
    for label, qubits, _ in terms:
        (u.rzz if label == "ZZ" else u.rz)(rng.integers(1, 4) * np.pi / 2, *qubits)
    gate = inverse_gate(u, support=SparsePauliOp.from_sparse_list(terms, 133))
    assert (gate.num_queries, gate.num_ancillas) == (3, 0)
    assert Clifford(gate.definition) == Clifford(u).adjoint()


def test_the_plan_says_why_and_what_the_others_cost():
    plan = inverse_gate(Sealed(2), support=PauliList(HEISENBERG)).plan
    costs = {route.name: route.resources for route in plan.alternatives}
    assert costs.pop("general").num_queries == 27
    assert costs == dict.fromkeys(["anticommuting", "commuting", "imaginary"])
    assert "P H P = H*" in plan.reason
    assert "the terms do not commute" in str(plan)


def test_without_a_useful_support_it_is_plain_qura():
    for gate in (inverse_gate(haar(2)), inverse_gate(haar(2), support=["X", "-Y", "Z", "Z", "I"])):
        assert gate == QURAGate(haar(2))
        assert gate.plan.route == "general"


def test_a_box_carries_its_support_to_the_transpiler():
    u = evolution(HEISENBERG)
    box = BlackBox(u, support=HEISENBERG)
    circuit = as_circuit(box.inverse().power(2))
    assert count_queries(LowerInverses()(circuit), box) == 6
    compiled = transpile(circuit, basis_gates=["u", "cx"], init_method="qura", optimization_level=1)
    assert_applies(compiled, np.linalg.matrix_power(u, -2), up_to_phase=True)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"support": ["XYZ"]}, ValueError, "3"),
        ({"support": ["XA"]}, ValueError, "XA"),
        ({"support": ["XX"], "dims": 3}, ValueError, "not qudits"),
        ({"support": ["XX"], "rounds": 1}, ValueError, "general QURA"),
        ({"support": ["XX"], "round": 1}, TypeError, "no option"),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        inverse_gate(Gate("U", 2, []), **options)
