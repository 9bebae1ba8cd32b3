"""Single Paulis P that turn H into −H, H* or −H*, whatever its real coefficients.

Conjugation by P flips the sign of the terms that P anticommutes with, and complex conjugation
flips those with an odd number of Y factors. So each term gives one linear equation for P.
"""

from collections.abc import Callable

from qiskit.quantum_info import Pauli

from .encoding import count_y, pauli_from_check
from .gf2 import solve
from .support import Support


def anticommuting_pauli(support: Support) -> Pauli | None:
    """Return a Pauli that anticommutes with every term, or ``None`` if there is none.

    Then P H P = −H, so U† = P U P.
    """
    return _pauli_flipping(support, lambda term: True)


def conjugating_pauli(support: Support) -> Pauli | None:
    """Return a Pauli with P H P = H*, or ``None`` if there is none.

    Then U† = P U* P. If H is real, P is the identity.
    """
    return _pauli_flipping(support, lambda term: count_y(term) % 2 == 1)


def anticonjugating_pauli(support: Support) -> Pauli | None:
    """Return a Pauli with P H P = −H*, or ``None`` if there is none.

    Then U* = P U P.
    """
    return _pauli_flipping(support, lambda term: count_y(term) % 2 == 0)


def _pauli_flipping(support: Support, is_flipped: Callable[[int], bool]) -> Pauli | None:
    """Find a Pauli that anticommutes with the chosen terms and commutes with the others."""
    check = solve((term, is_flipped(term)) for term in support.terms)
    return None if check is None else pauli_from_check(check, support.num_qubits)
