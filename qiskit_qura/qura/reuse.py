"""Repeated inversion of one single-qubit U, at three queries each after one to start.

The gate Q leaves a record of U in the index; see ``records.py``. At d = 2 a fixed circuit turns
that record into the output of the first encoder, which then costs no query.
"""

from qiskit.circuit import QuantumCircuit

from ..combs.blocks import as_block
from ..combs.wires import Wires
from . import stages
from .angles import Round
from .loop import paired_blocks
from .reflections import reflections


def record(wires: Wires) -> QuantumCircuit:
    """Write the record of U into the zeroed index with one query, leaving the state as it was."""
    circuit = wires.circuit()
    circuit.h([*wires.j, *wires.k])
    circuit.append(paired_blocks(wires, stages.forward(wires), stages.conjugation(wires))[1])
    circuit.append(stages.ending(wires))
    return circuit


def invert_from_record(wires: Wires) -> QuantumCircuit:
    """Apply U† with three queries, leaving the record in the index."""
    encode, decode = paired_blocks(wires, stages.forward(wires), stages.conjugation(wires))
    circuit = wires.circuit()
    circuit.append(as_block(_replay(wires), "replay"))
    pair = reflections(wires.levels, Round())
    for finish in (encode, stages.ending(wires)):
        circuit.append(as_block(stages.amplifier(wires, pair, decode, finish), "amplifier"))
    return circuit


def _replay(wires: Wires) -> QuantumCircuit:
    circuit, j, k = wires.circuit(), wires.j[0], wires.k[0]
    # The coefficients of det(U)·U† are those of U with every sign flipped but the identity's.
    circuit.z([j, k])
    circuit.cz(j, k)
    circuit.cx(k, wires.state[0])
    circuit.cz(j, wires.state[0])
    circuit.h([j, k])
    circuit.cz(j, k)
    return circuit
