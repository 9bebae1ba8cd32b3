"""Hadamard matrices: square matrices of ±1 in which any two columns agree in half of the rows.

Apart from 1 and 2, the order of such a matrix is a multiple of four. Paley's two constructions
and doubling reach every multiple up to 88, and most larger ones.
"""

import math
from functools import cache
from itertools import count

import numpy as np
from numpy.typing import NDArray

Signs = NDArray[np.integer]

_ORDER_TWO = np.array([[1, 1], [1, -1]])
_PALEY_DIAGONAL = np.array([[1, -1], [-1, -1]])


@cache
def is_hadamard_order(order: int) -> bool:
    """Return whether ``hadamard_columns`` knows a matrix of this order."""
    if order % 4 or not order:
        return order in (1, 2)
    return is_hadamard_order(order // 2) or _is_prime(order - 1) or _is_paley_field(order // 2 - 1)


def least_hadamard_order(num_columns: int) -> int:
    """Return the order of the smallest known matrix with at least so many columns."""
    return next(filter(is_hadamard_order, count(num_columns)))


def hadamard_columns(order: int, num_columns: int) -> Signs:
    """Return the first columns of a Hadamard matrix whose first row and column are all +1."""
    half = (num_columns + 1) // 2
    signs: Signs
    if order == 1:
        signs = np.ones((1, 1), dtype=int)
    elif is_hadamard_order(order // 2):
        signs = np.kron(hadamard_columns(order // 2, half), _ORDER_TWO)
    elif _is_prime(order - 1):
        signs = _conference(order - 1, num_columns) + np.eye(order, num_columns, dtype=int)
    else:
        signs = np.kron(_conference(order // 2 - 1, half), _ORDER_TWO)
        signs += np.kron(np.eye(order // 2, half, dtype=int), _PALEY_DIAGONAL)
    signs = signs[:, :num_columns] * signs[:, :1]
    return np.asarray(signs * signs[:1])


def _conference(size: int, num_columns: int) -> Signs:
    """Return the first columns of Paley's conference matrix for the field of ``size`` elements.

    Inside a border, entry (a, b) is 1 if a − b is a square, −1 if it is not, and 0 if a = b.
    """
    prime = size if _is_prime(size) else math.isqrt(size)
    is_square = np.full(prime, -1)
    is_square[np.arange(prime) ** 2 % prime] = 1
    is_square[0] = 0
    y, x = (a[:, None] - a[: num_columns - 1] for a in np.divmod(np.arange(size), prime))
    if size > prime:
        # For a non-square n, x + y·√n is a square exactly if its norm is one modulo the prime.
        x = x**2 - is_square.argmin() * y**2
    matrix = np.ones((size + 1, num_columns), dtype=int)
    matrix[0, 0], matrix[1:, 0], matrix[1:, 1:] = 0, (-1) ** (size // 2), is_square[x % prime]
    return matrix


def _is_paley_field(size: int) -> bool:
    """Return whether ``size`` is 1 modulo 4, and a prime or the square of one."""
    root = math.isqrt(size)
    return size % 4 == 1 and _is_prime(root if root**2 == size else size)


def _is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))
