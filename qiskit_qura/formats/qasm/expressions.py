"""The numbers that expressions stand for."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from openqasm3 import ast

from .unsupported import unsupported

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_CONSTANTS |= {"euler": math.e, "ℇ": math.e}


class _Operation(NamedTuple):
    function: Callable[..., float]
    arity: int


class _Parameter(NamedTuple):
    place: int


_OPERATIONS = {
    "+": _Operation(operator.add, 2),
    "-": _Operation(operator.sub, 2),
    "*": _Operation(operator.mul, 2),
    "/": _Operation(operator.truediv, 2),
    **dict.fromkeys(("**", "pow"), _Operation(math.pow, 2)),
    **dict.fromkeys(("ln", "log"), _Operation(math.log, 1)),
    **{name: _Operation(getattr(math, name), 1) for name in ("sin", "cos", "tan", "exp", "sqrt")},
    **{
        f"{prefix}{name}": _Operation(getattr(math, f"a{name}"), 1)
        for prefix in ("a", "arc")
        for name in ("sin", "cos", "tan")
    },
}


class Expression:
    """An expression in a gate's parameters, in postfix order and with its constants worked out."""

    def __init__(
        self, node: ast.Expression, parameters: Mapping[str, int | None], notices: list[str] | None
    ) -> None:
        """Read an expression.

        Args:
            node: Its syntax tree.
            parameters: Each name's place among the arguments, or ``None`` if it has no value.
            notices: Gains a sentence if a division of integers drops its remainder. With ``None``
                it is kept, as in an exponent, where 1/2 is sure to mean a half.
        """
        self._program: list[float | _Parameter | _Operation] = []
        for part in _operands_first(node):
            item = _item(part, parameters)
            operands = self._program[-item.arity :] if isinstance(item, _Operation) else []
            values = [each for each in operands if isinstance(each, int | float)]
            if isinstance(item, _Operation) and len(values) == item.arity:
                self._program[-item.arity :] = [_folded(item, values, notices)]
            else:
                self._program.append(item)

    def __len__(self) -> int:
        return len(self._program)

    @property
    def constant(self) -> float | None:
        """The value, if it depends on no parameter."""
        first = self._program[0]
        return first if len(self) == 1 and isinstance(first, int | float) else None

    def __call__(self, arguments: Sequence[float]) -> float:
        """Return the value for the arguments of the enclosing gate."""
        stack: list[float] = []
        for item in self._program:
            if isinstance(item, _Operation):
                stack[-item.arity :] = [_computed(item.function, stack[-item.arity :])]
            else:
                stack.append(arguments[item.place] if isinstance(item, _Parameter) else item)
        return float(stack[0])


def whole_number(node: ast.Expression) -> int:
    """Return a size, an index or a count."""
    if isinstance(node, ast.IntegerLiteral):
        return node.value
    value = Expression(node, {}, []).constant
    if value is None or value != int(value):
        raise ValueError(f"{value} is not a whole number, which a size or an index must be.")
    return int(value)


def _operands_first(root: ast.Expression) -> Iterator[ast.Expression]:
    # A long sum is a deep tree, so this does not recurse.
    nodes, stack = [], [root]
    while stack:
        nodes.append(node := stack.pop())
        if isinstance(node, ast.BinaryExpression):
            stack += node.lhs, node.rhs
        elif isinstance(node, ast.UnaryExpression):
            stack.append(node.expression)
        elif isinstance(node, ast.FunctionCall):
            stack += node.arguments
    return reversed(nodes)


def _item(
    node: ast.Expression, parameters: Mapping[str, int | None]
) -> float | _Parameter | _Operation:
    match node:
        case ast.FloatLiteral(value=value) | ast.IntegerLiteral(value=value):
            return _computed(operator.pos, [value])
        case ast.BitstringLiteral(value=value):
            return value
        case ast.Identifier(name=name) if name in parameters:
            if (place := parameters[name]) is None:
                raise ValueError(
                    f"The circuit has unbound parameters ({name}). Assign values first."
                )
            return _Parameter(place)
        case ast.Identifier(name=name):
            if name not in _CONSTANTS:
                raise ValueError(f"'{name}' is not a number or a parameter here. Write its value.")
            return _CONSTANTS[name]
        case ast.UnaryExpression(op=op) if op.name == "-":
            return _Operation(operator.neg, 1)
        case ast.BinaryExpression(op=op) if op.name in _OPERATIONS:
            return _OPERATIONS[op.name]
        case ast.FunctionCall(name=function, arguments=given) if function.name in _OPERATIONS:
            if len(given) != (operation := _OPERATIONS[function.name]).arity:
                raise ValueError(f"'{function.name}' takes {operation.arity} argument(s).")
            return operation
    raise unsupported(node)


def _folded(operation: _Operation, values: list[float], notices: list[str] | None) -> float:
    result = _computed(operation.function, values)
    if not all(isinstance(value, int) for value in values):
        return result
    if operation.function is operator.truediv:
        top, bottom = values
        if top % bottom:
            if notices is None:
                return result
            notices.append(
                f"{top}/{bottom} is read as {top // bottom}: OpenQASM 3 and Qiskit drop the "
                f"remainder, though Braket keeps it. Write {top}.0/{bottom} for the fraction."
            )
        return top // bottom
    return int(result) if operation.function is math.pow and values[1] >= 0 else result


def _computed(function: Callable[..., float], values: list[float]) -> float:
    try:
        if math.isfinite(result := function(*values)):
            return result
        problem = "it is not finite"
    except (ArithmeticError, ValueError) as error:
        problem = str(error)
    raise ValueError(f"An expression has no value: {problem}. Correct it.")
