"""Whole protocols, assembled from the stages."""

from functools import cache

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import Pauli

from ..circuits.blocks import as_block
from ..circuits.weyl import reduced_ending
from ..theory.angles import Round, exact_schedule
from . import stages
from .oracle import Oracle


def build(oracle: Oracle) -> QuantumCircuit:
    """Return the circuit of the oracle's protocol."""
    protocol = oracle.protocol
    if protocol.task == "echo":
        return stages.echo(oracle)
    circuit = oracle.circuit()
    if protocol.cancels_determinants:
        cancellation = stages.determinant_cancellation(oracle, protocol.num_rounds + 1)
        circuit.append(as_block(cancellation, "determinants"))
    own_catalyst = bool(oracle.catalyst) and not protocol.shared_catalyst
    if own_catalyst:
        prepare, unprepare = catalyst_blocks(oracle)
        circuit.append(prepare)
    circuit.compose(_amplify(oracle) if protocol.amplifies else _conjugate(oracle), inplace=True)
    if own_catalyst and protocol.clean_ancillas:
        circuit.append(unprepare)
    return circuit


def catalyst_blocks(oracle: Oracle) -> tuple[CircuitInstruction, CircuitInstruction]:
    """Return the instructions that prepare and unprepare the catalyst."""
    circuit = stages.catalyst(oracle)
    return as_block(circuit, "catalyst"), as_block(circuit.inverse(), "catalyst_dg", "catalyst†")


def paired_blocks(oracle: Oracle) -> tuple[CircuitInstruction, CircuitInstruction]:
    """Return the encoder and the decoder."""
    direct, conjugated = stages.forward(oracle), stages.conjugation(oracle)
    if oracle.protocol.task == "transpose":
        direct, conjugated = conjugated, direct  # Uᵀ is the inverse of U*.
    return (
        as_block(stages.encoder(oracle, conjugated), "encoder"),
        as_block(stages.decoder(oracle, direct), "decoder"),
    )


def ending_block(oracle: Oracle) -> CircuitInstruction:
    """Return the reduced ending Q."""
    circuit = oracle.circuit()
    reduced_ending(circuit, oracle.levels, oracle.j, oracle.k, oracle.state)
    return as_block(circuit, "ending", "Q")


def _amplify(oracle: Oracle) -> QuantumCircuit:
    """Apply an encoder and then the amplifiers: the one loop behind every variant."""
    protocol = oracle.protocol
    encode, decode = paired_blocks(oracle)

    @cache
    def amplifier(angles: Round, reduced: bool) -> CircuitInstruction:
        finish = ending_block(oracle) if reduced else encode
        return as_block(stages.amplifier(oracle, angles, decode, finish), "amplifier")

    if protocol.rounds is None:
        schedule = exact_schedule(protocol.dimension)
    else:
        schedule = (Round(),) * protocol.rounds
    circuit = oracle.circuit()
    circuit.append(encode)
    for number, angles in enumerate(schedule, start=1):
        circuit.append(amplifier(angles, number == len(schedule) and not protocol.clean_ancillas))
    return circuit


def _conjugate(oracle: Oracle) -> QuantumCircuit:
    circuit = stages.conjugation(oracle)
    if oracle.protocol.paulis:
        return stages.between_paulis(circuit, Pauli(oracle.protocol.paulis[0]))
    return circuit
