"""A gate whose inverse goes through forward calls."""

from __future__ import annotations

from qiskit.circuit import Gate, Instruction, QuantumCircuit

from ..builders.instructions import is_opaque
from ..builders.operands import UnitaryLike, as_operand, dims_of
from ..circuits.blocks import PREFIX, as_circuit
from ..paulis import Support, SupportLike
from ..theory.arguments import whole_number
from ..theory.levels import Dims, Levels
from .base import WrapperGate

MARKER_NAME = f"{PREFIX}_marker"
UNLOWERED = (
    "The inverse of a BlackBox is only a marker until it is lowered. Transpile with "
    'init_method="qura", or run the LowerInverses pass first. Neither looks inside another '
    "black box, so lower a circuit before you wrap it as one."
)


class BlackBox(WrapperGate):
    """U, declared to be callable in the forward direction only.

    It acts as U does. Its ``inverse()`` is a marker on the same qubits, which
    ``transpile(..., init_method="qura")`` replaces by forward calls, so code that inverts
    circuits, such as ``grover_operator``, works unchanged.

    Args:
        unitary: U, as a gate (with or without a definition), circuit, operator or matrix.
        support: The Pauli terms of U's Hamiltonian, if known; see ``inverse_gate``.
        dims: The dimensions of U's qudits, as for ``QURAGate``.
        label: A label for drawings.
    """

    def __init__(
        self,
        unitary: UnitaryLike,
        *,
        support: SupportLike | None = None,
        dims: Dims | None = None,
        label: str | None = None,
    ) -> None:
        dims = dims_of(unitary, dims)
        if isinstance(unitary, BlackBox):
            support = unitary.support if support is None else support
        operand = unwrap(as_operand(unitary, dims))
        check_support_has_qubits(support, dims)
        self._support = None if support is None else Support.parse(support, operand.num_qubits)
        self._dims = None if dims is None else Levels.parse(operand.num_qubits, dims).dims
        name = operand.name if _is_bare(operand) else "black_box"
        super().__init__(name, operand.num_qubits, [operand], label or operand.label)

    @classmethod
    def opaque(
        cls,
        num_qubits: int,
        name: str = "U",
        *,
        support: SupportLike | None = None,
        dims: Dims | None = None,
    ) -> BlackBox:
        """Return a box with no implementation, for ``bind_black_box`` to fill in later.

        The name is its identity, so different boxes need different names.
        """
        gate = Gate(name, whole_number(num_qubits, "The number of qubits", least=1), [])
        return cls(gate, support=support, dims=dims)

    @property
    def support(self) -> Support | None:
        """The Pauli terms of U's Hamiltonian, if known."""
        return self._support

    @property
    def qudit_dims(self) -> tuple[int, ...] | None:
        """The dimensions of U's qudits, if they were given."""
        return self._dims

    def _build(self) -> QuantumCircuit | None:
        operand = self.operands[0]
        if _is_bare(operand):
            return None if operand.definition is None else operand.definition.copy()
        return as_circuit(operand)

    def _settings(self) -> object:
        return self._support, self._dims

    def inverse(self, annotated: bool = False) -> InverseMarker:
        """Return a marker for U†, without reading U."""
        return InverseMarker(self)


class InverseMarker(WrapperGate):
    """The place of a black box's inverse, until the transpiler lowers it. It has no definition."""

    def __init__(self, box: BlackBox) -> None:
        super().__init__(MARKER_NAME, box.num_qubits, [box.copy()], f"{box.label or box.name}†")

    def _build(self) -> None:
        return None

    def _settings(self) -> None:
        return None

    def inverse(self, annotated: bool = False) -> BlackBox:
        """Return the box."""
        box: BlackBox = self.unitary
        return box


def unwrap(operand: Instruction) -> Instruction:
    """Return the gate inside a ``BlackBox``, or any other gate as it is."""
    return operand.operands[0] if isinstance(operand, BlackBox) else operand


def check_support_has_qubits(support: SupportLike | None, dims: Dims | None) -> None:
    """Refuse a Pauli support for qudits."""
    if support is not None and dims is not None:
        raise ValueError("A Pauli support describes qubits, not qudits. Drop support or dims.")


def _is_bare(operand: Instruction) -> bool:
    """Return whether ``operand`` is no more than a name and a definition, which a box can adopt."""
    return type(operand) in (Gate, Instruction) or is_opaque(operand)
