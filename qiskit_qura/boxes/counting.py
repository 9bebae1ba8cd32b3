"""Count the queries of a black box, however deeply they are nested."""

from __future__ import annotations

from qiskit.circuit import AnnotatedOperation, ControlFlowOp, ForLoopOp, Operation, QuantumCircuit

from ..combs.levels import Dims
from .black_box import BlackBox
from .calls import Call, unwrap
from .intake import UnitaryLike
from .search import Author, Factors, Search, inner_circuit, net_exponent
from .wrapper import WrapperGate


def count_queries(circuit: QuantumCircuit, gate: UnitaryLike, *, dims: Dims | None = None) -> int:
    """Count the queries of ``gate`` in one run of ``circuit``: the times that it runs forwards.

    Queries are found inside inverses, nested gates and control flow. A ``for`` loop counts every
    iteration, a ``while`` loop counts one, and a branch counts its most expensive arm. The marker
    from ``BlackBox.inverse()`` counts nothing until it is lowered.

    For a standard gate, ``count_queries(circuit, HGate())`` counts every H that you placed. To
    count only some of them, wrap those in a ``BlackBox`` and pass that box.

    Args:
        circuit: The circuit to search.
        gate: U, as you gave it to the circuit or to the inverse.
        dims: The dimensions of U's qudits, if it is a matrix that does not fill whole qubits.

    Examples:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit.quantum_info import random_unitary
        >>> from qiskit_qura import append_inverse, count_queries
        >>> u = random_unitary(2, seed=1)
        >>> circuit = QuantumCircuit(1)
        >>> _ = circuit.append(u, [0])
        >>> _ = append_inverse(circuit, u, [0])
        >>> count_queries(circuit, u)
        6
    """
    search = Search(circuit, [gate], dims)
    counted: dict[tuple[int, Author, bool], tuple[QuantumCircuit, int]] = {}

    def in_circuit(body: QuantumCircuit, author: Author, inverted: bool) -> int:
        if (key := (id(body), author, inverted)) not in counted:
            parts = search.scan(body, author)
            # Keeping the circuit keeps its id from being reused.
            counted[key] = body, sum(in_operation(op, by, inverted) for _, op, by in parts)
        return counted[key][1]

    def in_operation(op: Operation, author: Author, inverted: bool, held: Factors = None) -> int:
        if search.match(op, held) is not None:
            return int(not inverted)
        if isinstance(op, Call) and not isinstance(op, BlackBox):
            return in_operation(unwrap(op), Author.USER, inverted)
        if isinstance(op, WrapperGate):
            if inverted:
                return in_operation(op.inverse(), author, False)
            each = [in_operation(part, Author.USER, False, op.operand_dims) for part in op.operands]
            return sum(n * calls for n, calls in zip(each, op.operand_calls, strict=True))
        if isinstance(op, ControlFlowOp):
            repeats = len(op.params[0]) if isinstance(op, ForLoopOp) else 1
            return repeats * max(in_circuit(block, Author.USER, False) for block in op.blocks)
        if isinstance(op, AnnotatedOperation):
            exponent, controlled = net_exponent(op)
            if not exponent.is_integer():
                return 0
            inverted ^= exponent < 0
            calls = in_operation(op.base_op, author, inverted)
            # Under a control, queries stay queries only if as many inverses cancel them.
            if controlled and calls != in_operation(op.base_op, author, not inverted):
                return 0
            return abs(int(exponent)) * calls
        definition = inner_circuit(op)
        return 0 if definition is None else in_circuit(definition, author, inverted)

    return in_circuit(circuit, Author.USER, False)
