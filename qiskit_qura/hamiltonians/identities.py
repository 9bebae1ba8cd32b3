"""How far a matrix is from the identities that an inverse for known Pauli terms relies on.

A route without ancillas is multiplied out: U and then its inverse must come to a phase. A route
with ancillas inverts whatever U does to its target qubits, provided that this is a factor of U
and has the symmetry that the route uses. So that factor is tested and divided out, and the
queries must undo what is left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.quantum_info import Operator, PauliList, SparsePauliOp, Statevector
from scipy.linalg import polar

from ..combs.method import Matrix, Method
from ..paulis import Support
from ..paulis.encoding import decode_label, encode_paulis
from ..paulis.gf2 import Span
from ..qura.conjugation import RealInversion
from .lockstep import Lockstep, change_of_basis

_MAX_PROBES = 16


class Errors(NamedTuple):
    """Distances between unitaries: the root mean square over states, at the best global phase.

    Attributes:
        worst: That of the identity that holds least well.
        inverse: An estimate of that between the inverse and U†.
    """

    worst: float
    inverse: float


def errors(matrix: Matrix, support: Support, method: Method) -> Errors:
    """Return how well ``method``, which was chosen for ``support``, suits a unitary matrix."""
    width, calls = support.num_qubits, method.num_queries + 1
    terms = PauliList([*support.labels, "I" * width])
    echo: Method | None = method
    factors: list[tuple[Sequence[int], Sequence[int], Method]] = []
    if isinstance(method, Lockstep):
        basis = change_of_basis(QuantumRegister(width), method.basis)
        change = Operator(basis).data
        matrix, terms = change @ matrix @ change.conj().T, terms.evolve(basis, frame="s")
        for wires, lane in method.lanes:
            if lane.num_ancillas:
                targets = wires[: lane.method.resources.dimension.bit_length() - 1]
                factors.append((targets, wires, lane.method))
        lanes = tuple(each for each in method.lanes if not each[1].num_ancillas)
        echo = replace(method, lanes=lanes, basis=()) if lanes else None
    elif method.num_ancillas:
        echo, factors = None, [(support.active_qubits, range(width), method)]

    found, repeats = [0.0], 1
    for factor in factors:
        matrix, error, period = _divided(matrix, terms, *factor)
        found, repeats = [*found, error], max(repeats, period)
    teeth = echo.comb().teeth()[0] if echo else [QuantumCircuit(width)] * calls
    left = distance_from_a_phase(matrix, teeth * repeats) / repeats
    return Errors(max(left, *found), min(left + calls**0.5 * sum(found), 2**0.5))


def distance_from_a_phase(matrix: Matrix, teeth: Sequence[QuantumCircuit]) -> float:
    """Return how far from a phase it is to apply the matrix before each of the ``teeth``."""
    random = np.random.default_rng(0).normal(size=(len(matrix), _MAX_PROBES, 2)) @ [1, 1j]
    states = probes = np.linalg.qr(random)[0].T
    for tooth in teeth:
        stacked = Statevector((states @ matrix.T).ravel())
        states = stacked.evolve(tooth, range(tooth.num_qubits)).data.reshape(probes.shape)
    phase = np.exp(1j * np.angle(np.vdot(probes, states)))
    return float(np.linalg.norm(states - phase * probes) / len(probes) ** 0.5)


def _divided(
    matrix: Matrix, terms: PauliList, targets: Sequence[int], wires: Sequence[int], inverse: Method
) -> tuple[Matrix, float, int]:
    """Return the matrix without its factor on ``targets``, the error, and a number of repeats.

    The factor is known only up to a root of unity in each block, which so many repeats remove.
    """
    width, size = terms.num_qubits, 2 ** len(targets)
    others = [qubit for qubit in range(width) if qubit not in targets]
    axes = [width - 1 - qubit for qubit in reversed([*others, *targets])]
    order = np.arange(2**width).reshape([2] * width).transpose(axes).ravel()
    reordered = np.ix_(order, order)

    # What the targets' terms do elsewhere commutes, and so chooses a block of the factor.
    own = terms[(terms.x | terms.z)[:, list(targets)].any(axis=1)]
    selectors = Span(encode_paulis(own.delete(list(targets), qubit=True)) if others else ()).basis
    selector = np.zeros((2 ** len(others),) * 2, dtype=complex)
    for place, term in enumerate(selectors.values()):
        selector += 2**place * Operator.from_label(decode_label(term, len(others))).data
    factor = _factor(_blocks(matrix[reordered], size), selector)
    rest, error = _beside_targets(_joined(factor).conj().T @ matrix[reordered], size)

    is_real = isinstance(inverse, RealInversion)
    if label := getattr(getattr(inverse, "conjugator", inverse), "pauli", None):
        # P·Fᵀ·P is F if P·H·P = H*, and F† if P·H·P = −H*.
        pauli = SparsePauliOp.from_sparse_list([(label[::-1], wires, 1)], width).to_matrix()
        mirrored = pauli[reordered] @ _joined(factor.swapaxes(0, 1)) @ pauli[reordered]
        product = mirrored @ (_joined(factor).conj().T if is_real else _joined(factor))
        error += _beside_targets(product, size)[1]
    remainder = np.empty_like(matrix)
    remainder[reordered] = rest
    return remainder, error, size if label and selectors and not is_real else 1


def _factor(blocks: Matrix, selector: Matrix) -> Matrix:
    """Return the targets' factor, with determinant one in each eigenspace of the ``selector``."""
    values, basis = np.linalg.eigh(selector)
    blocks, factor, size = basis.conj().T @ blocks @ basis, np.zeros_like(blocks), len(blocks)
    for value in np.unique(values.round()):
        (space,) = np.nonzero(values.round() == value)
        # Each of these should be a multiple of the block, so they are added in phase.
        copies = blocks[:, :, space[:, None], space].reshape(size, size, -1)
        largest = copies[:, :, np.linalg.norm(copies, axis=(0, 1)).argmax()]
        block = polar(copies @ np.tensordot(largest, copies.conj()))[0]
        factor[:, :, space, space] = block[:, :, None] / np.linalg.det(block) ** (1 / size)
    return np.asarray(basis @ factor @ basis.conj().T)


def _beside_targets(matrix: Matrix, size: int) -> tuple[Matrix, float]:
    """Return the nearest unitary that leaves the targets alone, and its distance."""
    nearest = np.kron(np.eye(size), polar(np.trace(_blocks(matrix, size)))[0])
    return nearest, float(np.linalg.norm(matrix - nearest) / len(matrix) ** 0.5)


def _blocks(matrix: Matrix, size: int) -> Matrix:
    return matrix.reshape(size, len(matrix) // size, size, -1).swapaxes(1, 2)


def _joined(blocks: Matrix) -> Matrix:
    return blocks.swapaxes(1, 2).reshape(len(blocks) * blocks.shape[2], -1)
