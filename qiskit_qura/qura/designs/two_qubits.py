"""Circuits that invert a two-qubit unitary, and need no swaps on a patch of a given lattice.

``benchmarks/route_two_qubits/`` writes the files in ``designs/``. Each holds named pieces on the
eleven qubits of one patch. A piece that ends a circuit says which of the protocol's wires each of
those qubits is; the ancillas all start in zero, so only their places at the end matter.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping

from .combs import Slot

LATTICES = ("square", "heavy_hex")
Pieces = dict[str, dict[str, Any]]


def routed_inverse(lattice: str, rounds: int | None, *, clean: bool) -> QuantumCircuit:
    """Return the comb of the exact inverse, or of one heralded after ``rounds`` amplifiers."""
    pieces = _read(f"{lattice}_{'exact' if rounds is None else 'heralded'}.json")
    return assemble(pieces, rounds, clean=clean)


def assemble(pieces: Pieces, rounds: int | None, *, clean: bool) -> QuantumCircuit:
    """Return the comb that ``pieces`` make, on the protocol's wires."""
    repeats = 0 if rounds is None else rounds - 1
    names = ["start", *["round"] * repeats, "clean" if clean else "reduced"]
    chosen = [pieces[name] for name in (["encoder"] if rounds == 0 else names)]
    wires = chosen[-1]["wires"]
    circuit = QuantumCircuit(len(wires), global_phase=sum(piece["phase"] for piece in chosen))
    for piece in chosen:
        for gate, qubits in _gates(piece["gates"]):
            circuit.append(gate, [wires[qubit] for qubit in qubits], copy=False)
    return circuit


@cache
def _read(name: str) -> Pieces:
    pieces: Pieces = json.loads((files(__package__) / "designs" / name).read_text("utf-8"))
    return pieces


def _gates(lines: list[str]) -> Iterator[tuple[Gate, list[int]]]:
    """Read lines such as "h 3; rz 0.25 4; cz 3 4": a name, any angle, and the qubits."""
    known = get_standard_gate_name_mapping() | {"query": Slot(2)}
    for name, *numbers in (step.split() for line in lines for step in line.split(";")):
        gate = known[name]
        angles, qubits = numbers[: -gate.num_qubits], numbers[-gate.num_qubits :]
        yield gate.base_class(*map(float, angles)) if angles else gate, list(map(int, qubits))
