"""Stand-ins that carry calls of a black box through the transpiler.

A slot is an opaque instruction until synthesis has unpacked everything around it. It then turns
into a labelled barrier, which every later stage accepts at any width and leaves alone.
"""

from __future__ import annotations

from qiskit.circuit import Barrier, CircuitInstruction, Instruction, QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, Target, TransformationPass
from qiskit.transpiler.passes import HighLevelSynthesis
from qiskit.transpiler.passes.utils.control_flow import trivial_recurse

from ..builders.instructions import same_operand
from ..circuits.blocks import PREFIX
from .lowering import LowerInverses
from .scopes import leaves

SLOT_PREFIX = f"{PREFIX}_slot_"


class Slots:
    """The distinct calls in one circuit, each under the name of its slot."""

    def __init__(self) -> None:
        self.calls: dict[str, Instruction] = {}
        self._barriers = _SlotsToBarriers()

    def reserve(self, call: Instruction) -> Instruction:
        """Return the slot that stands for ``call``."""
        known = (name for name, other in self.calls.items() if same_operand(call, other))
        name = next(known, f"{SLOT_PREFIX}{len(self.calls)}")
        self.calls.setdefault(name, call)
        return Instruction(name, call.num_qubits, 0, [])

    def call_of(self, instruction: CircuitInstruction) -> Instruction | None:
        """Return the call that ``instruction`` stands for, if any."""
        key = instruction.label if instruction.name == "barrier" else instruction.name
        return self.calls.get(key)

    def unpacking(self, target: Target) -> PassManager:
        """Return the passes that lower inverses and leave every slot as a barrier."""
        synthesis = HighLevelSynthesis(
            coupling_map=target.build_coupling_map(),
            equivalence_library=SessionEquivalenceLibrary,
            basis_gates=[*target.operation_names, "unitary", *self.calls],
            qubits_initially_zero=False,
        )
        return PassManager([LowerInverses(target), synthesis, self._barriers])

    def count(self, circuit: QuantumCircuit) -> int:
        """Return the number of slots in ``circuit`` that are nested in no gate."""
        parts = (leaf for instruction in circuit.data for leaf in leaves(instruction))
        return sum(self.call_of(leaf) is not None for leaf in parts)

    @property
    def num_unpacked(self) -> int:
        """The number of slots that ``unpacking`` turned into barriers."""
        return self._barriers.count


class _SlotsToBarriers(TransformationPass):
    def __init__(self) -> None:
        super().__init__()
        self.count = 0

    @trivial_recurse  # type: ignore[untyped-decorator]
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.op_nodes():
            if node.name.startswith(SLOT_PREFIX):
                dag.substitute_node(node, Barrier(len(node.qargs), label=node.name))
                self.count += 1
        return dag
