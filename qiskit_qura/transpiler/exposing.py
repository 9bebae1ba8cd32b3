"""Bring every call and inverse of a black box out of the gates that it is nested in."""

from collections.abc import Iterator

from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlFlowOp,
    ControlledGate,
    Instruction,
    InverseModifier,
    Operation,
    QuantumCircuit,
)
from qiskit.transpiler import TranspilerError

from ..builders.instructions import is_opaque
from ..circuits.blocks import as_circuit
from ..gates.base import CONTROL_REFUSAL, WrapperGate
from ..gates.black_box import MARKER_NAME, BlackBox
from ..gates.queries import inner_circuit, net_exponent


def expose(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return ``circuit`` with its black boxes and markers nested in nothing but control flow.

    Annotated inverses and powers of black boxes become markers and calls. Other gates are kept.
    """
    exposed = circuit.copy_empty_like()
    for instruction in circuit.data:
        _append_exposed(exposed, instruction)
    return exposed


def involves_black_box(operation: Operation) -> bool:
    """Return whether ``operation`` is or contains something that only forward calls can invert."""
    return any(True for _ in _black_boxes(operation))


def _black_boxes(operation: Operation) -> Iterator[Operation]:
    if isinstance(operation, WrapperGate) or operation.name == MARKER_NAME:
        yield operation
    elif is_opaque(operation):
        if type(operation).inverse is Instruction.inverse:
            yield operation
    elif isinstance(operation, AnnotatedOperation):
        inverted = net_exponent(operation)[0] < 0
        for box in _black_boxes(operation.base_op):
            yield AnnotatedOperation(box, InverseModifier()) if inverted else box
    elif isinstance(operation, ControlledGate):
        yield from _black_boxes(operation.base_gate)
    else:
        is_flow = isinstance(operation, ControlFlowOp)
        for body in operation.blocks if is_flow else [inner_circuit(operation)]:
            for instruction in () if body is None else body.data:
                if not instruction.is_standard_gate():
                    yield from _black_boxes(instruction.operation)


def _append_exposed(circuit: QuantumCircuit, instruction: CircuitInstruction) -> None:
    operation = instruction.operation
    is_leaf = isinstance(operation, WrapperGate) or is_opaque(operation)
    if is_leaf or not involves_black_box(operation):
        circuit.append(instruction)
    elif operation.name == MARKER_NAME:
        raise TranspilerError(
            f"The marker '{operation.label}' was read from a file, which does not hold its black "
            "box. Lower markers before saving: LowerInverses()(circuit)."
        )
    elif isinstance(operation, ControlFlowOp):
        blocks = [expose(block) for block in operation.blocks]
        circuit.append(instruction.replace(operation=operation.replace_blocks(blocks)))
    elif _is_controlled(operation):
        if not all(isinstance(box, BlackBox) or is_opaque(box) for box in _black_boxes(operation)):
            raise TranspilerError(CONTROL_REFUSAL)
        circuit.append(instruction)
    else:
        is_annotated = isinstance(operation, AnnotatedOperation)
        body = _powered(operation) if is_annotated else operation.definition
        circuit.compose(expose(body), instruction.qubits, instruction.clbits, inplace=True)


def _is_controlled(operation: Operation) -> bool:
    if isinstance(operation, AnnotatedOperation):
        return net_exponent(operation)[1]
    return isinstance(operation, ControlledGate)


def _powered(operation: AnnotatedOperation) -> QuantumCircuit:
    exponent, _ = net_exponent(operation)
    if not exponent.is_integer():
        raise TranspilerError(
            "A fractional power of a black box cannot be made from calls of it. Use a whole number."
        )
    circuit = QuantumCircuit(operation.num_qubits)
    for _ in range(abs(int(exponent))):
        if exponent > 0:
            circuit.append(operation.base_op, circuit.qubits)
        else:
            circuit.compose(_inverted(operation.base_op), inplace=True)
    return circuit


def _inverted(operation: Operation) -> QuantumCircuit:
    if isinstance(operation, WrapperGate | AnnotatedOperation) or not involves_black_box(operation):
        return as_circuit(operation.inverse())
    if is_opaque(operation):
        return as_circuit(BlackBox(operation).inverse())
    if isinstance(operation, ControlledGate):
        raise TranspilerError(CONTROL_REFUSAL)
    if operation.name == MARKER_NAME:
        return as_circuit(operation)  # One from a file, for the caller to refuse.
    definition = operation.definition
    circuit = QuantumCircuit(operation.num_qubits, global_phase=-definition.global_phase)
    for part in reversed(definition.data):
        wires = [definition.find_bit(qubit).index for qubit in part.qubits]
        circuit.compose(_inverted(part.operation), wires, inplace=True)
    return circuit
