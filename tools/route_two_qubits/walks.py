"""Walks on one patch of a lattice: finding them, improving them, and turning them into gates."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import beam
import numpy as np
from anneal import anneal, cost
from frames import HALF, WIDTH, Array, schedule, step
from network import Network, Tableau
from qiskit import QuantumCircuit
from windows import atlas

HOT, COLD = 0.6, 0.15
ANYWHERE = np.zeros((0, 2), np.int64)
FIXED = (Tableau().frame().ravel(),) * 2
FREE = (np.zeros(0, np.int64),) * 2


class Walk(NamedTuple):
    """A first frame, and the rows of moves and goals that follow it."""

    start: Array
    rows: Array

    @property
    def moves(self) -> Array:
        """The rows that are moves."""
        return self.rows[self.rows[:, 4] < 0]

    @property
    def cost(self) -> float:
        """What the annealing minimises."""
        return cost(self.rows)[0]

    def end(self) -> Array:
        """Return the last frame."""
        frame = self.start.copy()
        for a, b, p, q, _ in self.moves:
            step(frame, a, b, p, q)
        return frame


class Patch:
    """Eleven qubits and their couplings."""

    def __init__(self, edges: Sequence[Sequence[int]], rng: np.random.Generator) -> None:
        self.edges, self.rng = np.array(edges), rng
        self.coupled = np.zeros((WIDTH, WIDTH), bool)
        self.coupled[tuple(self.edges.T)] = self.coupled[tuple(self.edges.T[::-1])] = True
        triples = permutations(range(WIDTH), 3)
        self._lines = np.array(
            [(a, b, c) for a, b, c in triples if a < c and self.coupled[b, [a, c]].all()]
        )
        self._spread = beam.spreads(self.edges)

    def find(
        self,
        goals: Array,
        starts: Array,
        width: int,
        end: Array = ANYWHERE,
        home: Sequence[int] = (),
        most: int = 130,
    ) -> Walk | None:
        """Return a walk from one of ``starts``, with a beam of this ``width``; see ``terms_of``."""
        query_weight, *fading = self.rng.uniform((0.08, 0.78, 0.05, 0.95), (0.35, 0.92, 0.3, 1))
        terms = beam.terms_of(goals, end, home, query_weight)
        first, moves = beam.search(starts, terms, self.edges, self._spread, width, *fading, most)
        return None if first < 0 else self.follow(goals, starts[first], moves)

    def follow(self, goals: Array, start: Array, moves: Array) -> Walk:
        """Return the walk that makes ``moves``, and meets what ``goals`` it can on its way."""
        return Walk(start, schedule(start, moves[:, :4].copy(), goals.copy(), self.coupled))

    def regrow(
        self, goals: Array, walk: Walk, width: int, end: Array = ANYWHERE, home: Sequence[int] = ()
    ) -> Walk | None:
        """Return a walk that begins as ``walk`` does, and is found anew from a random move on."""
        kept = self.follow(goals, walk.start, walk.moves[: self.rng.integers(len(walk.moves))])
        left = np.delete(goals, kept.rows[kept.rows[:, 4] >= 0, 4], axis=0)
        rest = self.find(left, kept.end()[None], width, end, home)
        return rest and self.follow(goals, walk.start, np.vstack([kept.moves, rest.moves]))

    def splice(self, goals: Array, walk: Walk, width: int) -> Walk:
        """Return ``walk`` with a random stretch found anew, unless that is worse."""
        length = min(self.rng.integers(15, 60), len(walk.rows))
        first = self.rng.integers(len(walk.rows) - length + 1)
        head, middle, tail = np.split(walk.rows, [first, first + length])
        start, way = Walk(walk.start, head).end(), self.rng.choice([1, -1])
        old, numbers = Walk(start, middle), middle[middle[:, 4] >= 0, 4]
        source, end = [start, old.end()][::way]
        new = self.find(
            goals[numbers[::way]], source[None], width, end, range(WIDTH), len(old.moves) + 2
        )
        if new is None:
            return walk
        rows = self.improve(
            goals[numbers], self.follow(goals[numbers], start, new.moves[::way]), 30
        ).rows
        rows[:, 4] = np.append(numbers, -1)[rows[:, 4]]
        spliced = Walk(walk.start, np.vstack([head, rows, tail]))
        return spliced if spliced.cost < walk.cost + self.rng.exponential(0.3) else walk

    def mirror(self, goals: Array, walk: Walk) -> Walk:
        """Return ``walk`` backwards, through ``goals``."""
        return self.follow(goals, walk.end(), walk.moves[::-1])

    def improve(
        self, goals: Array, walk: Walk, sweeps: int, guards: tuple[Array, Array] = FIXED
    ) -> Walk:
        """Return the walk annealed. The frames at its ends may change as ``guards`` allow."""
        heats, seed = np.linspace(HOT, COLD, sweeps), self.rng.integers(2**31)
        return Walk(*anneal(*walk, goals, self.coupled, self._lines, atlas(), heats, guards, seed))

    def polish(
        self, circuit: QuantumCircuit, sweeps: int, zeros_before: list[int], zeros_after: list[int]
    ) -> QuantumCircuit:
        """Return a routed circuit annealed as a whole, given the qubits in zero at each end."""
        network = Network(circuit)
        guards = _guards(Tableau(), zeros_before), _guards(network.end, zeros_after)
        walk = self.follow(network.rows, Tableau().frame(), network.moves)
        for _ in range(sweeps * len(walk.rows) // 10_000):
            walk = self.splice(network.rows, walk, 80)
        walk = self.improve(network.rows, walk, sweeps, guards)
        start = _nearest(Tableau(), walk.start, zeros_before)
        return network.realize(walk.rows, start, _nearest(network.end, walk.end(), zeros_after))


def _guards(tableau: Tableau, zeros: list[int]) -> Array:
    """Return Paulis with which only products of the ``zeros``' Z commute."""
    frame = tableau.frame()
    return np.append(np.delete(frame[:, 0], zeros), frame[:, 1])


def _nearest(tableau: Tableau, frame: Array, zeros: list[int]) -> Tableau:
    """Return ``frame``, in the local bases in which it holds the same state as ``tableau``."""
    known, nearest = sum(1 << qubit + HALF for qubit in zeros), np.zeros_like(frame)
    for qubit, (x, z) in enumerate(tableau.write(frame).tolist()):
        by_rest = {pauli & ~known: pauli for pauli in (x, z, x ^ z)}
        if qubit in zeros:
            nearest[qubit] = z if x == by_rest[0] else x, by_rest[0]
        else:
            nearest[qubit] = by_rest[1 << qubit], by_rest[1 << qubit + HALF]
    return tableau.seen_from(nearest)
