"""The smallest circuits known for one qubit, which replace the general ones in transpilation."""

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping

from ..circuits.one_qubit_designs import CLEAN, REDUCED
from .wires import Wires


def compact_inverse(wires: Wires, *, clean: bool, on_tree: bool) -> QuantumCircuit:
    """Return the inverse in the fewest CX, among circuits that need no swaps if ``on_tree``."""
    designs = CLEAN if clean else REDUCED
    design = next(design for design in designs if design.on_tree or not on_tree)
    gates = get_standard_gate_name_mapping()
    qubits = [*wires.state, *wires.j, *wires.k, *wires.flag]
    circuit = wires.circuit()
    circuit.global_phase = design.global_phase
    for number, segment in enumerate(design.segments):
        if number:
            wires.query(circuit)
        for name, indices, angles in segment:
            circuit.append(gates[name].base_class(*angles), [qubits[index] for index in indices])
    return circuit
