"""The pass that replaces the inverses of black boxes by forward calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from qiskit.circuit import AncillaRegister, CircuitInstruction, Instruction, QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass, TranspilerError

from ..builders import reuse
from ..builders.instructions import is_opaque
from ..builders.one_qubit import has_compact_form
from ..builders.oracle import append_fenced
from ..builders.protocols import catalyst_blocks
from ..circuits.blocks import as_block
from ..gates.black_box import BlackBox, InverseMarker, unwrap
from ..gates.placement import ANCILLA_REGISTER, unused_name
from ..gates.query_gate import QueryGate
from ..gates.structured import inverse_gate
from ..theory.arguments import switch
from ..theory.protocol import Schedule, check_schedule
from .exposing import expose, involves_black_box
from .scopes import append_widened, leaves


def needs_fence(operation: Instruction) -> bool:
    """Return whether this is an opaque call, whose matrix Qiskit's optimisations would ask for."""
    return is_opaque(unwrap(operation))


def fenced(gate: QueryGate, fence: bool | None) -> QueryGate:
    """Return ``gate`` with or without barriers around its queries; by default, the opaque ones."""
    if fence is None:
        fence = gate.protocol.fence or any(map(needs_fence, gate.operands))
    return gate.map_operands(unwrap).variant(fence=fence)


class LowerInverses(TransformationPass):
    """Replace each inverse of a black box by ``inverse_gate``, on one new register of ancillas.

    It lowers the markers of ``BlackBox.inverse()``, and annotated inverses and negative powers
    of boxes and opaque gates, at any depth. Consecutive inversions share one catalyst. Run it
    before layout; ``transpile(..., init_method="qura")`` does so with the default options.

    Args:
        target: The device, if its number of qubits should be checked.
        schedule: As for ``QURAGate``.
        fence: Whether to put barriers around every call. Opaque calls always get them.
        amortize: Whether k inversions of one single-qubit box should take 3k + 1 queries rather
            than 5k. Each such box then has three ancillas of its own, which do not end in zero.
    """

    def __init__(
        self,
        target: Target | None = None,
        *,
        schedule: Schedule = "parallel",
        fence: bool = False,
        amortize: bool = False,
    ) -> None:
        super().__init__()
        check_schedule(schedule)
        self._device_qubits = None if target is None else target.num_qubits
        self._schedule = schedule
        self._fence = switch(fence, "fence")
        self._amortize = switch(amortize, "amortize")

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the lowered circuit."""
        nodes = (node for node in dag.op_nodes() if not node.is_standard_gate())
        if not any(involves_black_box(node.op) for node in nodes):
            return dag
        circuit = expose(dag_to_circuit(dag))
        lowering = _Lowering(self._schedule, self._fence, self._amortize)
        needs = [lowering.survey(instruction) for instruction in circuit.data]
        self._check_room(circuit, lowering.num_ancillas)
        lowered = lowering.rewrite(circuit, needs)
        if (indices := self.property_set["original_qubit_indices"]) is not None:
            indices.update({qubit: index for index, qubit in enumerate(lowered.qubits)})
        return circuit_to_dag(lowered, copy_operations=False)

    def _check_room(self, circuit: QuantumCircuit, num_ancillas: int) -> None:
        if num_ancillas and self.property_set["layout"] is not None:
            raise TranspilerError("LowerInverses adds qubits, so it must run before layout.")
        if self._device_qubits and circuit.num_qubits + num_ancillas > self._device_qubits:
            raise TranspilerError(
                f"The inversions need {num_ancillas} ancillas beside the circuit's "
                f"{circuit.num_qubits} qubits, but the device has {self._device_qubits} qubits. "
                "Use a larger device, or BlackBox(U, support=...) for a cheaper route."
            )


@dataclass
class _Inversion:
    """How one distinct black box is inverted."""

    marker: InverseMarker
    gate: QueryGate
    amortized: bool
    recorded: bool = False

    @property
    def catalyst(self) -> object:
        """A value that is equal for inversions with the same catalyst on the same ancillas."""
        protocol = self.gate.protocol
        return (protocol.levels, protocol.task) if protocol.num_catalyst_registers else None


@dataclass
class _Lowering:
    """One run of the pass. The ancillas are those shared by all, then three for each record."""

    schedule: Schedule
    fence: bool
    amortize: bool
    inversions: list[_Inversion] = field(default_factory=list)
    prepared: _Inversion | None = None

    @property
    def num_shared(self) -> int:
        return max((i.gate.num_ancillas for i in self.inversions if not i.amortized), default=0)

    @property
    def num_ancillas(self) -> int:
        return self.num_shared + sum(i.gate.num_ancillas for i in self.inversions if i.amortized)

    def survey(self, instruction: CircuitInstruction) -> list[_Inversion]:
        """Return the inversions in ``instruction`` that need ancillas."""
        markers = (leaf.operation for leaf in leaves(instruction))
        found = [self._inversion(op) for op in markers if isinstance(op, InverseMarker)]
        if instruction.is_control_flow():
            for inversion in found:  # A loop's parameter may make it a new box on each pass.
                inversion.amortized &= not inversion.marker.is_parameterized()
        return [inversion for inversion in found if inversion.gate.num_ancillas]

    def rewrite(self, circuit: QuantumCircuit, needs: list[list[_Inversion]]) -> QuantumCircuit:
        """Return ``circuit`` lowered, given the survey of each of its instructions."""
        lowered = circuit.copy_empty_like()
        ancillas = AncillaRegister(self.num_ancillas, unused_name(circuit, ANCILLA_REGISTER))
        if ancillas:
            lowered.add_register(ancillas)
        last = max((position for position, found in enumerate(needs) if found), default=None)
        for position, (instruction, found) in enumerate(zip(circuit.data, needs, strict=True)):
            if shared := [inversion for inversion in found if not inversion.amortized]:
                agree = all(inversion.catalyst == shared[0].catalyst for inversion in shared)
                self._hold_catalyst(lowered, shared[0] if agree else None, ancillas)
            if instruction.is_control_flow():
                self._record_ahead(lowered, found, instruction.qubits[:1], ancillas)
            append_widened(lowered, instruction, ancillas[:] if found else [], self._emit)
            if position == last:
                self._hold_catalyst(lowered, None, ancillas)
        return lowered

    def _inversion(self, marker: InverseMarker) -> _Inversion:
        for inversion in self.inversions:
            if inversion.marker == marker:
                return inversion
        box = marker.unitary
        gate = inverse_gate(box, schedule=self.schedule, label=marker.label)
        gate = fenced(gate, self.fence or None)
        gate.protocol.check_buildable()
        amortized = self.amortize and box.num_qubits == 1 and has_compact_form(gate.protocol)
        self.inversions.append(_Inversion(marker, gate, amortized))
        return self.inversions[-1]

    def _ancillas_of(self, inversion: _Inversion, ancillas: Sequence[Qubit]) -> list[Qubit]:
        start, width = 0, inversion.gate.num_ancillas
        if inversion.amortized:
            records = [other for other in self.inversions if other.amortized]
            start = self.num_shared + width * records.index(inversion)
        return list(ancillas[start : start + width])

    def _hold_catalyst(
        self, circuit: QuantumCircuit, wanted: _Inversion | None, ancillas: Sequence[Qubit]
    ) -> None:
        """Leave the shared ancillas holding the catalyst of ``wanted``, or else zero."""
        if wanted is not None and wanted.catalyst is None:
            wanted = None
        if wanted and self.prepared and wanted.catalyst == self.prepared.catalyst:
            return
        for inversion, undo in ((self.prepared, True), (wanted, False)):
            if inversion is not None:
                oracle = inversion.gate.oracle()
                own = oracle.circuit().qubits[len(oracle.wires) :]
                places = dict(zip(own, ancillas, strict=False))
                block = catalyst_blocks(oracle)[undo]
                circuit.append(block.operation, [places[qubit] for qubit in block.qubits])
        self.prepared = wanted

    def _record_ahead(
        self,
        circuit: QuantumCircuit,
        found: list[_Inversion],
        qubit: Sequence[Qubit],
        ancillas: Sequence[Qubit],
    ) -> None:
        """Make the records outside control flow, where they are sure to be made exactly once."""
        for inversion in found:
            if inversion.amortized and not inversion.recorded:
                block = as_block(reuse.record(inversion.gate.oracle()), "record").operation
                j, k, _ = self._ancillas_of(inversion, ancillas)
                circuit.append(block, [*qubit, j, k])
                inversion.recorded = True

    def _emit(
        self, circuit: QuantumCircuit, instruction: CircuitInstruction, ancillas: Sequence[Qubit]
    ) -> None:
        operation, qubits = instruction.operation, instruction.qubits
        if isinstance(operation, InverseMarker):
            inversion = self._inversion(operation)
            wires = [*qubits, *self._ancillas_of(inversion, ancillas)]
            circuit.append(self._next_gate(inversion), wires)
        elif needs_fence(operation) or (self.fence and isinstance(operation, BlackBox)):
            append_fenced(circuit, unwrap(operation), qubits)
        else:
            circuit.append(instruction)

    def _next_gate(self, inversion: _Inversion) -> Instruction:
        gate = inversion.gate
        if not inversion.amortized:
            return gate.variant(shared_catalyst=bool(inversion.catalyst and self.prepared))
        if inversion.recorded:
            return as_block(reuse.invert_from_record(gate.oracle()), "reuse", gate.label).operation
        inversion.recorded = True
        return gate.variant(clean_ancillas=False)
