"""Route a circuit with slots, by Qiskit's router and from designs, and keep the best."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import (
    AnalysisPass,
    PassManager,
    StagedPassManager,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager

from ..circuits.two_qubit_designs import LATTICES
from .device import Device, coupled_pairs
from .patches import NoDesignError, NoPatchError, PatchLayout
from .scoring import expected_faults, num_couplings
from .site_layout import SiteLayout
from .slots import Slots


@dataclass(frozen=True)
class Routing:
    """The settings of one compilation; ``level`` and ``seed`` are as for ``transpile``."""

    device: Device
    slots: Slots
    level: int
    seed: int | None

    def run(self, circuit: QuantumCircuit, site: Sequence[int] | None) -> QuantumCircuit:
        """Return ``circuit`` ready for the device, with its calls in their slots."""
        if site is not None:
            return self._compile(circuit, self._laid_out(SiteLayout(self.device, site)), site)
        general = self.general(circuit)
        rivals = [
            rival
            for rival in self._from_designs(circuit)
            if num_couplings(rival) <= num_couplings(general)
        ]
        if not rivals:
            return general
        return min([general, *rivals], key=lambda c: expected_faults(c, self.device.target))

    def general(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return ``circuit`` as Qiskit lays it out and routes it."""
        manager = self._preset()
        manager.pre_init = self.slots.unpacking(self.device.target)
        if any(map(coupled_pairs, self.slots.calls.values())):
            self.slots.keep_together(manager)
            manager.optimization = self._preset(fixed=True).optimization
        return self._compile(circuit, manager)

    def _from_designs(self, circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
        """Yield ``circuit`` for each lattice with whose designs it needs no swaps."""
        graph = self.device.graph
        if graph is None or all(call.num_qubits != 2 for call in self.slots.calls.values()):
            return
        for lattice in LATTICES:
            manager = self._laid_out(PatchLayout(self.device.target, graph), lattice)
            self.slots.keep_together(manager)
            try:
                yield self._compile(circuit, manager)
            except NoDesignError:
                return
            except NoPatchError:
                continue

    def _laid_out(self, layout: AnalysisPass, lattice: str | None = None) -> StagedPassManager:
        manager = self._preset(fixed=True)
        manager.pre_init = self.slots.unpacking(self.device.target, lattice)
        manager.layout = PassManager([layout]) + generate_embed_passmanager(self.device.target)
        return manager

    def _preset(self, *, fixed: bool = False) -> StagedPassManager:
        return generate_preset_pass_manager(
            self.level,
            target=self.device.target,
            seed_transpiler=self.seed,
            # Qiskit would take a qubit that has met only barriers to be still in zero.
            qubits_initially_zero=False,
            # Naming a layout method stops Qiskit from moving the routed circuit to other qubits.
            layout_method="trivial" if fixed else None,
        )

    def _compile(
        self, circuit: QuantumCircuit, manager: StagedPassManager, site: Sequence[int] | None = None
    ) -> QuantumCircuit:
        routed = manager.run(circuit)
        if self.slots.count(routed) != self.slots.num_unpacked:
            raise TranspilerError(
                "A pass of this Qiskit version dropped a labelled barrier, and a query with it. "
                "Try another optimization_level, and please report this."
            )
        place = self.device.side_by_side if site is None else lambda _: list(site)
        return self.device.fill(routed, self.slots.call_of, place)
