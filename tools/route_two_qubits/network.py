"""Turn a circuit into goals, and a walk through frames back into a circuit."""

import math
from dataclasses import dataclass, field

import numpy as np
from frames import HALF, WIDTH, Array, anticommute, clash
from qiskit.circuit import Gate, QuantumCircuit

QUERY = Gate("query", 2, [])

Signed = tuple[int, int]
"""The Pauli i^k·X^x·Z^z, as k and the integer that holds x and z."""


def times(first: Signed, second: Signed, phase: int = 0) -> Signed:
    """Return i^phase·first·second."""
    crossings = (first[1] >> HALF & second[1]).bit_count()
    return (first[0] + second[0] + 2 * crossings + phase) % 4, first[1] ^ second[1]


@dataclass
class Tableau:
    """A frame with signs: what each qubit's X and Z were before the Cliffords so far."""

    x: list[Signed] = field(default_factory=lambda: [(0, 1 << q) for q in range(WIDTH)])
    z: list[Signed] = field(default_factory=lambda: [(0, 1 << q + HALF) for q in range(WIDTH)])

    def axis(self, name: str, qubit: int) -> Signed:
        """Return the qubit's "x", "y" or "z"."""
        x, z = self.x[qubit], self.z[qubit]
        return {"x": x, "y": times(x, z, 1), "z": z}[name]

    def apply(self, name: str, a: int, b: int = -1) -> None:
        """Follow one Clifford gate."""
        x, z = self.x, self.z
        if name == "h":
            x[a], z[a] = z[a], x[a]
        elif name == "s":
            x[a] = times(x[a], z[a], 3)
        elif name == "sx":
            z[a] = times(x[a], z[a], 1)
        elif name == "x":
            z[a] = times(z[a], (2, 0))
        elif name == "z":
            x[a] = times(x[a], (2, 0))
        elif name == "cz":
            x[a], x[b] = times(x[a], z[b]), times(x[b], z[a])
        elif name == "cx":
            x[a], z[b] = times(x[a], x[b]), times(z[b], z[a])
        else:
            raise ValueError(f"{name} is not among the Cliffords that can be followed.")

    def turn(self, qubit: int, z: Signed, x: Signed | None = None) -> list[str]:
        """Apply and return gates after which the qubit's Z is ±``z``, or its Z and X are exact."""
        word = [] if self.z[qubit][1] == z[1] else ["h" if self.x[qubit][1] == z[1] else "sx"]
        for name in word:
            self.apply(name, qubit)
        if x is not None:
            for name in ("s", "x", "z"):
                wrong = {
                    "s": self.x[qubit][1] != x[1],
                    "x": self.z[qubit] != z,
                    "z": self.x[qubit] != x,
                }
                if wrong[name]:
                    self.apply(name, qubit)
                    word.append(name)
        if self.z[qubit][1] != z[1] or x not in (None, self.x[qubit]):
            raise ValueError(f"Qubit {qubit} does not hold these Paulis.")
        return word

    def read(self, pauli: int) -> Signed:
        """Return what a Hermitian Pauli on the present qubits was before the Cliffords."""
        product = (pauli & pauli >> HALF).bit_count() % 4, 0
        for shift, images in ((0, self.x), (HALF, self.z)):
            for qubit, image in enumerate(images):
                if pauli >> qubit + shift & 1:
                    product = times(product, image)
        return product

    def seen_from(self, frame: Array) -> "Tableau":
        """Return the tableau of a ``frame`` that is written in the present qubits' Paulis."""
        return Tableau(*([self.read(int(pauli)) for pauli in side] for side in frame.T))

    def write(self, paulis: Array) -> Array:
        """Return Paulis from before the Cliffords as they are on the present qubits, unsigned."""
        written = np.zeros_like(paulis)
        for place, pauli in np.ndenumerate(paulis):
            for qubit, (x, z) in enumerate(self.frame()):
                written[place] |= (
                    anticommute(pauli, z) << qubit | anticommute(pauli, x) << qubit + HALF
                )
        return written

    def frame(self) -> Array:
        """Return the frame without its signs."""
        return np.array([(x[1], z[1]) for x, z in zip(self.x, self.z, strict=True)])


@dataclass
class Goal:
    """A rotation about one Pauli, or a query on the X and Z of two virtual qubits."""

    paulis: list[Signed]
    angle: float = 0.0

    def row(self) -> Array:
        """Return the goal as the kernels take it."""
        return np.array([pauli for _, pauli in self.paulis] + [0] * (4 - len(self.paulis)))


class Network:
    """A circuit of Cliffords, rotations and queries, with its Cliffords pushed to the end."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self.goals: list[Goal] = []
        self.end, moves = Tableau(), []
        for instruction in circuit.data:
            name, qubits = instruction.name, [circuit.find_bit(q).index for q in instruction.qubits]
            if name == QUERY.name:
                self.goals.append(Goal([self.end.axis(axis, q) for q in qubits for axis in "xz"]))
            elif name in ("ry", "rz"):
                _rotate(self.goals, self.end.axis(name[1], *qubits), instruction.params[0])
            else:
                self.end.apply(name, *qubits)
            if name == "cz":
                moves.append([*qubits, *(self.end.z[qubit][1] for qubit in qubits)])
        self.moves = np.array(moves)
        self.rows = np.array([goal.row() for goal in self.goals])

    def realize(self, rows: Array, start: Tableau, end: Tableau) -> QuantumCircuit:
        """Return the gates of a scheduled walk from the frame ``start`` to the frame ``end``."""
        if np.sum(rows[:, 4] >= 0) < len(self.goals):
            raise ValueError("The walk misses a goal.")
        circuit, now = QuantumCircuit(WIDTH), Tableau(list(start.x), list(start.z))

        def turn(qubit: int, z: Signed, x: Signed | None = None) -> None:
            for name in now.turn(qubit, z, x):
                getattr(circuit, name)(qubit)

        for a, b, p, q, number in rows.tolist():
            goal = self.goals[number]
            if number < 0:
                turn(a, (0, p))
                turn(b, (0, q))
                circuit.cz(a, b)
                now.apply("cz", a, b)
            elif a != b:
                turn(a, goal.paulis[1], goal.paulis[0])
                turn(b, goal.paulis[3], goal.paulis[2])
                circuit.append(QUERY, [a, b])
            else:
                turn(a, goal.paulis[0])
                _append_rz(circuit, goal.angle if now.z[a] == goal.paulis[0] else -goal.angle, a)
        for qubit in range(WIDTH):
            turn(qubit, end.z[qubit], end.x[qubit])
        return circuit


def _append_rz(circuit: QuantumCircuit, angle: float, qubit: int) -> None:
    """Append a rotation, as Cliffords if it is one, so that a later search need not meet it."""
    quarters = round(2 * angle / math.pi)
    if abs(angle - quarters * math.pi / 2) > 1e-13:
        circuit.rz(angle, qubit)
        return
    if quarters & 1:
        circuit.s(qubit)
    if quarters & 2:
        circuit.z(qubit)


def _rotate(goals: list[Goal], pauli: Signed, angle: float) -> None:
    """Append a rotation, or add it to an earlier one about the same Pauli."""
    new = Goal([pauli], angle)
    for position in reversed(range(len(goals))):
        old = goals[position]
        if len(old.paulis) == 1 and old.paulis[0][1] == pauli[1]:
            old.angle += angle if old.paulis[0] == pauli else -angle
            if math.isclose(old.angle, 0, abs_tol=1e-13):
                del goals[position]
            return
        if clash(old.row(), new.row()):
            break
    if abs(angle) > 1e-13:
        goals.append(new)
