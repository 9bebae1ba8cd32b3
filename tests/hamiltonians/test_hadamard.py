"""Echoes over the rows of a Hadamard matrix."""

from itertools import combinations

import numpy as np
import pytest
import rustworkx as rx
from qiskit.circuit import Gate
from qiskit.quantum_info import Pauli, PauliList, SparsePauliOp, Statevector, random_clifford
from reference import as_circuit, assert_state, random_state
from scipy.sparse.linalg import expm_multiply

from qiskit_qura import BlackBox, LowerInverses, count_queries, inverse_gate, resources
from qiskit_qura.paulis.hadamard import hadamard_columns, is_hadamard_order


def couplings(pairs, letters="Z" * 1000, fields=()):
    """Return sparse terms in which each qubit has one letter."""
    places = [*pairs, *((qubit,) for qubit in fields)]
    return [("".join(letters[qubit] for qubit in place), place) for place in places]


def trap(qubits, letters="Z" * 1000, *, fields=False):
    return couplings(combinations(qubits, 2), letters, qubits if fields else ())


def on(qubits, labels):
    return [(label, qubits) for label in labels.split()]


def support_of(terms, scramble=False):
    width = 1 + max(max(qubits) for _, qubits in terms)
    paulis = SparsePauliOp.from_sparse_list([(*term, 1) for term in terms], width).paulis
    paulis = paulis.evolve(random_clifford(width, 0)) if scramble else paulis
    return PauliList.from_symplectic(paulis.z, paulis.x)


def opaque_inverse(support, **options):
    return inverse_gate(Gate("U", support.num_qubits, []), support=support, **options)


def assert_inverts(gate, support):
    """Run the gate after U, with SciPy's exponential of random coefficients for each query."""
    coefficients = np.random.default_rng(0).normal(size=len(support)) / 4
    exponent = -1j * SparsePauliOp(support, coefficients).to_matrix(sparse=True)

    def query(state):
        columns = state.data.reshape(-1, 2**support.num_qubits).T
        return Statevector(expm_multiply(exponent, columns).T.ravel())

    start = np.zeros(2**gate.num_qubits, dtype=complex)
    start[: 2**support.num_qubits] = np.kron(
        random_state(2 ** (support.num_qubits // 2)), random_state(2 ** -(-support.num_qubits // 2))
    )
    state, circuit = query(Statevector(start)), gate.definition
    for step in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in step.qubits]
        assert step.name != "U" or wires == list(range(support.num_qubits))
        state = query(state) if step.name == "U" else state.evolve(step.operation, wires)
    assert circuit.count_ops()["U"] == gate.num_queries
    assert_state(state.data, start, up_to_phase=True)


def assert_reverses_every_term(gate, support):
    """Add up the sign of each term over the queries, which is a proof for terms that commute."""
    assert all(support.commutes(term).all() for term in support[:50])
    applied, signs, circuit = Pauli("I" * gate.num_qubits), 0, gate.definition
    for step in circuit.data:
        if step.name == "U":
            signs += np.where(support.commutes(applied), 1, -1)
        else:
            applied = applied.compose(step.name.upper(), [circuit.find_bit(step.qubits[0]).index])
    assert set(signs) == {-1}
    assert applied.equiv(Pauli("I" * gate.num_qubits))


def test_the_matrices_are_hadamard_matrices():
    orders = list(filter(is_hadamard_order, range(250)))
    assert orders[:25] == [1, 2, *range(4, 92, 4), 96]
    for order in orders:
        matrix = hadamard_columns(order, order)
        assert set(matrix.ravel()) <= {1, -1}
        assert set(matrix[0]) == set(matrix[:, 0]) == {1}
        assert np.array_equal(matrix.T @ matrix, order * np.eye(order))
        for some in (1, min(order, 5)):
            assert np.array_equal(hadamard_columns(order, some), matrix[:, :some])


SMALL = {
    "twelve ions": trap(range(12)),
    "eleven ions in fields": trap(range(11), fields=True),
    "XX": trap(range(9), "X" * 9),
    "mixed letters in fields": trap(range(8), "XYZYXZYY", fields=True),
    "a term on three qubits": [*trap(range(9)), ("ZZZ", (7, 8, 9))],
    "beside a Heisenberg pair": trap(range(9)) + on((9, 10), "XX YY ZZ"),
    "beside an idle qubit": trap(range(1, 10)),
}


@pytest.mark.parametrize(
    ("name", "scramble"), [*((name, False) for name in SMALL), ("XX", True), ("twelve ions", True)]
)
def test_eleven_queries_invert_the_exponential(name, scramble):
    support = support_of(SMALL[name], scramble)
    gate = opaque_inverse(support)
    assert (gate.name, gate.plan.route) == ("qura_structured", "commuting")
    assert (gate.num_queries, gate.num_ancillas) == (11, 0)
    assert_inverts(gate, support)


@pytest.mark.parametrize(
    ("terms", "queries"),
    [
        (trap(range(8)), 7),
        (trap(range(12), fields=True), 15),
        (trap(range(17)), 19),
        (trap(range(20)), 19),
        (trap(range(36)), 35),
        (trap(range(12)) + trap(range(12, 32)), 19),
        (couplings((a, a + b) for a in range(100) for b in range(1, 10)), 11),
    ],
)
def test_larger_supports(terms, queries):
    support = support_of(terms)
    gate = opaque_inverse(support)
    assert (gate.num_queries, gate.num_ancillas) == (queries, 0)
    assert_reverses_every_term(gate, support)


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs_in_any_basis(seed):
    rng = np.random.default_rng(seed)
    pairs = rx.undirected_gnp_random_graph(18, 0.85, seed=seed).edge_list()
    terms = couplings([*pairs, rng.choice(18, 3, replace=False)], rng.choice(list("XYZ"), 18))
    support = support_of(terms, scramble=seed % 2)
    gate = opaque_inverse(support)
    assert gate.num_queries <= 15
    assert_reverses_every_term(gate, support)


def test_terms_that_are_no_graph_keep_the_group():
    every_product = PauliList.from_symplectic(
        z := np.arange(1, 16)[:, None] >> np.arange(4) & 1, 0 * z
    )
    gate = opaque_inverse(every_product)
    assert gate.num_queries == 15
    assert_inverts(gate, every_product)


def test_a_box_and_resources_take_the_same_route():
    support = support_of(trap(range(12)))
    box = BlackBox.opaque(12, support=support)
    lowered = LowerInverses()(as_circuit(box.inverse()))
    assert (count_queries(lowered, box), lowered.num_qubits) == (11, 12)
    assert resources(support=support).num_queries == resources(box).num_queries == 11


QUBIT, SELECTED = on((0,), "X Y Z"), on((0, 1), "XI YI ZI XZ IZ")
# The terms, the queries, and the ancillas. Groups alone take 15 for 11, and 31 for 23.
SPLITS = {
    "beside a qubit": (QUBIT + trap(range(1, 10)), 11, 3),
    "coupled to a select qubit": (SELECTED[:-1] + trap(range(1, 10)), 11, 3),
    "within each frame": (SELECTED + trap(range(1, 10), fields=True), 23, 3),
    "within each frame, scrambled": (SELECTED + trap(range(1, 10), fields=True), 23, 3),
    "eight colours": (SELECTED + trap(range(2, 10)), 11, 3),
}


@pytest.mark.parametrize("name", SPLITS)
def test_a_part_of_a_split(name):
    terms, queries, ancillas = SPLITS[name]
    support = support_of(terms, scramble=name.endswith("scrambled"))
    gate = opaque_inverse(support, split=True)
    assert (gate.plan.route, gate.num_queries, gate.num_ancillas) == ("split", queries, ancillas)
    assert_inverts(gate, support)


def test_a_split_keeps_its_width_rather_than_save_queries():
    # Groups take 31 queries and 9 ancillas. The optimal circuit would allow 19, with 13 ancillas.
    support = support_of(on((0, 1), "XX YY ZZ XI IX YI IY ZI IZ") + trap(range(2, 22)))
    cost = resources(support=support, split=True, optimal=True)
    assert (cost.num_queries, cost.num_ancillas) == (27, 9)
