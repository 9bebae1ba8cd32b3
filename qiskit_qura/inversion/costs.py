"""Costs in closed form."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from qiskit.circuit import Gate

from ..boxes.intake import UnitaryLike
from ..boxes.query_gate import QueryGate
from ..combs.levels import Levels
from ..combs.resources import Resources
from ..paulis import Support, SupportLike
from .choice import gate_or_inverse


def resources(
    subject: int | QueryGate | UnitaryLike | None = None,
    *,
    support: SupportLike | None = None,
    **options: Any,
) -> Resources:
    """Return the queries, query depth and qubits of a gate, without building its circuit.

    Args:
        subject: One of this package's gates; or a unitary to invert; or its number of qubits,
            which may be left out if ``dims`` or ``support`` gives it.
        support: As for ``inverse_gate``.
        **options: The others of ``inverse_gate``, such as ``split`` and ``optimal``.
            ``conjugate=True`` stands for any known conjugate.

    Examples:
        >>> from qiskit_qura import resources
        >>> resources(3).num_queries, resources(3).num_ancillas
        (103, 25)
        >>> resources(support=["ZZ", "ZI", "IZ"]).num_queries
        3
    """
    if subject is None and support is not None:
        support = Support.parse(support)
        subject = support.num_qubits
    if subject is None or isinstance(subject, Integral | float):
        width: Any = subject
        subject = Gate("U", Levels.parse(width, options.get("dims")).num_qubits, [])
    if isinstance(options.get("conjugate"), bool):
        options["conjugate"] = subject if options["conjugate"] else None
    return gate_or_inverse(subject, support=support, **options).resources
