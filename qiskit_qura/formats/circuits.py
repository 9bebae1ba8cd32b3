"""The calls of gates that a Qiskit circuit makes."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    BoxOp,
    CircuitInstruction,
    ControlModifier,
    Delay,
    Gate,
    Instruction,
    InverseModifier,
    Measure,
    Operation,
)
from qiskit.circuit.library import GlobalPhaseGate, PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import Clifford, SparsePauliOp
from qiskit.synthesis import ProductFormula

from ..combs.blocks import as_circuit
from ..transpiler.counting import in_cx
from ..transpiler.matrices import synthesise
from . import limits
from .calls import Call, Definition, Primitive, Size
from .files import explained


def calls_in(circuit: QuantumCircuit, notices: list[str]) -> list[Call]:
    """Return what a loaded circuit does, if that is within the limits."""
    if circuit.parameters:
        names = ", ".join(parameter.name for parameter in circuit.parameters[:5])
        raise ValueError(f"The circuit has unbound parameters ({names}). Assign values first.")
    try:
        calls = list(_Walk(notices).calls(circuit))
    except RecursionError:
        raise ValueError("The gates nest too deeply. Decompose the circuit first.") from None
    limits.check_operations(sum(call.size.operations for call in calls))
    return calls


class _Walk:
    """A walk through definitions. A library gate builds its own on demand, so that is counted."""

    def __init__(self, notices: list[str]) -> None:
        self._notices, self._operations = notices, 0

    def calls(self, circuit: QuantumCircuit) -> Iterator[Call]:
        self._operations += len(circuit)
        limits.check_operations(self._operations)
        if circuit.global_phase:
            yield _as_it_is(GlobalPhaseGate(circuit.global_phase))
        for instruction in circuit.data:
            if not isinstance(instruction.operation, Barrier | Delay):
                wires = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
                if (call := self._call(instruction.operation)).num_qubits != len(wires):
                    raise ValueError(
                        f"Qiskit loads '{instruction.name}' with the wrong width. Upgrade it, or "
                        "decompose the circuit before saving."
                    )
                yield call._replace(wires=wires)

    def _call(self, operation: Operation) -> Call:
        width = operation.num_qubits
        if CircuitInstruction(operation).is_standard_gate() or isinstance(operation, Measure):
            return _as_it_is(operation)
        if isinstance(operation, UnitaryGate):
            make = functools.partial(synthesise, operation.to_matrix())
            return Call.of(Primitive(0, width, make, Size.of_matrix(width)))
        if isinstance(operation, AnnotatedOperation):
            return functools.reduce(_modified, operation.modifiers, self._call(operation.base_op))
        return Call.of(Definition(0, width, list(self.calls(self._body(operation)))))

    def _body(self, operation: Operation) -> QuantumCircuit:
        if isinstance(operation, BoxOp):
            return operation.blocks[0]
        is_plain = type(operation) in (Gate, Instruction)
        if not is_plain:
            limits.check_operations(self._operations + _expected_length(operation))
        if _is_trotterised(operation):
            self._notices.append(
                "A PauliEvolutionGate has terms that do not commute. U is its product formula, "
                "as Qiskit would run it, and not the exact exponential."
            )
        if getattr(operation, "definition", None) is not None:
            return operation.definition
        if not isinstance(operation, Gate | Clifford):
            raise ValueError(
                f"The circuit contains '{operation.name}', which is not a unitary gate. Remove "
                "resets and conditions, and write loops out."
            )
        if is_plain:  # The transpiler would go by its name.
            raise ValueError(
                f"The gate '{operation.name}' has no definition. Define it, or use --opaque N in "
                "place of a file."
            )
        with explained(f"Qiskit cannot synthesise '{operation.name}'", "Decompose it first."):
            return in_cx(as_circuit(operation), optimization_level=0)


def _as_it_is(operation: Instruction) -> Call:
    return Call.of(Primitive(0, operation.num_qubits, lambda: operation))


def _modified(call: Call, modifier: object) -> Call:
    if isinstance(modifier, InverseModifier):
        return call.inverted()
    if isinstance(modifier, ControlModifier):
        places = range(modifier.num_ctrl_qubits)
        return call.controlled([modifier.ctrl_state >> place & 1 for place in places])
    exponent = float(modifier.power)  # type: ignore[attr-defined]
    return call.raised(lambda _: exponent, known=exponent)


def _expected_length(operation: Operation) -> int:
    """Return about how many gates Qiskit will make of one from its library."""
    width: int = operation.num_qubits
    if not isinstance(operation, PauliEvolutionGate):
        return width**2 // 2
    formula = operation.synthesis
    if not isinstance(formula, ProductFormula):
        return Size.of_matrix(width).gates
    sweeps = 1 if formula.order == 1 else 2 * 5 ** min(formula.order // 2 - 1, 20)
    return int(formula.reps * sweeps * sum(2 * len(label) for label, _ in _terms(operation)))


def _terms(gate: PauliEvolutionGate) -> Iterator[tuple[str, list[int]]]:
    for part in gate.operator if isinstance(gate.operator, list) else [gate.operator]:
        yield from ((label, wires) for label, wires, weight in part.to_sparse_list() if weight)


def _is_trotterised(operation: Operation) -> bool:
    if not isinstance(operation, PauliEvolutionGate):
        return False
    if not isinstance(operation.synthesis, ProductFormula):
        return False
    terms = [(label, wires, 1) for label, wires in _terms(operation)]
    if any(label.strip("XYZ") for label, _, _ in terms):
        # Projectors are sure to commute only if each qubit keeps to one basis.
        bases = str.maketrans("+-rl01", "XXYYZZ")
        used = {p for label, at, _ in terms for p in zip(at, label.translate(bases), strict=True)}
        return len(terms) > 1 and len(used) > len(dict(used))
    paulis = SparsePauliOp.from_sparse_list(terms, operation.num_qubits).paulis
    return not all(paulis.commutes(pauli).all() for pauli in paulis)
