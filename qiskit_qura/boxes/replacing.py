"""Replace the queries of a black box, however deeply they are nested."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ControlledGate,
    Gate,
    Instruction,
    Operation,
    QuantumCircuit,
)

from ..combs.blocks import Block
from ..combs.levels import Dims
from ..combs.notices import each_warning_once, warn
from . import names
from .black_box import BlackBox
from .calls import as_call
from .instructions import is_library_gate
from .intake import UnitaryLike
from .search import Author, Factors, Found, Search, inner_circuit
from .wrapper import WrapperGate


def replace_queries(
    circuit: QuantumCircuit,
    gates: Sequence[UnitaryLike],
    dims: Dims | None,
    replacement: Callable[[Found], Instruction],
) -> QuantumCircuit:
    """Return a copy of ``circuit`` with ``replacement(call)`` for each query of ``gates``."""
    search = Search(circuit, gates, dims)
    search.check_dims()
    with each_warning_once():
        result = _Replacer(search, replacement).in_circuit(circuit, Author.USER, modified=False)
    for box, gate in search.unfound.items():
        boxed = " A BlackBox finds only the queries that were boxed; its .unitary finds them all."
        raise ValueError(
            f"The circuit makes no query of '{gate.name}'. Its queries may be bound already, "
            "as opaque gates of one name are one box; or transpile merged them with other gates, "
            f"which transpile_black_box does not.{boxed if box.only_boxed else ''}"
        )
    for name in sorted(search.passed_over):
        warn(
            f"The circuit also holds an inverse, or other queries, of an unboxed '{name}'. Those "
            "are left as they are, since a BlackBox of a standard gate stands only for the queries "
            "that were boxed. Build the inverse from the box, or pass box.unitary to take every "
            f"'{name}'."
        )
    return result


class _Replacer:
    """One walk, which returns the very object that it was given if nothing in that changes.

    ``modified`` says that an annotation, such as an inverse, applies to the part in hand.
    """

    def __init__(self, search: Search, replacement: Callable[[Found], Instruction]) -> None:
        self._search, self._replacement = search, replacement
        self._done: dict[tuple[int, Author, bool], tuple[QuantumCircuit, QuantumCircuit]] = {}

    def in_circuit(self, body: QuantumCircuit, author: Author, modified: bool) -> QuantumCircuit:
        if (key := (id(body), author, modified)) not in self._done:
            is_stored = author is Author.PACKAGE_BY_NAME
            changes = {
                position: new if author is Author.USER or _is_container(new) else as_call(new)
                for position, old, by in self._search.scan(body, author)
                if (new := self._in_operation(old, by, modified, is_stored=is_stored)) is not old
            }
            result = body.copy_empty_like() if changes else body
            for position, step in enumerate(body.data if changes else ()):
                result.append(changes.get(position, step.operation), step.qubits, step.clbits)
            self._done[key] = body, result  # Keeping the circuit keeps its id from being reused.
        return self._done[key][1]

    def _in_operation(
        self,
        old: Operation,
        author: Author,
        modified: bool,
        held: Factors = None,
        is_stored: bool = False,
    ) -> Operation:
        if (found := self._search.match(old, held)) is not None:
            return self._call(old, replace(found, is_stored=is_stored), modified)
        if isinstance(old, WrapperGate):
            operands, dims = old.operands, old.operand_dims
            changed = [self._in_operation(part, Author.USER, False, dims) for part in operands]
            same = all(a is b for a, b in zip(operands, changed, strict=True))
            return old if same else old.map_operands(lambda _: changed.pop(0))
        if isinstance(old, ControlFlowOp):
            blocks = [self.in_circuit(block, Author.USER, False) for block in old.blocks]
            same = all(a is b for a, b in zip(old.blocks, blocks, strict=True))
            return old if same else old.replace_blocks(blocks)
        if isinstance(old, AnnotatedOperation):
            base = self._in_operation(old.base_op, author, modified=True)
            return old if base is old.base_op else AnnotatedOperation(base, list(old.modifiers))
        base = old.base_gate if isinstance(old, ControlledGate) else None
        if (
            base is not None
            and not is_library_gate(base)
            and self._in_operation(base, Author.USER, False) is not base
        ):
            raise ValueError(
                f"'{old.name}' controls the black box, which is not a query that can be "
                "replaced. Treat the controlled gate as the black box."
            )
        definition = inner_circuit(old)
        if (
            definition is None
            or (body := self.in_circuit(definition, author, modified)) is definition
        ):
            return old
        return _redefined(old, body, author)

    def _call(self, old: Operation, found: Found, modified: bool) -> Instruction:
        new = self._replacement(found)
        if isinstance(old, BlackBox):
            return old.map_operands(lambda _: new)
        # The inverse of what was a box, or is under an annotation, must still use forward queries.
        if modified or (found.operand is not old and names.stem(old.name) == BlackBox.own_name):
            return BlackBox(new, dims=found.dims)
        dims = getattr(old, "qudit_dims", None)
        return new if found.operand is old and dims is None else as_call(new, dims)


def _is_container(operation: Operation) -> bool:
    return isinstance(operation, AnnotatedOperation | ControlFlowOp)


def _redefined(old: Instruction, definition: QuantumCircuit, author: Author) -> Instruction:
    if author is not Author.USER:
        return Block(old.name, definition, old.label)
    parameters = list(definition.parameters)
    if isinstance(old, Gate):
        new = Gate(old.name, old.num_qubits, parameters, label=old.label)
    else:
        new = Instruction(old.name, old.num_qubits, old.num_clbits, parameters, label=old.label)
    new.definition = definition
    return new
