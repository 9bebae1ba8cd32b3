"""The paper's algorithm 1: an encoder, and then the amplifiers."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from ..combs.blocks import as_block
from ..combs.levels import Levels
from ..combs.wires import Wires
from . import stages
from .reflections import Reflections, reflections

Pair = tuple[CircuitInstruction, CircuitInstruction]


def paired_blocks(wires: Wires, direct: QuantumCircuit, conjugated: QuantumCircuit) -> Pair:
    """Return the encoder and the decoder as blocks, given circuits for U and for U*."""
    return (
        as_block(stages.encoder(wires, conjugated), "encoder"),
        as_block(stages.decoder(wires, direct), "decoder"),
    )


def amplify(
    wires: Wires,
    blocks: Pair,
    rounds: Sequence[Hashable],
    *,
    clean: bool,
    reflect: Callable[[Levels, Any], Reflections] = reflections,
) -> QuantumCircuit:
    """Return an encoder and then one amplifier for each of the ``rounds``.

    Args:
        wires: The registers.
        blocks: The encoder and the decoder.
        rounds: The angles of each amplifier.
        clean: Whether the last amplifier ends in an encoder, rather than in the gate Q.
        reflect: What builds G′ and G″† from those angles.
    """
    encode, decode = blocks

    @cache
    def amplifier(angles: Hashable, reduced: bool) -> CircuitInstruction:
        finish = stages.ending(wires) if reduced else encode
        circuit = stages.amplifier(wires, reflect(wires.levels, angles), decode, finish)
        return as_block(circuit, "amplifier")

    circuit = wires.circuit()
    circuit.append(encode)
    for number, angles in enumerate(rounds, start=1):
        circuit.append(amplifier(angles, number == len(rounds) and not clean))
    return circuit
