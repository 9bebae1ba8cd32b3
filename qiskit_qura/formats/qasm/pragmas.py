"""Pragmas. Most are advice to a compiler, but Braket writes gates and noise as pragmas."""

from __future__ import annotations

from functools import partial

from openqasm3 import ast

from ...transpiler.matrices import synthesise
from ..calls import Call, Primitive, Size
from ..matrices import nearest_unitary
from ..matrix_text import parse_matrix
from .includes import parser_for


def read_pragma(command: str, notices: list[str]) -> tuple[Call, list[ast.Expression]] | None:
    """Return the call that a pragma makes and its operands, or ``None`` if it leaves U alone."""
    head, _, rest = command.partition("(")
    match head.split():
        case ["braket", "unitary"]:
            entries, _, targets = rest.partition(")")
            return _braket_unitary(entries, targets, notices)
        case ["braket", "noise", *_]:
            raise ValueError("The circuit contains noise, which is not a unitary gate. Remove it.")
        case ["braket", "result" | "verbatim", *_]:
            return None
    notices.append(f"The pragma {command[:40].strip()!r} was ignored.")
    return None


def _braket_unitary(
    entries: str, targets: str, notices: list[str]
) -> tuple[Call, list[ast.Expression]]:
    matrix = nearest_unitary(parse_matrix(entries, notices), notices)
    try:
        # The targets are written as a barrier's are.
        (barrier,) = parser_for(3)(f"barrier {targets}\n;")
    except ValueError:
        raise ValueError("Cannot read the qubits after the matrix. Correct them.") from None
    assert isinstance(barrier, ast.QuantumBarrier)
    if len(matrix) != 2 ** (width := len(barrier.qubits)):
        raise ValueError(f"A matrix of {len(matrix)} rows does not fit {width} qubit(s).")
    gate = Primitive(0, width, partial(synthesise, matrix), Size.of_matrix(width))
    return Call.of(gate), barrier.qubits[::-1]  # Braket's first qubit is the most significant.
