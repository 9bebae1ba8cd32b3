"""The rule for what is a query of given boxes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain

from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    Instruction,
    InverseModifier,
    Operation,
    Parameter,
    PowerModifier,
    QuantumCircuit,
)
from qiskit.quantum_info import Operator

from ..combs.blocks import Block
from ..combs.levels import Dims, Levels
from . import names
from .black_box import BlackBox
from .calls import QUERY_NAME, unwrap
from .identity import same_operand, tag_of
from .instructions import assign, is_library_gate, is_standard
from .intake import UnitaryLike, as_operand
from .wrapper import WrapperGate

Factors = tuple[int, ...] | None


class Author(Enum):
    """Who wrote a circuit, which decides whether a bare library gate in it can be a query."""

    USER = auto()
    PACKAGE = auto()
    PACKAGE_BY_NAME = auto()


@dataclass(frozen=True)
class Found:
    """One query.

    Attributes:
        operand: U, as it is queried here.
        values: What the query gives to the parameters of the box that was searched for.
        dims: The dimensions of its qudits, if any query of the box knows them.
        is_stored: Whether it is inside one of our gates that came from a file, and so lost them.
    """

    operand: Instruction
    values: Mapping[Parameter, object]
    dims: Factors
    is_stored: bool = False


class _Wanted:
    """One box that is searched for.

    Attributes:
        only_boxed: Whether it is a ``BlackBox`` of a standard gate, so bare twins do not count.
        stated: The different dims that its queries give, by the layout of their levels.
    """

    def __init__(self, given: UnitaryLike, dims: Dims | None) -> None:
        self._given = given
        self.gate = unwrap(as_operand(given, dims))
        self.only_boxed = isinstance(given, BlackBox) and is_standard(self.gate)
        self.stated: dict[tuple[int, ...], tuple[int, ...]] = {}
        self.forms = [self.gate]
        # A gate that was renamed on its way into a protocol may also appear as it was.
        if isinstance(given, Instruction) and unwrap(given).name != self.gate.name:
            self.forms.append(unwrap(given))

    def match(self, operand: Instruction, dims: Factors) -> Found | None:
        forms, dims = self.forms, dims or next(iter(self.stated.values()), None)
        if dims and isinstance(self._given, Operator) and self._given.dim[0] == math.prod(dims):
            forms = [*forms, as_operand(self._given, dims)]
        for form in forms:
            pairs = zip(form.params, operand.params, strict=False)
            values = {own: value for own, value in pairs if isinstance(own, Parameter)}
            if form.name == operand.name and same_operand(assign(form, values), operand):
                return Found(operand, values, dims)
        return None


class Search:
    """A search for the queries of some gates.

    A gate of the user's own is a query wherever it stands. A library gate such as H is not when it
    is a fixed part of a protocol, and a search for a ``BlackBox`` of a standard gate finds only the
    boxed ones. Dims belong to the box, so every query that is found has those that any query gives.

    Attributes:
        unfound: The gates of which ``match`` has met no query yet.
        passed_over: The names of the boxed standard gates that an inverse queries unboxed.
    """

    def __init__(
        self, circuit: QuantumCircuit, gates: Sequence[UnitaryLike], dims: Dims | None
    ) -> None:
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(
                f"The first argument must be a QuantumCircuit, not {type(circuit).__name__}. "
                "For a gate, pass its definition."
            )
        boxes = [_Wanted(gate, dims) for gate in gates]
        self._boxes = boxes
        self.unfound = {box: box.gate for box in boxes}
        self.passed_over: set[str] = set()
        self._library = {box.gate.name for box in boxes if is_library_gate(box.gate)}
        self._bare = self._library & {box.gate.name for box in boxes if not box.only_boxed}
        self._by_name: dict[str, list[_Wanted]] = {}
        self._by_tag: dict[float, list[_Wanted]] = {}
        for box in boxes:
            for form in box.forms:
                self._by_name.setdefault(form.name, []).append(box)
        for box in (box for box in boxes if len(self._by_name[box.gate.name]) > 1):
            self._by_tag.setdefault(tag_of(box.gate), []).append(box)
        if any(box.gate.num_qubits > 1 for box in boxes):  # One qubit holds no qudit.
            self._survey(circuit, Author.USER, {})

    def _survey(
        self, body: QuantumCircuit, author: Author, seen: dict[tuple[int, Author], QuantumCircuit]
    ) -> None:
        """Meet every query once, so that each box learns its dims."""

        def visit(operation: Operation, by: Author, held: Factors = None) -> None:
            if self.match(operation, held) is not None:
                return
            if isinstance(operation, WrapperGate):
                for operand in operation.operands:
                    visit(operand, Author.USER, operation.operand_dims)
            elif isinstance(operation, AnnotatedOperation):
                visit(operation.base_op, by)
            elif isinstance(operation, ControlFlowOp):
                for block in operation.blocks:
                    self._survey(block, Author.USER, seen)
            elif (definition := inner_circuit(operation)) is not None:
                self._survey(definition, by, seen)

        if (id(body), author) not in seen:
            seen[id(body), author] = body  # Keeping the circuit keeps its id from being reused.
            for _, operation, by in self.scan(body, author):
                visit(operation, by)

    def check_dims(self) -> None:
        """Refuse queries of one box that put its levels in different places."""
        for box in (box for box in self._boxes if len(box.stated) > 1):
            raise ValueError(
                f"The black box '{box.gate.name}' is queried with "
                f"{' and with '.join(f'dims={dims}' for dims in box.stated.values())}. Dims "
                "belong to the box, so give every query the same ones."
            )

    def match(self, operation: Operation, dims: Factors = None) -> Found | None:
        """Return the query that ``operation`` is, if any. ``dims`` are those of its holder."""
        dims = dims or getattr(operation, "qudit_dims", None)
        candidates = [(unwrap(operation), isinstance(operation, BlackBox))]
        if (stored := names.stored_call(operation)) is not None:
            candidates.append((stored, names.was_boxed(operation)))
        unboxed = set()
        for operand, boxed in candidates:
            namesakes = (
                self._by_name.get(operand.name, []) if isinstance(operand, Instruction) else []
            )
            likely = self._by_tag.get(tag_of(operand), []) if len(namesakes) > 1 else []
            for box in chain(likely, namesakes):
                if (found := box.match(operand, dims)) is None:
                    continue
                if box.only_boxed and not boxed:
                    unboxed.add(operand.name)
                    continue
                self.unfound.pop(box, None)
                if dims and dims not in box.stated.values():
                    box.stated.setdefault(Levels(dims).layout, dims)
                return found
        self.passed_over |= unboxed
        return None

    def scan(
        self, circuit: QuantumCircuit, author: Author
    ) -> Iterator[tuple[int, Operation, Author]]:
        """Yield what may be or hold queries: its position, itself, and who wrote its definition."""
        beside = names.stems_in(circuit)
        bare = self._bare if author is Author.USER else set()
        if bare and QUERY_NAME in beside:
            custom = (step.operation for step in circuit.data if not step.is_standard_gate())
            bare = set() if any(map(names.is_first_release_query, custom)) else bare
        for position, step in enumerate(circuit.data):
            if step.is_standard_gate() and step.name not in bare:
                continue
            base = operation = step.operation
            while isinstance(base, AnnotatedOperation):
                base = base.base_op
            if base.name in self._library and base.name not in bare and is_library_gate(base):
                continue
            if not names.is_own_block(base, beside, inside=author is Author.PACKAGE_BY_NAME):
                yield position, operation, Author.USER
            else:
                typed = isinstance(base, Block)
                yield position, operation, Author.PACKAGE if typed else Author.PACKAGE_BY_NAME


def inner_circuit(operation: Operation) -> QuantumCircuit | None:
    """Return the definition of a composite gate. Qiskit's own gates hide no black box."""
    return None if is_library_gate(operation) else getattr(operation, "definition", None)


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
