"""The base of the gates that run a method."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qiskit.circuit import CircuitError, Gate, Instruction, QuantumCircuit
from typing_extensions import Self

from ..boxes.calls import as_call
from ..boxes.controlling import warn_if_controlled
from ..boxes.filling import append_fenced, fill, needs_fence
from ..boxes.wrapper import WrapperGate
from ..circuits.blocks import PREFIX
from ..methods.base import Method, Style
from ..methods.legacy import migrated
from ..theory.routes import Plan


class QueryGate(WrapperGate):
    """A function of U, made from forward calls of it.

    U's qubits come first, in U's own order. The ancillas follow and must start in zero.

    Attributes:
        plan: For a gate from ``inverse_gate``, the route it took and the cost of the others.
    """

    plan: Plan[Method] | None = None
    chosen_ancillas = False  # Whether this package, and not the user, took them to be in zero.
    _style, _fence = Style(), False

    def __init__(
        self, name: str, method: Method, operands: Sequence[Instruction], label: str | None
    ) -> None:
        self._protocol = method
        super().__init__(name, method.num_state_qubits + method.num_ancillas, operands, label)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(migrated(state))

    @property
    def protocol(self) -> Method:
        """The method, which fixes the circuit apart from U."""
        return self._protocol

    @property
    def num_state_qubits(self) -> int:
        """The width of U."""
        return self._protocol.num_state_qubits

    @property
    def num_ancillas(self) -> int:
        """The number of further qubits."""
        return self._protocol.num_ancillas

    @property
    def num_queries(self) -> int:
        """The number of forward calls of U, and of its conjugate if one is given."""
        return self._protocol.num_queries

    @property
    def success_probability(self) -> float:
        """The chance that the result is exact: 1, unless ``rounds`` cuts the circuit short."""
        return self._protocol.success_probability

    @property
    def operand_dims(self) -> tuple[int, ...] | None:
        """The dimensions of U's qudits, unless they are qubits."""
        return self._protocol.state_levels.qudit_dims

    @property
    def operand_calls(self) -> Sequence[int]:
        """The slots in the comb for U, and for its conjugate if one is given."""
        slots = self._protocol.comb(self._style).num_slots
        return [slots[box] for box in range(len(self._templates))]

    @property
    def calls(self) -> list[Instruction]:
        """What goes in those slots."""
        return [as_call(operand, self.operand_dims) for operand in self.operands]

    def variant(
        self, method: Method | None = None, *, fence: bool | None = None, **style: Any
    ) -> Self:
        """Return this gate with another method of its width, or changes to its ``Style``.

        ``fence`` says whether barriers keep the transpiler from optimising across each query.
        """
        changed = copy.copy(self)
        changed._protocol, changed._style = method or self._protocol, replace(self._style, **style)
        changed._fence = self._fence if fence is None else fence
        changed._hold(self.operands)
        return changed

    @property
    def needs_fence(self) -> bool:
        """Whether the queries were given barriers, or are opaque and so must have them."""
        return self._fence or any(map(needs_fence, self._templates))

    def circuit(self, method: Method, *, fence: bool, **style: Any) -> QuantumCircuit:
        """Return a new circuit for ``variant`` of the same arguments."""
        return fill(method.comb(replace(self._style, **style)), self.calls, fence=fence)

    @WrapperGate.definition.getter  # type: ignore[attr-defined, untyped-decorator]
    def definition(self) -> QuantumCircuit | None:
        """The circuit, built when it is first needed."""
        warn_if_controlled()
        return super().definition

    def _build(self) -> QuantumCircuit:
        return self.circuit(self._protocol, fence=self._fence)

    def _settings(self) -> object:
        return self._protocol, self._style, self._fence

    def _describe_qubits(self) -> str:
        return f"{self.num_state_qubits} state qubit(s) and {self.num_ancillas} ancilla(s)"

    def inverse(self, annotated: bool = False) -> Gate:
        """Return a gate of the same width that undoes this one with forward calls only.

        It does so on inputs whose ancillas are zero, up to a global phase.
        """
        self._require_clean_ancillas("inverted")
        return _Undo(self, self._undoing_gate(), self._num_undone)

    def _undoing_gate(self) -> Instruction:
        return self.operands[0]

    @property
    def _num_undone(self) -> int:
        """How many calls of the ``_undoing_gate`` this gate is the inverse of."""
        return 1

    def power(self, exponent: float, annotated: bool = False) -> Gate:
        """Return a whole number of repetitions of this gate, or of its inverse."""
        if exponent not in (0, 1):
            self._require_clean_ancillas("repeated")
        return super().power(exponent)

    def _require_clean_ancillas(self, action: str) -> None:
        if not self._protocol.restores_ancillas:
            raise CircuitError(
                f"This gate cannot be {action}, as it does not return its ancillas to zero. "
                "Use the default clean_ancillas and rounds."
            )


class _Undo(WrapperGate):
    """The inverse of a ``QueryGate``: a narrower gate, padded to its width."""

    _times = 1

    def __init__(self, original: QueryGate, undoing: Instruction, times: int) -> None:
        self._times = times
        super().__init__(f"{PREFIX}_undo", original.num_qubits, [undoing, original], label=None)

    @property
    def operand_dims(self) -> tuple[int, ...] | None:
        """Those of the original."""
        dims: tuple[int, ...] | None = self._templates[1].operand_dims
        return dims

    @property
    def operand_calls(self) -> Sequence[int]:
        """The original is kept, not called."""
        return [self._times, 0]

    def _build(self) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        undoing = self.operands[0]
        call = undoing if isinstance(undoing, QueryGate) else as_call(undoing, self.operand_dims)
        place = append_fenced if needs_fence(call) else QuantumCircuit.append
        for _ in range(self._times):
            place(circuit, call, circuit.qubits[: undoing.num_qubits])
        return circuit

    def inverse(self, annotated: bool = False) -> Gate:
        """Return the original gate."""
        return self.operands[1].copy()
