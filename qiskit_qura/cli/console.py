"""What ``qura`` prints."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import TextIO

from qiskit import QiskitError

from ..combs.resources import as_table

# What the library's warnings name, in the words of the command.
_FLAGS = {"split=True": "--split", "the support": "--support", "QURAGate": "the general route"}


def show(text: str, stream: TextIO | None = None) -> None:
    """Print at once, or not at all if the reader has left, as ``head`` does."""
    stream = stream or sys.stdout
    # A path may have letters that a redirected stream's code page lacks.
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_table(rows: Mapping[str, object]) -> None:
    """Print names and values in two columns."""
    show(as_table({name: _cell(value) for name, value in rows.items()}) + "\n")


def _cell(value: object) -> object:
    if isinstance(value, int):
        # Decimal, because these outgrow floats.
        return f"{value:,}" if value < 10**15 else f"{Decimal(value):.6e}"
    return f"{value:.6g}" if isinstance(value, float) else value


def describe(error: Exception) -> str:
    """Return what to tell the user in place of a traceback."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    if isinstance(error, QiskitError):
        return str(error.message)
    if isinstance(error, ValueError):
        return str(error)
    return f"{type(error).__name__}: {error}"


def in_flags(warning: Warning | str) -> str:
    """Return a warning of the library, with the command's flags for its arguments."""
    text = re.sub("|".join(_FLAGS), lambda found: _FLAGS[found[0]], str(warning))
    return re.sub(r"[^.]*split=False[^.]*\.", "", text)  # No flag declines the advice.


@contextmanager
def doing(step: str) -> Iterator[None]:
    """Name a step on a terminal, for as long as it lasts."""
    line = f"qura: {step}..." if sys.stderr.isatty() else ""
    show(line, sys.stderr)
    try:
        yield
    finally:
        show(line and f"\r{' ' * len(line)}\r", sys.stderr)


def tell(kind: str, message: str) -> None:
    """Print an error or a notice, on one line."""
    show(f"qura: {kind}: {' '.join(message.splitlines())}\n", sys.stderr)
