"""The tokens of OpenQASM, which tell a program's version and nesting before it is parsed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from ..limits import MAX_EXPRESSION_DEPTH, TOO_DEEP

if TYPE_CHECKING:
    from openqasm3 import ast

_TOKEN = re.compile(
    r"""[^\S\n]*(?:
        (?P<name>[^\W\d]\w*)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<gap>\n\s*|//.*|/\*(?s:.*?)\*/|\Z)
      | (?P<string>"[^"\n]*"|'[^'\n]*')
      | (?P<pragma>\#pragma.*|@[^\W\d].*)
      | (?P<physical>\$[0-9]+)
      | (?P<unclosed>/\*(?s:.*))
      | (?P<symbol>->|==|\*\*|.)
    )""",
    re.VERBOSE,
)


class Token(NamedTuple):
    """A name, number, string, pragma or annotation, physical qubit or symbol."""

    kind: str
    text: str
    line: int


class QasmError(ValueError):
    """A fault on one line of a program."""

    def __init__(self, line: int, message: str, heading: str = "") -> None:
        super().__init__(f"{heading}line {line}: {message}")


@contextmanager
def located(span: ast.Span | None) -> Iterator[None]:
    """Put the line of a statement before the message of an error that has none yet."""
    try:
        yield
    except ValueError as error:
        if isinstance(error, QasmError) or span is None:
            raise
        raise QasmError(span.start_line, str(error)) from error


def invalid(version: int, line: int, found: str | None) -> QasmError:
    """Return the syntax error for a token, or with ``None`` for the end of the file."""
    what = "the file ends in mid-statement" if found is None else f"unexpected {found[:40]!r}"
    remedy = "Correct that, or export the file again if it is cut short."
    if found and "\ufffd" in found:
        remedy = "Save the file as UTF-8."
    return QasmError(line, f"{what}. {remedy}", heading=f"Invalid OpenQASM {version}: ")


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of either version, without comments."""
    line = 1
    for found in _TOKEN.finditer(text):
        if (kind := str(found.lastgroup)) == "gap":
            line += found[kind].count("\n")
        else:
            yield Token(kind, found[kind], line)


def version_of(text: str) -> int | None:
    """Return the version that a program states or implies, or ``None`` if this is no program."""
    stream = tokens(text)
    first = next(stream, None)
    if first and first.text == "OPENQASM":
        if (stated := next(stream, first).text.partition(".")[0]) not in ("2", "3"):
            raise QasmError(first.line, "The version must be OPENQASM 2.0 or OPENQASM 3.0.")
        return int(stated)
    if not first or (first.kind not in ("name", "pragma") and first.text != ";") or ";" not in text:
        return None
    version, previous = None, ";"
    for kind, word, _ in chain([first], stream):
        name = word[1:-1] if kind == "string" else None
        if kind == "physical" or name == "stdgates.inc" or (word == "qubit" and previous in ";}"):
            return 3
        if name == "qelib1.inc":
            return 2
        if word in ("qreg", "gate", "include") and previous in ";}":
            version = 2
        previous = ";" if kind == "pragma" else word
    return version


def check_nesting(text: str) -> None:
    """Refuse brackets so deep that the OpenQASM 3 parser would take long to give up."""
    depth = 0
    for _, symbol, line in tokens(text):
        depth += (symbol in ("(", "[", "{")) - (symbol in (")", "]", "}"))
        if depth > MAX_EXPRESSION_DEPTH:
            raise QasmError(line, TOO_DEEP)
