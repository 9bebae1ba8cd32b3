"""Fit the graph of a circuit's gates into a device's, for the passes that choose a layout.

Each node holds its own number, since a subgraph renumbers its nodes and keeps their contents.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import rustworkx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout

Graph: TypeAlias = "rustworkx.PyGraph[int, object]"


def numbered(graph: Graph) -> Graph:
    """Return a copy of a device's graph in which each node holds its number."""
    copy = graph.copy()
    for node in copy.node_indices():
        copy[node] = node
    return copy


def interaction_graph(num_qubits: int, pairs: Iterable[Sequence[int]]) -> Graph:
    """Return the qubits, with one edge for each pair that some gate joins."""
    graph: Graph = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(num_qubits))
    graph.add_edges_from_no_data([(a, b) for a, b in pairs])
    return graph


def groups_in(graph: Graph) -> list[list[int]]:
    """Return the sets of qubits that gates connect, in order."""
    return sorted(map(sorted, rustworkx.connected_components(graph)))


def embeddings(
    device: Graph, group: Graph, steps: int, may_host: Callable[[int, int], bool] | None = None
) -> Iterator[dict[int, int]]:
    """Yield the places for ``group`` that need no swaps, and that ``steps`` of search can find.

    ``may_host(physical, virtual)`` says whether a place is open to a qubit.
    """
    for found in rustworkx.vf2_mapping(
        device,
        group,
        node_matcher=may_host,
        subgraph=True,
        induced=False,
        id_order=False,
        call_limit=steps,
    ):
        yield {group[virtual]: device[physical] for physical, virtual in found.items()}


def as_layout(dag: DAGCircuit, places: Mapping[int, int]) -> Layout:
    """Return the layout that puts the circuit's qubit number i at ``places[i]``."""
    layout = Layout({qubit: places[index] for index, qubit in enumerate(dag.qubits)})
    for register in dag.qregs.values():
        layout.add_register(register)
    return layout
