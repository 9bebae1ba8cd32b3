"""The interface of a method: its counts, its comb, and what a simulation should show."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from typing_extensions import Self

from ..circuits.combs import Comb
from ..theory.levels import Levels
from ..theory.protocol import MAX_QUERIES, Excess, Resources, Schedule, brief

Matrix = NDArray[np.complex128]
# The ancillas end in zero; or reading zero there heralds success; or they hold a record of U.
Ending = Literal["clean", "heralded", "dirty"]


@dataclass(frozen=True)
class Style:
    """Choices among combs of one width. A method ignores those that it does not have.

    Attributes:
        compact: Whether to take the smallest circuit known, rather than the one that reads best.
        sparse: Whether the device lacks some couplings.
        shared_catalyst: Whether the caller prepares and removes the catalyst.
        diagonals: Whether the target is a simulator that applies any diagonal as one gate.
        lattice: One of the method's ``lattices``, for a circuit that needs no swaps there.
    """

    compact: bool = False
    sparse: bool = False
    shared_catalyst: bool = False
    diagonals: bool = False
    lattice: str | None = None


@dataclass(frozen=True)
class Expectation:
    """What a method should do with one U.

    Attributes:
        operator: The intended operator on the valid levels, up to a phase.
        clearing: A circuit on the comb's wires that takes dirty ancillas back to zero. Without
            one they may end in any state.
        fidelity: The process fidelity with ``operator``.
        allowance: How far an approximation may fall short of that.
    """

    operator: Matrix
    clearing: QuantumCircuit | None = None
    fidelity: float = 1.0
    allowance: float = 0.0


@dataclass(frozen=True)
class Catalyst:
    """A state of the ancillas that consecutive gates can share.

    Attributes:
        key: A value that is equal for the same state on the same ancillas.
        num_qubits: How many of the comb's last wires hold it.
        prepare: The block that makes it from zero, on wires of the method's comb.
        unprepare: The block that takes it back to zero.
    """

    key: object
    num_qubits: int
    prepare: CircuitInstruction
    unprepare: CircuitInstruction


@dataclass(frozen=True)
class Reuse:
    """How repeated inversions of one box save queries, by keeping a record of it in the ancillas.

    Attributes:
        first: The inversion that leaves the record.
        record: The comb that writes the record and leaves the state alone.
        again: The comb that inverts from the record, and keeps it.
    """

    first: Method
    record: Comb
    again: Comb


class Method(ABC):
    """Everything that fixes a circuit, apart from U itself. Subclasses are frozen dataclasses.

    The comb's first wires are U's own, and the rest are ancillas that start in zero.
    """

    @property
    @abstractmethod
    def state_levels(self) -> Levels:
        """The levels of U's wires."""

    @property
    @abstractmethod
    def num_ancillas(self) -> int:
        """The number of further qubits."""

    @property
    @abstractmethod
    def num_queries(self) -> int:
        """The number of slots, in closed form."""

    @abstractmethod
    def _circuit(self, style: Style) -> QuantumCircuit:
        """Return the circuit with slots."""

    @abstractmethod
    def expectation(self, matrix: Matrix) -> Expectation:
        """Return what should happen for the U with this matrix on its valid levels."""

    @property
    def num_state_qubits(self) -> int:
        """The width of U."""
        return self.state_levels.num_qubits

    @property
    def dimension(self) -> int:
        """The dimension d of the space that is transformed."""
        return self.state_levels.dimension

    @property
    def query_depth(self) -> int:
        """The most queries that must run one after another."""
        return self.num_queries

    @property
    def num_rounds(self) -> int:
        """The number of amplifiers."""
        return 0

    @property
    def success_probability(self) -> float:
        """The chance that the result is the expected one."""
        return 1.0

    @property
    def ending(self) -> Ending:
        """What becomes of the ancillas."""
        return "clean"

    @property
    def restores_ancillas(self) -> bool:
        """Whether the ancillas are certain to end in zero."""
        return self.ending == "clean"

    @property
    def lattices(self) -> tuple[str, ...]:
        """The coupling graphs for which the method has a circuit of its own."""
        return ()

    @property
    def resources(self) -> Resources:
        """All the counts."""
        return Resources(
            dimension=self.dimension,
            num_queries=self.num_queries,
            query_depth=self.query_depth,
            lower_bound=self.dimension**2,
            num_state_qubits=self.num_state_qubits,
            num_ancillas=self.num_ancillas,
            rounds=self.num_rounds,
            success_probability=self.success_probability,
        )

    @property
    def excess(self) -> Excess | None:
        """Why the circuit is too large to build, if it is."""
        if self.num_queries <= MAX_QUERIES:
            return None
        return Excess(f"{brief(self.num_queries)} queries", f"{MAX_QUERIES:,} queries")

    def check_buildable(self, **remedies: str) -> None:
        """Refuse a circuit that is too large, naming the ``remedies`` of ``Excess.error``."""
        if (excess := self.excess) is not None:
            raise excess.error(**remedies)

    def comb(self, style: Style | None = None) -> Comb:
        """Return the circuit with slots, which is built once for any number of boxes."""
        return _comb(self, style or Style())

    def scheduled(self, schedule: Schedule) -> Self:
        """Return this method with its queries arranged by ``schedule``, if it has the choice."""
        return self

    def catalyst(self) -> Catalyst | None:
        """Return the state that ``Style.shared_catalyst`` leaves to the caller, if any."""
        return None

    def reuse(self) -> Reuse | None:
        """Return how to invert one box again for fewer queries, if there is a way."""
        return None


@lru_cache(maxsize=32)
def _comb(method: Method, style: Style) -> Comb:
    method.check_buildable()
    return Comb(method._circuit(style))
