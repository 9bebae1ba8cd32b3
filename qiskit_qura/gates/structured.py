"""The cheapest exact inverse, given what is known about U."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import Instruction

from ..builders.operands import UnitaryLike, as_operand
from ..paulis import Support, SupportLike
from ..theory.routes import Plan, plan, plan_without_support
from .black_box import BlackBox, check_support_has_qubits
from .query_gate import QueryGate
from .transforms import QURAGate


class StructuredInverseGate(QueryGate):
    """U†, up to a global phase, by a route that relies on U's Pauli support."""

    def __init__(self, unitary: Instruction, chosen: Plan, label: str | None = None) -> None:
        super().__init__("qura_structured", chosen.protocol, unitary, None, label)
        self.plan = chosen


def inverse_gate(
    unitary: UnitaryLike, *, support: SupportLike | None = None, **options: Any
) -> QueryGate:
    """Return the exact inverse of U that takes the fewest queries.

    The gate's ``plan`` names the route taken, the reason, and the cost of the others.

    Args:
        unitary: U, as for ``QURAGate``.
        support: The Pauli terms of H, where U = exp(−iHt), as labels, a ``PauliList``, or a
            ``SparsePauliOp`` whose coefficients are ignored. This is a promise: if H has other
            terms the result is wrong, and ``verify`` shows it. The default is the support of a
            ``BlackBox``, if it has one.
        **options: Those of ``QURAGate``. With a support, only ``schedule``, ``clean_ancillas``
            and ``label`` apply.
    """
    if support is None and isinstance(unitary, BlackBox):
        support = unitary.support
    if support is None:
        gate = QURAGate(unitary, **options)
        gate.plan = plan_without_support(gate.protocol)
        return gate

    check_support_has_qubits(support, options.get("dims"))
    operand = as_operand(unitary)
    label = options.pop("label", None)
    chosen = plan_with_options(Support.parse(support, operand.num_qubits), options)
    if chosen.route != "general" or chosen.protocol.idle_qubits:
        return StructuredInverseGate(operand, chosen, label)
    gate = QURAGate(operand, label=label, **options)
    gate.plan = chosen
    return gate


def plan_with_options(support: Support, options: Mapping[str, Any]) -> Plan:
    """Return the plan for ``support``, refusing the options that only general QURA has."""
    for name, value in options.items():
        if name not in ("dims", "conjugate", "rounds", "schedule", "clean_ancillas"):
            raise TypeError(f"There is no option '{name}'; see QURAGate for those that exist.")
        if name not in ("schedule", "clean_ancillas") and value is not None:
            raise ValueError(
                f"{name} belongs to general QURA, and a support may lead to another route. "
                f"Drop the support, or use QURAGate(U, {name}=...)."
            )
    return plan(support, options.get("schedule", "parallel"), options.get("clean_ancillas", True))
