"""Rewrite instructions that need further qubits, inside control flow as well as outside."""

from collections.abc import Callable, Iterator, Sequence

from qiskit.circuit import BreakLoopOp, CircuitInstruction, ContinueLoopOp, QuantumCircuit, Qubit

Emit = Callable[[QuantumCircuit, CircuitInstruction, Sequence[Qubit]], None]


def leaves(instruction: CircuitInstruction) -> Iterator[CircuitInstruction]:
    """Yield ``instruction``, or if it is control flow, every other instruction inside it."""
    if not instruction.is_control_flow():
        yield instruction
        return
    for block in instruction.operation.blocks:
        for inner in block.data:
            yield from leaves(inner)


def append_widened(
    circuit: QuantumCircuit, instruction: CircuitInstruction, wires: Sequence[Qubit], emit: Emit
) -> None:
    """Append ``instruction`` through ``emit``, widening any control flow to include ``wires``.

    ``emit(scope, leaf, wires)`` appends one leaf to its scope, given the wires as seen from there.
    """
    operation = instruction.operation
    is_jump = isinstance(operation, BreakLoopOp | ContinueLoopOp)
    if not (is_jump or instruction.is_control_flow()):
        emit(circuit, instruction, wires)
        return
    extra = [wire for wire in wires if wire not in instruction.qubits]
    qubits = [*instruction.qubits, *extra]
    if is_jump:
        # Otherwise gates on the new wires could drift across the jump.
        wider = type(operation)(len(qubits), operation.num_clbits)
    else:
        blocks = []
        for block in operation.blocks:
            scope = block.copy_empty_like()
            scope.add_bits([Qubit() for _ in extra])
            inside = dict(zip(qubits, scope.qubits, strict=True))
            for inner in block.data:
                append_widened(scope, inner, [inside[wire] for wire in wires], emit)
            blocks.append(scope)
        wider = operation.replace_blocks(blocks)
    circuit.append(wider, qubits, instruction.clbits)
