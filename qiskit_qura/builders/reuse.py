"""Repeated inversion of one single-qubit U, at three queries each after one to start.

The reduced ending leaves Σ p_αβ|α,β⟩ in the index. At d = 2 a fixed circuit turns that record
of U into the output of the first encoder, which then costs no query.
"""

from qiskit.circuit import QuantumCircuit

from ..circuits.blocks import as_block
from ..theory.angles import Round
from . import stages
from .oracle import Oracle
from .protocols import ending_block, paired_blocks


def record(oracle: Oracle) -> QuantumCircuit:
    """Write the record of U into the zeroed index with one query, leaving the state as it was."""
    circuit = oracle.circuit()
    circuit.h([*oracle.j, *oracle.k])
    circuit.append(paired_blocks(oracle)[1])
    circuit.append(ending_block(oracle))
    return circuit


def invert_from_record(oracle: Oracle) -> QuantumCircuit:
    """Apply U† with three queries, leaving the record in the index."""
    encode, decode = paired_blocks(oracle)
    circuit = oracle.circuit()
    circuit.append(as_block(_replay(oracle), "replay"))
    for finish in (encode, ending_block(oracle)):
        circuit.append(as_block(stages.amplifier(oracle, Round(), decode, finish), "amplifier"))
    return circuit


def _replay(oracle: Oracle) -> QuantumCircuit:
    circuit, j, k = oracle.circuit(), oracle.j[0], oracle.k[0]
    # The coefficients of det(U)·U† are those of U with every sign flipped but the identity's.
    circuit.z([j, k])
    circuit.cz(j, k)
    circuit.cx(k, oracle.state[0])
    circuit.cz(j, oracle.state[0])
    circuit.h([j, k])
    circuit.cz(j, k)
    return circuit
