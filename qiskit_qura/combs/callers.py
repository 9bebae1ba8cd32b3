"""Who is asking. Qiskit tells a gate nothing of the kind, so this reads the call stack.

If Qiskit's private names change, messages and labels are lost, and the tests say so.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from types import FrameType

PACKAGE = __name__.partition(".")[0]


def callers() -> Iterator[tuple[str, FrameType]]:
    """Yield the module and the frame of each running function, from the inside out."""
    frame = (own := inspect.currentframe()) and own.f_back
    while frame is not None:
        yield frame.f_globals.get("__name__", ""), frame
        frame = frame.f_back
