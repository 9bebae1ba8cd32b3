"""The *record* of U: the state that the gate Q leaves in the index (appendix B.3).

For U = Σ p_αβ Z^α X^β it is Σ p_αβ|α,β⟩. Only verification computes it, as that reads U's matrix.
"""

from functools import reduce
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..combs.levels import Levels


def record_eraser(levels: Levels, matrix: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Return a unitary on the index that takes the record of ``matrix`` to zero."""
    dims = levels.dims[::-1]
    clocks = [np.diag(np.exp(2j * np.pi * np.arange(dim) / dim)) for dim in dims]
    shifts = [np.roll(np.eye(dim), 1, axis=0) for dim in dims]
    record = np.zeros(4**levels.num_qubits, dtype=complex)
    record[Levels(levels.dims * 2).codes()] = [
        np.vdot(clock @ shift, matrix) / levels.dimension
        for shift, clock in product(_products(shifts), _products(clocks))
    ]
    basis, triangle = np.linalg.qr(record[:, None], mode="complete")
    # LAPACK's Householder step is free to flip the sign of the first column.
    return np.asarray(np.copysign(1, triangle[0, 0].real) * basis.conj().T)


def _products(generators: list[NDArray[Any]]) -> list[NDArray[Any]]:
    powers = [[np.linalg.matrix_power(g, n) for n in range(len(g))] for g in generators]
    return [reduce(np.kron, factors) for factors in product(*powers)]
