"""How d − 1 queries of U act as U* (the paper cites Miyazaki, Soeda and Murao).

Let V|j⟩ be the antisymmetric state of the d − 1 values other than j, one in each of d − 1
registers. Then U^⊗(d−1)·V = det(U)·V·U*. As a matrix V has d^(d−1) rows, so it is never built.

Adding to j adds to every register alike. So V|ψ⟩ = W(|ψ⟩ ⊗ |χ⟩), where W is a circuit of adders
that *spreads* |ψ⟩ over the registers, and |χ⟩ is a fixed state of d − 2 registers. We call |χ⟩ the
*catalyst*, as W†·U^⊗(d−1)·W returns it unchanged. It is prepared once, for all the encoders.
"""

from collections.abc import Sequence

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..combs.levels import Levels
from ..combs.wires import Register
from .antisymmetric import antisymmetric_pair, antisymmetrize
from .weyl import controlled_shift, qudit_gate


def prepare_catalyst(
    circuit: QuantumCircuit,
    levels: Levels,
    spare: Register,
    catalyst: Sequence[Register],
    few_rotations: bool = False,
) -> None:
    """Take the d − 2 ``catalyst`` registers from zero to |χ⟩; ``spare`` starts and ends in zero."""
    if levels.dimension == 4:
        antisymmetric_pair(circuit, *catalyst, few_rotations=few_rotations)
    else:
        antisymmetrize(circuit, levels.codes()[1:], [spare, *catalyst], few_rotations)
        unspread(circuit, levels, [spare, *catalyst])


def unspread(circuit: QuantumCircuit, levels: Levels, registers: Sequence[Register]) -> None:
    """Append W†, which takes V|ψ⟩ to |ψ⟩ in the first register and |χ⟩ in the others."""
    if levels.fills_qubits:
        _unspread_qubits(circuit, list(registers))
    else:
        _unspread_qudits(circuit, levels, registers)


def _unspread_qubits(circuit: QuantumCircuit, registers: list[Register]) -> None:
    # The code's X and Z are X⊗…⊗X and Z⊗…⊗Z. Three CX gather both from three registers into one.
    while len(registers) > 1:
        whole = len(registers) - len(registers) % 3
        for start in range(0, whole, 3):
            a, b, c = registers[start : start + 3]
            circuit.cx(b, c)
            circuit.cx(a, b)
            circuit.cx(c, a)
        registers = registers[:whole:3] + registers[whole:]


def _unspread_qudits(
    circuit: QuantumCircuit, levels: Levels, registers: Sequence[Register]
) -> None:
    first, *others = registers
    for register in others:
        controlled_shift(circuit, levels, register, first)
    # The missing value j is the sum of all values less the sum of those present.
    for dim, wires in levels.factors():
        repeats = levels.dimension // dim
        total = repeats * sum(range(dim))
        missing = np.eye(dim)[[(total - j) % dim for j in range(dim)]]
        shift_determinants = np.diag([(-1) ** (j * (dim - 1) * repeats) for j in range(dim)])
        gate = qudit_gate(shift_determinants @ missing, "missing")
        circuit.append(gate, first[wires.start : wires.stop])
    for register in others:
        controlled_shift(circuit, levels, first, register, -1)
