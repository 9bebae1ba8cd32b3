"""Phase-free Paulis as integers.

Qubit q is the base-4 digit q, with I, X, Z, Y = 0, 1, 2, 3. So bit 2q is its X part, bit 2q + 1
is its Z part, and the digits read in the same order as a Qiskit label.
"""

import numpy as np
from qiskit.quantum_info import Pauli, PauliList

from .gf2 import bits

_LETTERS = "IXZY"
_LETTERS_TO_DIGITS = str.maketrans(_LETTERS, "0123")


def encode_label(letters: str) -> int:
    """Encode a label made of I, X, Y and Z only."""
    return int(letters.translate(_LETTERS_TO_DIGITS), 4)


def encode_paulis(paulis: Pauli | PauliList) -> list[int]:
    """Encode each of the Paulis, dropping its phase."""
    interleaved = np.stack([paulis.x, paulis.z], axis=-1).reshape(-1, 2 * paulis.num_qubits)
    packed = np.packbits(interleaved, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def decode_label(term: int, num_qubits: int) -> str:
    """Return the label of an encoded Pauli."""
    letters = ["I"] * num_qubits
    for position in bits(term):
        qubit = position // 2
        letters[qubit] = _LETTERS[term >> 2 * qubit & 3]
    return "".join(reversed(letters))


def count_y(term: int) -> int:
    """Return the number of Y factors in an encoded Pauli."""
    x_positions = (1 << 2 * term.bit_length()) // 3  # 0b…010101
    return (term & term >> 1 & x_positions).bit_count()


def pauli_from_check(check: int, num_qubits: int) -> Pauli:
    """Return the Pauli that anticommutes with a term exactly when ``term & check`` is odd in ones.

    An X part is detected by Z and a Z part by X, so this exchanges the two bits of each qubit.
    """
    exchanged = sum(1 << (position ^ 1) for position in bits(check))
    return Pauli(decode_label(exchanged, num_qubits))
