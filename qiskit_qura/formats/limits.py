"""How much a file may ask for. Each limit is checked before the work that it bounds."""

from ..combs.levels import MAX_WIDTH

MAX_FILE_BYTES = 2 * 2**20
MAX_INCLUDED_BYTES = 8 * 2**20
MAX_INCLUDES = 1000
# d² then has 3,011 digits, and Python neither prints nor parses an integer of over 4,300.
MAX_QUBITS = 5000
MAX_OPERATIONS = 1_000_000
MAX_GATE_DEPTH = 1000
MAX_EXPRESSION_DEPTH = 250

USE_OPAQUE = "Write the circuit with --opaque N and supply U afterwards."
TOO_DEEP = f"An expression nests past the limit of {MAX_EXPRESSION_DEPTH} levels. Write its value."


def check_width(num_qubits: int) -> None:
    """Refuse a width that no command takes."""
    if num_qubits > MAX_QUBITS:
        width = f"{num_qubits:,}" if num_qubits < 10**15 else "over 10^15"
        raise ValueError(
            f"A width of {width} is past the limit of {MAX_QUBITS:,} qubits. "
            f"In Python, qiskit_qura.resources counts up to {MAX_WIDTH:,}."
        )


def check_operations(count: int) -> None:
    """Refuse a circuit that is too long once it is unrolled."""
    if count > MAX_OPERATIONS:
        raise ValueError(
            f"Unrolled, the circuit is past the limit of {MAX_OPERATIONS:,} operations. "
            + USE_OPAQUE
        )
