"""What to say about valid OpenQASM that is not a fixed sequence of gates."""

from __future__ import annotations

from openqasm3 import ast

_NOT_UNITARY = {
    ast.QuantumReset: "reset",
    ast.BranchingStatement: "if",
    ast.SwitchStatement: "switch",
    ast.WhileLoop: "while",
}
_WRITE_GATES = "Write it out as gates."
_WRITE_VALUE = "Write each value in its place."
_CONSTRUCTS: dict[type, tuple[str, str]] = {
    ast.SubroutineDefinition: ("A subroutine ('def')", "Define it with 'gate'."),
    ast.ConstantDeclaration: ("A constant ('const')", _WRITE_VALUE),
    ast.ExternDeclaration: ("An 'extern' function", _WRITE_VALUE),
    ast.ClassicalAssignment: ("A classical assignment", _WRITE_VALUE),
    ast.ForInLoop: ("A 'for' loop", "Write loops out."),
    ast.CalibrationGrammarDeclaration: ("A pulse grammar ('defcalgrammar')", _WRITE_GATES),
    ast.CalibrationDefinition: ("A calibration ('defcal')", _WRITE_GATES),
    ast.CalibrationStatement: ("A calibration ('cal')", _WRITE_GATES),
    ast.CompoundStatement: ("A bare block", "Remove its braces."),
    ast.EndStatement: ("The statement 'end'", "Remove it and what follows."),
    ast.ExpressionStatement: ("A statement without qubits", "Give a gate its qubits."),
    ast.Cast: ("A cast", _WRITE_VALUE),
}


def unsupported(node: ast.QASMNode) -> ValueError:
    """Return the error that names the construct."""
    if keyword := _NOT_UNITARY.get(type(node)):
        return ValueError(
            f"The circuit contains '{keyword}', which is not a unitary gate. Remove resets and "
            "conditions, and write loops out."
        )
    match node:
        case ast.ClassicalDeclaration(type=kind) | ast.IODeclaration(type=kind):
            name = type(kind).__name__.removesuffix("Type").lower()
            what, remedy = f"A classical variable of type '{name}'", _WRITE_VALUE
        case ast.UnaryExpression(op=op) | ast.BinaryExpression(op=op):
            what = f"The operator '{op.name}'"
            remedy = "In OpenQASM 3 a power is '**'." if op.name == "^" else _WRITE_VALUE
        case ast.FunctionCall(name=function):
            what, remedy = f"The function '{function.name}'", _WRITE_VALUE
        case _:
            fallback = f"The construct {type(node).__name__}", "Keep to gates and real numbers."
            what, remedy = _CONSTRUCTS.get(type(node), fallback)
    return ValueError(f"{what} is not supported here. {remedy}")
