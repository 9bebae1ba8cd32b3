"""Put calls of a black box on the physical qubits of a device."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import rustworkx
from qiskit.circuit import CircuitInstruction, Delay, Instruction, QuantumCircuit, Qubit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target, TranspilerError, generate_preset_pass_manager
from qiskit.utils import apply_prefix

from ..boxes.filling import needs_fence
from ..circuits.blocks import append_valid, as_circuit
from .counting import in_cx
from .scopes import append_widened, leaves


class Device:
    """A target, and circuits for it that leave every qubit where it was."""

    def __init__(self, backend: BackendV2 | Target) -> None:
        self.target: Target = getattr(backend, "target", backend)
        if not isinstance(self.target, Target):
            raise TypeError(f"backend must be a backend or a Target, not {type(backend).__name__}.")
        coupling = self.target.build_coupling_map()
        self.graph = None if coupling is None else coupling.graph.to_undirected(multigraph=False)
        self._translator = generate_preset_pass_manager(
            1,
            target=self.target,
            layout_method="trivial",
            routing_method="none",
            qubits_initially_zero=False,
        )
        self._translator.scheduling = None

    def fill(
        self,
        circuit: QuantumCircuit,
        call_of: Callable[[CircuitInstruction], Instruction | None],
        place: Callable[[list[int]], list[int]],
    ) -> QuantumCircuit:
        """Return the routed ``circuit`` with ``call_of(instruction)``, if any, in native gates.

        The qubits of each call travel to ``place(qubits)`` and back.
        """
        pieces: dict[tuple[int, ...], QuantumCircuit] = {}

        def emit(scope: QuantumCircuit, leaf: CircuitInstruction, wires: Sequence[Qubit]) -> None:
            if (call := call_of(leaf)) is None:
                scope.append(leaf)
                return
            qubits = [wires.index(qubit) for qubit in leaf.qubits]
            if (key := (id(call), *qubits)) not in pieces:
                pieces[key] = self._call(call, qubits, place(qubits), len(wires))
            scope.compose(pieces[key], wires, inplace=True)

        filled, wires = circuit.copy_empty_like(), circuit.qubits[:]
        for instruction in circuit.data:
            if any(call_of(leaf) is not None for leaf in leaves(instruction)):
                append_widened(filled, instruction, wires, emit)
            else:
                append_valid(filled, instruction)
        return filled

    def _call(
        self, call: Instruction, qubits: list[int], places: list[int], width: int
    ) -> QuantumCircuit:
        journey = self._journey(qubits, places, width)
        piece = self._native(journey)
        piece.barrier(places)
        if needs_fence(call):
            piece.append(call, places)
        else:
            piece.compose(self._native(self._routed(call, places, width)), inplace=True)
        piece.barrier(places)
        return piece.compose(self._native(journey.inverse()))

    def _routed(self, call: Instruction, qubits: list[int], width: int) -> QuantumCircuit:
        """Return ``call`` on ``qubits``, in gates that act on coupled qubits only."""
        circuit = QuantumCircuit(width)
        if len(qubits) <= 2 and self.side_by_side(qubits) == qubits:
            circuit.append(call, qubits)
            return circuit
        body = in_cx(as_circuit(call), optimization_level=1)
        circuit.global_phase = body.global_phase
        for instruction in body.data:
            origins = [qubits[body.find_bit(qubit).index] for qubit in instruction.qubits]
            places = self.side_by_side(origins)
            journey = self._journey(origins, places, width)
            circuit.compose(journey, inplace=True)
            circuit.append(instruction.operation, places)
            circuit.compose(journey.inverse(), inplace=True)
        return circuit

    def side_by_side(self, qubits: list[int]) -> list[int]:
        """Return ``qubits``, with the second of a pair moved next to the first."""
        if self.graph is None or len(qubits) != 2:
            return qubits
        paths = rustworkx.dijkstra_shortest_paths(self.graph, qubits[0], qubits[1])
        if not paths:
            raise TranspilerError(f"No path joins the device's qubits {qubits}; choose a site.")
        return list(paths[qubits[1]])[:2]

    def _journey(self, origins: list[int], places: list[int], width: int) -> QuantumCircuit:
        """Return swaps that take each of ``origins`` to its place."""
        circuit = QuantumCircuit(width)
        if origins != places:
            graph = self.graph or rustworkx.generators.complete_graph(width)
            mapping = dict(zip(origins, places, strict=True))
            for pair in rustworkx.graph_token_swapper(graph, mapping, seed=0):
                circuit.swap(*pair)
        return circuit

    def _native(self, circuit: QuantumCircuit) -> QuantumCircuit:
        native = QuantumCircuit(circuit.num_qubits)
        if circuit.data:
            native.compose(self._translator.run(circuit), inplace=True)
        for instruction in native.get_instructions("delay"):
            self._check_alignment(instruction.operation)
        return native

    def _check_alignment(self, delay: Delay) -> None:
        """Refuse a delay that the device would have to stretch, and by different amounts."""
        grid = math.lcm(self.target.pulse_alignment, self.target.acquire_alignment)
        if grid == 1 or delay.unit == "expr" or delay.is_parameterized():
            return
        steps = delay.duration
        if delay.unit != "dt":
            steps = round(apply_prefix(steps, delay.unit) / self.target.dt)
        if steps % grid:
            raise TranspilerError(
                f"The black box has a delay of {steps} dt, which is off the device's grid. Use a "
                f"multiple of {grid} dt."
            )


def coupled_pairs(call: Instruction) -> list[tuple[int, ...]]:
    """Return the pairs of the call's wires that should be neighbours: a chain, if it is opaque."""
    if call.num_qubits <= 2 or needs_fence(call):
        return list(pairwise(range(call.num_qubits)))
    body = in_cx(as_circuit(call), optimization_level=1)
    pairs = (
        sorted(body.find_bit(q).index for q in cx.qubits) for cx in body.get_instructions("cx")
    )
    return list(dict.fromkeys(map(tuple, pairs)))
