"""The paper's stages, each a circuit with slots for the queries."""

import math
from collections.abc import Sequence

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import Pauli

from ..circuits.antisymmetric import antisymmetrize
from ..circuits.blocks import PREFIX, Block, as_block
from ..circuits.catalyst import prepare_catalyst, unspread
from ..circuits.reflections import reflections
from ..circuits.weyl import controlled_clock, controlled_shift, fourier, reduced_ending
from ..theory.angles import Round
from .wires import Wires


def catalyst(wires: Wires) -> QuantumCircuit:
    """Prepare the catalyst, if there is one."""
    circuit = wires.circuit()
    if wires.catalyst:
        prepare_catalyst(circuit, wires.levels, wires.j[:], wires.catalyst)
    return circuit


def catalyst_blocks(wires: Wires) -> tuple[CircuitInstruction, CircuitInstruction]:
    """Return the instructions that prepare and unprepare the catalyst."""
    circuit = catalyst(wires)
    return as_block(circuit, "catalyst"), as_block(circuit.inverse(), "catalyst_dg", "catalyst†")


def forward(wires: Wires, box: int = 0) -> QuantumCircuit:
    """Apply U, or the other box."""
    circuit = wires.circuit()
    wires.query(circuit, box)
    return circuit


def conjugation(wires: Wires) -> QuantumCircuit:
    """Apply det(U)·U*, from d − 1 calls and a prepared catalyst."""
    circuit = wires.circuit()
    if wires.catalyst:
        registers = [wires.state, *wires.catalyst]
        gather = wires.circuit()
        unspread(gather, wires.levels, registers)
        circuit.append(as_block(gather.inverse(), "spread", "W"))
        wires.query_each(circuit, registers)
        circuit.append(as_block(gather, "unspread", "W†"))
    else:
        circuit.y(wires.state)
        wires.query(circuit)
        circuit.y(wires.state)
    return circuit


def encoder(wires: Wires, conjugated: QuantumCircuit) -> QuantumCircuit:
    """Apply E = (FT†⊗FT†)·Σ|j,k⟩⟨j,k| ⊗ Z^j X^k U* Z^−j X^k·(FT†⊗FT†) (appendix A.1)."""
    circuit, levels = wires.circuit(), wires.levels
    for register in (wires.j, wires.k):
        fourier(circuit, levels, register, -1)
    controlled_shift(circuit, levels, wires.k, wires.state)
    controlled_clock(circuit, levels, wires.j, wires.state, -1)
    circuit.compose(conjugated, inplace=True)
    controlled_shift(circuit, levels, wires.k, wires.state)
    controlled_clock(circuit, levels, wires.j, wires.state)
    for register in (wires.j, wires.k):
        fourier(circuit, levels, register, -1)
    return circuit


def decoder(wires: Wires, direct: QuantumCircuit) -> QuantumCircuit:
    """Apply D = Σ|j,k⟩⟨j,k| ⊗ X^−j Z^−k U X^−j Z^k (appendix A.2)."""
    circuit, levels = wires.circuit(), wires.levels
    controlled_clock(circuit, levels, wires.k, wires.state)
    controlled_shift(circuit, levels, wires.j, wires.state, -1)
    circuit.compose(direct, inplace=True)
    controlled_clock(circuit, levels, wires.k, wires.state, -1)
    controlled_shift(circuit, levels, wires.j, wires.state, -1)
    return circuit


def amplifier(
    wires: Wires, angles: Round, decode: CircuitInstruction, finish: CircuitInstruction
) -> QuantumCircuit:
    """Apply A = E·G″†·(X ⊗ D)·G′ (appendices A.3 and A.4), with ``finish`` as E."""
    before, after = reflections(wires.levels, angles)
    qubits = [*wires.j, *wires.k, *wires.flag, *wires.state][: before.num_qubits]
    circuit = wires.circuit()
    circuit.append(Block(f"{PREFIX}_reflect", before, "G"), qubits)
    circuit.x(wires.flag)
    circuit.append(decode)
    circuit.append(Block(f"{PREFIX}_unreflect", after, "G†"), qubits)
    circuit.append(finish)
    return circuit


def ending(wires: Wires) -> CircuitInstruction:
    """Return the reduced ending Q, which stands in for the last encoder."""
    circuit = wires.circuit()
    reduced_ending(circuit, wires.levels, wires.j, wires.k, wires.state)
    return as_block(circuit, "ending", "Q")


def determinant_cancellation(wires: Wires, power: int) -> QuantumCircuit:
    """Give each block of a select gate the determinants, to ``power``, of all the other blocks.

    With the phase that amplification adds, every block then has the same. The index and the
    catalyst must be in zero; their d registers hold the state on which d calls apply det(U).
    """
    registers = [wires.j[:], wires.k[:], *wires.catalyst]
    singlet, calls, circuit = wires.circuit(), wires.circuit(), wires.circuit()
    antisymmetrize(singlet, wires.levels.codes(), registers)
    for _ in range(power):
        wires.query_each(calls, registers)
    determinant = as_block(calls, "determinant")
    circuit.append(as_block(singlet, "singlet"))
    for flip in gray_flips(wires.wiring.num_select_qubits):
        circuit.x(wires.own[flip])
        circuit.append(determinant)
    circuit.x(wires.own[wires.wiring.num_select_qubits - 1])
    circuit.append(as_block(singlet.inverse(), "singlet_dg", "singlet†"))
    return circuit


def echo(wires: Wires, paulis: Sequence[str]) -> QuantumCircuit:
    """Apply ∏ g·U·g over the group of ``paulis``, without the identity."""
    circuit = wires.circuit()
    generators = [Pauli(label) for label in paulis]
    frame = Pauli("I" * len(wires.own))
    for flip in gray_flips(len(generators)):
        append_pauli(circuit, generators[flip])
        frame = frame.compose(generators[flip])
        wires.query(circuit)
    append_pauli(circuit, frame.adjoint())
    return circuit


def between_paulis(inner: QuantumCircuit, pauli: Pauli) -> QuantumCircuit:
    """Apply P·inner·P, with P on the first wires."""
    circuit = inner.copy_empty_like()
    circuit.global_phase = 0
    append_pauli(circuit, pauli)
    circuit.compose(inner, inplace=True)
    append_pauli(circuit, pauli)
    return circuit


def gray_flips(num_bits: int) -> list[int]:
    """Return the bits to flip, in turn, to visit every nonzero string and end at 10…0."""
    return [(step & -step).bit_length() - 1 for step in range(1, 2**num_bits)]


def append_pauli(circuit: QuantumCircuit, pauli: Pauli) -> None:
    """Apply ``pauli``, with its phase, to the first wires."""
    circuit.global_phase -= int(pauli.phase) * math.pi / 2
    for wire, (x, z) in enumerate(zip(pauli.x, pauli.z, strict=True)):
        if x or z:
            (circuit.y if x and z else circuit.x if x else circuit.z)(wire)
