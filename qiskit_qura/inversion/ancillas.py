"""Find the ancillas in a circuit that are certain to be in zero."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit

from ..boxes.query_gate import QueryGate

ANCILLA_REGISTER = "qura_ancilla"
_HARMLESS = ("barrier", "delay", "measure", "break_loop", "continue_loop")


def clean_ancillas(circuit: QuantumCircuit, most: int, taken: Collection[Qubit]) -> list[Qubit]:
    """Return up to ``most`` ancillas from earlier calls that are in zero at the circuit's end.

    Each earlier call took the first ones that were, so the search need only go back to a call
    that settles the question.
    """
    own = [qubit for r in circuit.qregs if is_named(r.name, ANCILLA_REGISTER) for qubit in r]
    order = {qubit: position for position, qubit in enumerate(own)}

    def among(candidates: list[Qubit]) -> list[Qubit]:
        disturbed = _disturbed(reversed(later), set(candidates).__contains__)
        return [q for q in candidates if q not in disturbed and q not in taken][:most]

    later: list[CircuitInstruction] = []
    reach = 0
    for steps in reversed([circuit.data, *open_scopes(circuit)] if own and most else []):
        for position in reversed(range(len(steps))):
            later.append(steps[position])
            chosen = [qubit for qubit in _chosen(later[-1]) if qubit in order]
            if chosen and order[chosen[-1]] >= reach:
                reach = order[chosen[-1]] + 1
                if len(found := among(chosen)) == most or reach == len(own):
                    return found
    disturbed = _disturbed(reversed(later), lambda _: True)
    return [qubit for qubit in own if qubit not in disturbed and qubit not in taken][:most]


def left_dirty(circuit: QuantumCircuit, qubits: Iterable[Qubit]) -> bool:
    """Return whether the last gate on one of ``qubits`` is an inverse that leaves it out of zero.

    Measuring heralded ancillas counts as restoring them, since the shots can be post-selected.
    """
    waiting, measured = set(qubits), set[Qubit]()
    for steps in reversed([circuit.data, *open_scopes(circuit)]):
        for step in (steps[position] for position in reversed(range(len(steps)))):
            if not waiting:
                return False
            gate = None if step.is_standard_gate() else step.operation
            if isinstance(gate, QueryGate) and not gate.protocol.restores_ancillas:
                spent = waiting.intersection(step.qubits[gate.num_state_qubits :])
                if spent - measured if gate.protocol.ending == "heralded" else spent:
                    return True
            if step.name == "measure":
                measured.update(step.qubits)
            elif step.name not in _HARMLESS:
                waiting.difference_update(step.qubits)
    return False


def open_scopes(circuit: QuantumCircuit) -> list[Sequence[CircuitInstruction]]:
    """Return what each open ``with`` block holds so far, which is private to Qiskit."""
    return [scope.instructions for scope in circuit._control_flow_scopes]


def unused_name(circuit: QuantumCircuit, stem: str) -> str:
    """Return a register name that begins with ``stem`` and is free in ``circuit``."""
    taken = {register.name for register in (*circuit.qregs, *circuit.cregs)}
    return next(name for i in count() if (name := f"{stem}{i or ''}") not in taken)


def is_named(name: str, stem: str) -> bool:
    """Return whether ``unused_name`` could have made ``name`` from ``stem``."""
    return re.fullmatch(rf"{stem}\d*", name) is not None


def _chosen(step: CircuitInstruction) -> list[Qubit]:
    """Return the ancillas that were found to be in zero for a call in ``step``."""
    if step.is_control_flow():
        for block in step.operation.blocks:
            for inner in filter(None, map(_chosen, block.data)):
                return [step.qubits[block.find_bit(qubit).index] for qubit in inner]
    gate = None if step.is_standard_gate() else step.operation
    is_chosen = isinstance(gate, QueryGate) and gate.chosen_ancillas
    return list(step.qubits[gate.num_state_qubits :]) if gate and is_chosen else []


def _disturbed(
    steps: Iterable[CircuitInstruction], starts_clean: Callable[[Qubit], bool]
) -> set[Qubit]:
    """Return the qubits that ``steps`` might take out of zero."""
    disturbed: set[Qubit] = set()

    def visit(step: CircuitInstruction, qubits: Sequence[Qubit]) -> None:
        gate = None if step.is_standard_gate() else step.operation
        if step.is_control_flow():
            for block in step.operation.blocks:
                for inner in block.data:
                    visit(inner, [qubits[block.find_bit(qubit).index] for qubit in inner.qubits])
        elif isinstance(gate, QueryGate) and gate.protocol.restores_ancillas:
            state, ancillas = qubits[: gate.num_state_qubits], qubits[gate.num_state_qubits :]
            is_clean = disturbed.isdisjoint(ancillas) and all(map(starts_clean, ancillas))
            disturbed.update(state if is_clean else qubits)
        elif step.name not in _HARMLESS:
            disturbed.update(qubits)

    for step in steps:
        visit(step, step.qubits)
    return disturbed
