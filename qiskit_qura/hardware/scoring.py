"""Estimate from a device's calibration how likely a circuit is to go wrong."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import AncillaQubit, Gate, QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target

from .device import Device, steps
from .embedding import embeddings, groups_in, interaction_graph
from .usable import Qubits

# The errors of gates on one and two qubits, where a target states none.
_USUAL_ERRORS = {1: 1e-4, 2: 1e-3}
# A wrong reading always spoils a shot, and a gate's Pauli error about half of the time.
_READOUT_WEIGHT = 2
_PATCHES_TRIED = 5_000


class Price(NamedTuple):
    """The expected number of faults in an instruction, and its duration in seconds."""

    faults: float
    seconds: float


def price(target: Target, name: str, qubits: Qubits) -> Price | None:
    """Return the price of an instruction, unless the device lacks it on those qubits."""
    entries = target.get(name, {})
    if qubits not in entries and None not in entries:
        return None
    stated = entries.get(qubits)
    error = getattr(stated, "error", None)
    if error is None or math.isnan(error):
        error = _USUAL_ERRORS.get(len(qubits), 0)
    return Price(-math.log1p(-error), getattr(stated, "duration", None) or 0)


def decay_rates(target: Target) -> NDArray[np.float64]:
    """Return, for each qubit, the Pauli errors in each second that it waits."""
    stated = target.qubit_properties or [None] * target.num_qubits
    t1, t2 = np.array([[getattr(s, t, None) or math.inf for s in stated] for t in ("t1", "t2")])
    return np.asarray(1 / (4 * t1) + 1 / (2 * t2))


def expected_faults(circuit: QuantumCircuit, target: Target) -> float:
    """Return the faults of a compiled circuit's gates, and of its qubits' waits between them.

    A circuit without measurements is one for an estimator, which will read its qubits.
    """
    faults, clock = 0.0, defaultdict[int, float](float)
    uses = [(step.name, qubits) for step, qubits in steps(circuit)]
    if circuit.layout and all(name != "measure" for name, _ in uses):
        uses += [("measure", (qubit,)) for qubit in circuit.layout.final_index_layout()]
    prices = {use: price(target, *use) or Price(0, 0) for use in set(uses)}
    decay = decay_rates(target).tolist()
    for name, qubits in uses:
        cost = prices[name, qubits]
        begin = max((clock[qubit] for qubit in qubits), default=0)
        faults += cost.faults * (_READOUT_WEIGHT if name == "measure" else 1)
        for qubit in qubits:
            if clock[qubit]:  # Until its first gate a qubit is in zero, and cannot decay.
                faults += (begin - clock[qubit]) * decay[qubit]
            if clock[qubit] or cost.seconds:
                clock[qubit] = begin + cost.seconds
    return faults


def num_couplings(circuit: QuantumCircuit) -> int:
    """Return the number of gates on two qubits."""
    return sum(len(qubits) == 2 and step.name != "barrier" for step, qubits in steps(circuit))


class Work:
    """What a circuit that is still to be laid out asks of each of its qubits and pairs.

    Attributes:
        pairs: The number of gates on each pair.
        uses: The number of instructions of each name on each single qubit.
        barriers: The label and the qubits of each barrier, in order.
        groups: The sets of qubits that gates connect, largest first.
    """

    def __init__(self, dag: DAGCircuit) -> None:
        self.pairs: Counter[Qubits] = Counter()
        self.uses: dict[int, Counter[str]] = defaultdict(Counter)
        self.barriers: list[tuple[str, Qubits]] = []
        layers = [0] * dag.num_qubits()
        for step, qubits in steps(dag_to_circuit(dag, copy_operations=False)):
            if step.name == "barrier":
                self.barriers.append((step.label, qubits))
            elif len(qubits) == 1:
                self.uses[qubits[0]][step.name] += 1
            elif len(qubits) == 2:
                self.pairs[qubits] += 1
                layers[qubits[0]] = layers[qubits[1]] = 1 + max(layers[q] for q in qubits)
        self.reads = [self.uses[qubit]["measure"] for qubit in range(len(layers))]
        if not any(self.reads):  # An estimator will measure it.
            self.reads = [int(not isinstance(qubit, AncillaQubit)) for qubit in dag.qubits]
        self.depth = max(layers)
        self.graph = interaction_graph(len(layers), self.pairs)
        self.groups = sorted(groups_in(self.graph), key=len, reverse=True)


class Calibration:
    """A device's prices, in arrays over its qubits."""

    def __init__(self, device: Device) -> None:
        self.device, target = device, device.target
        qubits = range(target.num_qubits)

        def best(names: list[str], *places: Qubits) -> Price:
            prices = (price(target, name, place) for name in names for place in places)
            return min(filter(None, prices), default=Price(_USUAL_ERRORS[len(places[0])], 0))

        self._decay = decay_rates(target)
        self._readout = np.array([best(["measure"], (qubit,)).faults for qubit in qubits])
        turn = np.array([best(["sx", "rx", "u"], (qubit,)) for qubit in qubits])
        self._turn = turn[:, 0]
        # Control flow is allowed on any qubits too, but couples none.
        gates = [op.name for op in target.operations if isinstance(op, Gate) and op.num_qubits == 2]
        # A gate on two qubits comes with about one turn of each, and those run side by side.
        self._coupling = np.zeros((len(qubits), len(qubits), 2))
        for a, b in device.graph.edge_list():
            gate = best(gates, (a, b), (b, a))
            turns = turn[a, 0] + turn[b, 0], max(turn[a, 1], turn[b, 1])
            self._coupling[a, b] = self._coupling[b, a] = np.add(gate, turns)

    def best_patch(
        self, work: Work, group: Sequence[int], room: Collection[int], pins: Mapping[int, int]
    ) -> dict[int, int]:
        """Return the group's places in ``room`` with no swaps and the fewest faults, if any."""
        found = embeddings(
            self.device.graph.subgraph(sorted(room)), work.graph.subgraph(group), pins
        )
        patches = np.array([[at[q] for q in group] for at in islice(found, _PATCHES_TRIED)])
        if not len(patches):
            return {}
        at = dict(zip(group, patches.T, strict=True))
        pairs = {pair: count for pair, count in work.pairs.items() if pair[0] in at}
        total = np.zeros((len(patches), 2))
        for (a, b), count in pairs.items():
            total += count * self._coupling[at[a], at[b]]
        faults, seconds = total.T
        duration = work.depth * seconds / max(1, sum(pairs.values()))
        for qubit, places in at.items():
            faults += duration * self._decay[places] + work.reads[qubit] * self._readout[places]
            faults += 0 if pairs else work.uses[qubit].total() * self._turn[places]
        return dict(zip(group, patches[np.argmin(faults)].tolist(), strict=True))

    def tolls(self, work: Work) -> NDArray[np.float64]:
        """Return at [a, b] roughly the faults that it adds to use qubit b as well as qubit a."""
        faults, seconds = self._coupling.transpose(2, 0, 1)
        share = work.pairs.total() / len(work.reads)
        own = work.depth * seconds * self._decay + np.mean(work.reads) * self._readout
        return np.asarray(share * faults + own)
