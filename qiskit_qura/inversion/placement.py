"""Add an inverse to a circuit, together with the ancillas that it needs."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from qiskit.circuit import AncillaRegister, CircuitError, ClassicalRegister, QuantumCircuit, Qubit
from qiskit.primitives import BitArray, DataBin

from ..boxes.instructions import free_parameters
from ..boxes.intake import UnitaryLike
from ..theory.arguments import switch
from .ancillas import ANCILLA_REGISTER, clean_ancillas, is_named, open_scopes, unused_name
from .query_gate import QueryGate
from .structured import inverse_gate

_CHECK_REGISTER = "qura_check"


def append_inverse(
    circuit: QuantumCircuit,
    unitary: UnitaryLike,
    qubits: Iterable[int | Qubit] | int | Qubit,
    *,
    check_ancillas: bool = False,
    **options: Any,
) -> list[Qubit]:
    """Append ``inverse_gate(unitary, **options)`` to ``circuit``, in place.

    Ancillas from earlier calls are used again if they are certain to be in zero, and a new
    ``AncillaRegister`` supplies the rest.

    Args:
        circuit: The circuit to extend.
        unitary: U, as for ``QURAGate``.
        qubits: The qubits that U† acts on, in U's order.
        check_ancillas: Whether to measure the ancillas afterwards, for ``postselect``.
        **options: Those of ``inverse_gate``.

    Returns:
        The ancillas that the gate uses.
    """
    if not isinstance(circuit, QuantumCircuit):
        raise TypeError(f"The first argument must be a QuantumCircuit, not {type(circuit)}.")
    gate = inverse_gate(unitary, **options)
    gate.protocol.check_buildable()
    state = _resolve(circuit, qubits, gate.num_state_qubits)
    _check_placement(circuit, gate, switch(check_ancillas, "check_ancillas"))

    gate.chosen_ancillas = True
    ancillas = clean_ancillas(circuit, gate.num_ancillas, state)
    if missing := gate.num_ancillas - len(ancillas):
        register = AncillaRegister(missing, unused_name(circuit, ANCILLA_REGISTER))
        circuit.add_register(register)
        ancillas += register
    circuit.append(gate, state + ancillas)
    if check_ancillas and ancillas:
        outcomes = ClassicalRegister(len(ancillas), unused_name(circuit, _CHECK_REGISTER))
        circuit.add_register(outcomes)
        circuit.measure(ancillas, outcomes)
    return ancillas


def postselect(data: DataBin) -> dict[str, BitArray]:
    """Keep the shots in which every ancilla measured by ``check_ancillas=True`` read zero.

    That heralds success with fewer ``rounds``, and detects some errors of a noisy device.

    Args:
        data: The ``data`` of one ``SamplerV2`` result, for one set of parameter values.

    Returns:
        The surviving shots of each other classical register.
    """
    if not isinstance(data, DataBin):
        raise TypeError(
            f"postselect takes the data of a SamplerV2 result, as in result[0].data, not "
            f"{type(data).__name__}."
        )
    checks = [bits for name, bits in data.items() if is_named(name, _CHECK_REGISTER)]
    if not checks:
        raise ValueError("No ancillas were measured. Use append_inverse(..., check_ancillas=True).")
    if data.shape:
        raise ValueError(
            "Each set of parameter values keeps different shots. Run one set in each pub."
        )
    passed = ~BitArray.concatenate_bits(checks).array.any(axis=-1)
    return {
        name: BitArray(bits.array[passed], bits.num_bits)
        for name, bits in data.items()
        if not is_named(name, _CHECK_REGISTER)
    }


def _resolve(
    circuit: QuantumCircuit, qubits: Iterable[int | Qubit] | int | Qubit, expected: int
) -> list[Qubit]:
    resolved = []
    for qubit in [qubits] if isinstance(qubits, int | Integral | Qubit) else qubits:
        if isinstance(qubit, Integral) and -circuit.num_qubits <= int(qubit) < circuit.num_qubits:
            resolved.append(circuit.qubits[int(qubit)])
        elif isinstance(qubit, Qubit) and qubit in circuit.qubits:
            resolved.append(qubit)
        else:
            raise CircuitError(
                f"{qubit!r} is not a qubit of this circuit, which has {circuit.num_qubits}."
            )
    if len(resolved) != expected:
        raise CircuitError(
            f"The unitary acts on {expected} qubit(s), but {len(resolved)} were given. Pass the "
            "state qubits only; the ancillas are added for you."
        )
    if len(set(resolved)) != expected:
        raise CircuitError("The same qubit was given twice; the qubits must be distinct.")
    return resolved


def _check_placement(circuit: QuantumCircuit, gate: QueryGate, check_ancillas: bool) -> None:
    if check_ancillas and gate.protocol.ending == "dirty":
        raise ValueError("check_ancillas expects zeros, which clean_ancillas=False does not give.")
    if open_scopes(circuit) and not gate.protocol.restores_ancillas:
        raise CircuitError(
            "A block of control flow may run again on the same ancillas, so an inverse inside it "
            "must leave them clean. Use the default clean_ancillas and rounds."
        )
    for parameter in free_parameters(gate):
        if circuit.has_parameter(parameter.name) and not circuit.has_parameter(parameter):
            raise CircuitError(
                f"The circuit has a different parameter named '{parameter.name}'; rename one."
            )
