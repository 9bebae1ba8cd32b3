"""From the best half of a round to all the pieces of a design."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import stages
from frames import HALF, WIDTH, Array, holder
from halves import Half
from network import Network, Tableau
from qiskit import QuantumCircuit
from stages import CATALYST, FLAG, INDEX, STATE, Gauge
from walks import Patch, Walk

from qiskit_qura.qura.angles import Reflection, Round, exact_schedule, step_angle

CHEAP = Reflection(1.3, step_angle(4))  # Angles at which no rotation happens to vanish.
FULL = Reflection(1.3, 0.1)
ANCILLAS = [*INDEX, FLAG, *CATALYST[0], *CATALYST[1]]


class Piece(NamedTuple):
    """Gates on a patch, and for an ending the protocol's wire that each qubit then is."""

    circuit: QuantumCircuit
    wires: list[int] | None = None


class Leg(NamedTuple):
    """A walk through one stage, and its last frame in the Paulis of the wires after the stage."""

    walk: Walk
    end: Array

    @staticmethod
    def through(stage: QuantumCircuit, walk: Walk) -> "Leg":
        """Return the leg of ``walk``."""
        return Leg(walk, Network(stage).end.write(walk.end()))

    def gates(self, patch: Patch, stage: QuantumCircuit, backwards: bool = False) -> QuantumCircuit:
        """Return ``stage`` routed; ``backwards`` if it mirrors the walk's own stage."""
        network, start, moves, end = Network(stage), self.walk.start, self.walk.moves, self.end
        if backwards:
            start, end, moves = end, start, moves[::-1].copy()
            moves[:, 2:4] = network.end.seen_from(moves[:, 2:4]).frame()
        rows = patch.follow(network.rows, start, moves).rows
        return network.realize(rows, Tableau().seen_from(start), network.end.seen_from(end))

    def wires(self) -> list[int]:
        """Return the wire on each qubit, if the last frame has each one's Z on one."""
        return np.argsort([holder(self.end, 1 << wire + HALF) for wire in range(WIDTH)]).tolist()


class Assembly:
    """The stages around ``half``, whose reflection is ``reflection``, all on its patch."""

    def __init__(self, half: Half, reflection: Reflection, effort: float) -> None:
        self.patch, self.gauge, self.effort = half.patch, half.gauge, effort
        self.main = Leg.through(stages.to_decoder(half.gauge, reflection), half.walk)

    def heralded(self) -> dict[str, Piece]:
        """Return the pieces of the circuits with fewer rounds, whose reflections are all alike."""
        out, back = self._halves(self.main, self.gauge, Round())
        zeros = ANCILLAS[len(INDEX) :]
        opening, closing, wires = self._ends([stages.clean_ending(self.gauge)], zeros)
        first, last = _at(wires, ANCILLAS), _at(wires, zeros)
        return {
            "start": Piece(self._polished([opening, out], first, [])),
            "round": Piece(self._polished([back, out], [], [], repeats=3)),
            "clean": Piece(self._polished([back, closing], [], last), wires),
            "encoder": Piece(self._polished([opening, closing], first, last), wires),
        }

    def exact(self) -> dict[str, Piece]:
        """Return the pieces of the exact circuit, given a half with the cheap reflection."""
        endings = stages.with_idle_tails(stages.clean_ending(self.gauge))
        opening, closing, wires = self._ends(endings, ANCILLAS)
        full, parts, zeros = self._full_half(), [opening], _at(wires, ANCILLAS)
        for angles in exact_schedule(4):
            for side, reflection in enumerate((angles.before, angles.after)):
                leg, gauge = (self.main, self.gauge) if reflection.index == CHEAP.index else full
                parts.append(self._halves(leg, gauge, Round(reflection, reflection))[side])
        last = stages.reduced_end(self.gauge, angles.after)
        _, leg = self._ending([last], self.main.end, _at(wires, STATE), [FLAG], 100)
        reduced = self._polished([leg.gates(self.patch, last)], [], _at(leg.wires(), [FLAG]))
        return {
            "start": Piece(self._polished(parts[:-1], zeros, [])),
            "clean": Piece(self._polished([parts[-1], closing], [], zeros), wires),
            "reduced": Piece(reduced, leg.wires()),
        }

    def _halves(self, leg: Leg, gauge: Gauge, angles: Round) -> list[QuantumCircuit]:
        return [
            leg.gates(self.patch, stages.to_decoder(gauge, angles.before)),
            leg.gates(self.patch, stages.to_encoder(gauge, angles.after), backwards=True),
        ]

    def _ends(
        self, endings: list[QuantumCircuit], zeros: list[int]
    ) -> tuple[QuantumCircuit, QuantumCircuit, list[int]]:
        """Return the opening and the closing, with the state at its best home, and the wires."""
        start, undoings = self.main.walk.start, stages.with_idle_tails(stages.opening().inverse())

        def both(home: list[int], tries: int) -> list[tuple[QuantumCircuit, Leg]]:
            return [
                self._ending(undoings, start, home, ANCILLAS, tries),
                self._ending(endings, start, home, zeros, tries),
            ]

        def total(legs: list[tuple[QuantumCircuit, Leg]]) -> float:
            return sum(leg.walk.cost for _, leg in legs)

        homes = [pair for a, b in self.patch.edges.tolist() for pair in ([a, b], [b, a])]
        homes.sort(key=lambda home: total(both(home, 0)))
        (undoing, first), (ending, last) = min((both(home, 30) for home in homes[:4]), key=total)
        opening = first.gates(self.patch, undoing.inverse(), backwards=True)
        return opening, last.gates(self.patch, ending), last.wires()

    def _polished(
        self, parts: list[QuantumCircuit], *zeros: list[int], repeats: int = 1
    ) -> QuantumCircuit:
        circuit = reduce(QuantumCircuit.compose, parts)
        for _ in range(3 * repeats):  # Each time, more rotations merge into Cliffords.
            circuit = self.patch.polish(circuit, round(1500 * self.effort), *zeros)
        return circuit

    def _ending(
        self,
        choices: list[QuantumCircuit],
        start: Array,
        home: list[int],
        zeros: list[int],
        tries: int,
    ) -> tuple[QuantumCircuit, Leg]:
        """Return the best of some stages, and a leg that leaves each wire on its own qubit."""
        found = []
        for stage in choices:
            network, walk = Network(stage), None
            end = network.end.frame()
            end[zeros, 0] = 0
            while walk is None:
                walk = self.patch.find(network.rows, start[None], 50, end, home)
            leg = Leg.through(stage, self._linked(network, walk, end, home, tries))
            for qubit, wire in enumerate(leg.wires()):
                x, z = Tableau().frame()[wire]
                leg.end[qubit] = max(set(leg.end[qubit]) - {z}) if wire in zeros else x, z
            found.append((stage, leg))
        return min(found, key=lambda choice: choice[1].walk.cost)

    def _full_half(self) -> tuple[Leg, Gauge]:
        """Return a leg with the full reflection, between the same frames as the main one."""
        found, everywhere = [], range(WIDTH)
        while len(found) < 60 * self.effort:
            gauge = self.gauge._replace(fill=self.gauge.fill + stages.shuffle(self.patch.rng))
            network = Network(stages.to_decoder(gauge, FULL))
            end = network.end.seen_from(self.main.end).frame()
            if walk := self.patch.regrow(network.rows, self.main.walk, 80, end, everywhere):
                found.append((walk, gauge, network, end))
        finalists = [
            (Leg(self._linked(network, walk, end, everywhere, 40), self.main.end), gauge)
            for walk, gauge, network, end in sorted(found, key=lambda f: f[0].cost)[:4]
        ]
        return min(finalists, key=lambda finalist: finalist[0].walk.cost)

    def _linked(
        self, network: Network, walk: Walk, end: Array, home: list[int], tries: int
    ) -> Walk:
        """Return ``walk`` after regrowing each end in turn, towards the frame it must reach."""
        patch, goals, start = self.patch, network.rows, walk.start
        for number in range(round(tries * self.effort)):
            if number % 2:
                new = patch.regrow(goals, walk, 100, end, home)
            else:
                new = patch.regrow(
                    goals[::-1], patch.mirror(goals, walk), 100, walk.start, range(WIDTH)
                )
                new = new and patch.follow(goals, walk.start, new.moves[::-1])
            if new and len(new.moves) <= len(walk.moves) + 5:
                walk = min(walk, patch.improve(goals, new, 200), key=lambda walk: walk.cost)
        return Walk(start, walk.rows)  # Annealing may have renamed each qubit's axes.


def _at(wires: list[int], chosen: list[int]) -> list[int]:
    return [wires.index(wire) for wire in chosen]
