"""The best inverses of one qubit from one and from three queries, on four ancillas.

Each pair of ancillas holds the index of a Pauli, I being 00, and T is the even sum of the other
three. An encoder and ``_undo_pauli`` give ½·Σ_P |P⟩·U†·P|ψ⟩, as in teleportation.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import product

from qiskit.circuit import QuantumCircuit, QuantumRegister

from ..combs.blocks import PREFIX, as_block
from ..combs.comb import Slot
from ..combs.levels import Levels
from ..combs.wires import Register, Wires, Wiring
from ..qura import stages
from .isometries.layers import Layer

NUM_ANCILLAS = 4


def one_query() -> QuantumCircuit:
    """Return fidelity 1/2: after a wrong Pauli, a random one gives 1/3 whatever U is."""
    circuit, first, second = _encoded()
    circuit.append(as_block(_empty(circuit, second, first, (1, 2, 3)).inverse(), "fill", "T"))
    _undo_pauli(circuit, first)
    _undo_pauli(circuit, second)
    return circuit


def three_queries() -> QuantumCircuit:
    """Return fidelity sin²(75°), where QURA's first round gives 5/6.

    This is that round, but the last encoder gets the second pair, and the first keeps a copy of it.
    """
    circuit, first, second = _encoded()
    circuit.append(as_block(_empty(circuit, second, first, (0,)).inverse(), "fill", "T"))
    circuit.cx(second, first)
    _undo_pauli(circuit, first)
    circuit.append(Slot(1), [0])
    _undo_pauli(circuit, first)
    _encode(circuit, second)
    circuit.append(as_block(_empty(circuit, first, second, (0,), busy=True), "empty", "T†"))
    _undo_pauli(circuit, first)
    _undo_pauli(circuit, second)
    return circuit


def _encoded() -> tuple[QuantumCircuit, Register, Register]:
    first, second = QuantumRegister(2, "first"), QuantumRegister(2, "second")
    circuit = QuantumCircuit(QuantumRegister(1, "state"), first, second, name=PREFIX)
    _encode(circuit, first[:])
    return circuit, first[:], second[:]


def _encode(circuit: QuantumCircuit, pair: Register) -> None:
    wires = Wires(Wiring(Levels((2,))), num_index=2)
    encoder = as_block(stages.encoder(wires, stages.conjugation(wires)), "encoder")
    circuit.append(encoder.operation, [0, *pair])


def _undo_pauli(circuit: QuantumCircuit, pair: Register) -> None:
    circuit.cx(pair[0], 0)
    circuit.cz(pair[1], 0)


def _empty(
    like: QuantumCircuit,
    pair: Register,
    controls: Register,
    values: Collection[int],
    *,
    busy: bool = False,
) -> QuantumCircuit:
    """Take ``pair`` from T to 00 where ``controls`` hold one of ``values``.

    Elsewhere it stays in 00, or if ``busy`` in any state, up to signs.
    """
    # The index's bits are the controls and then the pair. T is |0⟩|1⟩ + √2·|1⟩|+⟩.
    upper = {
        control | low << 2: (-math.pi / 2, -math.pi / 4)[low] * (control in values)
        for control, low in product(range(4), range(2))
        if busy or control in values or not low
    }
    lower = {control: -math.atan(math.sqrt(2)) * (control in values) for control in range(4)}
    circuit, qubits = like.copy_empty_like(), [*controls, *pair]
    for layer in (Layer.fit(3, upper), Layer.fit(2, lower)):
        # With CZ in place of CX, a layer's closing gates are only signs, and are left out.
        for bits, angle in list(layer.steps())[:-1]:
            for bit in bits:
                circuit.cz(qubits[bit], qubits[layer.target])
            circuit.ry(2 * angle, qubits[layer.target])
    return circuit
