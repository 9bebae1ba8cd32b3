from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, PauliList, random_clifford

from qiskit_qura.paulis import Support, pauli_cover
from qiskit_qura.paulis.clifford import decode
from qiskit_qura.paulis.encoding import decode_label, decode_pauli
from qiskit_qura.paulis.gf2 import Span
from qiskit_qura.paulis.logical import Algebra
from qiskit_qura.paulis.parts import clusters, subsystems

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)

WIDTH = 5
labels = st.text("IIIXYZZ", min_size=WIDTH, max_size=WIDTH)


@st.composite
def supports(draw):
    terms = PauliList(draw(st.lists(labels, min_size=1, max_size=8)))
    if draw(st.booleans()):
        terms = terms.evolve(random_clifford(WIDTH, draw(st.integers(0, 1000))))
    return Support.parse(terms)


def pauli(term):
    return decode_pauli(term, WIDTH)


@seeded
@given(supports())
def test_clusters_commute_and_are_independent(support):
    found = clusters(support)
    assert sorted(term for cluster in found for term in cluster.terms) == sorted(support.terms)
    groups = [part.terms for cluster in found for part in cluster.parts]
    groups += [(term,) for cluster in found for term in (*cluster.phases, *cluster.commuting)]
    for first, second in combinations(groups, 2):
        assert all(pauli(a).commutes(pauli(b)) for a in first for b in second)
    ranks = [len(Span(cluster.terms).basis) for cluster in found]
    assert sum(ranks) == len(Span(support.terms).basis)


@seeded
@given(supports())
def test_the_decoder_shows_each_term_on_its_logical_qubits(support):
    algebra = Algebra.of(support.terms)
    gates, wires, images = decode(algebra.targets, algebra.terms)
    circuit = QuantumCircuit(WIDTH)
    for name, qubits in gates:
        getattr(circuit, name)(*qubits)
    for term, logical in zip(algebra.terms, algebra.logical_terms(), strict=True):
        decoded = pauli(term).evolve(Clifford(circuit), frame="s").to_label().lstrip("-")
        assert decoded == decode_label(images[term], WIDTH)
        assert "".join(decoded[~wire] for wire in wires) == decode_label(logical, len(wires))[::-1]


@pytest.mark.parametrize(
    ("terms", "targets", "selects", "two_qubit_gates"),
    [
        ("X Y Z", 1, 0, 0),
        ("XX YY ZZ XI IX ZI IZ", 2, 0, 0),
        ("IX IY IZ ZX ZY ZZ", 1, 1, 0),
        ("XX YY XY YX ZI IZ", 1, 1, 1),
        ("XXXXX YYYYY ZZZZZ", 1, 0, 8),
    ],
)
def test_logical_qubits(terms, targets, selects, two_qubit_gates):
    support = Support.parse(terms.split())
    algebra = Algebra.of(support.terms)
    assert (len(algebra.targets), len(algebra.central)) == (targets, selects)
    assert sum(len(wires) == 2 for _, wires in decode(algebra.targets).gates) == two_qubit_gates


def test_only_products_of_central_paulis_are_phases():
    (cluster,) = clusters(Support.parse(["IIX", "IIY", "IZX", "IZI", "ZZI", "ZII"]))
    assert [decode_label(term, 3) for term in cluster.phases] == ["IZI"]
    assert [decode_label(term, 3) for term in cluster.commuting] == ["ZII", "ZZI"]


def test_subsystems():
    found = subsystems(Support.parse(["XIIIZ", "YIIII", "IIIXI", "IIIZI"]))
    assert [(qubits, local.labels) for qubits, local in found] == [
        ((0, 4), ("XZ", "YI")),
        ((1,), ("X", "Z")),
    ]


@seeded
@given(supports())
def test_a_cover_meets_every_term(support):
    cover = pauli_cover(support)
    met = [[pauli(term).anticommutes(p) for p in cover] for term in support.terms]
    assert all(map(any, met))
    assert 2 ** len(cover) <= 2 * len(support.terms) + 1
