"""Circuits that invert a two-qubit unitary, and need no swaps on a patch of a given lattice.

``tools/route_two_qubits/`` writes a file for each lattice. Each holds named pieces on the
eleven qubits of one patch. A piece that ends a circuit says which of the protocol's wires each of
those qubits is; the ancillas all start in zero, so only their places at the end matter.
"""

from __future__ import annotations

from typing import Any

from qiskit.circuit import QuantumCircuit

from .reading import gates_in, read_design

LATTICES = ("square", "heavy_hex")
Pieces = dict[str, dict[str, Any]]


def routed_inverse(lattice: str, rounds: int | None, *, clean: bool) -> QuantumCircuit:
    """Return the comb of the exact inverse, or of one heralded after ``rounds`` amplifiers."""
    pieces = read_design(f"{lattice}_{'exact' if rounds is None else 'heralded'}.json")
    return assemble(pieces, rounds, clean=clean)


def assemble(pieces: Pieces, rounds: int | None, *, clean: bool) -> QuantumCircuit:
    """Return the comb that ``pieces`` make, on the protocol's wires."""
    repeats = 0 if rounds is None else rounds - 1
    names = ["start", *["round"] * repeats, "clean" if clean else "reduced"]
    chosen = [pieces[name] for name in (["encoder"] if rounds == 0 else names)]
    wires = chosen[-1]["wires"]
    circuit = QuantumCircuit(len(wires), global_phase=sum(piece["phase"] for piece in chosen))
    for piece in chosen:
        for gate, qubits in gates_in(piece["gates"], query_width=2):
            circuit.append(gate, [wires[qubit] for qubit in qubits], copy=False)
    return circuit
