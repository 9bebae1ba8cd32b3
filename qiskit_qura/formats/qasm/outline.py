"""A long program without its plainest calls, which shows at once whether it is past a limit.

Nothing that is read from an outline ends up in U. It has the program's width and lines, and at
most its operations, so it is refused only if the program would be.
"""

from __future__ import annotations

import re

from .dialects import known_names

_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*'|#pragma.*)|//.*|/\*(?s:.*?)(?:\*/|\Z)""")
_PLAIN_CALL = re.compile(r"(?<=;)\s*(\w+)\b(?: ?\([^;{}]*\))?(?:[ ,]*\b\w+\[\d+\])+ ?;")
# The parser reads this much in a fraction of a second.
_SHORT = 16 * 2**10


def outline(text: str) -> str | None:
    """Return the outline, or ``None`` if reading it first would not save time."""
    if len(text) < _SHORT:
        return None
    names = known_names()
    text = _COMMENT.sub(lambda found: found[1] or " " + _line_ends(found), text)
    rest = _PLAIN_CALL.sub(lambda found: _line_ends(found) if found[1] in names else found[0], text)
    return rest if len(rest) - rest.count("\n") < len(text) // 8 else None


def _line_ends(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")
