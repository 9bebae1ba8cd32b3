"""Compile inverses from circuits made for a lattice, on the best patch of the device they fit."""

from __future__ import annotations

from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Gate, Operation, QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Target, TranspilerError

from ..gates.query_gate import QueryGate
from .embedding import Graph, as_layout, embeddings, groups_in, interaction_graph, numbered
from .lowering import LowerInverses
from .plugins import QuerySynthesis
from .scoring import Price, decay_rate, price, steps

_PATCHES_TRIED = 5_000
_SEARCH_STEPS = 300_000


class NoDesignError(TranspilerError):
    """No gate of the circuit has a design for a lattice."""


class NoPatchError(TranspilerError):
    """The circuit fits nowhere on the device without swaps."""


class LowerWholeInverses(LowerInverses):
    """``LowerInverses`` with the catalyst left to each gate, whose design knows where it goes."""

    _shares_catalyst = False


class DesignSynthesis(QuerySynthesis):
    """The default synthesis, but with the circuit made for ``lattice`` if a gate has one."""

    def __init__(self, lattice: str) -> None:
        self._lattice, self.used = lattice, False

    def run(
        self, high_level_object: Operation, *args: Any, **options: Any
    ) -> QuantumCircuit | None:
        """Return the gate's circuit."""
        gate = high_level_object
        if isinstance(gate, QueryGate) and self._lattice in gate.protocol.lattices:
            gate, self.used = gate.variant(lattice=self._lattice), True
        return super().run(gate, *args, **options)


class RequireDesign(AnalysisPass):
    """Stop compiling if ``synthesis`` found nothing to do differently."""

    def __init__(self, synthesis: DesignSynthesis) -> None:
        super().__init__()
        self._synthesis = synthesis

    def run(self, dag: DAGCircuit) -> None:
        """Raise ``NoDesignError``, or do nothing."""
        if not self._synthesis.used:
            raise NoDesignError


class PatchLayout(AnalysisPass):
    """Choose the layout without swaps that should have the fewest faults, idle decay included.

    Qiskit's own search for such a layout weighs only the errors of gates.
    """

    def __init__(self, target: Target, graph: Graph) -> None:
        super().__init__()
        self._target, self._graph = target, graph

    def run(self, dag: DAGCircuit) -> None:
        """Set the layout, or raise ``NoPatchError``."""
        work, free = _Work(dag_to_circuit(dag)), numbered(self._graph)
        calibration = _Calibration(self._target, self._graph)
        places: dict[int, int] = {}
        for group in sorted(groups_in(work.graph), key=len, reverse=True):
            found = embeddings(free, work.graph.subgraph(group), _SEARCH_STEPS)
            patches = np.array([[p[q] for q in group] for p in islice(found, _PATCHES_TRIED)])
            if not len(patches):
                raise NoPatchError
            at = dict(zip(group, patches.T, strict=True))
            best = patches[np.argmin(calibration.faults(work, at))].tolist()
            places.update(zip(group, best, strict=True))
            free.remove_nodes_from(best)
        self.property_set["layout"] = as_layout(dag, places)


class _Work:
    """What a circuit asks of each of its qubits and pairs."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self.pairs: Counter[tuple[int, ...]] = Counter()
        self.measured: Counter[int] = Counter()
        layers = [0] * circuit.num_qubits
        for name, qubits in steps(circuit):
            if name == "measure":
                self.measured[qubits[0]] += 1
            elif len(qubits) == 2 and name != "barrier":
                self.pairs[qubits] += 1
                layers[qubits[0]] = layers[qubits[1]] = 1 + max(layers[q] for q in qubits)
        self.depth = max(layers)
        self.graph = interaction_graph(circuit.num_qubits, self.pairs)


class _Calibration:
    """A device's prices, in arrays over its qubits."""

    def __init__(self, target: Target, graph: Graph) -> None:
        qubits = range(target.num_qubits)

        def best(names: list[str], *places: tuple[int, ...]) -> Price:
            prices = (price(target, name, place) for name in names for place in places)
            return min(filter(None, prices), default=Price(0, 0))

        self._decay = np.array([decay_rate(target, qubit) for qubit in qubits])
        self._readout = np.array([best(["measure"], (qubit,)).faults for qubit in qubits])
        turn = np.array([best(["sx", "rx", "u"], (qubit,)) for qubit in qubits])
        # Control flow is allowed on any qubits too, but couples none.
        gates = [op.name for op in target.operations if isinstance(op, Gate) and op.num_qubits == 2]
        # A gate on two qubits comes with about one turn of each, and those run side by side.
        self._coupling = np.zeros((len(qubits), len(qubits), 2))
        for a, b in graph.edge_list():
            gate = best(gates, (a, b), (b, a))
            turns = turn[a, 0] + turn[b, 0], max(turn[a, 1], turn[b, 1])
            self._coupling[a, b] = self._coupling[b, a] = np.add(gate, turns)

    def faults(self, work: _Work, at: dict[int, NDArray[np.int64]]) -> NDArray[np.float64]:
        """Return the faults of a group of qubits for each of its placements ``at``."""
        pairs = {pair: count for pair, count in work.pairs.items() if pair[0] in at}
        total = np.zeros((len(next(iter(at.values()))), 2))
        for (a, b), count in pairs.items():
            total += count * self._coupling[at[a], at[b]]
        faults, seconds = total.T
        duration = work.depth * seconds / max(1, sum(pairs.values()))
        for qubit, places in at.items():
            faults += duration * self._decay[places] + work.measured[qubit] * self._readout[places]
        return np.asarray(faults)
