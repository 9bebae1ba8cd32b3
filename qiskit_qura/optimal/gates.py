"""The inverse of a black box in the fewest queries possible."""

from __future__ import annotations

from typing import ClassVar

from ..boxes.intake import UnitaryLike, as_operand, dims_of
from ..boxes.query_gate import QueryGate
from ..combs.levels import Dims, Levels
from .lattice import Task
from .methods import Optimum, within_budget


class OptimalGate(QueryGate):
    """The base of ``OptimalInverseGate`` and ``OptimalTransposeGate``."""

    _gate_name: ClassVar[str]
    _task: ClassVar[Task]
    _protocol: Optimum

    def __init__(
        self,
        unitary: UnitaryLike,
        *,
        dims: Dims | None = None,
        clean_ancillas: bool = True,
        queries: int | None = None,
        label: str | None = None,
    ) -> None:
        dims = dims_of(unitary, None) if dims is None else Levels.parse(None, dims).dims
        operand = as_operand(unitary, dims)
        levels = Levels.parse(operand.num_qubits, dims)
        method = within_budget(levels, self._task, queries, clean_ancillas=clean_ancillas)
        super().__init__(self._gate_name, method, [operand], label)

    @property
    def process_fidelity(self) -> float:
        """The fidelity with the exact result, for every U. It is 1 unless ``queries`` is set."""
        return self._protocol.process_fidelity


class OptimalInverseGate(OptimalGate):
    """Apply the inverse U† of an unknown unitary in the fewest queries possible.

    U may have dimension d = 2, 3, 4 or 5. The gate takes d² + d − 1 = 5, 11, 19 or 29 queries, and
    applies

        |ψ⟩|0…0⟩ → det(U)^(d+1)·U†|ψ⟩|0…0⟩.

    U's qubits come first, in U's own order, and every query acts on them. The ancillas follow, and
    must start in |0⟩. Beyond one qubit the circuit has many more CX gates than ``QURAGate``, so
    use it on simulators, or where queries cost far more than gates.

    Args:
        unitary: U, as a gate (with or without a definition), circuit, operator or matrix.
        dims: The dimensions of U's qudits, as for ``QURAGate``.
        clean_ancillas: Set it to false to take only 4, 10, 17 or 26 queries. The ancillas are then
            left dirty: not in |0⟩, but not entangled with the result either.
        queries: A smaller number of queries still, which needs ``clean_ancillas=False``. The
            result is then an approximation that is entangled with the ancillas, and
            ``process_fidelity`` says how good it is.
        label: A label for drawings.

    Examples:
        >>> from qiskit.circuit import Gate
        >>> from qiskit_qura import OptimalInverseGate
        >>> OptimalInverseGate(Gate("U", 2, [])).num_queries
        19
        >>> gate = OptimalInverseGate(Gate("U", 1, []), clean_ancillas=False, queries=3)
        >>> round(gate.process_fidelity, 3)
        0.933
    """

    _gate_name, _task = "qura_optimal", "inverse"
