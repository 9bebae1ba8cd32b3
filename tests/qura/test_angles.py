import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit import Gate

from qiskit_qura import QURAGate, fewest_rounds, resources
from qiskit_qura.qura.angles import exact_schedule


@pytest.mark.parametrize(
    ("d", "clean", "reduced", "known"),
    [
        (2, 5, 4, 5),
        (3, 14, 12, 9),
        (4, 27, 24, 13),
        (5, 39, 35, 15),
        (6, 59, 54, 19),
        (7, 76, 70, 21),
        (8, 103, 96, 25),
        (16, 415, 400, 51),
        (32, 1631, 1600, 101),
    ],
)
def test_query_counts(d, clean, reduced, known):
    assert resources(dims=d).num_queries == clean
    assert resources(dims=d).query_depth == known
    assert resources(dims=d, schedule="sequential").query_depth == clean
    assert resources(dims=d, clean_ancillas=False).num_queries == reduced
    assert resources(dims=d, conjugate=True).num_queries == known
    assert resources(dims=d).lower_bound == d**2


def test_widths():
    assert [resources(n).num_qubits for n in (1, 2, 3, 4)] == [4, 11, 28, 69]
    assert resources(5, conjugate=True).num_ancillas == 11


def test_rounds_are_exact_past_the_range_of_floats():
    pi_digits = 31415926535897932384626433832795028841971693993751058209749445923078164062862
    assert resources(200).rounds == pi_digits * 2**199 // 10**76
    assert resources(2000).num_ancillas == 2000 * 2**2000 + 1
    assert resources(2000, rounds=2**2000).success_probability == pytest.approx(math.sin(1) ** 2)


@given(st.integers(2, 300))
def test_the_schedule_ends_at_a_right_angle(d):
    theta = delta = math.asin(1 / d)
    for angles in exact_schedule(d):
        theta = math.asin(angles.alpha * math.sin(theta)) + delta
    assert len(exact_schedule(d)) == resources(dims=d).rounds
    assert theta == pytest.approx(math.pi / 2, abs=1e-12)


@given(st.integers(2, 64), st.floats(0, 1))
def test_fewest_rounds_are_enough_and_no_more(d, probability):
    rounds = fewest_rounds(probability, dims=d)
    assert resources(dims=d, rounds=rounds).success_probability >= probability - 1e-12
    assert rounds == 0 or math.sin(rounds * math.asin(1 / d)) ** 2 < probability


def test_fewest_rounds_at_the_thresholds():
    assert [fewest_rounds(p, 1) for p in (0, 0.25, 0.26, 0.75, 0.76, 1)] == [0, 0, 1, 1, 2, 2]
    assert fewest_rounds(0.99, 2) == 5


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: resources(0), ValueError, "at least 1"),
        (lambda: resources(1.5), TypeError, "integer"),
        (lambda: resources(True), TypeError, "integer"),
        (lambda: resources(), TypeError, "number of qubits"),
        (lambda: resources(dims=1), ValueError, "at least 2"),
        (lambda: resources(dims=()), ValueError, "empty"),
        (lambda: resources(3, dims=3), ValueError, "stored in 2"),
        (lambda: resources(QURAGate(Gate("U", 1, [])), rounds=0), TypeError, "constructor"),
        (lambda: fewest_rounds(1.1, 1), ValueError, "between 0 and 1"),
        (lambda: fewest_rounds(math.nan, 1), ValueError, "between 0 and 1"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
