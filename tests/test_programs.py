"""Random user programs, against a NumPy model. A refusal passes, and a wrong answer does not."""

import copy
import pickle
import random
from dataclasses import dataclass, field

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import HGate, RXGate, UnitaryGate, YGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import TranspilerError
from reference import (
    PAULIS,
    QPY_KEEPS_ANCILLAS,
    as_gate,
    assert_applies,
    assert_state,
    codes,
    embedded,
    haar,
    random_state,
    run,
    through_qpy,
)
from scipy.linalg import expm

from qiskit_qura import (
    BlackBox,
    LowerInverses,
    QURAGate,
    append_inverse,
    bind_black_box,
    count_queries,
)

NAMES = ["U", "U", "qura", "qura_demo", "qura_slot_0", "qura_select", "black_box_2nd", "U†"]
# A file keeps only names, so there the package's own are taken.
OWN_NAMES = ["qura_encoder", "qura_query", "qura_marker", "black_box", "qura_conjugate"]
T = Parameter("t")
VALUE = 0.35


def rx(angle):
    return expm(-0.5j * angle * PAULIS["X"])


@dataclass(eq=False)
class Box:
    gate: Gate
    matrix: np.ndarray | None
    is_standard: bool = False


@dataclass(eq=False)
class Leaf:
    """A call, a marker or an appended inverse."""

    kind: str
    box: Box
    boxed: bool
    qubit: int

    @property
    def gate(self):
        return BlackBox(self.box.gate) if self.boxed else self.box.gate


@dataclass
class Group:
    """A named gate, a power or control flow around ``parts``, which start with a CX."""

    kind: str
    name: str
    exponent: int
    parts: list = field(default_factory=list)


def draw_boxes(rng, names):
    opaque = rng.choice(names)
    pool = [
        Box(HGate(), (PAULIS["X"] + PAULIS["Z"]) / 2**0.5, True),
        Box(YGate(), PAULIS["Y"], True),
        Box(RXGate(0.9), rx(0.9), True),
        Box(RXGate(2 * T), rx(2 * VALUE), True),
        *(Box(UnitaryGate(haar(2, seed)), haar(2, seed)) for seed in (1, 2)),
        *(Box(as_gate(haar(2, seed), rng.choice(names)), haar(2, seed)) for seed in (3, 4)),
        *(Box(Gate(opaque, 1, [angle]), None) for angle in (0.3, 1.4)),
    ]
    return rng.sample(pool, 3)


def draw_parts(rng, boxes, names, depth, *, in_gate=False, only_boxed=False):
    parts = []
    for _ in range(rng.randint(1, 3)):
        if depth and rng.random() < 0.5:
            kind = rng.choice(["gate", "power"] + ["loop", "branch"] * (not in_gate))
            exponent = rng.choice({"power": [-2, -1, 2], "loop": [2]}.get(kind, [1]))
            inner = draw_parts(
                rng,
                boxes,
                names,
                depth - 1,
                in_gate=in_gate or kind in ("gate", "power"),
                only_boxed=only_boxed or exponent < 0,  # A known inverse is no call.
            )
            parts.append(Group(kind, rng.choice(names), exponent, inner))
        else:
            kind = rng.choice(["call", "marker"] + ["inverse"] * (not in_gate))
            boxed = only_boxed or kind == "marker" or rng.random() < 0.5
            parts.append(Leaf(kind, rng.choice(boxes), boxed, rng.randrange(2)))
    return parts


def build(circuit, parts):
    circuit.cx(0, 1)
    for part in parts:
        if part.kind == "inverse":
            append_inverse(circuit, part.gate, [part.qubit])
        elif isinstance(part, Leaf):
            circuit.append(part.gate if part.kind == "call" else part.gate.inverse(), [part.qubit])
        elif part.kind in ("gate", "power"):
            gate = build(QuantumCircuit(2, name=part.name, global_phase=0.4), part.parts).to_gate()
            power = part.kind == "power"
            circuit.append(gate.power(part.exponent, annotated=True) if power else gate, [0, 1])
        else:
            with circuit.for_loop(range(2)) if part.kind == "loop" else circuit.if_test((0, 0)):
                build(circuit, part.parts)
    return circuit


def operator(parts):
    total = np.eye(4)[[0, 3, 2, 1]]
    for part in parts:
        if isinstance(part, Leaf):
            u = part.box.matrix if part.kind == "call" else part.box.matrix.conj().T
            total = np.kron(*(u, np.eye(2))[:: 2 * part.qubit - 1]) @ total
        else:
            total = np.linalg.matrix_power(operator(part.parts), part.exponent) @ total
    return total


def leaves(parts, times=1):
    for part in parts:
        if isinstance(part, Leaf):
            yield part, times
        else:
            yield from leaves(part.parts, times * part.exponent)


def calls_of(parts, target):
    """A search for a boxed standard gate finds the boxed calls only."""
    any_call = not (target.boxed and target.box.is_standard)
    return [(p, n) for p, n in leaves(parts) if p.box is target.box and (p.boxed or any_call)]


def queries(leaf, times, lowered):
    if leaf.kind == "inverse":
        return 5 * times
    is_forward = (leaf.kind == "call") == (times > 0)
    return abs(times) * (1 if is_forward else 5 * lowered)


class Program:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.actions = ["count", "count", "bind", "lower", "copy", "pickle", "assign"]
        stores = rng.random() < 0.5
        self.actions += ["store", "store"] * stores
        names = NAMES if stores else NAMES + OWN_NAMES
        self.parts = draw_parts(rng, draw_boxes(rng, names), names, depth=2)
        self.circuit = build(QuantumCircuit(2, 1, name=rng.choice(names)), self.parts)
        self.lowered = self.lost_markers = False

    def target(self):
        return self.rng.choice([leaf for leaf, _ in leaves(self.parts)])

    def count(self):
        target = self.target()
        expected = sum(queries(p, n, self.lowered) for p, n in calls_of(self.parts, target))
        if not self.lost_markers:
            assert count_queries(self.circuit, target.gate) == expected

    def bind(self, target=None):
        target, u = target or self.target(), haar(2, self.rng.randrange(10, 10**6))
        new = self.rng.choice([Box(UnitaryGate(u), u), Box(as_gate(u, "U"), u)])
        before = self.circuit.copy()
        bound = bind_black_box(self.circuit, target.gate, new.gate)
        assert self.circuit == before
        for leaf, _ in calls_of(self.parts, target):
            leaf.box, leaf.boxed = new, False
        self.circuit = bound

    def lower(self):
        self.circuit = LowerInverses(fence=self.rng.random() < 0.3)(self.circuit)
        self.lowered = True

    def copy(self):
        self.circuit = self.rng.choice([copy.deepcopy, QuantumCircuit.copy])(self.circuit)

    def pickle(self):
        self.circuit = pickle.loads(pickle.dumps(self.circuit))

    def assign(self):
        self.circuit = self.circuit.assign_parameters({T: VALUE}, strict=False)
        for leaf, _ in leaves(self.parts):
            if leaf.box.gate.is_parameterized():
                leaf.box.gate = RXGate(2 * VALUE)

    def store(self):
        if self.circuit.ancillas and not QPY_KEEPS_ANCILLAS:
            return
        if not self.lowered:
            self.lost_markers |= any(p.kind == "marker" or n < 0 for p, n in leaves(self.parts))
        if through_qpy(self.circuit).parameters != self.circuit.parameters:
            self.assign()  # Qiskit's QPY can hide the parameters of an annotated gate.
        self.circuit = through_qpy(self.circuit)

    def run(self):
        for action in self.rng.choices(self.actions, k=4):
            getattr(self, action)()
        self.lower()
        self.count()
        for leaf, _ in leaves(self.parts):
            if leaf.box.matrix is None:
                self.bind(leaf)
        self.assign()
        assert_applies(self.circuit, operator(self.parts), up_to_phase=True, atol=1e-8)


@pytest.mark.filterwarnings("ignore:The circuit also holds")
@pytest.mark.parametrize("seed", [*range(50), 216, 280, 448, 493, 501])
def test_a_program_is_right_or_refused(seed):
    program = Program(seed)
    try:
        program.run()
    except (TranspilerError, ValueError) as error:
        assert program.lost_markers, error  # noqa: PT017
        assert "before saving" in str(error) or "no query of" in str(error)  # noqa: PT017


QUDITS, STAR = Gate("g", 3, []), Gate("g_star", 3, [])


def add_qudit_calls(rng, circuit, choices, stated, depth=2):
    """Append calls and inverses, note the dims that they state, and return the net power of U."""
    power = 0
    for _ in range(rng.randint(1, 2)):
        kind = rng.choice(
            ["bare", "boxed", "stated", "inverse"] + ["gate", "power", "loop"] * depth
        )
        if kind in ("stated", "inverse"):
            stated.append(dims := rng.choice(choices))
        if kind == "inverse":
            circuit.append(QURAGate(QUDITS, dims=dims, conjugate=STAR), circuit.qubits)
            power -= 1
        elif kind in ("bare", "boxed", "stated"):
            box = BlackBox(QUDITS, dims=dims if kind == "stated" else None)
            circuit.append(QUDITS if kind == "bare" else box, range(3))
            power += 1
        elif kind == "loop" and depth == 2:
            with circuit.for_loop(range(2)):
                power += 2 * add_qudit_calls(rng, circuit, choices, stated, depth - 1)
        else:
            body, times = QuantumCircuit(10), 2 if kind == "power" else 1
            power += times * add_qudit_calls(rng, body, choices, stated, depth - 1)
            gate = body.to_gate()
            circuit.append(gate.power(2, annotated=True) if times > 1 else gate, circuit.qubits)
    return power


@pytest.mark.parametrize("seed", range(16))
def test_dims_belong_to_the_box(seed):
    rng, circuit = random.Random(seed), QuantumCircuit(10)
    choices = rng.choice([[(3, 2)], [(3, 2)], [(2, 3), (6,)], [(3, 2), (2, 3)]])
    stated = [rng.choice(choices)]
    circuit.append(QUDITS, range(3))
    power = 2 + add_qudit_calls(rng, circuit, choices, stated)
    circuit.append(BlackBox(QUDITS, dims=stated[0]), range(3))
    circuit = rng.choice([copy.deepcopy, LowerInverses(), QuantumCircuit.decompose])(circuit)
    first, u = Operator(haar(6, seed)), haar(6, seed + 100)
    if len({tuple(codes(dims)) for dims in stated}) > 1:
        with pytest.raises(ValueError, match="belong to the box"):
            bind_black_box(circuit, QUDITS, first)
        return
    bound = bind_black_box(circuit, QUDITS, first)
    assert count_queries(bound, first) == count_queries(circuit, QUDITS)
    bound = bind_black_box(bound, first, rng.choice([u, Operator(u)]), dims=stated[0])
    if count_queries(bound, STAR):
        bound = bind_black_box(bound, STAR, u.conj())
    state = random_state(6)
    expected = embedded(np.linalg.matrix_power(u, power) @ state, stated[0])
    assert_state(run(bound, embedded(state, stated[0])), expected, atol=1e-8)
