"""Short formulas, such as U† or (drift^20)†, for drawings and printing."""

from qiskit.circuit import Instruction

from ..combs.drawing import DrawnGate
from ..combs.resources import brief
from .instructions import is_library_gate

_LONGEST_SYMBOL = 16


def symbol(operand: Instruction) -> str:
    """Return the short name that the user gave to ``operand``, or else U."""
    if isinstance(operand, DrawnGate):
        return operand._caption or operand.name
    name: str = operand.label or ("U" if is_library_gate(operand) else operand.name)
    return name if len(name) <= _LONGEST_SYMBOL and not name.startswith("exp(") else "U"


def raised(formula: str, exponent: int | str) -> str:
    """Return ``formula`` to a power, or with a sign such as † after it."""
    if exponent == 1:
        return formula
    base = formula if formula.isidentifier() and not formula.endswith("ᵀ") else f"({formula})"
    return base + exponent if isinstance(exponent, str) else f"{base}^{brief(exponent)}"
