"""A walk as a circuit with slots: merge, then a coin, split, U and merge for each query."""

from __future__ import annotations

from functools import cache

from qiskit.circuit import QuantumCircuit, QuantumRegister

from ..combs.blocks import PREFIX, Block
from ..combs.comb import Slot
from ..combs.levels import qubits_for
from ..combs.wires import Register
from .diagrams import add_box
from .isometries.emitting import as_diagonals, as_rotations
from .steps import Layout, Stage, coin, merge, split
from .walk import Walk


def walk_circuit(walk: Walk, *, diagonals: bool) -> QuantumCircuit:
    """Return the circuit on C, IN and OUT, in CX and RY or else in ``diagonals``."""
    state = QuantumRegister(qubits_for(walk.dimension), "state")
    inner, outer = map(QuantumRegister, walk.widths, ("lam", "mu"))
    circuit = QuantumCircuit(state, inner, outer, name=PREFIX)

    @cache
    def block(stage: Stage) -> Block:
        body = (as_diagonals if diagonals else as_rotations)(stage.layers, stage.width)
        return Block(f"{PREFIX}_walk_{stage.name}", body, stage.name)

    def place(stage: Stage, qubits: Register) -> None:
        if stage.layers:
            circuit.append(block(stage), [*state, *qubits])

    def couple(stage: Stage, register: QuantumRegister) -> None:
        borrowed = (outer if register is inner else inner)[0]
        place(stage, [*register[: stage.width - len(state) - 1], borrowed])

    # The transpose's μ is a box short of λ, so its first and last steps run backwards.
    lam = mu = Layout.of([(0,) * walk.dimension])
    for step, (arrivals, departures) in enumerate(zip(walk.arrivals, walk.departures, strict=True)):
        before, mu = mu, Layout.of(walk.diagrams(step)[1])
        if step or walk.task == "inverse":
            couple(merge(before, mu, {(add_box(m, c, -1), c) for (_, m), c in arrivals}), outer)
        else:
            couple(split(mu, before, {(m, c) for (_, m), c in arrivals}).inverse(), outer)

        names = [*inner[lam.grain : lam.width], *outer[mu.grain : mu.width]]
        place(coin(walk, step, lam, mu), names)

        is_last = step == walk.num_queries
        before, lam = lam, mu if is_last else Layout.of(walk.diagrams(step + 1)[0])
        if not is_last or walk.task == "inverse":
            couple(split(before, lam, {(site[0], b) for site, b in departures}), inner)
        else:
            couple(merge(lam, before, {(site[1], b) for site, b in departures}).inverse(), inner)

        if not is_last:
            circuit.append(Slot(len(state)), state)
    return circuit
