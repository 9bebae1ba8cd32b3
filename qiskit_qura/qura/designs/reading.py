"""Read the JSON files in this folder."""

import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from ...combs.comb import Slot


@cache
def read_design(name: str) -> Any:
    """Return the content of a file."""
    return json.loads((files(__package__) / name).read_text("utf-8"))


def gates_in(lines: list[str], query_width: int) -> Iterator[tuple[Gate, list[int]]]:
    """Read lines such as "h 3; rz 0.25 4; cz 3 4": a name, any angles, and the qubits."""
    known = get_standard_gate_name_mapping() | {"query": Slot(query_width)}
    for name, *numbers in (step.split() for line in lines for step in line.split(";")):
        gate = known[name]
        angles, qubits = numbers[: -gate.num_qubits], numbers[-gate.num_qubits :]
        yield gate.base_class(*map(float, angles)) if angles else gate, list(map(int, qubits))
