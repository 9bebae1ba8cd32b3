"""The mathematics behind the optimal gates: representations, the program, coins, certificates."""

import json
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import haar
from search_walks.search import Search

from qiskit_qura.optimal import catalogue
from qiskit_qura.optimal.catalogue import certificate_path, fewest_queries, load_walk
from qiskit_qura.optimal.certificate import UNIT, proved_bound
from qiskit_qura.optimal.diagrams import clebsch_gordan, grown, patterns, size
from qiskit_qura.optimal.optimum import find_certificate, optimal_fidelity
from qiskit_qura.optimal.program import junctions

TASKS = ["inverse", "transpose"]
diagrams = st.lists(st.integers(-1, 1), min_size=2, max_size=4).map(
    lambda rows: tuple(sorted(rows, reverse=True))
)


def couplings(diagram):
    """Return, for each diagram one box larger, its isometry into diagram ⊗ ℂᵈ."""
    d = len(diagram)
    parts = {row: (new, np.zeros((size(diagram) * d, size(new)))) for row, new in grown(diagram)}
    for j, pattern in enumerate(patterns(diagram)):
        for level in range(d):
            for row, target, value in clebsch_gordan(pattern, level):
                new, matrix = parts[row]
                matrix[j * d + level, patterns(new).index(target)] = value
    return dict(parts.values())


@given(diagrams)
def test_clebsch_gordan_coefficients_form_an_orthogonal_matrix(diagram):
    whole = np.hstack(list(couplings(diagram).values()))
    assert len(patterns(diagram)) == size(diagram)
    np.testing.assert_allclose(whole @ whole.T, np.eye(size(diagram) * len(diagram)), atol=1e-12)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_every_path_to_a_diagram_gives_the_same_representation(d):
    u = haar(d)
    layer = {(0,) * d: np.eye(1)}
    for _ in range(4):
        reached = {}
        for diagram, matrix in layer.items():
            for new, isometry in couplings(diagram).items():
                image = np.kron(matrix, u) @ isometry
                known = reached.setdefault(new, isometry.T @ image)
                np.testing.assert_allclose(image, isometry @ known, atol=1e-12)
        layer = reached


@pytest.mark.parametrize("task", TASKS)
def test_a_query_conserves_probability(task):
    for _, junction in junctions(task, 4, 6):
        if junction.exits:
            gram = junction.matrix.T @ junction.matrix
            np.testing.assert_allclose(gram, np.eye(len(junction.entries)), atol=1e-12)


@pytest.mark.parametrize(
    ("task", "d", "queries", "published"),
    [
        # arXiv:2109.08202
        *[(task, 2, 1, 0.5) for task in TASKS],
        *[(task, 2, 2, 0.75) for task in TASKS],
        *[(task, 2, 3, 0.93301) for task in TASKS],
        ("inverse", 3, 1, 2 / 9),
        ("inverse", 3, 2, 1 / 3),
        ("transpose", 3, 1, 2 / 9),
        ("transpose", 3, 2, 0.40741),
    ],
)
def test_the_optimum_and_the_shipped_walk_match_published_values(task, d, queries, published):
    assert optimal_fidelity(queries, dims=d, task=task) == pytest.approx(published, abs=5e-6)
    assert load_walk(task, d, queries).fidelity == pytest.approx(published, abs=5e-6)


@pytest.mark.parametrize(("task", "d"), [("inverse", 2), ("inverse", 3), ("transpose", 3)])
def test_every_budget_gets_the_optimum(task, d):
    for queries in range(1, fewest_queries(task, d, clean=False) + 1):
        optimum = optimal_fidelity(queries, dims=d, task=task)
        assert load_walk(task, d, queries).fidelity == pytest.approx(optimum, abs=3e-7)


@pytest.mark.parametrize("d", [2, 3, 4, 5])
@pytest.mark.parametrize("task", TASKS)
def test_every_shipped_walk_loads_and_more_queries_help(task, d):
    budgets = catalogue.budgets(task, d)
    assert d == 5 or budgets == list(range(1, fewest_queries(task, d, clean=False) + 1))
    fidelities = np.array([load_walk(task, d, queries).fidelity for queries in budgets])
    assert np.all(np.diff(fidelities) > 0)
    assert fidelities[-1] == pytest.approx(1, abs=1e-13)
    if task == "inverse":  # The bound of arXiv:2507.05736.
        assert np.all(fidelities <= (np.array(budgets) + 1) / d**2 + 1e-12)
    assert load_walk(task, d, fewest_queries(task, d, clean=True), clean=True).is_clean


def test_the_optimum_beyond_the_catalogue_and_without_queries():
    assert optimal_fidelity(0, 2) == pytest.approx(1 / 16, abs=1e-7)
    assert optimal_fidelity(3, 3) == pytest.approx(4 / 64, abs=1e-7)
    assert optimal_fidelity(10**9, dims=(2, 2)) == 1


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((64, 3), {}, ValueError, "too long"),
        ((1, 10**9), {}, ValueError, "too long"),
        ((2,), {"dims": 10**6}, ValueError, "too long"),
        ((-1, 1), {}, ValueError, "at least 0"),
        ((2.5, 1), {}, TypeError, "integer"),
        ((2,), {}, TypeError, "number of qubits"),
        ((2, 1), {"task": "conjugate"}, ValueError, "'inverse' or 'transpose'"),
    ],
)
def test_the_optimum_refuses_bad_input(arguments, options, error, message):
    with pytest.raises(error, match=message):
        optimal_fidelity(*arguments, **options)


@pytest.mark.parametrize(
    ("task", "d", "bound"),
    [
        ("inverse", 2, "0.93302"),
        ("inverse", 3, "0.99979"),
        pytest.param("inverse", 4, "0.99990", marks=pytest.mark.slow),
        ("transpose", 2, "0.93302"),
        ("transpose", 3, "0.99825"),
        ("transpose", 4, "0.99328"),
    ],
)
def test_one_query_fewer_cannot_be_exact(task, d, bound, monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    queries = fewest_queries(task, d, clean=False) - 1
    potentials = json.loads(certificate_path(task, d).read_text("utf-8"))
    proved = proved_bound(task, d, queries, potentials)
    assert load_walk(task, d, queries).fidelity < proved < Fraction(bound)


def test_a_false_certificate_is_rejected():
    potentials = find_certificate("transpose", 3, 3)
    assert proved_bound("transpose", 3, 3, potentials) < 0.6266
    for wrong in ([potentials[0] - UNIT // 10**5, *potentials[1:]], [*potentials[:-1], 0]):
        with pytest.raises(ValueError, match="can rise"):
            proved_bound("transpose", 3, 3, wrong)


def test_the_search_finds_exact_coins():
    walk = Search("transpose", 3, 7, columns=(3, 3)).narrowest(9)
    assert walk.fidelity == pytest.approx(1, abs=1e-13)
    assert walk.error < 1e-13
    best = Search("inverse", 2, 3).narrowest(5).fidelity
    assert best == pytest.approx(math.sin(5 * math.pi / 12) ** 2, abs=1e-7)


def test_damaged_coins_raise(monkeypatch):
    walks = json.loads(catalogue.path("inverse", 3).read_text("utf-8"))
    walks["11 clean"][5][0][-1] += 1e-9
    walks["9"], walks["10 clean"] = walks["8"], walks["10"]
    monkeypatch.setattr(catalogue, "_stored", lambda *_: walks)
    for queries, clean, message in [
        (11, True, "conserve"),
        (9, False, "many"),
        (10, True, "clean"),
    ]:
        with pytest.raises(RuntimeError, match=f"do not .*{message}"):
            load_walk.__wrapped__("inverse", 3, queries, clean=clean)


def test_the_solver_is_loaded_only_when_needed():
    program = (
        "import sys; from qiskit_qura.optimal import catalogue as c, optimum as o;"
        "c.load_walk('inverse', 3, 10); o.optimal_fidelity(17, 2);"
        "assert 'clarabel' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
