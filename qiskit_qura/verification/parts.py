"""Take the catalyst out of a circuit, by checking on their own the blocks that touch it.

Those are its preparation, the conjugations from W to W†, and its removal. If each conjugation
applies U* and returns the catalyst, the circuit equals a narrow one with U* in their place.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import UnitaryGate

from ..combs.blocks import PREFIX
from ..combs.method import Catalyst, Matrix, Method
from .simulation import evolve

if TYPE_CHECKING:
    from qiskit_aer import AerSimulator

_Step = tuple[CircuitInstruction, list[int]]


class StrayGate(Exception):
    """Something other than conjugation touches the catalyst, so the circuit is not as claimed."""


def widest_part(method: Method, catalyst: Catalyst) -> int:
    """Return the most qubits that a check by parts simulates at once."""
    others = method.num_ancillas - catalyst.num_qubits
    return int(method.num_state_qubits + max(others, catalyst.num_qubits))


class Parts:
    """One check of a circuit of ``method``, whose last wires hold ``catalyst``."""

    def __init__(self, method: Method, catalyst: Catalyst, simulator: AerSimulator) -> None:
        if method.comb().circuit.data[0].name != catalyst.prepare.name:
            raise ValueError(
                'method="parts" cannot check the queries that cancel the determinants of a select '
                "gate. Verify the inverse of one block, or use equal_determinants."
            )
        self._catalyst, self._simulator = catalyst, simulator
        self._own = method.num_state_qubits
        self._narrow = self._own + method.num_ancillas - catalyst.num_qubits
        self.width = widest_part(method, catalyst)

    def check(
        self, circuit: QuantumCircuit, matrix: Matrix, codes: list[int], inputs: Matrix
    ) -> tuple[QuantumCircuit, float, float]:
        """Return the narrow circuit, conjugation's fidelity, and the chance that it ends clean."""
        narrow = QuantumCircuit(
            QuantumRegister(self._own), QuantumRegister(self._narrow - self._own)
        )
        first, *steps, last = self._opened(circuit, range(circuit.num_qubits), narrow)
        if (first[0].name, last[0].name) != (
            self._catalyst.prepare.name,
            self._catalyst.unprepare.name,
        ):
            raise StrayGate
        # The spare register that these two borrow is above the catalyst, and must end in zero.
        size = 2**self._catalyst.num_qubits
        state = evolve(self._on_catalyst(first), self._simulator, np.ones(1, complex))[:size]
        if np.linalg.norm(state) < 1e-6:
            return narrow, 0.0, 0.0
        removal = evolve(self._on_catalyst(last), self._simulator, state)[0]
        narrow.global_phase += np.angle(removal)
        fidelity = returned = abs(removal) ** 2

        checked: list[tuple[QuantumCircuit, UnitaryGate]] = []
        for part in self._grouped(steps):
            if not isinstance(part, QuantumCircuit):
                narrow.append(part[0].operation, part[1], copy=False)
                continue
            if (gate := next((gate for known, gate in checked if known == part), None)) is None:
                outputs = self._conjugated(part, state, codes, inputs)
                overlap = np.vdot(matrix.conj() @ inputs, outputs) / inputs.shape[1]
                fidelity = min(fidelity, abs(overlap) ** 2)
                returned = min(returned, np.linalg.norm(outputs) ** 2 / inputs.shape[1])
                whole = np.eye(2**self._own, dtype=complex)
                whole[np.ix_(codes, codes)] = np.exp(1j * np.angle(overlap)) * matrix.conj()
                checked.append((part, gate := UnitaryGate(whole, check_input=False)))
            narrow.append(gate, range(self._own))
        return narrow, float(fidelity), float(returned)

    def _opened(
        self, circuit: QuantumCircuit, wires: Sequence[int], phased: QuantumCircuit
    ) -> Iterator[_Step]:
        """Yield steps and their wires, opening each block that holds a conjugation."""
        phased.global_phase += circuit.global_phase
        for step in circuit.data:
            places = [wires[circuit.find_bit(qubit).index] for qubit in step.qubits]
            if step.name in (f"{PREFIX}_encoder", f"{PREFIX}_decoder", f"{PREFIX}_amplifier"):
                yield from self._opened(step.operation.definition, places, phased)
            else:
                yield step, places

    def _on_catalyst(self, step: _Step) -> QuantumCircuit:
        instruction, places = step
        spare = [place for place in places if place < self._narrow]
        order = [*range(self._narrow, self._narrow + self._catalyst.num_qubits), *spare]
        circuit = QuantumCircuit(len(order))
        circuit.append(instruction.operation, list(map(order.index, places)))
        return circuit

    def _grouped(self, steps: list[_Step]) -> Iterator[_Step | QuantumCircuit]:
        """Yield the narrow steps, and each conjugation on the wires of U and the catalyst."""
        order = [*range(self._own), *range(self._narrow, self._narrow + self._catalyst.num_qubits)]
        conjugation = None
        for instruction, places in steps:
            if instruction.name == f"{PREFIX}_spread" and conjugation is None:
                conjugation = QuantumCircuit(len(order))
            if not set(places) <= set(range(self._narrow) if conjugation is None else order):
                raise StrayGate
            if conjugation is None:
                yield instruction, places
                continue
            conjugation.append(instruction.operation, list(map(order.index, places)), copy=False)
            if instruction.name == f"{PREFIX}_unspread":
                yield conjugation
                conjugation = None
        if conjugation is not None:
            raise StrayGate

    def _conjugated(
        self, conjugation: QuantumCircuit, state: Matrix, codes: list[int], inputs: Matrix
    ) -> Matrix:
        """Return the amplitudes with the catalyst back in ``state``, a column for each input."""
        embedded = np.zeros((2**self._own, inputs.shape[1]), dtype=complex)
        embedded[codes] = inputs
        finals = (evolve(conjugation, self._simulator, np.kron(state, psi)) for psi in embedded.T)
        return np.array([state.conj() @ final.reshape(len(state), -1) for final in finals]).T[codes]
