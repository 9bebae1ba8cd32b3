"""The circuit in a QPY file."""

from __future__ import annotations

import io
import re
import struct

from qiskit import QuantumCircuit, qpy
from qiskit.circuit.library import MCXGate

from ..combs.blocks import as_circuit
from . import limits
from .files import explained

MAGIC = b"QISKIT"

_UNREADABLE = (
    "Cannot read the QPY file",
    "If it is cut short or damaged, save it again. Qiskit saves some library gates that it cannot "
    "load, such as adders: decompose those first.",
)
# An instruction's class follows its number of controls and their state, and precedes its label.
_MULTI_CONTROLLED = re.compile(
    rb"(.{8})MC(?:X|Phase|U1)(?:Gate|GrayCode|Recursive|VChain)", re.DOTALL
)
_INVERSE_PREPARATION = re.compile(rb"StatePreparation([^\0]*) Dg(?=q\0)")


def load_qpy(data: bytes, notices: list[str]) -> QuantumCircuit:
    """Return the one circuit in a QPY file."""
    with explained(*_UNREADABLE):
        count, num_qubits, num_clbits = _declared_sizes(data)
    if count != 1:
        raise ValueError(f"The file holds {count} circuits. Save U alone in a file.")
    # The loader allocates whatever is declared, so this cannot wait for the circuit.
    limits.check_width(num_qubits)
    limits.check_operations(num_clbits)
    _check_what_qiskit_misloads(data, notices)
    with explained(*_UNREADABLE):
        return qpy.load(io.BytesIO(data))[0]


def _declared_sizes(data: bytes) -> tuple[int, int, int]:
    """Return the number of circuits, and the qubits and bits of the first, as ``qpy`` lays out."""
    version, count = struct.unpack_from("!6xB3xQ", data)
    if count != 1:
        return count, 0, 0
    start = 18 + (version >= 5) + (version >= 10)
    if version >= 16:
        (start,) = struct.unpack_from("!Q", data, start)
    num_qubits, num_clbits = struct.unpack_from("!5xII" if version > 1 else "!10xII", data, start)
    return count, num_qubits, num_clbits


def _check_what_qiskit_misloads(data: bytes, notices: list[str]) -> None:
    # QPY keeps nothing of an inverse preparation but its label.
    for label in _INVERSE_PREPARATION.findall(data):
        fault = "Qiskit loads the inverse of a StatePreparation as the preparation itself"
        if label == b"State Preparation":
            raise ValueError(f"{fault}. Decompose it before saving.")
        notices.append(
            f"{fault}, so the one labelled '{label.decode(errors='replace')} Dg' is read as a "
            "preparation. If it is an inverse, decompose it before saving."
        )
    controls = (struct.unpack("!II", found) for found in _MULTI_CONTROLLED.findall(data))
    if any(state.bit_count() < count for count, state in controls):
        qpy.dump(as_circuit(MCXGate(3, ctrl_state=0)), saved := io.BytesIO())
        if qpy.load(io.BytesIO(saved.getvalue()))[0].data[0].operation.ctrl_state:
            raise ValueError("This Qiskit loses the open controls of the file's gates. Upgrade it.")
