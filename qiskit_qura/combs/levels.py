"""How the levels of qubits and qudits are laid out on qubits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from .arguments import whole_number

Dims = int | Sequence[int]

MAX_WIDTH = 200_000


def qubits_for(dimension: int) -> int:
    """Return the number of qubits that hold ``dimension`` levels."""
    return (dimension - 1).bit_length()


def is_power_of_two(dimension: int) -> bool:
    """Return whether ``dimension`` levels fill their qubits."""
    return dimension.bit_count() == 1


@dataclass(frozen=True)
class Levels:
    """A register of qudits, least significant first, each in binary on its own qubits."""

    dims: tuple[int, ...]

    @staticmethod
    def parse(num_qubits: int | None, dims: Dims | None) -> Levels:
        """Return the levels that a user means by a width, by ``dims``, or by both."""
        if dims is None:
            if num_qubits is None:
                raise TypeError("Give a number of qubits, or dims for qudits.")
            return Levels((2,) * _checked_width(num_qubits))
        factors = tuple(dims) if isinstance(dims, Iterable) else (dims,)
        if not factors:
            raise ValueError("dims is empty; give a dimension such as 3, or several: (2, 3).")
        levels = Levels(tuple(whole_number(dim, "Each of dims", least=2) for dim in factors))
        if num_qubits not in (None, _checked_width(levels.num_qubits)):
            raise ValueError(
                f"dims={dims} is stored in {levels.num_qubits} qubit(s), but the unitary acts on "
                f"{num_qubits}. A factor of dimension d takes ceil(log2(d)) qubits."
            )
        return levels

    @property
    def dimension(self) -> int:
        """The number of valid levels, d."""
        return math.prod(dim**count for dim, count in Counter(self.dims).items())

    @property
    def num_qubits(self) -> int:
        """The width of the register."""
        return sum(qubits_for(dim) * count for dim, count in Counter(self.dims).items())

    @property
    def fills_qubits(self) -> bool:
        """Whether every basis state of the qubits is a valid level."""
        return is_power_of_two(self.dimension)

    @property
    def qudit_dims(self) -> tuple[int, ...] | None:
        """``dims``, unless the width says all there is to know."""
        return None if self.fills_qubits else self.dims

    @property
    def layout(self) -> tuple[int, ...]:
        """``dims`` with qubits merged into the next factor, which leaves ``codes`` as they are."""
        merged = [1]
        for dim in self.dims:
            merged.append(merged.pop() * dim if is_power_of_two(merged[-1]) else dim)
        return tuple(merged)

    def factors(self, offset: int = 0) -> Iterator[tuple[int, range]]:
        """Yield each factor's dimension and wires, for a register that starts at ``offset``."""
        for dim in self.dims:
            yield dim, range(offset, offset + qubits_for(dim))
            offset += qubits_for(dim)

    def codes(self) -> list[int]:
        """Return the basis state of the qubits that holds each level."""
        codes = [0]
        for dim, wires in self.factors():
            codes = [code | digit << wires.start for digit in range(dim) for code in codes]
        return codes


def _checked_width(num_qubits: object) -> int:
    if (width := whole_number(num_qubits, "The number of qubits", least=1)) > MAX_WIDTH:
        raise ValueError(
            f"U is wider than the limit of {MAX_WIDTH:,} qubits, past which even the exact cost "
            "takes long to compute. Inverting n qubits takes about 1.57·4^n queries."
        )
    return width
