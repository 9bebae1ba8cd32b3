import pickle
from dataclasses import FrozenInstanceError
from functools import cache, reduce
from itertools import combinations, product
from operator import or_

import numpy as np
import pytest
import rustworkx as rx
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, PauliList, SparseObservable, SparsePauliOp, random_clifford

from qiskit_qura.paulis import (
    Support,
    anticommuting_pauli,
    anticonjugating_pauli,
    colouring,
    commuting_cover,
    conjugating_pauli,
)
from qiskit_qura.paulis.gf2 import connected_groups

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

MATRICES = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


@cache
def matrix(label):
    return reduce(np.kron, [MATRICES[letter] for letter in label])


def all_labels(num_qubits, letters="IXYZ"):
    return ["".join(label) for label in product(letters, repeat=num_qubits)]


@cache
def all_paulis(num_qubits):
    return PauliList(all_labels(num_qubits))


def ising(graph, *, fields=""):
    """ZZ on each edge, and each letter of `fields` on each vertex."""
    terms = [("ZZ", edge, 1) for edge in graph.edge_list()]
    terms += [(letter, [qubit], 1) for letter in fields for qubit in graph.node_indices()]
    return SparsePauliOp.from_sparse_list(terms, graph.num_nodes()).paulis


def disguised(paulis, seed):
    """The same problem in a random local basis, with qubits and terms shuffled."""
    rng = np.random.default_rng(seed)
    letters = rng.integers(1, 4, paulis.num_qubits)
    touched = rng.permutation(rng.permutation(paulis.z), axis=1)
    return PauliList.from_symplectic(touched & (letters >= 2), touched & (letters % 2 == 1))


def assert_plain(pauli, support):
    assert pauli.num_qubits == support.num_qubits
    assert pauli.phase == 0
    assert set(np.flatnonzero(pauli.x | pauli.z)) <= set(support.active_qubits)


def checked_cover_size(paulis):
    support = Support.parse(paulis)
    cover = commuting_cover(support)
    assert np.any([paulis.anticommutes(pauli) for pauli in cover], axis=0).all()
    group = [Pauli("I" * support.num_qubits)]
    for pauli in cover:
        assert_plain(pauli, support)
        assert not any(pauli.equiv(element) for element in group)
        group += [pauli @ element for element in group]
    return len(cover)


def brute_force_cover_size(paulis):
    """Grow the sets of terms that 1, 2, … Paulis can cover, until one is everything."""
    candidates = all_paulis(paulis.num_qubits)
    table = np.array([candidates.anticommutes(term) for term in paulis])
    singles = set((2 ** np.arange(len(paulis), dtype=np.int64) @ table).tolist())
    everything = reduce(or_, singles)
    covered, size = {0}, 0
    while everything not in covered:
        covered, size = {old | new for old in covered for new in singles}, size + 1
    return size


@st.composite
def label_lists(draw):
    labels = all_labels(draw(st.integers(1, 3)))
    return draw(st.lists(st.sampled_from(labels), min_size=1, max_size=7))


@pytest.mark.parametrize(
    "terms",
    [
        ["IXZ", "IYI"],
        ["-IYI", "+IXZ", "iIXZ", "-iIYI", "-1jIXZ", "III"],
        [Pauli("-iIXZ"), "IYI"],
        {"IXZ", "IYI"},
        np.array(["IXZ", "IYI"]),
        PauliList(["-IXZ", "iIYI", "III"]),
        SparsePauliOp(["IXZ", "IYI", "IYI"], [0, 1, -1]),
        SparsePauliOp(["IXZ", "IYI"], np.array([Parameter("a"), Parameter("b")])),
        SparseObservable.from_list([("IXZ", 0), ("IYI", 2), ("III", 1)]),
        Support.parse(["IXZ", "IYI"]),
    ],
)
def test_every_spelling_gives_the_same_support(terms):
    support = Support.parse(terms)
    assert (support.num_qubits, support.active_qubits) == (3, (0, 1))
    assert support.labels == ("IXZ", "IYI")
    assert len({support, Support.parse(terms, 3), Support.parse(iter(["IYI", "IXZ"]))}) == 1


@pytest.mark.parametrize("term", ["-XIY", Pauli("XIY")])
def test_a_single_term_is_not_split_into_letters(term):
    assert Support.parse(term).labels == ("XIY",)


def test_support_is_an_immutable_value():
    support = Support.parse(["IZ", "XY"])
    assert pickle.loads(pickle.dumps(support)) == support
    assert repr(support) == "Support.parse(['IZ', 'XY'], num_qubits=2)"
    assert Support.parse("IZ") != Support.parse("Z")
    with pytest.raises(FrozenInstanceError):
        support.num_qubits = 3


@pytest.mark.parametrize(
    ("terms", "num_qubits"),
    [([], 2), ([], np.int64(2)), ("II", None), (SparseObservable.zero(2), None)],
)
def test_empty_support(terms, num_qubits):
    support = Support.parse(terms, num_qubits)
    assert support.active_qubits == ()
    assert commuting_cover(support) == ()
    for finder in (anticommuting_pauli, conjugating_pauli, anticonjugating_pauli):
        assert finder(support) == Pauli("II")


@pytest.mark.parametrize("label", ["", "-", "xZ", "XA", "X Z", "ZZ0", "2"])
def test_bad_label(label):
    with pytest.raises(ValueError, match="not a Pauli label"):
        Support.parse([label])


@pytest.mark.parametrize(
    ("terms", "num_qubits", "error", "message"),
    [
        (["X", "ZZ"], None, ValueError, r"mixed widths, \[1, 2\]"),
        (["II", Pauli("Z")], None, ValueError, "mixed widths"),
        (["ZZ"], 3, ValueError, "width 2, but width 3"),
        (SparsePauliOp("II"), 3, ValueError, "width 2, but width 3"),
        (Support.parse("ZZ"), 1, ValueError, "width 2, but width 1"),
        ([], None, ValueError, "Pass num_qubits"),
        ([], 0, ValueError, "at least one qubit"),
        (Pauli(""), None, ValueError, "at least one qubit"),
        (SparseObservable("Z0"), None, ValueError, "as_paulis"),
        ("Z", 1.0, TypeError, "must be an integer"),
        (None, None, TypeError, "from NoneType"),
        ([("ZZ", "XI")], None, TypeError, "must be a string"),
    ],
)
def test_bad_support(terms, num_qubits, error, message):
    with pytest.raises(error, match=message):
        Support.parse(terms, num_qubits)


@pytest.mark.parametrize(
    ("finder", "image"),
    [
        (anticommuting_pauli, np.negative),
        (conjugating_pauli, np.conj),
        (anticonjugating_pauli, lambda term: -np.conj(term)),
    ],
)
@seeded
@given(labels=label_lists())
def test_symmetries_against_matrices(finder, image, labels):
    support = Support.parse(labels)
    terms = np.array([matrix(label) for label in labels if set(label) != {"I"}])
    solutions = [
        label
        for label in all_labels(support.num_qubits)
        if all(np.array_equal(matrix(label) @ term @ matrix(label), image(term)) for term in terms)
    ]
    pauli = finder(support)
    if solutions:
        assert pauli.to_label() in solutions
        assert_plain(pauli, support)
    else:
        assert pauli is None


@seeded
@given(labels=label_lists())
def test_cover_inverts_exactly_the_commuting_supports(labels):
    terms = [matrix(label) for label in labels if set(label) != {"I"}]
    cover = commuting_cover(Support.parse(labels))
    commute = all(np.array_equal(a @ b, b @ a) for a, b in combinations(terms, 2))
    assert (cover is not None) == commute
    if commute:
        group = [matrix("I" * len(labels[0]))]
        for pauli in cover:
            group += [matrix(pauli.to_label()) @ element for element in group]
        for term in terms:
            assert np.array_equal(sum(g @ term @ g.conj().T for g in group[1:]), -term)


@seeded
@given(
    num_qubits=st.integers(2, 5),
    density=st.sampled_from([0.2, 0.4, 0.6, 0.8, 0.95]),
    seed=st.integers(0, 2**32 - 1),
)
def test_cover_is_minimal(num_qubits, density, seed):
    # Every commuting set is a set of Z strings in some Clifford frame.
    rng = np.random.default_rng(seed)
    labels = all_labels(num_qubits, "IZ")[1:]
    chosen = rng.choice(labels, round(density * len(labels)), replace=False)
    paulis = PauliList(list(chosen)).evolve(random_clifford(num_qubits, seed=rng))
    assert checked_cover_size(paulis) == brute_force_cover_size(paulis)


def test_transverse_field_ising_chain():
    paulis = ising(rx.generators.path_graph(100), fields="X")
    support = Support.parse(paulis)
    assert paulis.anticommutes(anticommuting_pauli(support)).all()
    assert commuting_cover(support) is None


def test_heisenberg_model_with_fields_is_only_real():
    support = Support.parse(["XX", "YY", "ZZ", "IX", "XI", "IZ", "ZI"])
    assert conjugating_pauli(support) == Pauli("II")
    assert anticommuting_pauli(support) is None
    assert anticonjugating_pauli(support) is None
    assert commuting_cover(support) is None


@pytest.mark.parametrize(
    ("vertices", "size"), [(2, 1), (3, 2), (4, 2), (5, 3), (8, 3), (9, 4), (17, 5)]
)
def test_complete_graph(vertices, size):
    assert checked_cover_size(ising(rx.generators.complete_graph(vertices))) == size


@pytest.mark.parametrize(
    "graph",
    [
        rx.generators.heavy_hex_graph(7),
        rx.generators.heavy_hex_graph(25),
        rx.generators.grid_graph(12, 12),
    ],
    ids=["heavy-hex-115", "heavy-hex-1537", "square-144"],
)
def test_idling_device(graph):
    paulis = ising(graph, fields="Z")
    assert checked_cover_size(paulis) == 2
    assert checked_cover_size(disguised(paulis, seed=1)) == 2


def test_components_share_their_paulis():
    parts = [rx.generators.path_graph(30), *map(rx.generators.complete_graph, (3, 5, 1, 4))]
    assert checked_cover_size(ising(reduce(rx.union, parts))) == 3


def test_backtracking_improves_on_the_greedy_cover(monkeypatch):
    rng = np.random.default_rng(0)
    problems = []
    for _ in range(10):
        graph = rx.PyGraph()
        graph.add_nodes_from(range(20))
        # Vertices that are equal modulo 4 are never joined, so four colours suffice.
        pairs = [(a, b) for a, b in combinations(range(20), 2) if (a - b) % 4]
        graph.add_edges_from_no_data([pair for pair in pairs if rng.random() < 0.5])
        problems.append(ising(graph))
    assert max(map(checked_cover_size, problems)) == 2
    monkeypatch.setattr(colouring, "BACKTRACK_BUDGET", 0)
    assert max(map(checked_cover_size, problems)) == 3


@seeded
@given(st.lists(st.sets(st.integers(0, 15), max_size=4), max_size=10))
def test_groups_are_those_of_rows_that_share_a_column(rows):
    graph = rx.PyGraph()
    graph.add_nodes_from(rows)
    pairs = combinations(range(len(rows)), 2)
    graph.add_edges_from_no_data([(a, b) for a, b in pairs if rows[a] & rows[b]])
    vectors = [sum(1 << column for column in row) for row in rows]
    assert connected_groups(vectors) == sorted(map(sorted, rx.connected_components(graph)))
