"""The one-qubit designs, against a plain NumPy simulation."""

import numpy as np
import pytest
from scipy.stats import unitary_group

from qiskit_qura.qura.designs.reading import gates_in, read_design

CLEAN, REDUCED = (read_design("one_qubit.json")[ending] for ending in ("clean", "reduced"))
I2, X, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
HAAR = [u / np.sqrt(np.linalg.det(u)) for u in unitary_group.rvs(2, size=12, random_state=7)]
UNITARIES = [*HAAR, I2, -I2, 1j * X, 1j * Z, Z @ X]


def apply(matrix, wires, state):
    # Qiskit's matrices have their first wire as the least significant bit.
    axes, front = wires[::-1], range(len(wires))
    moved = np.moveaxis(state, axes, front)
    return np.moveaxis((matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape), front, axes)


def simulate(design, unitary):
    """Return amplitudes indexed by wires 0 to 3 and then the input state."""
    state = np.zeros((2, 2, 2, 2, 2), complex)
    state[:, 0, 0, 0, :] = np.exp(1j * design["phase"]) * I2
    for gate, wires in gates_in(design["gates"], 1):
        state = apply(unitary if gate.name == "qura_slot" else gate.to_matrix(), wires, state)
    return state


def two_qubit_wires(design):
    steps = [(gate.name, wires) for gate, wires in gates_in(design["gates"], 1) if len(wires) > 1]
    assert {name for name, _ in steps} <= {"cx", "cz"}
    return [frozenset(wires) for _, wires in steps]


@pytest.mark.parametrize("design", CLEAN)
def test_clean_design_inverts_and_restores_the_ancillas(design):
    assert design["gates"].count("query 0") == 5
    for unitary in UNITARIES:
        expected = np.zeros((2, 2, 2, 2, 2), complex)
        expected[:, 0, 0, 0, :] = unitary.conj().T
        np.testing.assert_allclose(simulate(design, unitary), expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("design", REDUCED)
def test_reduced_design_inverts_and_leaves_the_weyl_coefficients(design):
    assert design["gates"].count("query 0") == 4
    for unitary in UNITARIES:
        expected = np.zeros((2, 2, 2, 2, 2), complex)
        for (a, b), weyl in {(0, 0): I2, (0, 1): X, (1, 0): Z, (1, 1): Z @ X}.items():
            expected[:, a, b, 0, :] = np.vdot(weyl, unitary) / 2 * unitary.conj().T
        np.testing.assert_allclose(simulate(design, unitary), expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("design", CLEAN + REDUCED)
def test_on_tree_says_whether_the_couplings_form_a_tree(design):
    edges = set(two_qubit_wires(design))
    # Three edges that touch all four wires cannot close a cycle.
    assert design["on_tree"] == (len(edges) == 3 and set().union(*edges) == {0, 1, 2, 3})


@pytest.mark.parametrize(
    ("designs", "expected"),
    [(CLEAN, [(38, False), (42, True)]), (REDUCED, [(42, True)])],
    ids=["clean", "reduced"],
)
def test_two_qubit_counts(designs, expected):
    assert [(len(two_qubit_wires(design)), design["on_tree"]) for design in designs] == expected
