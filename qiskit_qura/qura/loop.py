"""The amplification loop, assembled from the stages."""

from collections.abc import Sequence
from functools import cache

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from ..circuits.blocks import as_block
from ..theory.angles import Round
from . import stages
from .wires import Wires

Pair = tuple[CircuitInstruction, CircuitInstruction]


def paired_blocks(wires: Wires, direct: QuantumCircuit, conjugated: QuantumCircuit) -> Pair:
    """Return the encoder and the decoder that invert ``direct``."""
    return (
        as_block(stages.encoder(wires, conjugated), "encoder"),
        as_block(stages.decoder(wires, direct), "decoder"),
    )


def amplify(wires: Wires, blocks: Pair, rounds: Sequence[Round], *, clean: bool) -> QuantumCircuit:
    """Apply an encoder and then the amplifiers, the last with the reduced ending unless clean."""
    encode, decode = blocks

    @cache
    def amplifier(angles: Round, reduced: bool) -> CircuitInstruction:
        finish = stages.ending(wires) if reduced else encode
        return as_block(stages.amplifier(wires, angles, decode, finish), "amplifier")

    circuit = wires.circuit()
    circuit.append(encode)
    for number, angles in enumerate(rounds, start=1):
        circuit.append(amplifier(angles, number == len(rounds) and not clean))
    return circuit
