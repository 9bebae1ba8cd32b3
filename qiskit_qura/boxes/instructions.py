"""What can be told about an instruction, and done with it, without running its code."""

from collections.abc import Mapping

from qiskit.circuit import (
    Gate,
    Instruction,
    Operation,
    Parameter,
    ParameterExpression,
)
from qiskit.circuit.library import get_standard_gate_name_mapping

from ..combs.blocks import PREFIX, Block, as_circuit

_STANDARD_NAMES = frozenset(get_standard_gate_name_mapping())
# Qiskit and Aer know these by name alone, and would ignore another gate's definition.
RESERVED_NAMES = {
    *_STANDARD_NAMES,
    *("barrier", "box", "diagonal", "initialize", "multiplexer", "pauli", "store", "unitary"),
    *("mcp", "mcphase", "mcr", "mcrx", "mcry", "mcrz", "mcswap", "mcsx", "mcx", "mcy", "mcz"),
    *("cu2", "mcu", "mcu1", "mcu2", "mcu3", "mcx_gray", "kraus", "superop", "snapshot"),
}


class OpaqueInstruction(Instruction):
    """An opaque query on qudits, in a form whose matrix no optimisation asks for."""

    qudit_dims: tuple[int, ...]


class StandIn(Instruction):
    """An opaque query that the transpiler will turn into a barrier, and that needs no other."""


_BARE_INSTRUCTIONS = (Instruction, OpaqueInstruction, StandIn)


def is_library_gate(operation: Operation) -> bool:
    """Return whether ``operation`` is one of Qiskit's own, rather than the user's."""
    kind = getattr(operation, "base_class", type(operation))
    return kind.__module__.startswith("qiskit.") and not is_plain(operation)


def is_standard(operation: Operation) -> bool:
    """Return whether ``operation`` is one, such as H, that a circuit may hold for any purpose."""
    return operation.name in _STANDARD_NAMES and is_library_gate(operation)


def is_plain(operation: Operation) -> bool:
    """Return whether ``operation`` is only a name and a definition, as gates from files are."""
    kind = getattr(operation, "base_class", type(operation))
    return kind in (Gate, Instruction, Block) or kind.__module__.startswith("qiskit.qasm2.")


def is_opaque(operation: Operation) -> bool:
    """Return whether ``operation`` is a bare name, without running any code of its own."""
    return (
        (isinstance(operation, Gate) or type(operation) in _BARE_INSTRUCTIONS)
        and not is_library_gate(operation)
        and not operation.num_clbits
        and operation.name not in RESERVED_NAMES
        and type(operation)._define is Instruction._define
        and type(operation).definition is Instruction.definition
        and operation._definition is None
        and not hasattr(type(operation), "__array__")
    )


def free_parameters(*operands: Instruction | None) -> list[Parameter]:
    """Return the unbound parameters of ``operands``, each once."""
    return list(
        dict.fromkeys(
            parameter
            for operand in operands
            for value in getattr(operand, "params", ())
            if isinstance(value, ParameterExpression)
            for parameter in sorted(value.parameters, key=str)
        )
    )


def assign(operand: Instruction, values: Mapping[Parameter, object]) -> Instruction:
    """Return ``operand`` with ``values`` in place of its parameters."""
    changed = [p for p in free_parameters(operand) if p in values and values[p] != p]
    if not changed:
        return operand
    circuit = as_circuit(operand)
    # Qiskit binds definitions one parameter at a time, which garbles {a: b, b: a}.
    stand_ins = {parameter: Parameter(f"{PREFIX}_{i}") for i, parameter in enumerate(changed)}
    circuit.assign_parameters(stand_ins, inplace=True)
    circuit.assign_parameters({stand_ins[p]: values[p] for p in changed}, inplace=True)
    return circuit.data[0].operation
