"""Warn where the matrix of a small U breaks a promise that QURA was given."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qiskit.circuit import Instruction

from ..boxes.looking import PLAINLY_FALSE, visible_matrix
from ..combs.notices import warn
from .amplification import Amplification


def check_promises(method: Amplification, operands: Sequence[Instruction]) -> None:
    """Warn if a given conjugate, the form of a select gate or its determinants are seen to fail."""
    count = 2**method.wiring.num_select_qubits
    if count == len(operands) == 1 or (matrix := visible_matrix(operands[0])) is None:
        return
    valid = np.ix_(codes := method.state_levels.codes(), codes)
    matrix = matrix[valid]
    blocks = np.array([matrix[value::count, value::count] for value in range(count)])
    determinants = np.linalg.det(blocks)
    if count > 1 and np.linalg.norm(blocks) ** 2 < len(matrix) * (1 - PLAINLY_FALSE**2):
        warn(
            "U changes its select qubits, so it is not a select gate and the result will be wrong. "
            "The select qubits must be U's first, as the controls of Qiskit's gates are. Reorder "
            "U's qubits, or use QURAGate."
        )
    elif len(operands) > 1:
        star = visible_matrix(operands[1])
        fidelity = 1 if star is None else abs(np.sum(matrix * star[valid]) / len(matrix)) ** 2
        if fidelity < 1 - PLAINLY_FALSE**2:
            warn(
                "conjugate= is not the complex conjugate of U, so the result will be wrong. Pass "
                "the gate whose matrix is U.conj(), which is not U†, or drop the argument."
            )
    elif method.equal_determinants and np.abs(determinants - determinants[0]).max() > PLAINLY_FALSE:
        warn(
            "The blocks of U have different determinants, so the result cannot be trusted. A "
            "controlled V has equal ones only if det V = 1. Drop equal_determinants."
        )
