"""The qubits that a program declares, and those that its operands name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from openqasm3 import ast

from ..limits import check_width
from .expressions import whole_number
from .unsupported import unsupported

# One wire, or a register of them.
Operand: TypeAlias = int | Sequence[int]


class Registers:
    """The names of qubits and bits. Wires are numbered in the order of declaration."""

    def __init__(self) -> None:
        self.num_qubits = 0
        self.is_physical = False
        self._qubits: dict[str, Operand] = {}
        self._bits: set[str] = set()

    def declare_qubits(self, name: str, size: ast.Expression | None) -> None:
        """Add a register, or without a size a single qubit."""
        self._check_new(name)
        if (count := 1 if size is None else whole_number(size)) < 0:
            raise ValueError(f"The register '{name}' has a negative size. Correct it.")
        first, self.num_qubits = self.num_qubits, self.num_qubits + count
        check_width(self.num_qubits)
        self._qubits[name] = first if size is None else range(first, self.num_qubits)
        self._check_addressing()

    def declare_bits(self, name: str) -> None:
        """Add the name of classical bits, which only measurements use."""
        self._check_new(name)
        self._bits.add(name)

    def declare_alias(self, name: str, value: ast.Expression) -> None:
        """Give another name to some qubits or bits."""
        root = value
        while isinstance(root, ast.Concatenation | ast.IndexExpression):
            root = root.lhs if isinstance(root, ast.Concatenation) else root.collection
        if isinstance(root, ast.Identifier) and root.name in self._bits:
            self.declare_bits(name)
        else:
            self._check_new(name)
            self._qubits[name] = self.resolve(value)

    def resolve(self, node: ast.QASMNode) -> Operand:
        """Return the wires that an operand names."""
        match node:
            case ast.Identifier(name=name) if name in self._qubits:
                return self._qubits[name]
            case ast.Identifier(name=name) if name.startswith("$"):
                self.is_physical, self.num_qubits = True, max(self.num_qubits, int(name[1:]) + 1)
                check_width(self.num_qubits)
                self._check_addressing()
                return int(name[1:])
            case ast.Identifier(name=name):
                raise ValueError(f"'{name}' is not a declared qubit or register. Declare it first.")
            case ast.IndexedIdentifier(name=register, indices=indices):
                wires = self.resolve(register)
                for index in indices:
                    wires = _indexed(wires, index)
                return wires
            case ast.IndexExpression(collection=collection, index=index):
                return _indexed(self.resolve(collection), index)
            case ast.Concatenation(lhs=left, rhs=right):
                sides = self.resolve(left), self.resolve(right)
                joined = [w for side in sides for w in ([side] if isinstance(side, int) else side)]
                check_width(len(joined))
                return joined
        raise unsupported(node)

    def _check_new(self, name: str) -> None:
        if name in self._qubits or name in self._bits:
            raise ValueError(f"'{name}' is declared twice. Rename one of them.")

    def _check_addressing(self) -> None:
        if self.is_physical and self._qubits:
            raise ValueError("The program mixes registers with qubits such as $0. Use one kind.")


def count_calls(operands: Sequence[Operand]) -> int:
    """Return how many calls a gate on ``operands`` stands for."""
    lengths = {len(operand) for operand in operands if not isinstance(operand, int)}
    if len(lengths) > 1:
        raise ValueError("A gate is applied to registers of different sizes. Index them.")
    return max(lengths, default=1)


def broadcast(operands: Sequence[Operand]) -> Iterator[tuple[int, ...]]:
    """Yield the wires of each of those calls."""
    for place in range(count_calls(operands)):
        yield tuple(each if isinstance(each, int) else each[place] for each in operands)


def _indexed(wires: Operand, index: ast.IndexElement) -> Operand:
    if isinstance(wires, int):
        raise ValueError("A single qubit takes no index. Remove it.")
    if isinstance(index, ast.DiscreteSet):
        return [wires[_place(value, wires)] for value in index.values]
    if len(index) != 1:
        raise ValueError("A register has one dimension. Write several qubits as q[{0, 2}].")
    if not isinstance(span := index[0], ast.RangeDefinition):
        return wires[_place(span, wires)]
    if not (step := 1 if span.step is None else whole_number(span.step)):
        raise ValueError("A range has a step of zero. Correct it.")
    start = None if span.start is None else whole_number(span.start)
    # The end is included, and like Qiskit we let either end lie beyond the register.
    end = None if span.end is None else whole_number(span.end)
    if end is None or end == (-1 if step > 0 else 0):
        return wires[start::step]
    return wires[start : end + (1 if step > 0 else -1) : step]


def _place(node: ast.Expression, wires: Sequence[int]) -> int:
    if not -len(wires) <= (index := whole_number(node)) < len(wires):
        raise ValueError(f"The index {index} is outside a register of {len(wires)}. Correct it.")
    return index
