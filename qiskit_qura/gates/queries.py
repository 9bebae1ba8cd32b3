"""Find, count and replace the calls of a black box, however deeply they are nested."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping

from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ControlledGate,
    ForLoopOp,
    Gate,
    Instruction,
    InverseModifier,
    Operation,
    Parameter,
    PowerModifier,
    QuantumCircuit,
)

from ..builders.instructions import assign, is_library_gate, same_operand
from ..builders.operands import UnitaryLike, as_operand
from ..builders.oracle import QUERY_NAME, as_query
from ..circuits.blocks import PREFIX, Block
from ..theory.levels import Dims
from .base import WrapperGate
from .black_box import BlackBox, unwrap
from .query_gate import QueryGate

Binding = Mapping[Parameter, object]


def count_queries(circuit: QuantumCircuit, gate: UnitaryLike, *, dims: Dims | None = None) -> int:
    """Return the number of forward calls of ``gate`` in one run of ``circuit``.

    Nested gates are opened, and ``gate`` itself is not. A ``for`` loop counts every iteration, a
    ``while`` loop one, and a branch its most expensive arm. An inverse that is still a marker
    has made no calls yet.

    Args:
        circuit: The circuit to search.
        gate: The black box.
        dims: The dimensions of its qudits, if it is a d × d matrix.
    """
    search = _Search(circuit, gate, dims)
    counted: dict[int, tuple[QuantumCircuit, int]] = {}

    def in_circuit(body: QuantumCircuit, name: str) -> int:
        if id(body) not in counted:  # Keeping the circuit keeps its id from being reused.
            counted[id(body)] = body, sum(in_operation(op) for _, op in search.scan(body, name))
        return counted[id(body)][1]

    def in_operation(operation: Operation) -> int:
        if search.match(operation) is not None:
            return 1
        if isinstance(operation, ControlFlowOp):
            repeats = len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
            return repeats * max(in_circuit(block, "") for block in operation.blocks)
        if isinstance(operation, AnnotatedOperation):
            return _forward_repeats(operation) * in_operation(operation.base_op)
        definition = inner_circuit(operation)
        return 0 if definition is None else in_circuit(definition, operation.name)

    return in_circuit(circuit, circuit.name)


def count_protocol_queries(gate: QueryGate) -> int:
    """Return the calls in the circuit of ``gate``, of U and of a known conjugate alike."""
    stand_in = Gate("U", gate.num_state_qubits, [])
    return count_queries(gate.map_operands(lambda _: stand_in).definition, stand_in)


def replace_queries(
    circuit: QuantumCircuit,
    gate: UnitaryLike,
    dims: Dims | None,
    replacement: Callable[[Instruction, Binding], Instruction],
) -> QuantumCircuit:
    """Return a copy of ``circuit`` with ``replacement(call, binding)`` for each call of ``gate``.

    The binding holds the values that the call gives to the parameters of ``gate``.
    """
    search = _Search(circuit, gate, dims)
    rebuilt: dict[int, tuple[QuantumCircuit, QuantumCircuit]] = {}

    def in_circuit(body: QuantumCircuit, name: str) -> QuantumCircuit:
        if id(body) not in rebuilt:
            changes = {
                position: new
                for position, old in search.scan(body, name)
                if (new := in_operation(old)) is not old
            }
            rebuilt[id(body)] = body, _with_changes(body, name, changes) if changes else body
        return rebuilt[id(body)][1]

    def in_operation(old: Operation) -> Operation:
        if (binding := search.match(old)) is not None:
            new = replacement(unwrap(old), binding)
            return _rebox(old, new) if isinstance(old, BlackBox) else new
        if isinstance(old, WrapperGate):
            operands = old.operands
            changed = list(map(in_operation, operands))
            if all(a is b for a, b in zip(operands, changed, strict=True)):
                return old
            if isinstance(old, BlackBox):
                return _rebox(old, changed[0])
            return old.map_operands(lambda _: changed.pop(0))
        if isinstance(old, ControlFlowOp):
            blocks = [in_circuit(block, "") for block in old.blocks]
            same = all(a is b for a, b in zip(old.blocks, blocks, strict=True))
            return old if same else old.replace_blocks(blocks)
        if isinstance(old, AnnotatedOperation):
            base = in_operation(old.base_op)
            if base is old.base_op:
                return old
            if search.match(old.base_op) is not None and not isinstance(base, BlackBox):
                base = BlackBox(base)  # Its inverse must still go through forward calls.
            return AnnotatedOperation(base, list(old.modifiers))
        base = old.base_gate if isinstance(old, ControlledGate) else None
        if base is not None and not is_library_gate(base) and in_operation(base) is not base:
            raise ValueError(
                f"'{old.name}' controls the black box, which is not a call that can be "
                "replaced. Treat the controlled gate as the black box."
            )
        definition = inner_circuit(old)
        if definition is None or (body := in_circuit(definition, old.name)) is definition:
            return old
        return (
            Block(old.name, body, old.label) if isinstance(old, Gate) else _instruction(old, body)
        )

    result = in_circuit(circuit, circuit.name)
    if result is circuit:
        raise ValueError(
            f"The circuit makes no call of '{search.gate.name}'. Its calls may be bound already, "
            "as opaque gates of one name are one box; or transpile merged them with other gates, "
            "which transpile_black_box does not."
        )
    return result


class _Search:
    """The rule for what counts as a call of one gate."""

    def __init__(self, circuit: QuantumCircuit, gate: UnitaryLike, dims: Dims | None) -> None:
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(
                f"The first argument must be a QuantumCircuit, not {type(circuit).__name__}. "
                "For a gate, pass its definition."
            )
        self.gate = unwrap(as_operand(gate, dims))
        self._boxed = isinstance(gate, BlackBox)
        # A gate that had to be renamed on its way into a protocol may also appear as it was.
        self._forms = [self.gate]
        if isinstance(gate, Instruction) and unwrap(gate).name != self.gate.name:
            self._forms.append(unwrap(gate))

    def match(self, operation: Operation) -> Binding | None:
        """Return the values that a call gives to the gate's parameters, or None if it is none."""
        operation = unwrap(operation)
        for form in self._forms:
            if (operation.name, operation.num_qubits) != (form.name, form.num_qubits):
                continue
            pairs = zip(form.params, operation.params, strict=False)
            binding = {own: value for own, value in pairs if isinstance(own, Parameter)}
            if same_operand(assign(form, binding), operation):
                return binding
        return None

    def scan(self, circuit: QuantumCircuit, name: str) -> Iterator[tuple[int, Operation]]:
        """Yield the operations of ``circuit`` that may be or contain calls, with their positions.

        A bare gate such as H is no call among a protocol's fixed parts, or if the search is for a
        ``BlackBox``. Inside a query's wrapper it always is.
        """
        bare_calls = is_library_gate(self.gate) and (
            name.startswith(QUERY_NAME)
            or not (self._boxed or _is_own(name) or QUERY_NAME in circuit.count_ops())
        )
        for position, instruction in enumerate(circuit.data):
            if instruction.is_standard_gate() and not bare_calls:
                continue
            base = operation = instruction.operation
            while isinstance(base, AnnotatedOperation):
                base = base.base_op
            is_fixed = is_library_gate(base) and base.name == self.gate.name
            if bare_calls or not is_fixed:
                yield position, operation


def inner_circuit(operation: Operation) -> QuantumCircuit | None:
    """Return the definition of a composite gate. Qiskit's own gates hide no black box."""
    return None if is_library_gate(operation) else getattr(operation, "definition", None)


def _is_own(name: str) -> bool:
    return name.startswith(PREFIX) and not name.startswith(QUERY_NAME)


def _forward_repeats(operation: AnnotatedOperation) -> int:
    exponent, controlled = net_exponent(operation)
    return int(exponent) if exponent > 0 and exponent.is_integer() and not controlled else 0


def _rebox(box: BlackBox, operand: Instruction) -> BlackBox:
    return BlackBox(operand, support=box.support, dims=box.qudit_dims, label=box.label)


def _with_changes(
    circuit: QuantumCircuit, name: str, changes: Mapping[int, Operation]
) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    for position, instruction in enumerate(circuit.data):
        operation = changes.get(position, instruction.operation)
        if position in changes and _is_own(name):
            operation = as_query(operation)
        result.append(operation, instruction.qubits, instruction.clbits)
    return result


def _instruction(old: Instruction, definition: QuantumCircuit) -> Instruction:
    parameters = list(definition.parameters)
    new = Instruction(old.name, old.num_qubits, old.num_clbits, parameters, label=old.label)
    new.definition = definition
    return new


def net_exponent(operation: AnnotatedOperation) -> tuple[float, bool]:
    """Return the power that the modifiers amount to, and whether one of them is a control."""
    exponent, controlled = 1.0, False
    for modifier in operation.modifiers:
        if isinstance(modifier, PowerModifier):
            # A root is no whole power, even if a later modifier makes the product whole.
            exponent *= modifier.power if float(modifier.power).is_integer() else math.nan
        elif isinstance(modifier, InverseModifier):
            exponent = -exponent
        else:
            controlled = True
    return exponent, controlled
