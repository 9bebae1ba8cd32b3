"""What every gate that is built from calls of a black box has in common."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

from qiskit.circuit import CircuitError, Gate, Instruction, QuantumCircuit
from typing_extensions import Self

from ..builders.instructions import assign, free_parameters, same_operand
from ..circuits.blocks import PREFIX, Block


class WrapperGate(Gate):
    """A gate that holds other gates, and exposes their free parameters as its own."""

    def __init__(
        self, name: str, num_qubits: int, operands: Sequence[Instruction], label: str | None
    ) -> None:
        super().__init__(name, num_qubits, [], label=label)
        self._hold(operands)

    def _hold(self, operands: Sequence[Instruction]) -> None:
        # Qiskit binds only ``params``, so the held gates stay as templates.
        self._templates = tuple(operands)
        self._free = free_parameters(*operands)
        self.params = list(self._free)
        self._definition = None

    @property
    def operands(self) -> tuple[Instruction, ...]:
        """The held gates, with the current values of the parameters."""
        values = dict(zip(self._free, self.params, strict=True))
        return tuple(assign(template, values) for template in self._templates)

    @property
    def unitary(self) -> Instruction:
        """A copy of U."""
        return self.operands[0].copy()

    def map_operands(self, change: Callable[[Instruction], Instruction]) -> Self:
        """Return this gate with ``change`` applied to each held gate."""
        changed = copy.copy(self)
        changed._hold([change(operand) for operand in self.operands])
        return changed

    @property
    def definition(self) -> QuantumCircuit | None:
        """The circuit, built when it is first needed."""
        if self._definition is not None:
            return self._definition
        circuit = self._build()
        if not self._free:  # A circuit with parameters could fall out of step with ``params``.
            self._definition = circuit
        return circuit

    @definition.setter
    def definition(self, circuit: QuantumCircuit | None) -> None:
        self._definition = circuit

    def _build(self) -> QuantumCircuit | None:
        raise NotImplementedError

    def _settings(self) -> object:
        """Return whatever, besides the held gates, tells two of these apart."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return (
            type(other) is type(self)
            and self._settings() == other._settings()
            and all(map(same_operand, self.operands, other.operands))
        )

    def broadcast_arguments(self, qargs: list[Any], cargs: list[Any]) -> Iterator[Any]:
        """Check the number of qubits, which is easy to get wrong when there are ancillas."""
        if len(qargs) != self.num_qubits:
            raise CircuitError(
                f"{type(self).__name__} acts on {self._describe_qubits()}, but was given "
                f"{len(qargs)}. append_inverse adds the ancillas of an inverse for you."
            )
        yield from (super().broadcast_arguments(qargs, cargs))

    def _describe_qubits(self) -> str:
        return f"{self.num_qubits} qubit(s)"

    def control(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: forward calls fix an operator only up to a phase, which a control exposes."""
        raise CircuitError(CONTROL_REFUSAL)

    def power(self, exponent: float, annotated: bool = False) -> Gate:
        """Return a whole number of repetitions of this gate, or of its inverse."""
        if not float(exponent).is_integer():
            raise CircuitError(
                f"The power {exponent} of a black box cannot be made from calls of it. Use a "
                "whole number."
            )
        factor = self if exponent >= 0 else self.inverse()
        circuit = QuantumCircuit(self.num_qubits)
        for _ in range(abs(int(exponent))):
            circuit.append(factor, circuit.qubits)
        return Block(f"{PREFIX}_power", circuit, f"{self.label or self.name}^{int(exponent)}")

    def repeat(self, n: int) -> Gate:
        """Return ``n`` repetitions of this gate."""
        if n < 1:
            raise CircuitError(f"A gate can be repeated once or more, not {n} times.")
        return self.power(n)

    def reverse_ops(self) -> Self:
        """Return a copy: the parts of a black box, or of a protocol, have one order only."""
        return copy.deepcopy(self)


CONTROL_REFUSAL = (
    "A black box and its inverse cannot be put under a control: the inverse carries the phase "
    "det(U)^M, which a control would turn into an error. If you can call the controlled gate, "
    "invert that, with SelectQURAGate(controlled_u, 1) or BlackBox(controlled_u)."
)
