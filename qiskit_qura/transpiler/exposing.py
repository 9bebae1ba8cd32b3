"""Bring every query and inverse of a black box out of the gates that it is nested in."""

from __future__ import annotations

from itertools import groupby

from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlFlowOp,
    ControlledGate,
    Instruction,
    Operation,
    QuantumCircuit,
)
from qiskit.transpiler import TranspilerError

from ..boxes.black_box import BlackBox
from ..boxes.calls import Call, unwrap
from ..boxes.instructions import is_opaque
from ..boxes.names import is_own_block, is_stored_marker, stems_in
from ..boxes.search import inner_circuit, net_exponent
from ..boxes.wrapper import CONTROL_REFUSAL, Power, WrapperGate, check_unrolled
from ..combs.blocks import append_valid, as_block, as_circuit
from .controls import controlled_around_boxes


class Exposer:
    """One run over a circuit, which looks at each definition once."""

    def __init__(self) -> None:
        self._sizes: dict[int, tuple[QuantumCircuit, float]] = {}

    def involves_black_box(self, operation: Operation) -> bool:
        """Return whether ``operation`` is or holds something that only queries can invert."""
        return self._size(operation) > 0

    def expose(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return ``circuit`` with its black boxes and markers nested in nothing but control flow.

        Annotated inverses and powers of boxes become markers and queries. Other gates are kept.
        """
        check_unrolled(self._total(circuit) - len(circuit.data))
        exposed = circuit.copy_empty_like()
        self._extend(exposed, circuit, inverted=False)
        return exposed

    def _size(self, operation: Operation) -> float:
        """Return how many gates ``operation`` is exposed to, or 0 if it holds no black box."""
        if _is_leaf(operation):
            return 1
        if isinstance(operation, Power):
            return _repeated(self._size(operation.operands[0]), operation.operand_calls[0])
        if isinstance(operation, AnnotatedOperation):
            return _repeated(self._size(operation.base_op), net_exponent(operation)[0])
        if isinstance(operation, ControlledGate):
            return self._size(operation.base_gate)
        if isinstance(operation, ControlFlowOp):
            return sum(map(self._total, operation.blocks))
        if isinstance(operation, Call):
            return self._size(unwrap(operation))
        body = inner_circuit(operation)
        return 0 if body is None else self._total(body)

    def _total(self, circuit: QuantumCircuit) -> float:
        if id(circuit) not in self._sizes:  # Keeping the circuit keeps its id from being reused.
            custom = (step.operation for step in circuit.data if not step.is_standard_gate())
            sizes = list(filter(None, map(self._size, custom)))
            total = sum(sizes) + len(circuit.data) - len(sizes) if sizes else 0
            self._sizes[id(circuit)] = circuit, total
        return self._sizes[id(circuit)][1]

    def _extend(self, circuit: QuantumCircuit, body: QuantumCircuit, inverted: bool) -> None:
        beside = stems_in(body)
        for step in reversed(body.data) if inverted else body.data:
            self._append(circuit, step, inverted, beside)

    def _append(
        self, circuit: QuantumCircuit, step: CircuitInstruction, inverted: bool, beside: set[str]
    ) -> None:
        if step.is_standard_gate() and not inverted:
            append_valid(circuit, step)
            return
        operation = step.operation
        if is_stored_marker(operation):
            raise TranspilerError(
                f"The marker '{operation.label}' was read from a file, which does not hold its "
                "black box. Lower markers before saving: LowerInverses()(circuit)."
            )
        if _is_leaf(operation) or not self.involves_black_box(operation):
            append_valid(circuit, step.replace(operation=_inverse(operation)) if inverted else step)
        elif isinstance(operation, ControlFlowOp):
            blocks = [self.expose(block) for block in operation.blocks]
            circuit.append(step.replace(operation=operation.replace_blocks(blocks)))
        elif isinstance(operation, ControlledGate):
            if inverted or not _is_forward(self._opened(operation.base_gate, False)):
                raise TranspilerError(CONTROL_REFUSAL)
            append_valid(circuit, step)
        else:
            body = self._opened(operation, inverted)
            if is_own_block(operation, beside):
                body = _with_fixed_parts_kept(body)
            circuit.compose(body, step.qubits, step.clbits, inplace=True, copy=False)

    def _opened(self, operation: Operation, inverted: bool) -> QuantumCircuit:
        """Return ``operation`` or its inverse, exposed."""
        if isinstance(operation, AnnotatedOperation):
            exponent, controlled = net_exponent(operation)
            body = self._powered(operation.base_op, -exponent if inverted else exponent)
            return self._controlled(body, operation, inverted) if controlled else body
        if isinstance(operation, Power):
            exponent = operation.operand_calls[0]
            return self._powered(operation.operands[0], -exponent if inverted else exponent)
        is_whole = _is_leaf(operation) or isinstance(operation, ControlledGate)
        body = as_circuit(operation) if is_whole else operation.definition
        opened = body.copy_empty_like()
        opened.global_phase = -body.global_phase if inverted else body.global_phase
        self._extend(opened, body, inverted)
        return opened

    def _powered(self, factor: Operation, exponent: float) -> QuantumCircuit:
        if not float(exponent).is_integer():
            raise TranspilerError(
                "A fractional power of a black box cannot be made from queries of it. Use a whole "
                "number."
            )
        if not exponent:
            return QuantumCircuit(factor.num_qubits)
        once, count = self._opened(factor, exponent < 0), abs(int(exponent))
        circuit = once.copy_empty_like()
        circuit.global_phase = count * once.global_phase
        for step in list(once.data) * count:
            append_valid(circuit, step)
        return circuit

    def _controlled(
        self, body: QuantumCircuit, operation: AnnotatedOperation, inverted: bool
    ) -> QuantumCircuit:
        """Return ``operation``, given ``body`` as all of it but its controls."""
        if (
            _is_forward(body)
            and not inverted
            and _is_forward(self._opened(operation.base_op, False))
        ):
            return as_circuit(operation)  # The user has asked Qiskit for a controlled U.
        return controlled_around_boxes(body, operation.modifiers, self.involves_black_box)


def _is_leaf(operation: Operation) -> bool:
    """Return whether ``operation`` is a black box, a marker, or one of this package's gates."""
    if isinstance(operation, WrapperGate) and not isinstance(operation, Call):
        return not isinstance(operation, Power)
    bare = unwrap(operation)
    has_no_inverse = is_opaque(bare) and type(bare).inverse is Instruction.inverse
    return isinstance(operation, BlackBox) or has_no_inverse


def _with_fixed_parts_kept(body: QuantumCircuit) -> QuantumCircuit:
    """Return an opened protocol with its fixed gates in blocks, so that none passes for a query."""
    kept = body.copy_empty_like()
    for is_call, steps in groupby(
        body.data, lambda s: s.name == "barrier" or _is_leaf(s.operation)
    ):
        part = kept if is_call else QuantumCircuit(body.qubits)
        for step in steps:
            append_valid(part, step)
        if not is_call:
            kept.append(as_block(part, "fixed"))
    return kept


def _is_forward(exposed: QuantumCircuit) -> bool:
    gates = (step.operation for step in exposed.data if not step.is_standard_gate())
    return all(isinstance(gate, Call) or not isinstance(gate, WrapperGate) for gate in gates)


def _inverse(operation: Operation) -> Operation:
    is_unboxed = _is_leaf(operation) and is_opaque(unwrap(operation))
    return (BlackBox(operation) if is_unboxed else operation).inverse()


def _repeated(size: float, exponent: float) -> float:
    """Return the size of a power. One that is empty or fractional is still to be dealt with."""
    return size and (size * min(abs(exponent), 1e18) if abs(exponent) >= 1 else 1)
