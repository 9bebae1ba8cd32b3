"""Errors for an option that was given to the wrong function."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar, cast

_Init = TypeVar("_Init", bound=Callable[..., None])

_CHOICE = "inverse_gate(U, {}=...), which chooses the gate,"
_PLACEMENT = "append_inverse(circuit, U, qubits, {}=...)"
_TAKEN_BY = {
    **dict.fromkeys(("support", "split", "optimal"), _CHOICE),
    **dict.fromkeys(("ancillas", "check_ancillas"), _PLACEMENT),
    **dict.fromkeys(("conjugate", "rounds"), "QURAGate(U, {}=...)"),
    "queries": "OptimalInverseGate(U, clean_ancillas=False, {}=...)",
    "steps": "TimeReversalGate(step, support, {}=...)",
    "equal_determinants": "SelectQURAGate(U, num_select_qubits, {}=...)",
}


def check_keywords(given: Iterable[str], known: Collection[str], owner: str) -> None:
    """Refuse an argument that ``owner`` lacks, and name the function that has it."""
    for name in (name for name in given if name not in known):
        other = f" {_TAKEN_BY[name].format(name)} has it." if name in _TAKEN_BY else ""
        raise TypeError(
            f"There is no option '{name}' in {owner}, which takes {', '.join(known)}.{other}"
        )


def with_known_keywords(init: _Init) -> _Init:
    """Return a constructor that checks its keywords, unless it takes any."""
    parameters = list(inspect.signature(init).parameters.values())[1:]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return init

    @functools.wraps(init)
    def checked(self: object, *args: Any, **options: Any) -> None:
        check_keywords(options, [parameter.name for parameter in parameters], type(self).__name__)
        init(self, *args, **options)

    return cast(_Init, checked)
