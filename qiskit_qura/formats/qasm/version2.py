"""The syntax tree of OpenQASM 2, in the nodes that ``openqasm3`` has for the same statements.

The parser of that package does not serve: to it ``opaque`` is an error, ``^`` is not a power, and
names such as ``input`` or ``angle`` are keywords. Qiskit's gives no tree, and unrolls as it reads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from openqasm3 import ast

from ..limits import MAX_EXPRESSION_DEPTH, TOO_DEEP
from .tokens import QasmError, Token, invalid, tokens

_Item = TypeVar("_Item")

# How tightly each operator holds its left operand and its right.
_BINDING = {"+": (1, 2), "-": (1, 2), "*": (3, 4), "/": (3, 4), "^": (7, 6), "**": (7, 6)}
_SIGN_BINDING = 5


@dataclass
class Opaque(ast.Statement):
    """The declaration of a gate without a body, which OpenQASM 3 does not have."""

    name: ast.Identifier
    arguments: list[ast.Identifier]
    qubits: list[ast.Identifier]


def statements(text: str) -> Iterator[ast.QASMNode]:
    """Yield the statements of a program, each as soon as it is parsed."""
    return _Parser(text).program()


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = tokens(text)
        self._next = next(self._tokens, Token("end", "", 1))

    def program(self) -> Iterator[ast.QASMNode]:
        if self._skip("OPENQASM"):
            self._take("number")
            self._expect(";")
        while self._next.kind != "end":
            if not self._skip(";"):
                yield self._statement(in_gate=False)

    def _statement(self, *, in_gate: bool) -> ast.Statement:
        line = self._next.line
        if not in_gate and self._skip("gate"):
            node: ast.Statement = ast.QuantumGateDefinition(*self._signature(), self._body())
        elif self._skip("if"):
            while self._advance() not in (";", ""):  # No condition is unitary, whatever it says.
                pass
            node = ast.BranchingStatement(ast.BooleanLiteral(True), [], [])
        else:
            node = self._simple_statement(self._take("name"))
            self._expect(";")
        node.span = ast.Span(line, 0, line, 0)
        return node

    def _simple_statement(self, word: str) -> ast.Statement:
        match word:
            case "include":
                return ast.Include(self._take("string")[1:-1])
            case "opaque":
                return Opaque(*self._signature())
            case "qreg":
                return ast.QubitDeclaration(self._name(), self._index())
            case "creg":
                name = self._name()
                return ast.ClassicalDeclaration(ast.BitType(self._index()), name)
            case "barrier":
                return ast.QuantumBarrier(self._list(self._operand, ";"))  # type: ignore[arg-type]
            case "reset":
                return ast.QuantumReset(self._operand())
            case "measure":
                measured = ast.QuantumMeasurement(self._operand())
                self._expect("->")
                return ast.QuantumMeasurementStatement(measured, self._operand())
        arguments = self._in_parentheses(self._expression)
        return ast.QuantumGate([], ast.Identifier(word), arguments, self._list(self._operand, ";"))

    def _signature(self) -> tuple[ast.Identifier, list[ast.Identifier], list[ast.Identifier]]:
        return self._name(), self._in_parentheses(self._name), self._list(self._name, "{", ";")

    def _body(self) -> list[ast.QuantumStatement]:
        self._expect("{")
        body = []
        while not self._skip("}"):
            if not self._skip(";"):
                body.append(self._statement(in_gate=True))
        return body  # type: ignore[return-value]

    def _operand(self) -> ast.Identifier | ast.IndexedIdentifier:
        name = self._name()
        return ast.IndexedIdentifier(name, [[self._index()]]) if self._next.text == "[" else name

    def _index(self) -> ast.IntegerLiteral:
        self._expect("[")
        if not self._next.text.isdecimal() or len(self._next.text) > 100:
            raise self._unexpected()
        index = ast.IntegerLiteral(int(self._take("number")))
        self._expect("]")
        return index

    def _expression(self, binding: int = 0, depth: int = 0) -> ast.Expression:
        if depth > MAX_EXPRESSION_DEPTH:
            raise QasmError(self._next.line, TOO_DEEP)
        node = self._atom(depth + 1)
        while (symbol := self._next.text) in _BINDING and _BINDING[symbol][0] >= binding:
            self._expect(symbol)
            right = self._expression(_BINDING[symbol][1], depth + 1)
            node = ast.BinaryExpression(ast.BinaryOperator[symbol.replace("^", "**")], node, right)
        return node

    def _atom(self, depth: int) -> ast.Expression:
        if self._next.kind == "number":
            return ast.FloatLiteral(float(self._take("number")))
        if self._skip("+"):
            return self._expression(_SIGN_BINDING, depth)
        if self._skip("-"):
            operand = self._expression(_SIGN_BINDING, depth)
            return ast.UnaryExpression(ast.UnaryOperator["-"], operand)
        name = None if self._next.text == "(" else self._name()
        if not self._skip("(") and name:
            return name
        inner = self._expression(depth=depth)
        if name:
            self._skip(",")
        self._expect(")")
        return ast.FunctionCall(name, [inner]) if name else inner

    def _name(self) -> ast.Identifier:
        return ast.Identifier(self._take("name"))

    def _in_parentheses(self, item: Callable[[], _Item]) -> list[_Item]:
        if not self._skip("("):
            return []
        items = self._list(item, ")")
        self._expect(")")
        return items

    def _list(self, item: Callable[[], _Item], *ends: str) -> list[_Item]:
        items = []
        while self._next.text not in ends:
            items.append(item())
            if not self._skip(","):
                break
        return items

    def _take(self, kind: str) -> str:
        if self._next.kind != kind:
            raise self._unexpected()
        return self._advance()

    def _expect(self, text: str) -> None:
        if not self._skip(text):
            raise self._unexpected()

    def _skip(self, text: str) -> bool:
        return self._next.text == text and bool(self._advance())

    def _advance(self) -> str:
        _, text, line = self._next
        self._next = next(self._tokens, None) or Token("end", "", line)
        return text

    def _unexpected(self) -> QasmError:
        return invalid(2, self._next.line, self._next.text or None)
