"""The paper's stages, each a circuit with a slot for every query.

Write Ψ₀ = |00⟩ ⊗ U†|ψ⟩ for the state that is wanted. The encoder makes sin Δ·Ψ₀ + cos Δ·Ψ⊥, where
Ψ⊥ has no part with the index in |00⟩. Each amplifier then turns the state by Δ towards Ψ₀.
"""

import math

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import Pauli

from ..combs.blocks import PREFIX, Block, as_block
from ..combs.wires import Wires
from .antisymmetric import antisymmetrize
from .catalyst import prepare_catalyst, unspread
from .reflections import Reflections
from .weyl import controlled_clock, controlled_shift, fourier, reduced_ending


def encoder(wires: Wires, conjugated: QuantumCircuit) -> QuantumCircuit:
    """Return the intrinsic encoder E, given a circuit for U* (appendix A.1).

        E = (FT† ⊗ FT†) · Σ_jk |j,k⟩⟨j,k| ⊗ Z^j X^k U* Z^−j X^k · (FT† ⊗ FT†)

    The sum of Z^j X^k M Z^−j X^k over j and k is d·Mᵀ for any matrix M (lemma S1). So where the
    index starts and ends in |00⟩, the encoder applies (U*)ᵀ/d = sin Δ·U†.
    """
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
    """Return the shifted decoder D, given a circuit for U (appendix A.2).

        D = Σ_jk |j,k⟩⟨j,k| ⊗ X^−j Z^−k U X^−j Z^k

    It stands in for E†, which would need U†: D takes Ψ₀ to |00⟩|ψ⟩, and Ψ⊥ to |00⊥⟩|ψ⟩. Here
    |00⊥⟩ is the even superposition of every index state but |00⟩.
    """
    circuit, levels = wires.circuit(), wires.levels
    controlled_clock(circuit, levels, wires.k, wires.state)
    controlled_shift(circuit, levels, wires.j, wires.state, -1)
    circuit.compose(direct, inplace=True)
    controlled_clock(circuit, levels, wires.k, wires.state, -1)
    controlled_shift(circuit, levels, wires.j, wires.state, -1)
    return circuit


def amplifier(
    wires: Wires, reflections: Reflections, decode: CircuitInstruction, finish: CircuitInstruction
) -> QuantumCircuit:
    """Return the amplifier A = E·G″†·(X ⊗ D)·G′ (appendices A.3 and A.4).

    G′ raises the flag on Ψ₀, and turns its index into |00⊥⟩. After the decoder, G″† does the
    reverse to what was Ψ⊥. The encoder then returns the two parts with Δ added to their angle.
    The paper's G″ is our G″†.

    Args:
        wires: The registers.
        reflections: The circuits of G′ and G″†, on the index, the flag and then the state.
        decode: The decoder.
        finish: The encoder, or ``ending`` in the last round.
    """
    before, after = reflections
    qubits = [*wires.j, *wires.k, *wires.flag, *wires.state][: before.num_qubits]
    circuit = wires.circuit()
    circuit.append(Block(f"{PREFIX}_reflect", before, "G"), qubits)
    circuit.x(wires.flag)
    circuit.append(decode)
    circuit.append(Block(f"{PREFIX}_unreflect", after, "G†"), qubits)
    circuit.append(finish)
    return circuit


def ending(wires: Wires) -> CircuitInstruction:
    """Return the gate Q, which replaces the last encoder and its queries (appendix B.3).

    The state still ends as U†|ψ⟩, but the index does not return to zero.
    """
    circuit = wires.circuit()
    reduced_ending(circuit, wires.levels, wires.j, wires.k, wires.state)
    return as_block(circuit, "ending", "Q")


def forward(wires: Wires, box: int = 0) -> QuantumCircuit:
    """Return one query of U, or of the U* that the user gave if ``box`` is 1."""
    circuit = wires.circuit()
    wires.query(circuit, box)
    return circuit


def conjugation(wires: Wires) -> QuantumCircuit:
    """Return det(U)·U* = W†·U^⊗(d−1)·W, for a catalyst that is prepared.

    ``catalyst.py`` explains W. One qubit needs no catalyst, as det(U)·U* = Y·U·Y (appendix A.5).
    """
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


def catalyst(wires: Wires, few_rotations: bool = False) -> QuantumCircuit:
    """Prepare the catalyst, if there is one."""
    circuit = wires.circuit()
    if wires.catalyst:
        prepare_catalyst(circuit, wires.levels, wires.j[:], wires.catalyst, few_rotations)
    return circuit


def catalyst_blocks(
    wires: Wires, few_rotations: bool
) -> tuple[CircuitInstruction, CircuitInstruction]:
    """Return the instructions that prepare and unprepare the catalyst."""
    circuit = catalyst(wires, few_rotations)
    return as_block(circuit, "catalyst"), as_block(circuit.inverse(), "catalyst_dg", "catalyst†")


def determinant_cancellation(wires: Wires, power: int, few_rotations: bool) -> QuantumCircuit:
    """Return queries that give every block of a select gate the same phase.

    For a select gate Σ_s |s⟩⟨s| ⊗ U_s, amplification multiplies block s by det(U_s)^power. The
    paper avoids that by assuming det(U_s) = 1 (appendix B.1). This circuit multiplies it by
    det(U_t)^power for every other t, so that all blocks have the same product.

    One query on each of d registers in the antisymmetric state applies det(U_t), and flipping the
    select qubits chooses t. The registers are the index and the catalyst, which must be in zero.
    """
    registers = [wires.j[:], wires.k[:], *wires.catalyst]
    singlet, calls, circuit = wires.circuit(), wires.circuit(), wires.circuit()
    antisymmetrize(singlet, wires.levels.codes(), registers, few_rotations)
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
