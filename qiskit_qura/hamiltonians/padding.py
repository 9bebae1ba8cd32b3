"""Ways for an inverse to use up queries that it does not need, without changing its result.

*Calls* are the queries plus one, for the U that is being undone. They are divided into equally
long *frames*, the first of which begins with the inverse. As with the toggling frames of dynamical
decoupling, Paulis may flip U's select qubits between frames, so the calls within each frame must
come to the identity by themselves. Unless some terms act on select qubits alone, there is one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.quantum_info import Pauli

from ..combs.blocks import as_block
from ..combs.comb import Comb, Slot
from ..combs.method import Style
from ..combs.wires import Register
from ..qura import stages
from ..qura.antisymmetric import antisymmetrize


@dataclass(frozen=True)
class Padding(ABC):
    """Calls that come to the identity, up to a phase, in any multiple of a period.

    Attributes:
        num_wires: The width of U.
        period: A number that divides the calls of the inverse.
    """

    num_wires: int
    period: int

    @property
    def num_ancillas(self) -> int:
        """The number of ancillas that it borrows while they are in zero."""
        return 0

    @abstractmethod
    def pad(self, inverse: Comb, spare: Sequence[int], style: Style) -> QuantumCircuit:
        """Return the inverse with so many ``spare`` slots in each frame, all on U's own wires."""

    def _call(self, circuit: QuantumCircuit, times: int = 1) -> None:
        for _ in range(times):
            circuit.append(Slot(self.num_wires), range(self.num_wires))


class Repetition(Padding):
    """U followed by its inverse, again and again."""

    def pad(self, inverse: Comb, spare: Sequence[int], style: Style) -> QuantumCircuit:
        """Return the inverse with so many ``spare`` slots in each frame."""
        circuit = inverse.circuit.copy()
        for _ in range(sum(spare) // self.period):
            self._call(circuit)
            circuit.compose(inverse.circuit, inplace=True, copy=False)
        return circuit


class Stretch(Padding):
    """The echo that makes the frames: it makes equally many calls at each element of its group."""

    def pad(self, inverse: Comb, spare: Sequence[int], style: Style) -> QuantumCircuit:
        """Return the echo with so many ``spare`` slots, spread evenly."""
        stay = sum(spare) // self.period + 1
        circuit = QuantumCircuit(self.num_wires)
        teeth, _ = inverse.teeth()
        for number, tooth in enumerate(teeth):
            self._call(circuit, stay if number else stay - 1)
            circuit.compose(tooth, inplace=True, copy=False)
        return circuit


@dataclass(frozen=True)
class _Invariant(Padding):
    """A state of ``period`` registers, which equally many calls on each of them leave alone.

    Attributes:
        num_targets: The width of a register. The targets are the first of U's wires.
    """

    num_targets: int

    @property
    def num_ancillas(self) -> int:
        """The registers."""
        return self.period * self.num_targets

    def pad(self, inverse: Comb, spare: Sequence[int], style: Style) -> QuantumCircuit:
        """Return the inverse with so many ``spare`` slots in each frame."""
        circuit = inverse.circuit.copy()
        if (missing := self.num_wires + self.num_ancillas - circuit.num_qubits) > 0:
            circuit.add_register(QuantumRegister(missing, "padding"))
        width, ancillas = self.num_targets, circuit.qubits[self.num_wires :]
        state = circuit.qubits[:width]
        registers = [ancillas[i * width : (i + 1) * width] for i in range(self.period)]
        preparation = QuantumCircuit(circuit.qubits)
        self._prepare(preparation, registers, style)

        circuit.append(as_block(preparation, "invariant"))
        circuit.swap(state, registers[0])
        for calls in filter(None, spare):
            self._call_each(circuit, state, registers[1:], calls // self.period)
        circuit.swap(state, registers[0])
        circuit.append(as_block(preparation.inverse(), "invariant_dg", "invariant†"))
        return circuit

    @abstractmethod
    def _prepare(
        self, circuit: QuantumCircuit, registers: Sequence[Register], style: Style
    ) -> None: ...

    @abstractmethod
    def _call_each(
        self, circuit: QuantumCircuit, state: Register, others: Sequence[Register], times: int
    ) -> None:
        """Permuting the registers changes at most the sign, so none is swapped back."""


class Singlet(_Invariant):
    """The antisymmetric state of d registers, on which d calls are the determinant, 1."""

    def _prepare(
        self, circuit: QuantumCircuit, registers: Sequence[Register], style: Style
    ) -> None:
        antisymmetrize(circuit, range(self.period), registers, style.few_rotations)

    def _call_each(
        self, circuit: QuantumCircuit, state: Register, others: Sequence[Register], times: int
    ) -> None:
        self._call(circuit, times)
        for register in others:
            circuit.swap(state, register)
            self._call(circuit, times)


@dataclass(frozen=True)
class BellPairs(_Invariant):
    """The maximally entangled state, which U ⊗ U* leaves alone.

    Attributes:
        pauli: The label of a Pauli with U* = P U P.
    """

    pauli: str

    def _prepare(
        self, circuit: QuantumCircuit, registers: Sequence[Register], style: Style
    ) -> None:
        circuit.h(registers[0])
        circuit.cx(*registers)

    def _call_each(
        self, circuit: QuantumCircuit, state: Register, others: Sequence[Register], times: int
    ) -> None:
        calls = QuantumCircuit(self.num_wires)
        self._call(calls, times)
        circuit.compose(calls, inplace=True)
        circuit.swap(state, *others)
        circuit.compose(stages.between_paulis(calls, Pauli(self.pauli)), inplace=True)
