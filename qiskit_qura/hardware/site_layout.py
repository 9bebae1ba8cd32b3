"""A layout that starts the first query's qubits on the black box's site."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, islice, repeat, zip_longest

import rustworkx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, TranspilerError

from .device import Device
from .embedding import Graph, as_layout, embeddings, groups_in, interaction_graph, numbered
from .slots import SLOT_PREFIX

_EMBEDDINGS_TRIED = 100
_SEARCH_STEPS = 100_000


class SiteLayout(AnalysisPass):
    """Lay the circuit out around ``site``: without swaps if it fits, and else nearest first.

    Qubits that gates join form a group, and each group gathers round its own part of the site.
    """

    def __init__(self, device: Device, site: Sequence[int]) -> None:
        super().__init__()
        self._site = site
        graph = device.graph or rustworkx.generators.complete_graph(device.target.num_qubits)
        self._graph = numbered(graph)
        self._errors = {
            frozenset(qubits): properties.error or 0
            for gate in device.target.values()
            for qubits, properties in gate.items()
            if qubits and len(qubits) == 2 and properties
        }

    def run(self, dag: DAGCircuit) -> None:
        """Set the layout."""
        index = {qubit: position for position, qubit in enumerate(dag.qubits)}
        slots = (
            [index[qubit] for qubit in node.qargs]
            for node in dag.topological_op_nodes()
            if (node.label or "").startswith(SLOT_PREFIX)
        )
        pinned = next(slots, [])
        pairs = [[index[qubit] for qubit in node.qargs] for node in dag.two_qubit_ops()]
        interactions = interaction_graph(len(index), pairs)

        places = dict(zip(pinned, self._site, strict=False))
        groups = [g for g in groups_in(interactions) if not places.keys().isdisjoint(g)]
        territories = self._territories([_places_of(group, places) for group in groups])
        # Each group first tries the qubits nearest to it, so that none crowds out another.
        for rooms in (territories, [set(self._graph.node_indices())] * len(groups)):
            for group, room in zip(groups, rooms, strict=True):
                if not all(qubit in places for qubit in group):
                    places |= self._embedding(interactions.subgraph(group), room, places, pairs)
        self._place_nearest(
            [
                (_outwards(interactions, [q for q in pinned if q in g]), _places_of(g, places))
                for g in groups
            ],
            places,
        )
        self._place_nearest([(range(len(index)), self._site)], places)
        self.property_set["layout"] = as_layout(dag, places)

    def _territories(self, sites: list[list[int]]) -> list[set[int]]:
        """Give each of the device's qubits to the nearest of the ``sites``."""
        owners = {qubit: owner for owner, site in enumerate(sites) for qubit in site}
        for qubit in _outwards(self._graph, list(owners)):
            for neighbour in self._graph.neighbors(qubit):
                owners.setdefault(neighbour, owners[qubit])
        return [{qubit for qubit in owners if owners[qubit] == i} for i in range(len(sites))]

    def _embedding(
        self, group: Graph, room: set[int], places: dict[int, int], pairs: list[list[int]]
    ) -> dict[int, int]:
        """Return the group's swap-free placement with the least two-qubit error, if any."""
        members = set(group.nodes())
        free = room.difference(place for qubit, place in places.items() if qubit not in members)
        found = embeddings(
            self._graph.subgraph(sorted(free)),
            group,
            _SEARCH_STEPS,
            may_host=lambda physical, virtual: places.get(virtual, physical) == physical,
        )
        own_pairs = [(a, b) for a, b in pairs if a in members]
        return min(
            islice(found, _EMBEDDINGS_TRIED),
            key=lambda at: sum(
                self._errors.get(frozenset((at[a], at[b])), 0) for a, b in own_pairs
            ),
            default={},
        )

    def _place_nearest(
        self, groups: Sequence[tuple[Sequence[int], Sequence[int]]], places: dict[int, int]
    ) -> None:
        """Let groups of qubits take turns to place one, as near as they can to their own site."""
        queues = [
            zip(
                [qubit for qubit in qubits if qubit not in places],
                repeat(_outwards(self._graph, site)),
            )
            for qubits, site in groups
        ]
        taken = set(places.values())
        for qubit, nearest in filter(None, chain.from_iterable(zip_longest(*queues))):
            place = next((place for place in nearest if place not in taken), None)
            if place is None:
                raise TranspilerError("Too few qubits are connected to the site; choose another.")
            places[qubit] = place
            taken.add(place)


def _places_of(group: Sequence[int], places: dict[int, int]) -> list[int]:
    return [place for qubit, place in places.items() if qubit in group]


def _outwards(graph: Graph, sources: Sequence[int]) -> list[int]:
    """Return ``sources``, and then the nodes that they reach in order of distance."""
    order = list(sources)
    for node in order:  # It grows as it is read. rustworkx 0.15 has no bfs_layers.
        order += sorted(set(graph.neighbors(node)).difference(order))
    return order
