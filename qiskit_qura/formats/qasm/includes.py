"""A program's statements, with those of each file that it includes in their place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from openqasm3 import ast

from ..files import decode, read_bytes
from ..limits import MAX_INCLUDED_BYTES, MAX_INCLUDES
from . import version2
from .dialects import LIBRARIES
from .tokens import located


def parser_for(version: int) -> Callable[[str], Iterator[ast.QASMNode]]:
    """Return the function that yields the statements of a program."""
    if version == 2:
        return version2.statements
    from . import version3

    return version3.statements


class _OpenFile(NamedTuple):
    path: Path
    statements: Iterator[ast.QASMNode]


class Source:
    """The statements of a file and its includes, in order, each parsed when it is reached."""

    def __init__(self, text: str, path: Path, version: int) -> None:
        self._parse = parser_for(version)
        self._open = [_OpenFile(path, self._parse(text))]
        self._files = self._bytes = 0

    @property
    def included_file(self) -> Path | None:
        """The included file that is being read, if any."""
        return self._open[-1].path if len(self._open) > 1 else None

    def __iter__(self) -> Iterator[ast.QASMNode]:
        while self._open:
            if (node := next(self._open[-1].statements, None)) is None:
                self._open.pop()
                continue
            yield node
            if isinstance(node, ast.Include):
                with located(node.span):
                    self._include(node.filename)

    def _include(self, name: str) -> None:
        places = [file.path.parent / name for file in (self._open[0], self._open[-1])]
        if (path := next((place for place in places if place.is_file()), None)) is None:
            if name in LIBRARIES:
                return
            raise ValueError(f"The included file {name!r} is missing. Put it beside this one.")
        if any(path.samefile(file.path) for file in self._open):
            raise ValueError(f"The file {name!r} includes itself. Remove that include.")
        data = read_bytes(path)
        self._files, self._bytes = self._files + 1, self._bytes + len(data)
        if self._files > MAX_INCLUDES or self._bytes > MAX_INCLUDED_BYTES:
            raise ValueError(
                f"The includes are past the limit of {MAX_INCLUDES:,} files or "
                f"{MAX_INCLUDED_BYTES >> 20} MiB in all. Include only what U needs."
            )
        self._open.append(_OpenFile(path, self._parse(decode(data))))
