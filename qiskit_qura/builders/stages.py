"""The paper's stages, each a circuit on the wires of an oracle."""

import math

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import Pauli

from ..circuits.antisymmetric import antisymmetrize
from ..circuits.blocks import PREFIX, Block, as_block
from ..circuits.catalyst import prepare_catalyst, unspread
from ..circuits.reflections import reflections
from ..circuits.weyl import controlled_clock, controlled_shift, fourier
from ..theory.angles import Round
from .oracle import Oracle


def catalyst(oracle: Oracle) -> QuantumCircuit:
    """Prepare the catalyst, if the protocol has one."""
    circuit = oracle.circuit()
    if oracle.catalyst:
        prepare_catalyst(circuit, oracle.levels, oracle.j[:], oracle.catalyst)
    return circuit


def forward(oracle: Oracle) -> QuantumCircuit:
    """Apply U."""
    circuit = oracle.circuit()
    oracle.query(circuit)
    return circuit


def conjugation(oracle: Oracle) -> QuantumCircuit:
    """Apply U* if it is known, or else det(U)·U* from d − 1 calls and a prepared catalyst."""
    circuit = oracle.circuit()
    if oracle.protocol.known_conjugate and oracle.protocol.paulis:
        return between_paulis(forward(oracle), Pauli(oracle.protocol.paulis[0]))
    if oracle.protocol.known_conjugate:
        oracle.query_conjugate(circuit)
    elif oracle.catalyst:
        registers = [oracle.state, *oracle.catalyst]
        gather = oracle.circuit()
        unspread(gather, oracle.levels, registers)
        circuit.append(as_block(gather.inverse(), "spread", "W"))
        oracle.query_each(circuit, registers)
        circuit.append(as_block(gather, "unspread", "W†"))
    else:
        circuit.y(oracle.state)
        oracle.query(circuit)
        circuit.y(oracle.state)
    return circuit


def encoder(oracle: Oracle, conjugated: QuantumCircuit) -> QuantumCircuit:
    """Apply E = (FT†⊗FT†)·Σ|j,k⟩⟨j,k| ⊗ Z^j X^k U* Z^−j X^k·(FT†⊗FT†) (appendix A.1)."""
    circuit, levels = oracle.circuit(), oracle.levels
    for register in (oracle.j, oracle.k):
        fourier(circuit, levels, register, -1)
    controlled_shift(circuit, levels, oracle.k, oracle.state)
    controlled_clock(circuit, levels, oracle.j, oracle.state, -1)
    circuit.compose(conjugated, inplace=True)
    controlled_shift(circuit, levels, oracle.k, oracle.state)
    controlled_clock(circuit, levels, oracle.j, oracle.state)
    for register in (oracle.j, oracle.k):
        fourier(circuit, levels, register, -1)
    return circuit


def decoder(oracle: Oracle, direct: QuantumCircuit) -> QuantumCircuit:
    """Apply D = Σ|j,k⟩⟨j,k| ⊗ X^−j Z^−k U X^−j Z^k (appendix A.2)."""
    circuit, levels = oracle.circuit(), oracle.levels
    controlled_clock(circuit, levels, oracle.k, oracle.state)
    controlled_shift(circuit, levels, oracle.j, oracle.state, -1)
    circuit.compose(direct, inplace=True)
    controlled_clock(circuit, levels, oracle.k, oracle.state, -1)
    controlled_shift(circuit, levels, oracle.j, oracle.state, -1)
    return circuit


def amplifier(
    oracle: Oracle, angles: Round, decode: CircuitInstruction, finish: CircuitInstruction
) -> QuantumCircuit:
    """Apply A = E·G″†·(X ⊗ D)·G′ (appendices A.3 and A.4), with ``finish`` as E."""
    before, after = reflections(oracle.levels, angles)
    wires = [*oracle.j, *oracle.k, *oracle.flag, *oracle.state][: before.num_qubits]
    circuit = oracle.circuit()
    circuit.append(Block(f"{PREFIX}_reflect", before, "G"), wires)
    circuit.x(oracle.flag)
    circuit.append(decode)
    circuit.append(Block(f"{PREFIX}_unreflect", after, "G†"), wires)
    circuit.append(finish)
    return circuit


def determinant_cancellation(oracle: Oracle, power: int) -> QuantumCircuit:
    """Give each block of a select gate the determinants, to ``power``, of all the other blocks.

    With the phase that amplification adds, every block then has the same. The index and the
    catalyst must be in zero; their d registers hold the state on which d calls apply det(U).
    """
    registers = [oracle.j[:], oracle.k[:], *oracle.catalyst]
    singlet, calls, circuit = oracle.circuit(), oracle.circuit(), oracle.circuit()
    antisymmetrize(singlet, oracle.levels.codes(), registers)
    for _ in range(power):
        oracle.query_each(calls, registers)
    determinant = as_block(calls, "determinant")
    circuit.append(as_block(singlet, "singlet"))
    for flip in gray_flips(oracle.protocol.num_select_qubits):
        circuit.x(oracle.wires[flip])
        circuit.append(determinant)
    circuit.x(oracle.wires[oracle.protocol.num_select_qubits - 1])
    circuit.append(as_block(singlet.inverse(), "singlet_dg", "singlet†"))
    return circuit


def echo(oracle: Oracle) -> QuantumCircuit:
    """Apply ∏ g·U·g over the group of the protocol's Paulis, without the identity."""
    circuit = oracle.circuit()
    generators = [Pauli(label) for label in oracle.protocol.paulis]
    frame = Pauli("I" * len(oracle.wires))
    for flip in gray_flips(len(generators)):
        _append_pauli(circuit, generators[flip])
        frame = frame.compose(generators[flip])
        oracle.query(circuit)
    _append_pauli(circuit, frame.adjoint())
    return circuit


def between_paulis(inner: QuantumCircuit, pauli: Pauli) -> QuantumCircuit:
    """Apply P·inner·P, with P on the first wires."""
    circuit = inner.copy_empty_like()
    circuit.global_phase = 0
    _append_pauli(circuit, pauli)
    circuit.compose(inner, inplace=True)
    _append_pauli(circuit, pauli)
    return circuit


def gray_flips(num_bits: int) -> list[int]:
    """Return the bits to flip, in turn, to visit every nonzero string and end at 10…0."""
    return [(step & -step).bit_length() - 1 for step in range(1, 2**num_bits)]


def _append_pauli(circuit: QuantumCircuit, pauli: Pauli) -> None:
    circuit.global_phase -= int(pauli.phase) * math.pi / 2
    for wire, (x, z) in enumerate(zip(pauli.x, pauli.z, strict=True)):
        if x or z:
            (circuit.y if x and z else circuit.x if x else circuit.z)(wire)
