"""Compile a circuit around its queries once, and give them an implementation afterwards."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from qiskit.circuit import AnnotatedOperation, Instruction, QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ..boxes.calls import as_call, unwrap
from ..boxes.instructions import assign, free_parameters, is_library_gate, is_opaque
from ..boxes.intake import UnitaryLike, as_operand, check_dims_agree, dims_of
from ..boxes.replacing import replace_queries
from ..boxes.search import Factors, Found
from ..theory.arguments import whole_number
from ..theory.levels import Dims
from .device import Device
from .routing import Routing
from .scopes import leaves
from .slots import SLOT_PREFIX, Slots


def bind_black_box(
    circuit: QuantumCircuit,
    gate: UnitaryLike,
    implementation: UnitaryLike,
    *,
    dims: Dims | None = None,
    backend: BackendV2 | Target | None = None,
) -> QuantumCircuit:
    """Return a copy of ``circuit`` in which ``implementation`` stands for every call of ``gate``.

    Calls are found inside nested gates and control flow. Inverses stay inverses by forward calls.

    Args:
        circuit: A circuit that calls ``gate`` at least once.
        gate: The black box, usually opaque. If its ``params`` are ``Parameter`` objects, each
            call's values are given to the same parameters of ``implementation``.
        implementation: A gate, circuit, operator or matrix on as many qubits.
        dims: The dimensions of the qudits, if ``implementation`` is a d × d matrix and the calls
            do not know them.
        backend: For a circuit from ``transpile_black_box``, the same backend. Only the calls are
            compiled, and the result is ready to run.
    """
    dims = dims_of(gate, dims)

    @cache
    def operand(placed: Factors) -> Instruction:
        if placed is not None:
            check_dims_agree(implementation, dims, placed)
        result = as_operand(implementation, placed or dims)
        _check_implementation(result, as_operand(gate, dims))
        return result

    def bound(found: Found) -> Instruction:
        return assign(operand(found.dims), found.values)

    if backend is None:
        return replace_queries(circuit, [gate], dims, bound)

    device, slots = Device(backend), Slots()
    slotted = replace_queries(
        circuit, [gate], dims, lambda found: slots.reserve(_knowing(bound(found), found))
    )
    unrouted = device.graph is not None and circuit.layout is None
    if unrouted or not _is_flat(slotted):
        raise ValueError(
            "With a backend, the circuit must come from transpile_black_box. Drop the backend, "
            "and transpile after binding."
        )
    if device.graph is not None and circuit.num_qubits != device.target.num_qubits:
        raise ValueError(
            f"The circuit was compiled for {circuit.num_qubits} qubits, and this backend has "
            f"{device.target.num_qubits}. Pass the backend that transpile_black_box had."
        )
    return device.fill(slotted, slots.call_of, place=lambda qubits: qubits)


def transpile_black_box(
    circuit: QuantumCircuit,
    gate: UnitaryLike | Sequence[Instruction],
    backend: BackendV2 | Target,
    *,
    site: Sequence[int] | None = None,
    optimization_level: int = 2,
    seed_transpiler: int | None = None,
) -> QuantumCircuit:
    """Transpile ``circuit`` for ``backend``, keeping each call of ``gate`` whole between barriers.

    Inverses are lowered as by ``init_method="qura"``. Opaque calls stay opaque, for
    ``bind_black_box(..., backend=backend)``; any other call is compiled on its own.
    A two-qubit inverse takes a circuit made for the device's lattice, where that is better.

    Args:
        circuit: A circuit that calls ``gate`` at least once.
        gate: The black box, or a list of gates if there are several.
        backend: The device.
        site: The physical qubits on which every call must act, in U's order. Use it when the
            black box is something that those qubits do, such as their drift during a ``Delay``.
        optimization_level: As for ``transpile``.
        seed_transpiler: As for ``transpile``.
    """
    device, slots = Device(backend), Slots()
    is_list = isinstance(gate, list | tuple) and all(isinstance(g, Instruction) for g in gate)
    gates: Sequence[UnitaryLike] = gate if is_list else [gate]  # type: ignore[assignment]
    circuit = replace_queries(
        circuit, gates, None, lambda found: slots.reserve(_knowing(found.operand, found))
    )
    if site is not None:
        site = _checked_site(site, list(slots.calls.values()), device.target)
    return Routing(device, slots, optimization_level, seed_transpiler).run(circuit, site)


def _knowing(operand: Instruction, found: Found) -> Instruction:
    """Return ``operand``, carrying the dims of the call if it is still to be bound."""
    return as_call(operand, found.dims) if is_opaque(unwrap(operand)) else operand


def _check_implementation(operand: Instruction, box: Instruction) -> None:
    if operand.num_qubits != box.num_qubits:
        raise ValueError(
            f"The implementation acts on {operand.num_qubits} qubit(s) and the black box on "
            f"{box.num_qubits}; they must be the same."
        )
    own = {parameter.name: parameter for parameter in free_parameters(box)}
    for parameter in free_parameters(operand):
        if own.get(parameter.name, parameter) != parameter:
            raise ValueError(
                f"The implementation and the black box have different parameters named "
                f"'{parameter.name}'. Use the same Parameter object in both."
            )


def _is_flat(circuit: QuantumCircuit) -> bool:
    """Return whether no gate in ``circuit`` holds others, among which a slot might hide."""
    parts = (leaf for instruction in circuit.data for leaf in leaves(instruction))
    gates = (leaf.operation for leaf in parts if not leaf.is_standard_gate())
    return all(
        is_opaque(unwrap(gate))
        or gate.name.startswith(SLOT_PREFIX)
        or (is_library_gate(gate) and not isinstance(gate, AnnotatedOperation))
        for gate in gates
    )


def _checked_site(site: Sequence[int], calls: list[Instruction], target: Target) -> list[int]:
    if not isinstance(site, Iterable):
        raise TypeError(f"site must be a list of physical qubits, such as [{site}].")
    qubits = [whole_number(qubit, "Each qubit of site", least=0) for qubit in site]
    if any(call.num_qubits != len(qubits) for call in calls) or len(set(qubits)) < len(qubits):
        raise ValueError(
            f"site must name {calls[0].num_qubits} distinct qubit(s), as many as the black box "
            f"acts on, not {qubits}."
        )
    if max(qubits) >= target.num_qubits:
        raise ValueError(f"site={qubits} is off the device, which has {target.num_qubits} qubits.")
    return qubits
