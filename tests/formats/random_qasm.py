"""Random OpenQASM programs, each with its matrix. This uses neither Qiskit nor the package.

Within a gate's matrix the first operand is the most significant, as in the textbooks.
"""

import math
import random
from collections import namedtuple

import numpy as np
from scipy.linalg import block_diag, expm, fractional_matrix_power

Gate = namedtuple("Gate", "num_params num_qubits matrix")

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


def controlled(matrix, value=1):
    blocks = np.eye(len(matrix)), matrix
    return block_diag(*(blocks if value else blocks[::-1]))


def rotation(pauli):
    return Gate(1, len(pauli).bit_length() - 1, lambda angle: expm(-0.5j * angle * pauli))


def fixed(matrix):
    return Gate(0, len(matrix).bit_length() - 1, lambda: matrix)


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def euler(theta, phi, lam):
    return phase(phi) @ expm(-0.5j * theta * Y) @ phase(lam)


STANDARD = {
    "x": fixed(X),
    "y": fixed(Y),
    "h": fixed((X + Z) / np.sqrt(2)),
    "s": fixed(phase(np.pi / 2)),
    "tdg": fixed(phase(-np.pi / 4)),
    "sx": fixed(np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2),
    "cx": fixed(controlled(X)),
    "cy": fixed(controlled(Y)),
    "swap": fixed(np.eye(4)[[0, 2, 1, 3]]),
    "ccx": fixed(controlled(controlled(X))),
    "rx": rotation(X),
    "ry": rotation(Y),
    "rz": rotation(Z),
    "rzz": rotation(np.kron(Z, Z)),
    "p": Gate(1, 1, phase),
    "crz": Gate(1, 2, lambda angle: controlled(expm(-0.5j * angle * Z))),
    "U": Gate(3, 1, euler),
    "u3": Gate(3, 1, euler),
    "cu": Gate(4, 2, lambda *angles: controlled(np.exp(1j * angles[3]) * euler(*angles[:3]))),
    "gphase": Gate(1, 0, lambda angle: np.array([[np.exp(1j * angle)]])),
}
# Names that Qiskit, Aer, Braket or pytket have taken.
NAMES = ["sx", "swap", "rzz", "h", "cx", "unitary", "ecr", "iswap", "cnot", "v", "ms", "turn", "g"]
PARAMETERS = ["theta", "phi", "lam", "alpha", "z9", "z10", "B"]


def on_wires(matrix, wires, width):
    """Return ``matrix`` on some of ``width`` wires, of which wire 0 is the most significant."""
    order = [*wires, *(wire for wire in range(width) if wire not in wires)]
    tensor = np.kron(matrix, np.eye(2 ** (width - len(wires)))).reshape([2] * 2 * width)
    back = np.argsort(order)
    return tensor.transpose([*back, *back + width]).reshape(2**width, 2**width)


class RandomProgram:
    """``files`` holds the text of "main.qasm" and its includes, and ``matrix`` what it applies."""

    def __init__(self, seed, version):
        self.random, self.version = random.Random(seed), version
        names = self.random.sample(NAMES, 4)
        self.gates = {name: gate for name, gate in STANDARD.items() if name not in names}
        self.own = []
        inner, outer, *others = map(self.definition, names)
        self.files = {"inner.inc": inner, "outer.inc": f'include "inner.inc";\n{outer}'}

        sizes = {"r": self.random.randint(1, 2), "a": 2}
        qubits = [f"{name}[{index}]" for name, size in sizes.items() for index in range(size)]
        declaration = "qreg {0}[{1}];" if version == 2 else "qubit[{1}] {0};"
        text, matrix = self.body(qubits, [], 5)
        library = "qelib1.inc" if version == 2 else "stdgates.inc"
        self.files["main.qasm"] = "\n".join(
            [f"OPENQASM {version}.0;", f'include "{library}";', 'include "outer.inc";', *others]
            + [declaration.format(*register) for register in sizes.items()]
            + [text]
        )
        # In the result, the first qubit declared is the least significant.
        self.matrix = on_wires(matrix({}), range(len(qubits))[::-1], len(qubits))

    def definition(self, name):
        parameters = self.random.sample(PARAMETERS, self.random.randint(0, 3))
        qubits = self.random.sample("wkdm", self.random.randint(1, 3))
        text, matrix = self.body(qubits, parameters, 3)
        self.gates[name] = Gate(
            len(parameters),
            len(qubits),
            lambda *values: matrix(dict(zip(parameters, values, strict=True))),
        )
        self.own.append(name)
        return f"gate {name}{in_parentheses(parameters)} {', '.join(qubits)} {{\n{text}\n}}"

    def body(self, qubits, parameters, length):
        calls = [self.call(qubits, parameters) for _ in range(length)]

        def matrix(values):
            return np.linalg.multi_dot([factor(values) for _, factor in reversed(calls)])

        return "\n".join(text for text, _ in calls), matrix

    def call(self, qubits, parameters):
        names = [*self.gates, *self.own * 6]
        name = self.random.choice([n for n in names if self.gates[n].num_qubits <= len(qubits)])
        gate = self.gates[name]
        arguments = [self.expression(parameters, 2) for _ in range(gate.num_params)]
        prefix, modifiers, width = "", [], gate.num_qubits
        while self.version == 3 and self.random.random() < 0.4:
            text, modifier, controls = self.modifier(len(qubits) - width)
            prefix, modifiers, width = (
                f"{text} @ {prefix}",
                [*modifiers, modifier],
                width + controls,
            )
        wires = self.random.sample(range(len(qubits)), width)

        def matrix(values):
            result = gate.matrix(*(value(values) for _, value in arguments))
            for modifier in modifiers:
                result = modifier(result)
            return on_wires(result, wires, len(qubits))

        angles = in_parentheses([text for text, _ in arguments])
        return f"{prefix}{name}{angles} {', '.join(qubits[wire] for wire in wires)};", matrix

    def modifier(self, spare):
        power = self.random.choice([-2, 0, 2, 3])
        options = [
            ("inv", lambda m: m.conj().T, 0),
            (f"pow({power})", lambda m: np.linalg.matrix_power(m, power), 0),
            ("pow(0.3)", lambda m: principal_power(m, 0.3), 0),
            ("ctrl", controlled, 1),
            ("negctrl", lambda m: controlled(m, 0), 1),
            ("ctrl(2)", lambda m: controlled(controlled(m)), 2),
        ]
        return self.random.choice([option for option in options if option[2] <= spare])

    def expression(self, parameters, depth):
        if not depth or self.random.random() < 0.4:
            number = round(self.random.uniform(0.1, 3), 3)
            name = self.random.choice([*parameters * 3, "pi", str(number)])
            return name, lambda values: {**values, "pi": math.pi}.get(name, number)
        (a, first), (b, second) = (self.expression(parameters, depth - 1) for _ in range(2))
        raised = "^" if self.version == 2 else "**"
        text, function = self.random.choice(
            [
                (f"{a} - ({b}) - 1", lambda x, y: x - y - 1),
                (f"{a} + ({b}) * 2", lambda x, y: x + y * 2),
                (f"({a}) / 4 * ({b})", lambda x, y: x / 4 * y),
                (f"-cos({a}){raised}2", lambda x, _: -(math.cos(x) ** 2)),
            ]
        )
        return text, lambda values: function(first(values), second(values))


def principal_power(matrix, exponent):
    """Return the power with the cut just below -1, so that -1 has the phase +π."""
    tilt = 1e-7j
    return fractional_matrix_power(matrix * np.exp(-tilt), exponent) * np.exp(tilt * exponent)


def in_parentheses(items):
    return f"({', '.join(items)})" if items else ""
