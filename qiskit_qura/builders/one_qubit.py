"""The smallest circuits known for one qubit, which replace the general ones in transpilation."""

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping

from ..circuits.one_qubit_designs import CLEAN, REDUCED
from ..theory.protocol import Protocol
from .oracle import Oracle


def has_compact_form(protocol: Protocol) -> bool:
    """Return whether ``protocol`` is the exact inversion of one qubit from calls of U alone."""
    return (
        protocol.task == "inverse"
        and protocol.dimension == 2
        and protocol.rounds is None
        and not protocol.known_conjugate
        and not protocol.cancels_determinants
    )


def compact_inverse(oracle: Oracle, *, on_tree: bool) -> QuantumCircuit:
    """Return the protocol in the fewest CX, among circuits that need no swaps if ``on_tree``."""
    designs = CLEAN if oracle.protocol.clean_ancillas else REDUCED
    design = next(design for design in designs if design.on_tree or not on_tree)
    gates = get_standard_gate_name_mapping()
    wires = [*oracle.state, *oracle.j, *oracle.k, *oracle.flag]
    circuit = oracle.circuit()
    circuit.global_phase = design.global_phase
    for number, segment in enumerate(design.segments):
        if number:
            oracle.query(circuit)
        for name, indices, angles in segment:
            circuit.append(gates[name].base_class(*angles), [wires[index] for index in indices])
    return circuit
