"""The cheapest exact inverse, given what is known about U."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import Instruction, QuantumCircuit

from ..boxes import names
from ..boxes.black_box import (
    BlackBox,
    InverseMarker,
    check_split_has_support,
    check_support_has_qubits,
)
from ..boxes.intake import UnitaryLike, as_operand
from ..methods.amplification import Amplification
from ..methods.base import Method
from ..methods.planning import plan, plan_without_support
from ..paulis import Support, SupportLike
from ..theory.arguments import switch
from ..theory.protocol import Schedule, check_schedule
from ..theory.routes import Plan
from .optimal import OptimalInverseGate
from .query_gate import QueryGate
from .transforms import QURAGate


class StructuredInverseGate(QueryGate):
    """U†, up to a global phase, by a route that relies on U's Pauli support."""

    def __init__(
        self, unitary: Instruction, chosen: Plan[Method], label: str | None = None
    ) -> None:
        super().__init__("qura_structured", chosen.protocol, [unitary], label)
        self.plan = chosen


def inverse_gate(
    unitary: UnitaryLike,
    *,
    support: SupportLike | None = None,
    split: bool | None = None,
    optimal: bool = False,
    **options: Any,
) -> QueryGate:
    """Return the exact inverse of U that takes the fewest queries.

    The gate's ``plan`` names the route taken, the reason, and the cost of the others.

    Args:
        unitary: U, as for ``QURAGate``.
        support: The Pauli terms of H, where U = exp(−iHt), as labels, a ``PauliList``, or a
            ``SparsePauliOp`` whose coefficients are ignored. This is a promise: if H has other
            terms the result is wrong, and ``verify`` shows it. The default is the support of a
            ``BlackBox``, if it has one. U must be the exact exponential: a Trotter circuit of
            terms that do not commute has further terms.
        split: Whether to cut the support into parts that commute and invert them all with the
            same calls, wherever that is cheaper. The default is that of a ``BlackBox``, or else
            to split only if the gate would otherwise be too large to build.
        optimal: Whether to use the combs of ``OptimalInverseGate`` wherever they save queries,
            for U or for its parts. They have far more gates. A ``BlackBox`` can ask for this too.
        **options: Those of ``QURAGate``. With a support, only ``schedule``, ``clean_ancillas``
            and ``label`` apply.
    """
    split = None if split is None else switch(split, "split")
    optimal = switch(optimal, "optimal")
    if isinstance(unitary, BlackBox):
        support = unitary.support if support is None else support
        split = unitary.split if split is None else split
        optimal = optimal or unitary.optimal
    check_split_has_support(split, support)
    label = options.pop("label", None)

    if support is None:
        general = QURAGate(unitary, label=label, **options)
        assert isinstance(general.protocol, Amplification)
        chosen = plan_without_support(general.protocol, optimal)
        gate = general if chosen.route == "general" else _optimal_gate(unitary, label, options)
    else:
        check_support_has_qubits(support, options.get("dims"))
        operand = as_operand(unitary)
        terms = Support.parse(support, operand.num_qubits)
        chosen = plan(terms, *_shared_options(options), split, optimal)
        uses_every_qubit = len(terms.active_qubits) == terms.num_qubits
        if uses_every_qubit and chosen.route == "general":
            gate = QURAGate(operand, label=label, **options)
        elif uses_every_qubit and chosen.route == "optimal":
            gate = _optimal_gate(operand, label, options)
        else:
            gate = StructuredInverseGate(operand, chosen, label)
    gate.plan = chosen
    return gate


def _optimal_gate(unitary: UnitaryLike, label: str | None, options: Mapping[str, Any]) -> QueryGate:
    shared = {name: options[name] for name in ("dims", "clean_ancillas") if name in options}
    return OptimalInverseGate(unitary, label=label, **shared)


def gate_or_inverse(subject: Any, **options: Any) -> QueryGate:
    """Return ``subject`` if it is one of this package's gates, or else its ``inverse_gate``."""
    if isinstance(subject, QueryGate):
        if any(value is not None for value in options.values()):
            raise TypeError("A gate has its options already; pass them to its constructor.")
        return subject
    if isinstance(subject, QuantumCircuit) and _holds_inversion(subject):
        raise TypeError(
            "This circuit holds an inversion, and would be taken for a U to invert. Pass the "
            "gate itself, such as circuit.data[-1].operation."
        )
    return inverse_gate(
        subject.inverse() if isinstance(subject, InverseMarker) else subject, **options
    )


def _holds_inversion(circuit: QuantumCircuit) -> bool:
    beside = names.stems_in(circuit)
    gates = (step.operation for step in circuit.data if not step.is_standard_gate())
    return any(
        isinstance(gate, QueryGate | InverseMarker) or names.is_own_block(gate, beside)
        for gate in gates
    )


def _shared_options(options: Mapping[str, Any]) -> tuple[Schedule, bool]:
    """Return ``schedule`` and ``clean_ancillas``, refusing what only general QURA has."""
    for name, value in options.items():
        if name not in ("dims", "conjugate", "rounds", "schedule", "clean_ancillas"):
            raise TypeError(f"There is no option '{name}'; see QURAGate for those that exist.")
        if name not in ("schedule", "clean_ancillas") and value is not None:
            raise ValueError(
                f"{name} belongs to general QURA, and a support may lead to another route. "
                f"Drop the support, or use QURAGate(U, {name}=...)."
            )
    check_schedule(schedule := options.get("schedule", "parallel"))
    return schedule, switch(options.get("clean_ancillas", True), "clean_ancillas")
