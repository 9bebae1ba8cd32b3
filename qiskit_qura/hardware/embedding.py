"""Fit the graph of a circuit's gates into a device's, for the passes that choose a layout.

Each node holds its own number, since a subgraph renumbers its nodes and keeps their contents.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import rustworkx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout

Graph: TypeAlias = "rustworkx.PyGraph[int, object]"

_SEARCH_STEPS = 300_000


def interaction_graph(num_qubits: int, pairs: Iterable[Sequence[int]]) -> Graph:
    """Return the qubits, with one edge for each pair that some gate joins."""
    graph: Graph = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(num_qubits))
    graph.add_edges_from_no_data([(a, b) for a, b in pairs])
    return graph


def groups_in(graph: Graph) -> list[list[int]]:
    """Return the sets of qubits that gates connect, in order."""
    return sorted(map(sorted, rustworkx.connected_components(graph)))


def outwards(graph: Graph, sources: Sequence[int]) -> dict[int, int]:
    """Return the distance from ``sources`` of each node that they reach, nearest first."""
    distances, order = dict.fromkeys(sources, 0), list(sources)
    for node in order:  # It grows as it is read. rustworkx 0.15 has no bfs_layers.
        order += (new := sorted(set(graph.neighbors(node)) - distances.keys()))
        distances |= dict.fromkeys(new, distances[node] + 1)
    return distances


def embeddings(device: Graph, group: Graph, pins: Mapping[int, int]) -> Iterator[dict[int, int]]:
    """Yield the places for ``group`` that need no swaps, and that a short search can find.

    The qubits in ``pins`` have their places already.
    """
    for found in rustworkx.vf2_mapping(
        device,
        group,
        node_matcher=(lambda place, qubit: pins.get(qubit, place) == place) if pins else None,
        subgraph=True,
        induced=False,
        id_order=False,
        call_limit=_SEARCH_STEPS,
    ):
        yield {group[virtual]: device[physical] for physical, virtual in found.items()}


def as_layout(dag: DAGCircuit, places: Mapping[int, int]) -> Layout:
    """Return the layout that puts the circuit's qubit number i at ``places[i]``."""
    layout = Layout({qubit: places[index] for index, qubit in enumerate(dag.qubits)})
    for register in dag.qregs.values():
        layout.add_register(register)
    return layout
