"""What ``qura`` prints."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from decimal import Decimal

from qiskit import QiskitError


def print_table(rows: Mapping[str, object]) -> None:
    """Print names and values in two columns."""
    width = max(map(len, rows))
    for name, value in rows.items():
        if isinstance(value, int):
            # Decimal, because these outgrow floats.
            value = f"{value:,}" if value < 10**15 else f"{Decimal(value):.6e}"
        elif isinstance(value, float):
            value = f"{value:.6g}"
        line = f"{name:<{width}}  {value}"
        # A path may have letters that a redirected stream's code page lacks.
        encoding = sys.stdout.encoding or "utf-8"
        print(line.encode(encoding, "backslashreplace").decode(encoding))


def describe(error: Exception) -> str:
    """Return what to tell the user in place of a traceback."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    if isinstance(error, QiskitError):
        return str(error.message)
    if isinstance(error, ValueError):
        return str(error)
    return f"{type(error).__name__}: {error}"


def tell(kind: str, message: str) -> None:
    """Print an error or a notice, on one line."""
    print(f"qura: {kind}: {' '.join(message.splitlines())}", file=sys.stderr)
