"""The inverse and the transpose of a black box in the fewest queries possible."""

from __future__ import annotations

from typing import ClassVar

from qiskit.circuit import Instruction

from ..boxes.intake import UnitaryLike, as_operand, dims_of
from ..methods.walk import Optimum, within_budget
from ..theory.levels import Dims, Levels
from ..theory.walks.lattice import Task
from .query_gate import QueryGate
from .transforms import ConjugateGate


class _OptimalGate(QueryGate):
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
        """The fidelity with the exact result, for every U: 1, unless ``queries`` are too few."""
        return self._protocol.process_fidelity


class OptimalInverseGate(_OptimalGate):
    """The inverse of an unknown unitary on up to five levels, in the fewest queries possible.

    With its ancillas in zero, the gate applies det(U)^(d+1)·U† to the state and returns them to
    zero, using d² + d − 1 calls. The state qubits come first, and receive every call. Beyond one
    qubit it has many more CX than ``QURAGate``, so it is for counting queries and for simulators.

    Args:
        unitary: U, as a gate (with or without a definition), circuit, operator or matrix.
        dims: The dimensions of U's qudits, as for ``QURAGate``.
        clean_ancillas: If false, take 4, 10, 17 or 26 calls for d = 2 to 5, and leave the ancillas
            in a state that depends on U and is not entangled with the result.
        queries: Fewer calls than that, with ``clean_ancillas=False``. The result is then always an
            approximation, entangled with the ancillas, and ``process_fidelity`` says how good.
        label: A label for drawings.
    """

    _gate_name, _task = "qura_optimal", "inverse"


class OptimalTransposeGate(_OptimalGate):
    """The transpose of an unknown unitary on up to five levels, in the fewest queries possible.

    For d = 2 to 5 it applies det(U)^k·Uᵀ with k·d + 1 = 5, 10, 13 or 16 calls, or with 4, 7, 9 or
    11 if ``clean_ancillas`` is false. The arguments are as for ``OptimalInverseGate``.
    """

    _gate_name, _task = "qura_optimal_transpose", "transpose"

    def _undoing_gate(self) -> Instruction:
        return ConjugateGate(self.operands[0], dims=self._protocol.levels.dims)
