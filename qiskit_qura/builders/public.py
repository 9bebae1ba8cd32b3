"""The stages, from the same arguments as the gates."""

import math
from typing import TypedDict

from qiskit.circuit import QuantumCircuit
from typing_extensions import Unpack

from ..theory.angles import Round, tunable_round
from ..theory.levels import Dims, Levels
from ..theory.protocol import Protocol, Schedule
from . import stages
from .operands import UnitaryLike, as_conjugate, as_operand, dims_of
from .oracle import Oracle
from .protocols import paired_blocks


class Options(TypedDict, total=False):
    """The options of ``QURAGate`` that shape a single stage."""

    dims: Dims | None
    conjugate: UnitaryLike | None
    schedule: Schedule


def catalyst(unitary: UnitaryLike, **options: Unpack[Options]) -> QuantumCircuit:
    """Return the circuit that prepares the catalyst from zero.

    It depends only on U's dimension, and is empty for one qubit or a known conjugate. It
    borrows the register ``j``, which must be in zero, both for it and for its inverse.
    """
    return stages.catalyst(_oracle(unitary, **options))


def conjugation(unitary: UnitaryLike, **options: Unpack[Options]) -> QuantumCircuit:
    """Return det(U)·U* on the state, from d − 1 queries."""
    return stages.conjugation(_oracle(unitary, **options))


def encoder(unitary: UnitaryLike, **options: Unpack[Options]) -> QuantumCircuit:
    """Return the encoder E(U), whose block with the index in |00⟩ is det(U)·U†/d."""
    oracle = _oracle(unitary, **options)
    return stages.encoder(oracle, stages.conjugation(oracle))


def decoder(unitary: UnitaryLike, **options: Unpack[Options]) -> QuantumCircuit:
    """Return the decoder D(U): one query, between Weyl operators chosen by the index."""
    oracle = _oracle(unitary, **options)
    return stages.decoder(oracle, stages.forward(oracle))


def amplifier(unitary: UnitaryLike, **options: Unpack[Options]) -> QuantumCircuit:
    """Return the amplifier A(U), which takes the amplitude of U† from sin θ to sin(θ + Δ)."""
    return _amplifier(_oracle(unitary, **options), Round())


def tunable_amplifier(
    unitary: UnitaryLike, alpha: float, theta: float, **options: Unpack[Options]
) -> QuantumCircuit:
    """Return A_{α,θ}(U), which takes the angle θ to arcsin(α·sin θ) + Δ.

    Args:
        unitary: The black box.
        alpha: The factor α, from 0 to 1.
        theta: The angle θ that the state has before this round, from 0 to π/2.
        **options: ``dims``, ``conjugate`` and ``schedule``, as for ``QURAGate``.
    """
    if not 0 <= alpha <= 1:
        raise ValueError(f"alpha must lie between 0 and 1, not {alpha}.")
    if not 0 <= theta <= math.pi / 2:
        raise ValueError(f"theta must lie between 0 and π/2, not {theta}.")
    return _amplifier(_oracle(unitary, **options), tunable_round(alpha, theta))


def _amplifier(oracle: Oracle, angles: Round) -> QuantumCircuit:
    encode, decode = paired_blocks(oracle)
    return stages.amplifier(oracle, angles, decode, encode)


def _oracle(
    unitary: UnitaryLike,
    dims: Dims | None = None,
    conjugate: UnitaryLike | None = None,
    schedule: Schedule = "parallel",
) -> Oracle:
    dims = dims_of(unitary, dims)
    operand = as_operand(unitary, dims)
    levels = Levels.parse(operand.num_qubits, dims)
    protocol = Protocol(levels, known_conjugate=conjugate is not None, schedule=schedule)
    return Oracle(protocol, operand, as_conjugate(conjugate, operand, dims))
