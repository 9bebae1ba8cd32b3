"""A circuit as a file gives it: gates that call gates. Its size is known without unrolling it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from .limits import MAX_GATE_DEPTH

# An argument of a call, from the arguments of the gate whose body it is in.
Argument: TypeAlias = Callable[[Sequence[float]], float]

_MAX_PLAIN_REPEATS = 1000


class Size(NamedTuple):
    """The work of unrolling, in a form that modifiers can be applied to.

    Attributes:
        overhead: Calls of definitions, and other work that leaves no gate.
        gates: The standard gates that result.
        controls: The sum of their numbers of controls.
        squares: The sum of the squares of those numbers.
    """

    overhead: int = 0
    gates: int = 0
    controls: int = 0
    squares: int = 0

    @property
    def operations(self) -> int:
        """The total, where a gate under c controls takes about 10c² to synthesise."""
        return self.overhead + self.gates + 10 * self.squares

    @staticmethod
    def of_matrix(num_qubits: int) -> Size:
        """Return the size of a synthesised matrix."""
        return Size(gates=2 * 4**num_qubits)


@dataclass(frozen=True)
class Control:
    """Controls on a call's first qubits, which must have the given values."""

    values: tuple[int, ...]


@dataclass(frozen=True)
class Power:
    """A power of the gate, of which the inverse is one.

    Attributes:
        exponent: The exponent.
        repeats: The same if the gate is just repeated, and ``None`` if its matrix is raised.
    """

    exponent: Argument
    repeats: int | None


Modifier: TypeAlias = Control | Power


@dataclass(frozen=True)
class Primitive:
    """A gate that ``make`` gives from its angles, as a standard gate or a circuit of them."""

    num_params: int
    num_qubits: int
    make: Callable[..., Instruction | QuantumCircuit]
    size: Size = Size(gates=1)  # noqa: RUF009
    depth: int = 0


class Definition:
    """A gate that is a sequence of calls."""

    def __init__(self, num_params: int, num_qubits: int, calls: Sequence[Call]) -> None:
        self.num_params, self.num_qubits, self.calls = num_params, num_qubits, calls
        self.size = Size(*map(sum, zip(Size(overhead=1), *(c.size for c in calls), strict=True)))
        self.depth: int = 1 + max((call.gate.depth for call in calls), default=0)
        if self.depth > MAX_GATE_DEPTH:
            raise ValueError(
                f"Gate definitions nest past the limit of {MAX_GATE_DEPTH:,} levels. "
                "Decompose the circuit before saving it."
            )


AnyGate: TypeAlias = Primitive | Definition


class Call(NamedTuple):
    """A gate applied to some of the caller's qubits, under modifiers listed innermost first."""

    gate: AnyGate
    wires: tuple[int, ...]
    size: Size
    arguments: tuple[Argument, ...] = ()
    modifiers: tuple[Modifier, ...] = ()

    @classmethod
    def of(cls, gate: AnyGate, wires: Sequence[int] = ()) -> Call:
        """Return a call without arguments or modifiers."""
        return cls(gate, tuple(wires), gate.size)

    @property
    def num_qubits(self) -> int:
        """How many qubits the call takes, controls included."""
        controls = (len(each.values) for each in self.modifiers if isinstance(each, Control))
        return self.gate.num_qubits + sum(controls)

    def controlled(self, values: Sequence[int]) -> Call:
        """Return the call under further controls."""
        k, (overhead, gates, controls, squares) = len(values), self.size
        squares += 2 * k * controls + k * k * gates
        size = Size(overhead + gates + 1, gates, controls + k * gates, squares)
        return self._modified(Control(tuple(values)), size)

    def inverted(self) -> Call:
        """Return the call of the inverse."""
        return self.raised(lambda _: -1, known=-1)

    def raised(self, exponent: Argument, known: float | None) -> Call:
        """Return the call of a power, whose exponent may be ``known`` before unrolling."""
        overhead, gates, controls, squares = self.size
        by_matrix = Size.of_matrix(self.num_qubits)
        if known is not None and known == int(known):
            n = abs(int(known))
            if n <= 1 or n * gates <= max(by_matrix.gates, _MAX_PLAIN_REPEATS):
                size = Size(overhead + gates + 1, n * gates, n * controls, n * squares)
                return self._modified(Power(exponent, int(known) if gates else 0), size)
        # Multiplying a gate into a matrix of 4,096 entries costs about one more operation.
        product = self.size.operations * (1 + by_matrix.gates // 8192)
        return self._modified(Power(exponent, None), by_matrix._replace(overhead=product))

    def _modified(self, modifier: Modifier, size: Size) -> Call:
        return self._replace(modifiers=(*self.modifiers, modifier), size=size)
