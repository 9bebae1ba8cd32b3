"""Check a design against the protocol, and write it as the package reads it."""

import json
from pathlib import Path

import numpy as np
from pieces import Piece
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Statevector, random_statevector, random_unitary

from qiskit_qura import QURAGate
from qiskit_qura.boxes.filling import fill
from qiskit_qura.combs.comb import Comb
from qiskit_qura.qura.designs.two_qubits import Pieces, assemble

# For each piece, the shortest circuit (its rounds, and whether it is clean) that brings it in.
EXACT = {"clean": (None, True), "reduced": (None, False)}
HERALDED = {"encoder": (0, True), "clean": (1, True), "round": (2, True)}


def write(pieces: dict[str, Piece], path: Path) -> None:
    """Give each piece the phase that makes it the protocol's own, and save them all."""
    stored: Pieces = {
        name: {"phase": 0.0, "gates": lines(circuit)} | ({"wires": wires} if wires else {})
        for name, (circuit, wires) in pieces.items()
    }
    unitary = UnitaryGate(random_unitary(4, seed=0))
    state = Statevector.from_label("0" * 9).tensor(random_statevector(4, seed=0))
    for name, (rounds, clean) in (HERALDED if "round" in pieces else EXACT).items():
        routed = fill(Comb(assemble(stored, rounds, clean=clean)), [unitary])
        protocol = QURAGate(unitary, rounds=rounds, clean_ancillas=clean).definition
        overlap = state.evolve(routed).inner(state.evolve(protocol))
        if abs(abs(overlap) - 1) > 1e-12:
            raise ValueError(f"With the piece {name!r}, the overlap is only {abs(overlap)}.")
        stored[name]["phase"] = round(float(np.angle(overlap)), 13)
        print(
            f"{name}: {routed.count_ops()['cz']} CZ, {routed.depth(lambda g: g.name == 'cz')} deep"
        )
    path.write_text(json.dumps(stored, indent=1) + "\n")


def lines(circuit: QuantumCircuit) -> list[str]:
    """Return the gates as text, in lines of about 100 characters."""
    text = [""]
    for step in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
        gate = " ".join(map(str, [step.name, *(round(a, 15) for a in step.params), *qubits]))
        if len(text[-1]) + len(gate) > 92:
            text.append("")
        text[-1] += f"; {gate}" if text[-1] else gate
    return text
