"""Sparse real isometries as multiplexed rotations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import matrix_of
from scipy.stats import ortho_group

from qiskit_qura.optimal.isometries import synthesis
from qiskit_qura.optimal.isometries.emitting import as_diagonals, as_rotations
from qiskit_qura.optimal.isometries.layers import Layer
from qiskit_qura.optimal.isometries.synthesis import synthesize

seeds = st.integers(0, 10**6)


def sparse_isometry(width, rng):
    """Return random blocks, square or tall and of either determinant, on shuffled indices."""
    size = 2**width
    rows, columns = list(rng.permutation(size)), list(rng.permutation(size))
    matrix = np.zeros((size, size))
    while rows and (not matrix.any() or rng.random() < 0.9):
        height = min(len(rows), rng.choice([1, 2, 2, 3, 4, 4, 7, 8]))
        block = ortho_group.rvs(height, random_state=rng) if height > 1 else np.eye(1)
        block = rng.choice([-1, 1]) * block[:, : rng.choice([height, rng.integers(height) + 1])]
        matrix[np.ix_([rows.pop() for _ in block], [columns.pop() for _ in block.T])] = block
    return matrix


def layers_of(matrix):
    width = len(matrix).bit_length() - 1
    entries = tuple((int(i), int(j), matrix[i, j]) for i, j in np.argwhere(matrix))
    return synthesize(entries, width)


@given(st.integers(1, 4), seeds)
def test_the_gate_has_the_columns_whatever_the_borrowed_qubit_holds(width, seed):
    matrix = sparse_isometry(width, np.random.default_rng(seed))
    wanted = np.kron(np.eye(2), matrix)
    used = wanted.any(axis=0)
    actual = matrix_of(as_rotations(layers_of(matrix), width + 1))
    np.testing.assert_allclose(actual[:, used], wanted[:, used], atol=1e-13)


def test_the_diagonals_agree_with_the_rotations():
    layers = layers_of(sparse_isometry(4, np.random.default_rng(1)))
    wanted = matrix_of(as_rotations(layers, 5))
    np.testing.assert_allclose(matrix_of(as_diagonals(layers, 5)), wanted, atol=1e-13)


def test_a_wrong_decomposition_raises(monkeypatch):
    monkeypatch.setattr(synthesis, "decompose", lambda pieces, bits: [])
    with pytest.raises(RuntimeError, match="error of"):
        synthesize(((0, 0, 0.6), (1, 0, 0.8)), 1)


@given(st.dictionaries(st.integers(0, 63), st.floats(-3, 3), min_size=1))
def test_a_layer_has_no_more_terms_than_angles_that_matter(wanted):
    layer = Layer.fit(6, wanted)
    turns = np.exp(1j * layer.angles(range(6))[list(wanted)])
    np.testing.assert_allclose(turns, np.exp(1j * np.array(list(wanted.values()))), atol=1e-12)
    assert len(layer.terms) <= len(wanted)
