"""Phase-free Paulis as integers.

Qubit q is the base-4 digit q, with I, X, Z, Y = 0, 1, 2, 3. So bit 2q is its X part, bit 2q + 1
is its Z part, and the digits read in the same order as a Qiskit label.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import xor

import numpy as np
from qiskit.quantum_info import Pauli, PauliList

from .gf2 import bits, parity, transpose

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


def decode_pauli(term: int, num_qubits: int) -> Pauli:
    """Return an encoded Pauli as Qiskit's."""
    packed = np.frombuffer(term.to_bytes(num_qubits // 4 + 1, "little"), np.uint8)
    interleaved = np.unpackbits(packed, count=2 * num_qubits, bitorder="little").astype(bool)
    return Pauli((interleaved[1::2], interleaved[::2]))


def sparse_label(term: int, qubits: Sequence[int]) -> str:
    """Return an encoded Pauli on ``qubits`` in the form "X3 Z7"."""
    return " ".join(f"{_LETTERS[term >> 2 * q & 3]}{qubits[q]}" for q in qubits_of(term))


def restrict(term: int, places: Mapping[int, int]) -> int:
    """Move each factor of an encoded Pauli from its qubit to that qubit's place."""
    return sum(1 << 2 * places[position // 2] + position % 2 for position in bits(term))


def qubits_of(term: int) -> list[int]:
    """Return the qubits on which an encoded Pauli acts, in increasing order."""
    return sorted({position // 2 for position in bits(term)})


def count_y(term: int) -> int:
    """Return the number of Y factors in an encoded Pauli."""
    return (term & term >> 1 & _x_positions(term)).bit_count()


def exchange(term: int) -> int:
    """Exchange X and Z on each qubit.

    An X part is detected by Z and a Z part by X, so two Paulis anticommute exactly when
    ``exchange(first) & second`` is odd in ones.
    """
    x_positions = _x_positions(term)
    return (term & x_positions) << 1 | term >> 1 & x_positions


def anticommuting_rows(pauli: int, columns: Mapping[int, int]) -> int:
    """Return the bitset of the terms that anticommute with ``pauli``, given their transpose."""
    return reduce(xor, (columns.get(position ^ 1, 0) for position in bits(pauli)), 0)


def anticommute(first: int, second: int) -> bool:
    """Return whether two encoded Paulis anticommute."""
    return bool(parity(exchange(first) & second))


def commute(terms: Collection[int]) -> bool:
    """Return whether all of the encoded Paulis commute."""
    columns = transpose(terms)
    return not any(anticommuting_rows(term, columns) for term in terms)


def pauli_from_check(check: int, num_qubits: int) -> Pauli:
    """Return the Pauli that anticommutes with a term exactly when ``term & check`` is odd."""
    return decode_pauli(exchange(check), num_qubits)


def _x_positions(term: int) -> int:
    """Return 0b…010101, at least as long as ``term``."""
    return (4 << (term.bit_length() & -2)) // 3
