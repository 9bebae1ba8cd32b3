"""Compile a circuit around its queries once, and give them an implementation afterwards."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    CircuitInstruction,
    Instruction,
    QuantumCircuit,
)
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager

from ..builders.instructions import assign, same_operand
from ..builders.operands import UnitaryLike, as_operand, dims_of
from ..circuits.blocks import PREFIX, Block
from ..gates.base import WrapperGate
from ..gates.queries import inner_circuit, replace_queries
from ..theory.arguments import whole_number
from ..theory.levels import Dims
from .device import Device
from .scopes import leaves
from .site_layout import SLOT_LABEL, SiteLayout

_SLOT_NAME = f"{PREFIX}_slot"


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
        dims: The dimensions of the qudits, if ``implementation`` is a d × d matrix.
        backend: For a circuit from ``transpile_black_box``, the same backend. Only the calls are
            compiled, and the result is ready to run.
    """
    dims = dims_of(gate, dims)
    operand, width = as_operand(implementation, dims), as_operand(gate, dims).num_qubits
    if operand.num_qubits != width:
        raise ValueError(
            f"The implementation acts on {operand.num_qubits} qubit(s) and the black box on "
            f"{width}; they must be the same."
        )
    if backend is None:
        return replace_queries(circuit, gate, dims, lambda _, binding: assign(operand, binding))

    device, slots = Device(backend), _Slots()
    slotted = replace_queries(
        circuit, gate, dims, lambda _, binding: slots.reserve(assign(operand, binding))
    )
    unrouted = device.graph is not None and circuit.layout is None
    if unrouted or slots.nested_in(slotted):
        raise ValueError(
            "With a backend, the circuit must come from transpile_black_box. Drop the backend, "
            "and transpile after binding."
        )
    return device.fill(slotted, slots.call_of)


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

    Args:
        circuit: A circuit that calls ``gate`` at least once.
        gate: The black box, or a list of gates if there are several.
        backend: The device.
        site: The physical qubits on which every call must act, in U's order. Use it when the
            black box is something that those qubits do, such as their drift during a ``Delay``.
        optimization_level: As for ``transpile``.
        seed_transpiler: As for ``transpile``.
    """
    device, slots = Device(backend), _Slots()
    is_list = isinstance(gate, list | tuple) and all(isinstance(g, Instruction) for g in gate)
    gates: Sequence[UnitaryLike] = gate if is_list else [gate]  # type: ignore[assignment]
    for box in gates:
        circuit = replace_queries(circuit, box, None, lambda call, _: slots.reserve(call))
    if site is not None:
        site = _checked_site(site, slots.calls, device.target)
    manager = generate_preset_pass_manager(
        optimization_level,
        target=device.target,
        init_method="qura",
        # Naming a layout method stops Qiskit from moving the routed circuit to other qubits.
        layout_method=None if site is None else "trivial",
        seed_transpiler=seed_transpiler,
        # Qiskit takes a qubit that has met only barriers to be still in zero.
        qubits_initially_zero=False,
    )
    if site is not None:
        embed = generate_embed_passmanager(device.target)
        manager.layout = PassManager([SiteLayout(device, site)]) + embed
    return device.fill(manager.run(circuit), slots.call_of, site)


class _Slots:
    """Stand-ins for calls: labelled barriers, which every transpiler stage carries through."""

    def __init__(self) -> None:
        self.calls: list[Instruction] = []

    def reserve(self, call: Instruction) -> Instruction:
        known = (i for i, other in enumerate(self.calls) if same_operand(call, other))
        number = next(known, len(self.calls))
        if number == len(self.calls):
            self.calls.append(call)
        label = f"{SLOT_LABEL}{number}"
        definition = QuantumCircuit(call.num_qubits)
        definition.append(Barrier(call.num_qubits, label), definition.qubits)
        return Block(_SLOT_NAME, definition, label)

    def call_of(self, instruction: CircuitInstruction) -> Instruction | None:
        label = instruction.label or ""
        is_slot = label.startswith(SLOT_LABEL)
        return self.calls[int(label.removeprefix(SLOT_LABEL))] if is_slot else None

    def nested_in(self, circuit: QuantumCircuit) -> bool:
        """Return whether some stand-in lies inside another gate, out of ``call_of``'s sight."""
        parts = (leaf for instruction in circuit.data for leaf in leaves(instruction))
        return any(
            not leaf.is_standard_gate()
            and self.call_of(leaf) is None
            and (
                isinstance(leaf.operation, WrapperGate | AnnotatedOperation)
                or inner_circuit(leaf.operation) is not None
            )
            for leaf in parts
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
