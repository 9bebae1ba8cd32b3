"""The probabilistic inversion of Quintino et al., as a dynamic circuit."""

from __future__ import annotations

from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.circuit.classical import expr

from ..boxes.filling import fill
from ..boxes.intake import UnitaryLike
from ..combs.arguments import whole_number
from ..combs.comb import Comb
from ..combs.levels import Dims
from ..combs.resources import MAX_QUERIES
from ..qura.amplification import Amplification
from ..qura.gates import QURAGate


def repeat_until_success(
    unitary: UnitaryLike, max_queries: int, *, dims: Dims | None = None
) -> QuantumCircuit:
    """Return a circuit that tries to apply U† until it succeeds or runs out of queries.

    An attempt is QURA's encoder, d − 1 queries, and a measurement of the index. With probability
    1/d² that reads zero, and the state is U†ψ up to a phase. Any other outcome names the Weyl
    operators that surround U† instead, and one more query restores ψ for the next attempt. So k
    queries succeed with probability 1 − (1 − 1/d²)^⌊(k+1)/d⌋.

    Args:
        unitary: U, as for ``QURAGate``.
        max_queries: The budget k, at least d − 1. The longest run makes d·⌊(k+1)/d⌋ − 1 queries.
        dims: The dimensions of U's qudits, as for ``QURAGate``.

    Returns:
        A circuit on the wires of ``QURAGate``, whose ancillas start in zero and do not return to
        it. The one-bit register ``success`` reads 1 if the state is U†ψ, and ``index`` holds the
        last outcome. A run that fails leaves the state damaged. Its branches hold gates only, as
        IBM's guide "Execute dynamic circuits" requires.

    Examples:
        >>> from qiskit.quantum_info import random_unitary
        >>> from qiskit_qura import count_queries
        >>> from qiskit_qura.baselines import repeat_until_success
        >>> u = random_unitary(2, seed=1)
        >>> count_queries(repeat_until_success(u, max_queries=6), u)
        5
    """
    gate = QURAGate(unitary, dims=dims, rounds=0)
    method, dimension = gate.protocol, gate.protocol.resources.dimension
    assert isinstance(method, Amplification)
    method.check_buildable()
    attempts = _attempts(dimension, whole_number(max_queries, "max_queries", least=0))
    if not attempts:
        raise ValueError(
            f"max_queries={max_queries} allows no attempt: in dimension {dimension}, the first "
            f"takes {dimension - 1} queries. Raise it to at least that."
        )
    if max_queries > MAX_QUERIES:
        raise ValueError(
            f"max_queries={max_queries:,} is too large to build; the limit is {MAX_QUERIES:,}."
        )

    wires = method.wires()
    index = [*wires.j, *wires.k]
    outcome, success = ClassicalRegister(len(index), "index"), ClassicalRegister(1, "success")
    circuit = wires.circuit()
    circuit.add_register(outcome)
    circuit.add_register(success)
    prepare = [] if (catalyst := method.catalyst()) is None else [catalyst.prepare]
    parts = wires.circuit()
    for block in (*method.blocks(), *prepare):
        parts.append(block)
    encode, decode, *prepare = fill(Comb(parts), gate.calls).data
    for block in prepare:
        circuit.append(block)
    circuit.append(encode)
    circuit.measure(index, outcome)
    # A success leaves the index at zero and so skips every later attempt. IBM's devices allow no
    # branch, measurement or reset inside a branch.
    for _ in range(attempts - 1):
        with circuit.if_test(expr.not_equal(outcome, 0)):
            # The measured index is classical, so the decoder applies just the Weyl gates it names.
            circuit.append(decode)
        circuit.reset(index)
        with circuit.if_test(expr.not_equal(outcome, 0)):
            circuit.append(encode)
        circuit.measure(index, outcome)
    # Hardware can seldom write a classical bit, other than by measuring a qubit.
    with circuit.if_test((outcome, 0)):
        circuit.x(wires.flag)
    circuit.measure(wires.flag, success)
    return circuit


def failure_probability(dimension: int, max_queries: int) -> float:
    """Return the chance that every attempt within the budget fails."""
    return (1 - 1 / dimension**2) ** _attempts(dimension, max_queries)


def _attempts(dimension: int, max_queries: int) -> int:
    return (max_queries + 1) // dimension
