"""The inverse, transpose and conjugate of a black box."""

from __future__ import annotations

from typing import Any, NoReturn

from qiskit.circuit import CircuitError, Instruction

from ..boxes.intake import UnitaryLike, as_conjugate, as_operand, dims_of
from ..builders.conjugators import FromCatalyst, Given
from ..builders.wires import Wiring
from ..methods.amplification import Amplification
from ..methods.conjugation import Conjugation
from ..theory.arguments import whole_number
from ..theory.levels import Dims, Levels
from ..theory.protocol import Schedule
from .query_gate import QueryGate


class QURAGate(QueryGate):
    """The inverse of an unknown unitary, from forward calls of it (arXiv:2403.04704).

    With its ancillas in zero, the gate applies det(U)^M·U† to the state and returns them to zero,
    using d·M − 1 calls, where M = ⌈π / (2·arcsin(1/d))⌉. The state qubits come first, in U's own
    order, then the index registers j and k, the flag, and the catalyst.

    Args:
        unitary: U, as a gate (with or without a definition), circuit, operator or matrix.
        dims: The dimensions of U's qudits, least significant first. A factor d takes ⌈log₂ d⌉
            qubits, and U must keep the valid levels to themselves.
        conjugate: A gate that applies U*, or U itself if it is real. The inverse then takes
            2M − 1 calls, needs no catalyst, and has no determinant phase.
        clean_ancillas: If false, skip the last encoder. That saves d − 1 calls, and leaves the
            ancillas in a state that depends on U and is not entangled with the result.
        rounds: The number of amplifiers, from 0 to M − 1. With fewer than M − 1 the result is
            exact when the ancillas read zero, which they do with ``success_probability``.
        schedule: "parallel" calls U on several registers at once. "sequential" moves each to
            the state qubits, so that every call is on the same wires.
        label: A label for drawings.
    """

    def __init__(
        self,
        unitary: UnitaryLike,
        *,
        dims: Dims | None = None,
        conjugate: UnitaryLike | None = None,
        clean_ancillas: bool = True,
        rounds: int | None = None,
        schedule: Schedule = "parallel",
        label: str | None = None,
    ) -> None:
        wiring, operands = _intake(unitary, dims, conjugate, schedule)
        method = _amplification(wiring, operands, clean_ancillas=clean_ancillas, rounds=rounds)
        super().__init__("qura", method, operands, label)


class TransposeGate(QueryGate):
    """The transpose of an unknown unitary: det(U)^(M−1)·Uᵀ, from d·(M − 1) + 1 calls.

    This is ``QURAGate`` with U and U* exchanged, and it takes the same arguments.
    """

    def __init__(
        self,
        unitary: UnitaryLike,
        *,
        dims: Dims | None = None,
        conjugate: UnitaryLike | None = None,
        clean_ancillas: bool = True,
        rounds: int | None = None,
        schedule: Schedule = "parallel",
        label: str | None = None,
    ) -> None:
        wiring, operands = _intake(unitary, dims, conjugate, schedule)
        method = _amplification(
            wiring, operands, transpose=True, clean_ancillas=clean_ancillas, rounds=rounds
        )
        super().__init__("qura_transpose", method, operands, label)

    def _undoing_gate(self) -> Instruction:
        assert isinstance(self.protocol, Amplification)
        unitary, *conjugate = self.operands
        wiring = self.protocol.wiring
        if conjugate:
            return conjugate[0]
        return ConjugateGate(unitary, dims=wiring.levels.dims, schedule=wiring.schedule)


class ConjugateGate(QueryGate):
    """The complex conjugate of an unknown unitary: det(U)·U*, from d − 1 calls.

    The ancillas are the d − 2 registers of the catalyst, after one spare register that prepares
    it. One qubit needs neither, and two qubits need no spare. The arguments are as for
    ``QURAGate``.
    """

    def __init__(
        self,
        unitary: UnitaryLike,
        *,
        dims: Dims | None = None,
        schedule: Schedule = "parallel",
        label: str | None = None,
    ) -> None:
        wiring, operands = _intake(unitary, dims, None, schedule)
        super().__init__("qura_conjugate", Conjugation(wiring), operands, label)

    def _undoing_gate(self) -> NoReturn:
        raise CircuitError(
            "The inverse of U* is Uᵀ, which needs more ancillas than this gate has. Use "
            "TransposeGate(U)."
        )


class SelectQURAGate(QueryGate):
    """The inverse of Σ_s |s⟩⟨s| ⊗ U_s, at the price of inverting one block (appendix B.1).

    Amplification gives block s the phase det(U_s)^M. By default (K − 1)·M·d further calls make
    that phase the same for all K blocks, so the result is U† up to a global phase.

    Args:
        unitary: The select gate. Its first qubits select, as controls do in Qiskit, and it must
            not change their values.
        num_select_qubits: How many qubits select.
        equal_determinants: A promise that all blocks have the same determinant, which saves the
            further calls. If it is false, so is the result.
        dims: The dimensions of the qudits that the blocks act on.
        conjugate: A gate that applies the conjugate of the whole select gate.
        clean_ancillas: Must be true; dirty ancillas would be entangled with the select qubits.
        rounds: As for ``QURAGate``.
        schedule: As for ``QURAGate``. The calls share the select qubits either way.
        label: A label for drawings.
    """

    def __init__(
        self,
        unitary: UnitaryLike,
        num_select_qubits: int,
        *,
        equal_determinants: bool = False,
        dims: Dims | None = None,
        conjugate: UnitaryLike | None = None,
        clean_ancillas: bool = True,
        rounds: int | None = None,
        schedule: Schedule = "parallel",
        label: str | None = None,
    ) -> None:
        num_select_qubits = whole_number(num_select_qubits, "num_select_qubits", least=1)
        wiring, operands = _intake(unitary, dims, conjugate, schedule, num_select_qubits)
        method = _amplification(
            wiring,
            operands,
            equal_determinants=equal_determinants,
            clean_ancillas=clean_ancillas,
            rounds=rounds,
        )
        super().__init__("qura_select", method, operands, label)


def _amplification(wiring: Wiring, operands: list[Instruction], **options: Any) -> Amplification:
    return Amplification(wiring, Given() if len(operands) > 1 else FromCatalyst(), **options)


def _intake(
    unitary: UnitaryLike,
    dims: Dims | None,
    conjugate: UnitaryLike | None,
    schedule: Schedule,
    num_select_qubits: int = 0,
) -> tuple[Wiring, list[Instruction]]:
    """Return what U's wires hold, and U with its conjugate if one is given."""
    if dims is not None:
        all_dims: Dims | None = (2,) * num_select_qubits + Levels.parse(None, dims).dims
    else:
        all_dims = dims_of(unitary, None)
    operand = as_operand(unitary, all_dims)
    if operand.num_qubits <= num_select_qubits:
        raise ValueError(
            f"num_select_qubits={num_select_qubits} leaves none of the unitary's "
            f"{operand.num_qubits} qubit(s) for the blocks to act on; make it smaller."
        )
    factors = Levels.parse(operand.num_qubits, all_dims).dims
    if factors[:num_select_qubits] != (2,) * num_select_qubits:
        raise ValueError(f"The first {num_select_qubits} of dims={factors} must be qubits.")
    wiring = Wiring(Levels(factors[num_select_qubits:]), num_select_qubits, schedule=schedule)
    star = as_conjugate(conjugate, operand, all_dims)
    return wiring, [operand] if star is None else [operand, star]
