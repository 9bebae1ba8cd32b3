"""Catch a circuit that leaves its ancillas dirty, and was composed with itself.

A synthesis plugin sees one gate at a time. The options that say where that gate stands and which
qubits are in zero are private to Qiskit, and without them nothing is checked. They say nothing in
``transpile_black_box``, which takes no qubit to be in zero, so that has a pass for the same check.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, TranspilerError

from ..boxes.query_gate import QueryGate

_REFUSAL = (
    "An inverse runs on ancillas that an earlier one may have left out of zero, as when a "
    "circuit with rounds, clean_ancillas=False or amortize=True is composed with itself. "
    "Call append_inverse for each repetition, or compose before lowering."
)


class _Memory(threading.local):
    """The ancillas that one synthesis pass has seen in zero, and those it has seen left dirty."""

    def __init__(self) -> None:
        self.owner: object = None
        self.fresh: set[int] = set()
        self.spent: set[int] = set()


_memory = _Memory()


def check_not_repeated(gate: QueryGate, options: Mapping[str, Any]) -> None:
    """Refuse a gate whose ancillas this package chose, if an earlier one left them dirty."""
    if not (
        gate.chosen_ancillas and options.keys() >= {"hls_data", "input_qubits", "qubit_tracker"}
    ):
        return
    if _memory.owner is not options["hls_data"]:
        _memory.owner, _memory.fresh, _memory.spent = options["hls_data"], set(), set()
    tracker, ancillas = options["qubit_tracker"], options["input_qubits"][gate.num_state_qubits :]
    if tracker.num_clean([]) - tracker.num_clean(ancillas) == len(ancillas):
        _memory.fresh.update(ancillas)
        _memory.spent.difference_update(ancillas)
    if not _memory.spent.isdisjoint(ancillas):
        _memory.owner = None
        raise TranspilerError(_REFUSAL)
    if not gate.protocol.restores_ancillas:
        _memory.spent.update(_memory.fresh.intersection(ancillas))


class CheckNotRepeated(AnalysisPass):
    """The same check, for a lowered circuit, whose inverses are nested only in control flow."""

    def run(self, dag: DAGCircuit) -> None:
        """Raise, or do nothing."""
        _spent_after(dag_to_circuit(dag, copy_operations=False), dag.qubits, frozenset())


def _spent_after(
    body: QuantumCircuit, wires: Sequence[Qubit], spent: frozenset[Qubit]
) -> frozenset[Qubit]:
    """Return the ancillas that may be dirty after ``body``, given those that may be before it."""
    places = dict(zip(body.qubits, wires, strict=True))
    for step in (step for step in body.data if not step.is_standard_gate()):
        gate, qubits = step.operation, [places[qubit] for qubit in step.qubits]
        if step.is_control_flow():
            ends = (_spent_after(block, qubits, spent) for block in gate.blocks)
            spent = frozenset[Qubit]().union(*ends)
        elif step.name in ("reset", "initialize"):
            spent = spent.difference(qubits)
        elif isinstance(gate, QueryGate) and gate.chosen_ancillas:
            if not spent.isdisjoint(ancillas := qubits[gate.num_state_qubits :]):
                raise TranspilerError(_REFUSAL)
            if not gate.protocol.restores_ancillas:
                spent = spent.union(ancillas)
    return spent
