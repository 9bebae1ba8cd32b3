"""Tell boxes apart by how they were given, without computing what they do."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Hashable
from typing import Generic, NoReturn, TypeVar

import numpy as np
from qiskit.circuit import Instruction, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import UnitaryGate

from ..combs.callers import PACKAGE
from .instructions import is_library_gate, is_opaque, is_plain

Value = TypeVar("Value")

_LEAST_TAG = 2**52  # A float holds every whole number from here to twice this, and no angle does.
_DEEPEST_ATTRIBUTE = 4


class Tag(float):
    """A fingerprint of a gate's box and options, as the last of its ``params``.

    Caches in other libraries know a gate by its name and ``params`` alone.
    """

    def __complex__(self) -> NoReturn:
        raise TypeError("A tag is not an angle.")

    def __repr__(self) -> str:
        return f"<tag {int(self) - _LEAST_TAG:#x}>"


def tag_of(*parts: object) -> Tag:
    """Return a tag that differs if ``parts`` do, and is the same each time they are made alike."""
    return Tag(_LEAST_TAG + int(_digest(_Describer().describe(parts)), 16) % _LEAST_TAG)


def is_tagged(operation: Instruction) -> bool:
    """Return whether ``operation`` has a tag, which QPY keeps as an ordinary float."""
    last = operation.params[-1] if operation.params else None
    return isinstance(last, float) and _LEAST_TAG <= last < 2 * _LEAST_TAG


def same_operand(first: Instruction, second: Instruction) -> bool:
    """Return whether two instructions are the same query, without building a lazy definition."""
    if (first.name, first.num_qubits) != (second.name, second.num_qubits):
        return False
    if isinstance(first, UnitaryGate) and isinstance(second, UnitaryGate):  # Their == sees labels.
        return np.allclose(first.params[0], second.params[0], rtol=0, atol=1e-12)
    if is_library_gate(first) or is_library_gate(second):
        return bool(first == second)
    if is_opaque(first) or is_opaque(second):
        return is_opaque(first) == is_opaque(second) and _equal(first.params, second.params)
    if is_plain(first) or is_plain(second):
        return bool(first.definition == second.definition)
    if type(first) is not type(second):
        return False
    if type(first).__eq__ is not Instruction.__eq__:
        return bool(first == second)
    # The inherited == would build both definitions, so compare what they are built from.
    ours, theirs = vars(first), vars(second)
    ignored = {"_label"}
    if None in (ours.get("_definition"), theirs.get("_definition")):
        ignored.add("_definition")
    return all(_equal(ours[key], theirs[key]) for key in ours.keys() & theirs.keys() - ignored)


class Catalogue(Generic[Value]):
    """A dictionary whose keys are queries, which are not hashable."""

    def __init__(self) -> None:
        self._buckets: dict[Hashable, list[tuple[Instruction, Value]]] = {}

    def get(self, call: Instruction) -> Value | None:
        """Return the value that was added for the same query, if any."""
        bucket = self._buckets.get(tag_of(call), ())
        return next((value for known, value in bucket if same_operand(known, call)), None)

    def add(self, call: Instruction, value: Value) -> Value:
        """Keep ``value`` for ``call``, and return it."""
        self._buckets.setdefault(tag_of(call), []).append((call, value))
        return value


def _equal(first: object, second: object) -> bool:
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_equal, first, second))
    if isinstance(first, np.ndarray):
        return isinstance(second, np.ndarray) and np.array_equal(first, second)
    return first is second or bool(first == second)


def _digest(text: str | bytes) -> str:
    data = text if isinstance(text, bytes) else text.encode(errors="replace")
    return hashlib.blake2b(data, digest_size=8).hexdigest()


class _Describer:
    """Turns what an object is made from into text, visiting each circuit once."""

    def __init__(self) -> None:
        self._circuits: dict[int, tuple[QuantumCircuit, str]] = {}

    def describe(self, value: object, depth: int = _DEEPEST_ATTRIBUTE) -> str:
        if isinstance(value, int):
            return hex(value)  # Python refuses to print a long integer in decimal.
        if value is None or isinstance(value, str | float | complex | ParameterExpression):
            return repr(float(value)) if isinstance(value, float) else str(value)
        if isinstance(value, np.ndarray) and value.dtype != object:
            return _digest(value.tobytes())
        if isinstance(value, list | tuple | np.ndarray):
            return str([self.describe(item, depth) for item in value])
        if isinstance(value, set | frozenset):
            return str(sorted(self.describe(item, depth) for item in value))
        if isinstance(value, QuantumCircuit):
            return self._circuit(value)
        if isinstance(value, Instruction):
            return _digest(self.describe((value.name, value.num_qubits, self._parts(value))))
        if dataclasses.is_dataclass(value):
            parts = [getattr(value, field.name, None) for field in dataclasses.fields(value)]
        elif isinstance(value, dict):
            parts = list(value.items())
        elif getattr(value, "__dict__", None) and not callable(value):
            parts = list(vars(value).values())
        else:
            return repr(value)
        if type(value).__module__.startswith(f"{PACKAGE}."):
            depth += 1  # Methods nest deeply, but hold no cycles and nothing foreign.
        inside = self.describe(parts, depth - 1) if depth else hex(id(value))
        return _digest(type(value).__name__ + inside)

    def _parts(self, operation: Instruction) -> object:
        if is_tagged(operation) or is_opaque(operation):
            return operation.params
        if is_plain(operation):
            return operation.params, operation.definition
        kind = type(operation)
        is_lazy = (
            kind._define is not Instruction._define or kind.definition is not Instruction.definition
        )
        ignored = ("_label", "_definition") if is_lazy else ("_label",)
        return [item for item in sorted(vars(operation).items()) if item[0] not in ignored]

    def _circuit(self, circuit: QuantumCircuit) -> str:
        if id(circuit) not in self._circuits:  # Keeping the circuit keeps its id from being reused.
            index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
            steps = [
                (
                    (step.name, step.params) if step.is_standard_gate() else step.operation,
                    [index[qubit] for qubit in step.qubits],
                )
                for step in circuit.data
            ]
            text = _digest(self.describe((circuit.global_phase, steps)))
            self._circuits[id(circuit)] = circuit, text
        return self._circuits[id(circuit)][1]
