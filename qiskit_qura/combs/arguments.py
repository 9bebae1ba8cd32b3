"""Checks of plain arguments, with errors that name the argument."""

from numbers import Integral

import numpy as np


def whole_number(value: object, name: str, *, least: int) -> int:
    """Return ``value`` as an ``int``, refusing other types and values under ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def switch(value: object, name: str) -> bool:
    """Return ``value`` as a ``bool``, so that "no" is never taken for true."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)
