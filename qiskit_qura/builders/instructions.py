"""What can be told about an instruction, and done with it, without running its code."""

from collections.abc import Mapping

import numpy as np
from qiskit.circuit import (
    Gate,
    Instruction,
    Operation,
    Parameter,
    ParameterExpression,
)
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping

from ..circuits.blocks import PREFIX, Block, as_circuit

# Qiskit and Aer know these by name alone, and would ignore another gate's definition.
RESERVED_NAMES = {
    *get_standard_gate_name_mapping(),
    *("barrier", "box", "diagonal", "initialize", "multiplexer", "pauli", "store", "unitary"),
    *("mcp", "mcphase", "mcr", "mcrx", "mcry", "mcrz", "mcswap", "mcsx", "mcx", "mcy", "mcz"),
    *("cu2", "mcu", "mcu1", "mcu2", "mcu3", "mcx_gray", "kraus", "superop", "snapshot"),
}


def is_library_gate(operation: Operation) -> bool:
    """Return whether ``operation`` is one of Qiskit's own, rather than the user's."""
    kind = getattr(operation, "base_class", type(operation))
    return kind.__module__.startswith("qiskit.") and not is_plain(operation)


def is_plain(operation: Operation) -> bool:
    """Return whether ``operation`` is only a name and a definition, as gates from files are."""
    kind = getattr(operation, "base_class", type(operation))
    return kind in (Gate, Instruction, Block) or kind.__module__.startswith("qiskit.qasm2.")


def is_opaque(operation: Operation) -> bool:
    """Return whether ``operation`` is a bare name, without running any code of its own."""
    return (
        (isinstance(operation, Gate) or type(operation) is Instruction)
        and not is_library_gate(operation)
        and not operation.num_clbits
        and not operation.name.startswith(PREFIX)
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


def same_operand(first: Instruction, second: Instruction) -> bool:
    """Return whether two instructions are the same call, without building a lazy definition."""
    if (first.name, first.num_qubits) != (second.name, second.num_qubits):
        return False
    if isinstance(first, UnitaryGate) and isinstance(second, UnitaryGate):  # Their == sees labels.
        return np.allclose(first.params[0], second.params[0], rtol=0, atol=1e-12)
    if is_library_gate(first) or is_library_gate(second):
        return bool(first == second)
    if is_opaque(first) and is_opaque(second):
        return _equal(first.params, second.params)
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


def _equal(first: object, second: object) -> bool:
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_equal, first, second))
    if isinstance(first, np.ndarray):
        return isinstance(second, np.ndarray) and np.array_equal(first, second)
    return first is second or bool(first == second)
