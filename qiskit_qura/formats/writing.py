"""Write a flat circuit as OpenQASM or QPY, whole or not at all."""

from __future__ import annotations

import io
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, qpy

# OpenQASM has taken "U" and "u", and Aer takes any gate called "unitary" for a matrix.
QUERY = "query"


class Format(Enum):
    """The kinds of file that can be written."""

    QASM2 = "OpenQASM 2"
    QASM3 = "OpenQASM 3"
    QASM3_ALONE = "OpenQASM 3, without includes"
    QPY = "QPY"


_EXTENSIONS = {
    ".qasm": Format.QASM2,
    ".qasm2": Format.QASM2,
    ".qasm3": Format.QASM3,
    ".qpy": Format.QPY,
}
# PennyLane and Braket refuse stdgates.inc. Readers differ on U's phase, except where θ is 0.
_OWN_GATES = [
    "gate u3(a, b, c) q { U(a, b, c) q; }",
    "gate cx c, t { U(pi / 2, 0, pi) t; ctrl @ U(0, 0, pi) c, t; U(pi / 2, 0, pi) t; }",
]


def output_format(path: Path, qasm_version: int | None, inline: bool) -> Format:
    """Return the format that an extension names. ``qasm_version`` decides for ``.qasm``."""
    suffix = path.suffix.lower()
    if suffix not in _EXTENSIONS:
        raise ValueError(f"{path} names no format. End it with one of {', '.join(_EXTENSIONS)}.")
    kind = _EXTENSIONS[suffix] if qasm_version is None else Format[f"QASM{qasm_version}"]
    if suffix != ".qasm" and kind is not _EXTENSIONS[suffix]:
        raise ValueError(f"--qasm-version {qasm_version} contradicts {suffix}. Drop one of them.")
    return Format.QASM3_ALONE if inline and kind is Format.QASM3 else kind


def check_destination(path: Path, source: Path | None) -> None:
    """Refuse, before any work is done, a path that cannot or should not be written."""
    if not path.parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist. Create it first.")
    if not path.exists():
        return
    if not path.is_file():
        raise ValueError(f"{path} is a folder or a device. Give -o the name of a file.")
    if source is not None and source.exists() and path.samefile(source):
        raise ValueError(f"The output {path} is the input file. Give -o another name.")
    if not os.access(path, os.W_OK):
        raise ValueError(f"{path} is read-only. Make it writable, or give -o another name.")


def serialise(circuit: QuantumCircuit, kind: Format, comments: Sequence[str]) -> bytes:
    """Return the file for a flat circuit, with ``comments`` if it is text."""
    if kind is not Format.QPY:
        return "".join(f"{line}\n" for line in _qasm(circuit, kind, comments)).encode()
    buffer = io.BytesIO()
    # Every Qiskit 2.x reads this version.
    qpy.dump(circuit, buffer, version=qpy.QPY_COMPATIBILITY_VERSION)
    return buffer.getvalue()


def write_whole(path: Path, data: bytes) -> None:
    """Put ``data`` at ``path`` in one step, so that a failure leaves what was there."""
    target = path.resolve()  # A link should stay a link.
    temporary = target.with_name(f".qura-{uuid.uuid4().hex}.tmp")
    try:
        temporary.write_bytes(data)
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise ValueError(
            f"Cannot write {path}: {error.strerror}. Give -o a writable place with free space."
        ) from error
    finally:
        if temporary.exists():
            temporary.unlink()


def _qasm(circuit: QuantumCircuit, kind: Format, comments: Sequence[str]) -> Iterator[str]:
    """Yield the program's lines. Qiskit's exporters round angles, and one refuses opaque gates."""
    is_old = kind is Format.QASM2
    yield "OPENQASM 2.0;" if is_old else "OPENQASM 3.0;"
    if is_old:
        yield 'include "qelib1.inc";'
    else:
        yield from _OWN_GATES if kind is Format.QASM3_ALONE else ['include "stdgates.inc";']
    yield from (f"// {comment}" for comment in comments)

    for call in circuit.get_instructions(QUERY)[:1]:
        arguments = [f"q{index}" for index in range(len(call.qubits))]
        signature, body = f"{QUERY} {', '.join(arguments)}", call.operation.definition
        if body is None and is_old:
            yield f"opaque {signature};"
        else:
            yield f"gate {signature} {{"
            lines = ["// Put U here."] if body is None else _statements(body, arguments)
            yield from (f"  {line}" for line in lines)
            yield "}"

    for register in circuit.qregs:
        name, size = register.name, register.size
        yield f"qreg {name}[{size}];" if is_old else f"qubit[{size}] {name};"
    names = [f"{each.name}[{index}]" for each in circuit.qregs for index in range(each.size)]
    yield from _statements(circuit, names)


def _statements(circuit: QuantumCircuit, qubit_names: Sequence[str]) -> Iterator[str]:
    names = dict(zip(circuit.qubits, qubit_names, strict=True))
    for instruction in circuit.data:
        gate = instruction.name
        if gate == "u":
            # Strict OpenQASM 2 wants a decimal point, which repr(1e-05) lacks.
            angles = (np.format_float_positional(float(x), trim="0") for x in instruction.params)
            gate = f"u3({', '.join(angles)})"
        yield f"{gate} {', '.join(names[qubit] for qubit in instruction.qubits)};"
