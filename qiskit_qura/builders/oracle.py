"""The wires of a protocol, and the only code that places calls of U on them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit.circuit import Instruction, QuantumCircuit, QuantumRegister

from ..circuits.blocks import PREFIX, Block, as_circuit
from ..circuits.weyl import Register
from ..theory.protocol import Protocol
from .instructions import is_library_gate, is_opaque

QUERY_NAME = f"{PREFIX}_query"


class Oracle:
    """Access to U for one protocol.

    The wires are U's own, then the index registers j and k, the flag and the catalyst.

    Args:
        protocol: The circuit to be built.
        unitary: The black box.
        conjugate: A black box for U*, if the protocol has one.
    """

    def __init__(
        self,
        protocol: Protocol,
        unitary: Instruction,
        conjugate: Instruction | None = None,
    ) -> None:
        protocol.check_buildable()
        self.protocol = protocol
        self.levels = protocol.levels
        self._unitary = as_query(unitary)
        self._conjugate = None if conjugate is None else as_query(conjugate)

        width, count = self.levels.num_qubits, protocol.num_catalyst_registers
        self.wires = QuantumRegister(protocol.num_state_qubits, "state")
        self.state = [self.wires[target] for target in protocol.targets]
        # Not AncillaRegisters, which Qiskit before 2.4 cannot read back from QPY.
        self.j = QuantumRegister(width * (protocol.num_index_registers > 0), "j")
        self.k = QuantumRegister(width * (protocol.num_index_registers > 1), "k")
        self.flag = QuantumRegister(int(protocol.amplifies), "flag")
        catalyst = QuantumRegister(width * count, "catalyst")
        self.catalyst = [catalyst[i * width : (i + 1) * width] for i in range(count)]
        registers = (self.wires, self.j, self.k, self.flag, catalyst)
        self._empty = QuantumCircuit(*filter(len, registers), name=PREFIX)

    def circuit(self) -> QuantumCircuit:
        """Return an empty circuit on the protocol's wires."""
        return self._empty.copy_empty_like()

    def query(self, circuit: QuantumCircuit) -> None:
        """Call U on the state."""
        self._place(circuit, self._unitary, self.state)

    def query_conjugate(self, circuit: QuantumCircuit) -> None:
        """Call the known U* on the state."""
        self._place(circuit, self._conjugate, self.state)

    def query_each(self, circuit: QuantumCircuit, registers: Sequence[Register]) -> None:
        """Call U once on each of ``registers``, which hold an antisymmetric state."""
        if self.protocol.schedule == "parallel":
            for register in registers:
                self._place(circuit, self._unitary, register)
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

    def _place(self, circuit: QuantumCircuit, gate: Instruction, register: Register) -> None:
        # Select and idle wires are shared by every call.
        moved = dict(zip(self.state, register, strict=True))
        qubits = [moved.get(wire, wire) for wire in self.wires]
        if self.protocol.fence:
            append_fenced(circuit, gate, qubits)
        else:
            circuit.append(gate, qubits)


def append_fenced(circuit: QuantumCircuit, call: Instruction, qubits: Register) -> None:
    """Append ``call`` between barriers, in a form that no optimisation looks into."""
    if call.num_qubits == 2 and is_opaque(call):
        # Barriers or not, the peephole pass asks every two-qubit Gate for its matrix.
        call = Instruction(call.name, 2, 0, call.params, label=call.label)
    circuit.barrier(*qubits)
    circuit.append(as_query(call), qubits)
    circuit.barrier(*qubits)


def as_query(operand: Instruction) -> Instruction:
    """Wrap a gate such as H, so that a query of it is not taken for a fixed part."""
    if not is_library_gate(operand):
        return operand
    return Block(QUERY_NAME, as_circuit(operand), label=operand.label or "U")
