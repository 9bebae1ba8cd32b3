"""Supports that are split into parts, against ``expm``."""

import pickle
from functools import reduce

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PauliList, SparsePauliOp, random_clifford
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, coherent_unitary_error
from reference import (
    as_circuit,
    assert_applies,
    assert_valid_for,
    evolution,
    final_density_matrix,
    haar,
    pauli_matrix,
)
from scipy.linalg import expm

from qiskit_qura import (
    BlackBox,
    LowerInverses,
    append_inverse,
    count_queries,
    inverse_gate,
    resources,
    transpile_black_box,
    verify,
)

QUBIT = "X Y Z"
REAL_PAIR = "XX YY ZZ XI IX ZI IZ"
IMAGINARY_PAIR = "IX IY IZ XX ZZ YI XY"
GENERAL_PAIR = "XX YY ZZ XI IX YI IY ZI IZ"
CROSS_RESONANCE = "IX IY IZ ZX ZY ZZ ZI"
HOPPING = "XX YY XY YX ZI IZ ZZ"
TRIANGLE = "ZZI IZZ ZIZ"


def beside(*supports):
    """Return the terms of supports that sit on separate qubits, the first on the lowest."""
    groups = [support.split() for support in supports]
    widths = [len(group[0]) for group in groups]
    return [
        "I" * sum(widths[index + 1 :]) + term + "I" * sum(widths[:index])
        for index, group in enumerate(groups)
        for term in group
    ]


def opaque_inverse(terms, **options):
    return inverse_gate(Gate("U", len(terms[0]), []), support=terms, **options)


def assert_inverts(terms, seed=0, **options):
    rng = np.random.default_rng(seed)
    u = expm(
        0.3j * np.eye(2 ** len(terms[0])) - 1j * sum(rng.normal() * pauli_matrix(t) for t in terms)
    )
    gate = inverse_gate(u, support=terms, split=True, **options)
    assert_applies(gate, u.conj().T, up_to_phase=True)
    assert count_queries(as_circuit(gate), u) == gate.num_queries
    return gate


def scrambled(terms, seed):
    paulis = PauliList(terms).evolve(random_clifford(len(terms[0]), seed))
    return [label.lstrip("-") for label in paulis.to_labels()]


@pytest.mark.parametrize(
    ("terms", "unsplit", "split"),
    [
        (beside(*[QUBIT] * 20), 3_294_199, 5),
        (beside(*[REAL_PAIR] * 10), 1_048_575, 3),
        (["XXXXX", "YYYYY", "ZZZZZ"], 101, 5),
        (CROSS_RESONANCE.split(), 27, 11),
        (HOPPING.split(), 27, 11),
    ],
)
def test_queries(terms, unsplit, split):
    assert resources(support=terms, split=False).num_queries == unsplit
    assert resources(support=terms, split=True).num_queries == split


EXACT = {
    "two qubits": (beside(QUBIT, QUBIT), 5, "general general"),
    "one logical qubit": (["XXXXX", "YYYYY", "ZZZZZ"], 5, "general"),
    "cross resonance": (CROSS_RESONANCE.split(), 11, "general select"),
    "hopping": (HOPPING.split(), 11, "general select"),
    "equal determinants": (CROSS_RESONANCE.split()[:-1], 5, "general"),
    "an echo repeats": (beside(QUBIT, "X Z", "I"), 5, "general anticommuting"),
    "a singlet waits": (beside(QUBIT, TRIANGLE), 7, "general commuting"),
    "a real part repeats": (beside(QUBIT, REAL_PAIR), 7, "general real"),
    "Bell pairs wait": (beside(IMAGINARY_PAIR, TRIANGLE), 15, "imaginary commuting"),
    "frames stretch": (beside(CROSS_RESONANCE, IMAGINARY_PAIR), 15, "general select imaginary"),
    "four frames": (
        beside("IIX IIY IIZ IZX ZIY IZI ZII ZZI"),
        23,
        "general select",
    ),
    "a shared select qubit": (
        beside("IIX IIY IIZ ZIX IXI IZI ZXI ZII"),
        11,
        "general anticommuting select",
    ),
    "terms beside the select qubit": (
        beside("IIX IIY IIZ IZX IZI ZZI ZII"),
        11,
        "general select anticommuting",
    ),
    "a real part that flips its select qubit": (
        [f"I{term}" for term in REAL_PAIR.split()] + ["ZIY"],
        3,
        "real",
    ),
}


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize("scramble", [False, True])
def test_exact(name, scramble):
    terms, queries, routes = EXACT[name]
    gate = assert_inverts(scrambled(terms, 1) if scramble else terms)
    assert gate.num_queries == queries
    assert sorted(part.name for part in gate.plan.parts) == sorted(routes.split())


def test_a_singlet_of_four_registers_waits():
    terms = beside(GENERAL_PAIR, "IIZ IZI IZZ ZII ZIZ ZZI ZZZ")
    assert assert_inverts(terms).num_queries == 31


@st.composite
def supports(draw):
    """Random terms on one or two qubits at a time, which select qubits may multiply."""
    num_select = draw(st.integers(0, 2))
    select = st.text("IZ", min_size=num_select, max_size=num_select)
    widths = draw(st.sampled_from([(1,), (2,), (1, 1), (1, 2), (1, 1, 1)]))
    groups = [
        " ".join(draw(st.lists(st.text("XYZI", min_size=w, max_size=w), min_size=3, max_size=7)))
        for w in widths
    ]
    terms = [draw(select) + term for term in beside(*groups)]
    terms += [label + "I" * sum(widths) for label in draw(st.lists(select, max_size=3))]
    return scrambled(terms, draw(st.integers(0, 1000)))


@pytest.mark.slow
@settings(max_examples=25)
@given(supports())
def test_random_supports_are_inverted(terms):
    assume(resources(support=terms, split=True).num_qubits <= 13)
    assert_inverts(terms)


@given(supports(), st.booleans(), st.booleans())
def test_splitting_is_never_dearer(terms, optimal, clean):
    options = {"support": terms, "optimal": optimal, "clean_ancillas": clean}
    queries = [resources(split=split, **options).num_queries for split in (True, False)]
    assert queries[0] <= queries[1]


def test_the_default_splits_only_what_could_not_be_built():
    small, large = beside(*[QUBIT] * 10), beside(*[QUBIT] * 11)
    assert opaque_inverse(small).plan.route == "imaginary"
    assert opaque_inverse(large).num_queries == 5
    with pytest.raises(ValueError, match="TimeReversalGate"):
        opaque_inverse(large, split=False).definition  # noqa: B018


def test_the_plan_names_each_part():
    lines = str(opaque_inverse(beside(QUBIT, "I", "X Z"), split=True).plan).splitlines()
    assert lines[0].startswith("* split (queries: 5, ancillas: 3)")
    assert lines[1:3] == [
        "    - general (queries: 5, ancillas: 3): X0, Z0, Y0",
        "    - anticommuting (queries: 1, ancillas: 0): X2, Z2",
    ]


@pytest.mark.filterwarnings("ignore::qiskit_qura.CostWarning")
def test_the_plan_says_what_would_be_cheaper():
    hints = opaque_inverse(beside(QUBIT, QUBIT)).plan.hints
    assert hints == ("split=True would be cheaper (queries: 5, ancillas: 6)",)
    assert opaque_inverse(beside(QUBIT, QUBIT), split=True).plan.hints == ()
    assert "optimal=True would be cheaper (queries: 19" in str(inverse_gate(haar(4)).plan)
    both = opaque_inverse(beside(GENERAL_PAIR, GENERAL_PAIR)).plan.hints[-1]
    assert both.startswith("split=True with optimal=True would be cheaper (queries: 19")


def test_no_gate_joins_parts_on_separate_qubits():
    gate = opaque_inverse(beside(QUBIT, HOPPING, REAL_PAIR), split=True)
    owners = [0, 1, 1, 2, 2, *[0] * 3, *[1] * 3, *[2] * 4]
    flat = gate.definition.decompose("qura_*", reps=4)
    assert flat.num_qubits == len(owners)
    for step in flat.data:
        assert step.name == "U" or len({owners[flat.find_bit(q).index] for q in step.qubits}) == 1


def test_forty_qubits_on_a_matrix_product_state():
    drift, start = QuantumCircuit(40), QuantumCircuit(40)
    for qubit in range(40):
        drift.unitary(haar(2, qubit), qubit)
        start.unitary(haar(2, 100 + qubit), qubit)
    terms = SparsePauliOp.from_sparse_list([(p, [q], 1) for q in range(40) for p in "XYZ"], 40)
    echo = start.compose(drift)
    append_inverse(echo, drift, range(40), support=terms)
    echo.compose(start.inverse(), range(40), inplace=True)
    # A matrix product state is quick if each qubit's ancillas are next to it.
    places = [4 * q for q in range(40)] + [4 * q + a for q in range(40) for a in (1, 2, 3)]
    chain = QuantumCircuit(160).compose(echo, places)
    chain = transpile(chain, basis_gates=["u", "cx"], optimization_level=0)
    chain.save_expectation_value(
        SparsePauliOp.from_sparse_list([("Z", [q], 1) for q in range(160)], 160), range(160)
    )
    result = AerSimulator(method="matrix_product_state").run(chain, shots=1).result()
    assert result.data()["expectation_value"] == pytest.approx(160, abs=1e-8)


def test_a_box_carries_its_options():
    terms = beside(QUBIT, QUBIT)
    box = BlackBox(reduce(np.kron, (haar(2), haar(2, 1))), support=terms, split=True)
    assert box != BlackBox(box.unitary, support=terms)
    for carrier in (box, BlackBox(box), pickle.loads(pickle.dumps(box)), box.inverse()):
        assert resources(carrier).num_queries == 5
    assert resources(box, split=False).num_queries == 13
    assert count_queries(LowerInverses()(as_circuit(box).inverse()), box) == 5
    assert verify(box).passed
    assert resources(BlackBox.opaque(2, optimal=True)).num_queries == 19


@pytest.mark.filterwarnings("ignore::qiskit_qura.PromiseWarning")
def test_verify_sees_a_coupling_that_was_left_out():
    assert not verify(haar(4), support=beside(QUBIT, QUBIT), split=True).passed


@pytest.mark.parametrize(
    ("options", "route", "queries"),
    [
        ({"subject": 1}, "general", 5),
        ({"subject": 2}, "optimal", 19),
        ({"subject": 2, "clean_ancillas": False}, "optimal", 17),
        ({"subject": 2, "conjugate": Gate("V", 2, [])}, "general", 13),
        ({"subject": 2, "dims": 3}, "optimal", 11),
        ({"subject": 3}, "general", 103),
        ({"subject": 2, "support": GENERAL_PAIR.split()}, "optimal", 19),
        ({"subject": 2, "support": REAL_PAIR.split()}, "real", 3),
        (
            {"subject": 3, "support": beside(GENERAL_PAIR, "I"), "clean_ancillas": False},
            "optimal",
            17,
        ),
        ({"subject": 3, "support": beside(GENERAL_PAIR, QUBIT), "split": True}, "split", 19),
    ],
)
def test_optimal_is_taken_where_it_saves_queries(options, route, queries):
    options = dict(options)
    gate = inverse_gate(Gate("U", options.pop("subject"), []), optimal=True, **options)
    assert (gate.plan.route, gate.num_queries) == (route, queries)


@pytest.mark.slow
def test_an_optimal_comb_waits_for_its_select_qubit():
    terms = [*beside(GENERAL_PAIR, "Z"), "ZXX"]
    gate = assert_inverts(terms, optimal=True)
    assert ([part.name for part in gate.plan.parts], gate.num_queries) == (
        ["optimal", "select"],
        39,
    )


@pytest.mark.slow
def test_an_optimal_comb_beside_an_idle_qubit():
    terms = beside("I", GENERAL_PAIR)
    report = verify(evolution(terms), support=terms, optimal=True, num_states=1, seed=0)
    assert (report.passed, report.num_queries) == (True, 19)


@pytest.mark.parametrize("make", [inverse_gate, BlackBox])
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"split": True}, ValueError, "support"),
        ({"split": "yes", "support": "X"}, TypeError, "split"),
        ({"optimal": 1}, TypeError, "optimal"),
    ],
)
def test_bad_options(make, options, error, message):
    with pytest.raises(error, match=message):
        make(haar(2), **options)


def test_idle_qubits_undo_their_drift_at_their_own_sites(torino):
    site, idle = [23, 61, 99], QuantumCircuit(3)
    idle.delay(1600, range(3))
    box = BlackBox(idle, support=beside(*[QUBIT] * 3), split=True)
    drift = NoiseModel()
    for qubit in range(torino.num_qubits):
        drift.add_quantum_error(coherent_unitary_error(haar(2, qubit)), "delay", [qubit])

    circuit = as_circuit(box)
    drifted = transpile_black_box(circuit, box, torino, site=site, seed_transpiler=1)
    assert final_density_matrix(drifted, drift)[0, 0].real < 0.9
    circuit.append(box.inverse(), range(3))
    routed = transpile_black_box(circuit, box, torino, site=site, seed_transpiler=1)
    assert final_density_matrix(routed, drift)[0, 0].real == pytest.approx(1, abs=1e-9)

    assert_valid_for(routed, torino.target)
    waits = [routed.find_bit(wait.qubits[0]).index for wait in routed.get_instructions("delay")]
    assert sorted(waits) == sorted(site * 6)
    ancillas = np.reshape(routed.layout.initial_index_layout()[3:12], (3, 3))
    for qubit, own in zip(site, ancillas, strict=True):
        assert all(torino.coupling_map.distance(qubit, ancilla) <= 3 for ancilla in own)
    assert routed.count_ops()["cz"] <= 3 * 42  # So nothing is swapped.


def test_crowded_sites_share_out_their_neighbours():
    line = GenericBackendV2(12, coupling_map=CouplingMap.from_line(12), seed=1)
    box = BlackBox(np.kron(haar(2), haar(2, 1)), support=beside(QUBIT, QUBIT), split=True)
    echo = as_circuit(box).compose(as_circuit(box).inverse())
    routed = transpile_black_box(echo, box, line, site=[5, 6], seed_transpiler=1)
    places = routed.layout.initial_index_layout()
    assert (sorted(places[2:5]), sorted(places[5:8])) == ([2, 3, 4], [7, 8, 9])
    assert final_density_matrix(routed)[0, 0].real == pytest.approx(1, abs=1e-6)
