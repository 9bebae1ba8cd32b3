"""Paulis that invert or conjugate exp(−iHt), found from the names of H's terms alone.

This is linear algebra over GF(2) and builds no circuits. Every ``Pauli`` returned has the width
of the support, has no phase, and is the identity on qubits that no term touches. Start with
``symmetries.py``, and then ``cover.py``: a *cover* is a set of Paulis such that each term
anticommutes with at least one.
"""

from .cover import commuting_cover, hadamard_cover, pauli_cover
from .support import Support, SupportLike
from .symmetries import anticommuting_pauli, anticonjugating_pauli, conjugating_pauli

__all__ = [
    "Support",
    "SupportLike",
    "anticommuting_pauli",
    "anticonjugating_pauli",
    "commuting_cover",
    "conjugating_pauli",
    "hadamard_cover",
    "pauli_cover",
]
