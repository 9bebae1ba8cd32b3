"""The semidefinite program whose value is the best process fidelity.

Each junction has a positive matrix, which is x·xᵀ for a walk with amplitudes x on its entries, and
probability is conserved at each *place*, which is a site at one step. The dual program has one
number for each place, its *potential*, which bounds the fidelity that can be reached from there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from .lattice import Junction, Site, Task, endings, query_junctions, start

Array = NDArray[np.float64]
Place = tuple[int, Site]
"""The number of queries made so far, and a site."""

UNRESOLVED = 1e-7
"""What the solver cannot tell from zero."""


@dataclass(frozen=True)
class Block:
    """One diagonal block of the program's matrix, which belongs to one junction.

    Attributes:
        step: The number of queries before it.
        junction: Its branches.
        basis: Columns that span the amplitudes it may have.
    """

    step: int
    junction: Junction
    basis: Array

    def flows(self) -> Iterator[tuple[Place, int, Array]]:
        """Yield each branch's place, 1 if it leaves that place or −1, and its row of amplitudes."""
        for (site, _), row in zip(self.junction.entries, self.basis, strict=True):
            yield (self.step, site), 1, row
        arrivals = self.junction.matrix @ self.basis
        for (site, _), row in zip(self.junction.exits, arrivals, strict=False):
            if row @ row > 1e-20:
                yield (self.step + 1, site), -1, row


@dataclass(frozen=True)
class Solution:
    """The optimum, each block's matrix in its basis, and each place's potential."""

    fidelity: float
    blocks: list[Block]
    matrices: list[Array]
    potentials: dict[Place, float]

    @property
    def probabilities(self) -> dict[Place, float]:
        """The chance of finding the walk at each place that it visits."""
        totals: dict[Place, float] = defaultdict(float)
        for block, matrix in zip(self.blocks, self.matrices, strict=True):
            for place, sign, row in block.flows():
                totals[place] += (sign > 0) * float(row @ matrix @ row)
        return {place: total for place, total in totals.items() if total > UNRESOLVED}


def junctions(
    task: Task, dimension: int, queries: int, allowed: Callable[[Place], bool] = lambda _: True
) -> Iterator[tuple[int, Junction]]:
    """Yield, with its step, every junction that can be reached through ``allowed`` places."""
    sites = {start(task, dimension)[0]}
    for step in range(queries):
        layer = query_junctions(task, sites)
        yield from ((step, junction) for junction in layer)
        sites = {site for j in layer for site, _ in j.exits if allowed((step + 1, site))}
    yield from ((queries, junction) for junction in endings(sites))


def confine(steps: list[tuple[int, Junction]], *, exact: bool = False) -> list[Block]:
    """Keep the amplitudes that lead to an ending, and to a perfect one if ``exact``."""
    blocks: list[Block] = []
    alive: set[Place] = set()
    for step, junction in reversed(steps):
        matrix = junction.matrix
        if junction.exits:
            lost = [(step + 1, site) not in alive for site, _ in junction.exits]
            basis = linalg.null_space(matrix[lost], 1e-10) if any(lost) else np.eye(matrix.shape[1])
        elif exact:
            basis = matrix.T if sum(junction.squares[0]) == 1 else matrix.T[:, :0]
        else:
            basis = np.eye(matrix.shape[1])
        if basis.size:
            blocks.append(Block(step, junction, basis))
            used = np.linalg.norm(basis, axis=1) > 1e-10
            alive |= {(step, junction.entries[i][0]) for i in np.flatnonzero(used)}
    return blocks[::-1]


def solve(blocks: list[Block]) -> Solution | None:
    """Maximise the fidelity to about 1e-8, or return ``None`` if no walk reaches an ending."""
    import clarabel

    if not blocks or blocks[0].step:
        return None
    places: dict[Place, int] = {}
    values, rows, columns, gains, cones = [], [], [], [], []
    counter = count()
    for block in blocks:
        rank = block.basis.shape[1]
        own = [next(counter) for _ in range(rank * (rank + 1) // 2)]
        for place, sign, row in block.flows():
            values += list(-sign * _pack(row))
            rows += own
            columns += [places.setdefault(place, len(places))] * len(own)
        gain = np.zeros(rank) if block.junction.exits else block.junction.matrix[0] @ block.basis
        gains += list(-_pack(gain))
        cones.append(clarabel.PSDTriangleConeT(rank) if rank > 1 else clarabel.NonnegativeConeT(1))

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = UNRESOLVED
    settings.reduced_tol_feas = UNRESOLVED
    settings.chordal_decomposition_enable = False
    result = clarabel.DefaultSolver(
        sparse.csc_matrix((len(places), len(places))),
        np.eye(1, len(places))[0],
        sparse.csc_matrix((values, (rows, columns))),
        np.array(gains),
        cones,
        settings,
    ).solve()
    if str(result.status) not in ("Solved", "AlmostSolved"):
        return None
    packed = iter(result.z)
    matrices = [_unpack(packed, block.basis.shape[1]) for block in blocks]
    return Solution(result.obj_val, blocks, matrices, dict(zip(places, result.x, strict=True)))


def _pack(vector: Array) -> Array:
    """Return vector·vectorᵀ as Clarabel stores it: a triangle, with √2 off the diagonal."""
    i, j = np.tril_indices(len(vector))
    return np.asarray(vector[i] * vector[j] * np.where(i == j, 1, np.sqrt(2)))


def _unpack(packed: Iterator[float], rank: int) -> Array:
    matrix = np.zeros((rank, rank))
    for i in range(rank):
        for j in range(i + 1):
            matrix[i, j] = matrix[j, i] = next(packed) / (1 if i == j else np.sqrt(2))
    return matrix
