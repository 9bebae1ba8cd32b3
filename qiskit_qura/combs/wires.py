"""The wires of a comb, and the placing of slots on them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit

from .blocks import PREFIX
from .comb import Slot
from .levels import Levels
from .resources import Schedule, check_schedule

Register = Sequence[Qubit]


@dataclass(frozen=True)
class Wiring:
    """What U's wires hold, and how its queries are arranged.

    Attributes:
        levels: The register that is transformed.
        num_select_qubits: How many of U's first wires choose among its blocks.
        idle_qubits: Wires on which U is promised to do nothing.
        schedule: Whether queries run side by side, or all on U's own wires.
    """

    levels: Levels
    num_select_qubits: int = 0
    idle_qubits: frozenset[int] = frozenset()
    schedule: Schedule = "parallel"

    def __post_init__(self) -> None:
        check_schedule(self.schedule)

    @property
    def all_levels(self) -> Levels:
        """The levels of all of U's wires."""
        others = self.num_select_qubits + len(self.idle_qubits)
        return Levels((2,) * others + self.levels.dims)

    @property
    def in_turn(self) -> bool:
        """Whether the queries must run one after another."""
        return self.schedule == "sequential" or bool(self.num_select_qubits or self.idle_qubits)


class Wires:
    """U's own wires, then the index registers j and k, the flag and the catalyst."""

    def __init__(
        self, wiring: Wiring, *, num_index: int = 0, flag: bool = False, num_catalyst: int = 0
    ) -> None:
        self.wiring, self.levels = wiring, wiring.levels
        width = self.levels.num_qubits
        self.own = QuantumRegister(wiring.all_levels.num_qubits, "state")
        transformed = range(wiring.num_select_qubits, len(self.own))
        self.state = [self.own[wire] for wire in transformed if wire not in wiring.idle_qubits]
        # Not AncillaRegisters, which Qiskit before 2.4 cannot read back from QPY.
        self.j = QuantumRegister(width * (num_index > 0), "j")
        self.k = QuantumRegister(width * (num_index > 1), "k")
        self.flag = QuantumRegister(int(flag), "flag")
        catalyst = QuantumRegister(width * num_catalyst, "catalyst")
        self.catalyst = [catalyst[i * width : (i + 1) * width] for i in range(num_catalyst)]
        registers = (self.own, self.j, self.k, self.flag, catalyst)
        self._empty = QuantumCircuit(*filter(len, registers), name=PREFIX)

    def circuit(self) -> QuantumCircuit:
        """Return an empty circuit on these wires."""
        return self._empty.copy_empty_like()

    def query(self, circuit: QuantumCircuit, box: int = 0) -> None:
        """Leave a slot for a query on the state."""
        circuit.append(Slot(len(self.own), box), self.own)

    def query_each(self, circuit: QuantumCircuit, registers: Sequence[Register]) -> None:
        """Leave a slot for U on each of ``registers``, which hold an antisymmetric state."""
        if self.wiring.schedule == "parallel":
            for register in registers:
                # Select and idle wires are shared by every query.
                moved = dict(zip(self.state, register, strict=True))
                circuit.append(Slot(len(self.own)), [moved.get(wire, wire) for wire in self.own])
            return
        first, *others = registers
        self._swap_with_state(circuit, first)
        self.query(circuit)
        for register in others:
            # Permuting antisymmetric registers only flips the sign, so none is swapped back.
            self._swap_with_state(circuit, register)
            circuit.global_phase += math.pi
            self.query(circuit)
        self._swap_with_state(circuit, first)

    def _swap_with_state(self, circuit: QuantumCircuit, register: Register) -> None:
        if list(register) != self.state:
            circuit.swap(self.state, list(register))
