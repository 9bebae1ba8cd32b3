"""A walk's amplitudes, and the coins, registers and fidelity that follow from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..combs.levels import qubits_for
from .diagrams import Diagram, size
from .lattice import Branch, Junction, Site, Task, endings, query_junctions, start

Amplitudes = dict[Branch, float]
Array = NDArray[np.float64]

NEGLIGIBLE = 1e-13
TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Walk:
    """A protocol, given by the amplitudes x that each of its coins leaves.

    Attributes:
        task: The function of U to apply.
        dimension: The dimension d of U.
        departures: The amplitudes before each query, and those before the result is read out.
    """

    task: Task
    dimension: int
    departures: tuple[Amplitudes, ...]

    @property
    def num_queries(self) -> int:
        """The number of queries of U."""
        return len(self.departures) - 1

    @cached_property
    def arrivals(self) -> tuple[Amplitudes, ...]:
        """The amplitudes y that each coin receives."""
        arrivals = [{start(self.task, self.dimension): 1.0}]
        for leaving in self.departures[:-1]:
            arrivals.append(
                {
                    branch: float(amplitude)
                    for junction in query_junctions(self.task, _sites(leaving))
                    for branch, amplitude in zip(
                        junction.exits, _outflow(junction, leaving), strict=True
                    )
                    if abs(amplitude) > NEGLIGIBLE
                }
            )
        return tuple(arrivals)

    def coin(self, step: int) -> dict[Site, tuple[Array, Array]]:
        """Return for each site the vector y over the rows, and the x that it must become."""
        vectors: dict[Site, Array] = defaultdict(lambda: np.zeros((2, self.dimension)))
        for side, amplitudes in enumerate((self.arrivals[step], self.departures[step])):
            for (site, row), amplitude in amplitudes.items():
                vectors[site][side, row] = amplitude
        return {site: (y, x) for site, (y, x) in vectors.items()}

    @cached_property
    def fidelity(self) -> float:
        """The process fidelity, which is the same for every U."""
        last = self.departures[-1]
        return sum(float(_outflow(ending, last)[0]) ** 2 for ending in endings(_sites(last)))

    @cached_property
    def error(self) -> float:
        """A bound on how far a circuit with these coins strays from the state they describe."""
        return sum(
            float(np.linalg.norm([np.linalg.norm(y) - np.linalg.norm(x) for y, x in coin.values()]))
            for coin in map(self.coin, range(len(self.departures)))
        )

    @property
    def is_clean(self) -> bool:
        """Whether it ends on a power of the determinant, which leaves IN and OUT in zero."""
        return all(size(mu) == 1 for _, mu in _sites(self.departures[-1]))

    def diagrams(self, step: int) -> tuple[set[Diagram], set[Diagram]]:
        """Return the diagrams that the registers IN and OUT hold after ``step`` queries."""
        sites = _sites(self.departures[step])
        return {lam for lam, _ in sites}, {mu for _, mu in sites}

    @cached_property
    def widths(self) -> tuple[int, int]:
        """The qubits of IN and of OUT. Reading out the result brings μ into IN."""
        inner, outer = zip(*map(self.diagrams, range(len(self.departures))), strict=True)
        return _width([*inner, outer[-1]]), _width(outer)

    @property
    def num_qubits(self) -> int:
        """The width of the circuit."""
        return qubits_for(self.dimension) + sum(self.widths)


def _sites(amplitudes: Amplitudes) -> set[Site]:
    return {site for site, _ in amplitudes}


def _outflow(junction: Junction, amplitudes: Amplitudes) -> Array:
    return np.asarray(
        junction.matrix @ [amplitudes.get(branch, 0.0) for branch in junction.entries]
    )


def _width(contents: Iterable[set[Diagram]]) -> int:
    return qubits_for(max(sum(map(size, diagrams)) for diagrams in contents))
