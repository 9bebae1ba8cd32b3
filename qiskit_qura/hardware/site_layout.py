"""Layouts for queries that must act on certain qubits, and for devices that are in pieces."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import chain, repeat, zip_longest

import numpy as np
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, TranspilerError

from .device import Device, Needs
from .embedding import as_layout, outwards
from .scoring import Calibration, Work, price
from .usable import BORROWED, Qubits

TURNS = 6

Sites = Mapping[str, Sequence[Qubits]]
"""For the label of a slot, the physical qubits on which its query may act, best first."""


def homes_for(device: Device, needs: Needs, width: int) -> list[Qubits]:
    """Return sites for a query, best first, if only part of the device has its instructions."""

    def is_local(hosts: list[Qubits]) -> bool:
        living = device.target.num_qubits - len(device.dead)
        everywhere = living if len(hosts[0]) == 1 else device.graph.num_edges()
        return len(set(map(frozenset, hosts))) < everywhere

    def faults(home: Qubits) -> tuple[float, Qubits]:
        prices = (price(device.target, name, tuple(home[w] for w in at)) for name, at in needs)
        return math.fsum(cost.faults for cost in prices if cost), home

    listed = map(device.hosts, sorted({name for name, _ in needs}))
    rarest = min((hosts for hosts in listed if hosts and is_local(hosts)), default=[], key=len)
    starts = (tuple(outwards(device.graph, host))[:width] for host in rarest)
    homes = {device.nearest(needs, start) for start in starts if len(start) == width}
    return sorted(filter(None, homes), key=faults)


class SiteLayout(AnalysisPass):
    """Lay the circuit out around the ``sites``, in another way for each ``turn``.

    Qubits that gates join form a group, and each group gathers round its own part of a site. The
    first turn for each site avoids swaps if it can. Later ones trade swaps for better qubits.
    """

    def __init__(self, calibration: Calibration, sites: Sites) -> None:
        super().__init__()
        self._calibration, self._device, self._sites = calibration, calibration.device, sites
        self.turn = 0

    def run(self, dag: DAGCircuit) -> None:
        """Set the layout, or raise if there is none."""
        work, turn = Work(dag), self.turn
        sites = {
            label: [*own[turn % len(own) :], *own[: turn % len(own)]]
            for label, own in self._sites.items()
        }
        calls = [(sites[label], qubits) for label, qubits in work.barriers if label in sites]
        island_of = self._islands(work, calls)
        places: dict[int, int] = {}
        centres: dict[int, int] = {}
        for own, qubits in calls:
            for qubit, place in zip(qubits, _first_within(own, qubits, island_of), strict=False):
                centres.setdefault(qubit, place)
                if qubit not in places and place not in places.values():
                    places[qubit] = place
        callers = [group for group in work.groups if not centres.keys().isdisjoint(group)]
        homes = [[place for qubit, place in centres.items() if qubit in g] for g in callers]

        def embed(group: Sequence[int], room: Iterable[int]) -> None:
            pins = {qubit: places[qubit] for qubit in group if qubit in places}
            free = set(room).difference(places.values()).union(pins.values())
            if len(pins) < len(group):
                places.update(self._calibration.best_patch(work, group, free, pins))

        if turn < max(map(len, sites.values()), default=0):
            # Each group first tries the qubits nearest to it, so that none crowds out another.
            for rooms in (self._territories(homes), [island_of[group[0]] for group in callers]):
                for group, room in zip(callers, rooms, strict=True):
                    if not places.keys().isdisjoint(group):
                        embed(group, room)
        starts = [[qubit for qubit in centres if qubit in group] for group in callers]
        self._gather(work, starts, homes, places)
        for group in (group for group in work.groups if group[0] not in places):
            embed(group, island := island_of[group[0]])
            if group[0] not in places:
                free = sorted(island.difference(places.values()))
                self._gather(work, [group[:1]], [[free[turn * len(free) // TURNS]]], places)
        self.property_set["layout"] = as_layout(dag, places)

    def _islands(self, work: Work, calls: list[tuple[list[Qubits], Qubits]]) -> dict[int, set[int]]:
        """Give each qubit an island that has room for its group, and all that the group needs."""
        islands = [set(island) for island in self._device.islands]
        number = {place: index for index, island in enumerate(islands) for place in island}
        wishes: dict[int, list[list[int]]] = {qubit: [] for qubit in chain(*work.groups)}
        for own, qubits in {(id(own), qubits): (own, qubits) for own, qubits in calls}.values():
            for wire, qubit in enumerate(qubits):
                wishes[qubit].append([number[site[wire]] for site in own])
        for name in BORROWED:
            if hosts := sorted({number[place] for (place,) in self._device.hosts(name)}):
                for qubit in (qubit for qubit in wishes if work.uses[qubit][name]):
                    wishes[qubit].append(hosts)
        options = []
        for group in work.groups:
            lists = [wish for qubit in group for wish in wishes[qubit]] + [[*range(len(islands))]]
            options.append([i for i in dict.fromkeys(lists[0]) if all(i in own for own in lists)])
        sizes = [len(group) for group in work.groups]
        if (chosen := _packing(sizes, options, tuple(map(len, islands)))) is None:
            raise TranspilerError(self._no_room(sizes))
        return {q: islands[i] for group, i in zip(work.groups, chosen, strict=True) for q in group}

    def _no_room(self, sizes: list[int]) -> str:
        places = set().union(*chain(*self._sites.values()))
        near = [i for i in self._device.islands if not places or not places.isdisjoint(i)]
        where = f"around qubits {sorted(places)[:8]}" if places else "of the device"
        return (
            f"The circuit does not fit the working qubits {where}. With its ancillas it has "
            f"{sum(sizes)} qubits, of which {sizes[0]} must be connected, and a measured qubit "
            "must be connected to a working readout. Working couplers connect only sets of "
            f"{[len(island) for island in near[:8]]} qubit(s) there. "
            f"Choose another {'site' if places else 'device'}."
        )

    def _territories(self, homes: list[list[int]]) -> list[set[int]]:
        """Give each of the device's qubits to the nearest of the ``homes``."""
        owners = {qubit: owner for owner, home in enumerate(homes) for qubit in home}
        for qubit in outwards(self._device.graph, list(owners)):
            for neighbour in self._device.graph.neighbors(qubit):
                owners.setdefault(neighbour, owners[qubit])
        return [{qubit for qubit in owners if owners[qubit] == i} for i in range(len(homes))]

    def _gather(
        self, work: Work, starts: list[list[int]], homes: list[list[int]], places: dict[int, int]
    ) -> None:
        """Let the groups that hold ``starts`` take turns to place a qubit near their own home."""
        queues = [
            zip(
                [qubit for qubit in outwards(work.graph, start) if qubit not in places],
                repeat(self._surroundings(work, home)),
            )
            for start, home in zip(starts, homes, strict=True)
        ]
        taken = set(places.values())
        for qubit, nearest in filter(None, chain.from_iterable(zip_longest(*queues))):
            places[qubit] = next(place for place in nearest if place not in taken)
            taken.add(places[qubit])

    def _surroundings(self, work: Work, home: list[int]) -> list[int]:
        """Return the qubits around ``home``, in order of distance or, later, of their faults."""
        graph, turn = self._device.graph, self.turn
        if not turn:
            return list(outwards(graph, home))
        tolls = self._calibration.tolls(work)
        # The tolls are rough, so further turns shake them.
        tolls *= np.random.default_rng(turn).lognormal(0, 0.5 * (turn > 1), len(tolls))
        reached: dict[int, float] = {}
        queue = sorted((0.0, place) for place in home)
        while queue:
            cost, place = heappop(queue)
            if place not in reached:
                reached[place] = cost
                for neighbour in graph.neighbors(place):
                    heappush(queue, (cost + tolls[place, neighbour], neighbour))
        return list(reached)


def _first_within(sites: Sequence[Qubits], qubits: Qubits, rooms: Mapping[int, set[int]]) -> Qubits:
    """Return the first site that ``qubits`` can reach."""
    near = (s for s in sites if all(p in rooms[q] for q, p in zip(qubits, s, strict=True)))
    return next(near, ())


def _packing(sizes: list[int], options: list[list[int]], room: Qubits) -> Qubits | None:
    """Return for each size one of its optional bins, such that no bin has more than its room."""
    stack: list[tuple[Qubits, Qubits]] = [((), room)] if sum(sizes) <= sum(room) else []
    seen = set()
    while stack:
        chosen, left = stack.pop()
        if (item := len(chosen)) == len(sizes):
            return chosen
        for bin_ in reversed(options[item]):
            after = (*left[:bin_], left[bin_] - sizes[item], *left[bin_ + 1 :])
            if after[bin_] >= 0 and after not in seen:
                seen.add(after)
                stack.append(((*chosen, bin_), after))
    return None
