"""A layout that starts the first query's qubits on the black box's site."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import rustworkx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout, TranspilerError

from .device import Device
from .slots import SLOT_PREFIX

_EMBEDDINGS_TRIED = 100
_SEARCH_STEPS = 100_000


class SiteLayout(AnalysisPass):
    """Lay the circuit out around ``site``: without swaps if it fits, and else nearest first."""

    def __init__(self, device: Device, site: Sequence[int]) -> None:
        super().__init__()
        self._device, self._site = device, site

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
        interactions = rustworkx.PyGraph(multigraph=False)
        interactions.add_nodes_from(range(len(index)))
        interactions.add_edges_from_no_data([(a, b) for a, b in pairs])

        device = self._device.graph
        if device is None:
            device = rustworkx.generators.complete_graph(self._device.target.num_qubits)
        places = self._embedding(device, interactions, pinned, pairs)
        if places is None:
            nearest = _outwards(device, self._site)
            if len(nearest) < len(index):
                raise TranspilerError("Too few qubits are connected to the site; choose another.")
            order = dict.fromkeys([*_outwards(interactions, pinned), *range(len(index))])
            places = dict(zip(order, nearest, strict=False))
        self.property_set["layout"] = layout = Layout({q: places[i] for q, i in index.items()})
        for register in dag.qregs.values():
            layout.add_register(register)

    def _embedding(
        self,
        device: rustworkx.PyGraph[int, object],
        interactions: rustworkx.PyGraph[int, object],
        pinned: list[int],
        pairs: list[list[int]],
    ) -> dict[int, int] | None:
        """Return the swap-free placement with the least two-qubit error, if one is found."""
        if not pinned or not rustworkx.is_connected(interactions):
            return None
        device = device.copy()
        for node in device.node_indices():
            device[node] = node
        wanted = dict(zip(pinned, self._site, strict=True))
        mappings = rustworkx.vf2_mapping(
            device,
            interactions,
            node_matcher=lambda physical, virtual: wanted.get(virtual, physical) == physical,
            subgraph=True,
            induced=False,
            id_order=False,
            call_limit=_SEARCH_STEPS,
        )
        errors = {
            frozenset(qubits): properties.error or 0
            for gate in self._device.target.values()
            for qubits, properties in gate.items()
            if qubits and len(qubits) == 2 and properties
        }
        return min(
            ({v: p for p, v in found.items()} for found in islice(mappings, _EMBEDDINGS_TRIED)),
            key=lambda at: sum(errors.get(frozenset((at[a], at[b])), 0) for a, b in pairs),
            default=None,
        )


def _outwards(graph: rustworkx.PyGraph[int, object], sources: Sequence[int]) -> list[int]:
    """Return ``sources``, and then the nodes that they reach in order of distance."""
    order = list(sources)
    for node in order:  # It grows as it is read. rustworkx 0.15 has no bfs_layers.
        order += sorted(set(graph.neighbors(node)).difference(order))
    return order
