"""Clock, shift and Fourier gates. On qubits they are CZ, CX and H.

The clock is Z|j⟩ = ωʲ|j⟩ with ω = exp(2πi/d), and the shift is X|j⟩ = |j + 1 mod d⟩. A register of
several qudits has one of each for every qudit (the paper's appendix B.2). A qudit may leave some
basis states of its qubits unused, and on those the gates may do anything.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import HGate, UnitaryGate

from ..combs.levels import Levels, qubits_for
from ..combs.wires import Register


def qudit_gate(matrix: ArrayLike, label: str) -> UnitaryGate:
    """Return a d × d matrix as a gate that leaves the unused levels alone."""
    dim = np.shape(matrix)[0]
    padded = np.eye(2 ** qubits_for(dim), dtype=complex)
    padded[:dim, :dim] = matrix
    return UnitaryGate(padded, label=label)


@cache
def _fourier_gate(dim: int, sign: int) -> Gate:
    if dim == 2:
        return HGate()
    exponents = np.outer(range(dim), range(dim)) % dim
    matrix = np.exp(sign * 2j * np.pi * exponents / dim) / np.sqrt(dim)
    return qudit_gate(matrix, "FT" if sign > 0 else "FT†")


def _digits(levels: Levels, register: Register) -> list[Register]:
    return [register[wires.start : wires.stop] for _, wires in levels.factors()]


def fourier(circuit: QuantumCircuit, levels: Levels, register: Register, sign: int = 1) -> None:
    """Append FT = Σ ω^{jk}|j⟩⟨k|/√d, or its inverse for ``sign=-1``."""
    for dim, digit in zip(levels.dims, _digits(levels, register), strict=True):
        circuit.append(_fourier_gate(dim, sign), digit)


def controlled_clock(
    circuit: QuantumCircuit, levels: Levels, control: Register, target: Register, power: int = 1
) -> None:
    """Append Σ_c |c⟩⟨c| ⊗ Z^{power·c}."""
    digits = zip(levels.dims, _digits(levels, control), _digits(levels, target), strict=True)
    for dim, controls, targets in digits:
        for (i, first), (j, second) in product(enumerate(controls), enumerate(targets)):
            turns = (power << i + j) % dim
            if 2 * turns == dim:
                circuit.cz(first, second)
            elif turns:
                circuit.cp(2 * np.pi * turns / dim, first, second)


def controlled_shift(
    circuit: QuantumCircuit, levels: Levels, control: Register, target: Register, power: int = 1
) -> None:
    """Append Σ_c |c⟩⟨c| ⊗ X^{power·c}, a modular adder."""
    digits = zip(levels.dims, _digits(levels, control), _digits(levels, target), strict=True)
    for dim, controls, targets in digits:
        if power % dim == 0:
            continue
        if dim == 2:
            circuit.cx(controls[0], targets[0])
        else:
            factor = Levels((dim,))
            fourier(circuit, factor, targets)
            controlled_clock(circuit, factor, controls, targets, power)
            fourier(circuit, factor, targets, -1)


def reduced_ending(
    circuit: QuantumCircuit, levels: Levels, j: Register, k: Register, state: Register
) -> None:
    """Append the paper's Q (appendix B.3), which takes D(U)|++⟩|ψ⟩ to Σ p_αβ|α,β⟩|ψ⟩.

    The p_αβ are the coefficients of U = Σ p_αβ Z^α X^β.
    """
    controlled_shift(circuit, levels, j, state, 2)
    controlled_clock(circuit, levels, j, k, -1)
    fourier(circuit, levels, j)
    fourier(circuit, levels, k)
    controlled_clock(circuit, levels, j, k, -1)
    controlled_shift(circuit, levels, k, state, -1)
    controlled_clock(circuit, levels, j, state, -1)
