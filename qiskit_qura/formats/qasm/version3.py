"""The syntax tree of OpenQASM 3, from the reference parser.

This is the one place that reaches into that parser. ``openqasm3.parse`` looks ahead in full
context for every gate, which is some fifteen times slower, and reports nothing until the end.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

from antlr4 import CommonTokenStream, InputStream, PredictionMode, Token
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy
from openqasm3 import ast, parser
from openqasm3._antlr.qasm3Lexer import qasm3Lexer  # type: ignore[import-not-found]
from openqasm3._antlr.qasm3Parser import qasm3Parser  # type: ignore[import-not-found]

from ..limits import TOO_DEEP
from .tokens import QasmError, check_nesting, invalid


class _StopAtStrayCharacter(ErrorListener):
    def syntaxError(self, lexer: object, _: object, line: int, __: int, text: str, *___: object):  # type: ignore[no-untyped-def]
        raise invalid(3, line, text.partition("at: ")[2].strip("'"))


def statements(text: str) -> Iterator[ast.QASMNode]:
    """Yield the statements of a program, each as soon as it is parsed."""
    check_nesting(text)
    lexer = qasm3Lexer(InputStream(text))
    lexer.removeErrorListeners()
    lexer.addErrorListener(_StopAtStrayCharacter())
    stream = CommonTokenStream(lexer)
    grammar = qasm3Parser(stream)
    grammar.removeErrorListeners()
    grammar._errHandler = BailErrorStrategy()
    grammar._interp.predictionMode = PredictionMode.SLL
    visitor = parser.QASMNodeVisitor()  # type: ignore[no-untyped-call]
    try:
        if stream.LA(1) == grammar.OPENQASM:
            grammar.version()
        with visitor._push_context(grammar.ProgramContext(grammar)):
            while stream.LA(1) != Token.EOF:
                # The visitor takes four frames for each term of a sum.
                sys.setrecursionlimit((limit := sys.getrecursionlimit()) + 2000)
                try:
                    node = visitor.visit(grammar.statementOrScope())
                finally:
                    sys.setrecursionlimit(limit)
                yield node
    except ParseCancellationException as error:
        token = error.args[0].offendingToken
        raise invalid(3, token.line, None if token.type == Token.EOF else token.text) from error
    except parser.QASM3ParsingError as error:
        raise ValueError(f"Invalid OpenQASM 3: {error}. Correct that.") from error
    except RecursionError:
        raise QasmError(stream.LT(1).line, TOO_DEEP) from None
