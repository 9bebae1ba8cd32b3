"""The inverse of a product of commuting factors, at the cost of the dearest."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property

from qiskit.circuit import QuantumCircuit

from ..builders.lockstep import lockstep
from ..builders.padding import Padding
from ..circuits.combs import Comb
from ..paulis.clifford import CliffordGates
from ..theory.levels import Levels
from ..theory.protocol import Excess
from .base import Expectation, Matrix, Method, Style


@dataclass(frozen=True)
class Lane:
    """A way to invert one factor in step with others. Its calls count the one that is undone.

    Attributes:
        route: The name of the route.
        method: The inverse, with clean ancillas and every query on the factor's own wires.
        padding: How it uses up further calls.
        num_frames: The number of equal shares of the calls, the first of which holds the inverse.
    """

    route: str
    method: Method
    padding: Padding
    num_frames: int = 1

    @cached_property
    def fewest_calls(self) -> int:
        """The least number of calls that it can take."""
        return self.num_frames * (self.method.num_queries + 1)

    @property
    def period(self) -> int:
        """A power of two. The lane can take any multiple of it, from ``fewest_calls`` on."""
        return self.num_frames * self.padding.period

    @cached_property
    def num_ancillas(self) -> int:
        """The ancillas, which the padding takes over from the inverse."""
        return max(self.method.num_ancillas, self.padding.num_ancillas)

    def fits(self, calls: int) -> bool:
        """Return whether it can take exactly so many calls."""
        return calls >= self.fewest_calls and calls % self.period == 0

    def comb(self, calls: int, style: Style) -> Comb:
        """Return the inverse, padded to so many calls."""
        inverse, frame = self.method.comb(style), calls // self.num_frames
        spare = [frame - self.method.num_queries - 1] + [frame] * (self.num_frames - 1)
        return Comb(self.padding.pad(inverse, spare)) if any(spare) else inverse


@dataclass(frozen=True)
class Lockstep(Method):
    """Lanes that share every call.

    Attributes:
        num_wires: The width of U.
        calls: The queries, and the call that is undone.
        lanes: The wires and the lane of each factor. Their ancillas follow in this order.
        basis: The Clifford after which the factors are on those wires.
    """

    num_wires: int
    calls: int
    lanes: tuple[tuple[tuple[int, ...], Lane], ...]
    basis: CliffordGates

    @property
    def state_levels(self) -> Levels:
        """The qubits of U."""
        return Levels((2,) * self.num_wires)

    @property
    def dimension(self) -> int:
        """The dimension of the largest factor."""
        return max(lane.method.dimension for _, lane in self.lanes)

    @property
    def num_ancillas(self) -> int:
        """Those of all the lanes."""
        return sum(lane.num_ancillas for _, lane in self.lanes)

    @property
    def num_queries(self) -> int:
        """The number of forward calls."""
        return self.calls - 1

    @property
    def num_rounds(self) -> int:
        """The most amplifiers in any lane."""
        return max(lane.method.num_rounds for _, lane in self.lanes)

    @property
    def excess(self) -> Excess | None:
        """Why the circuit is too large to build, if it is."""
        return next(filter(None, (lane.method.excess for _, lane in self.lanes)), super().excess)

    def _circuit(self, style: Style) -> QuantumCircuit:
        own_style = replace(style, shared_catalyst=False)
        comb_of = cache(lambda lane: lane.comb(self.calls, own_style))
        combs = [(wires, comb_of(lane)) for wires, lane in self.lanes]
        return lockstep(self.num_wires, combs, self.basis)

    def expectation(self, matrix: Matrix) -> Expectation:
        """Return U†."""
        return Expectation(matrix.conj().T)
