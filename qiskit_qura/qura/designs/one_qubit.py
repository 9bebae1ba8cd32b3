"""The circuits with the fewest CZ that ``tools/search_one_qubit/`` found for one qubit.

In ``one_qubit.json``, wire 0 is the state, wires 1 and 2 are the index and wire 3 is the flag. Each
list has the fewest CZ first. A design is ``on_tree`` if its CZ all touch wire 0, so that it needs
no swaps on a qubit with three neighbours.
"""

from qiskit.circuit import QuantumCircuit

from ...combs.comb import Slot
from ...combs.wires import Wires
from .reading import gates_in, read_design


def compact_inverse(wires: Wires, *, clean: bool, on_tree: bool) -> QuantumCircuit:
    """Return the inverse in the fewest CX, among circuits that need no swaps if ``on_tree``."""
    designs = read_design("one_qubit.json")["clean" if clean else "reduced"]
    design = next(design for design in designs if design["on_tree"] or not on_tree)
    qubits = [*wires.state, *wires.j, *wires.k, *wires.flag]
    circuit = wires.circuit()
    circuit.global_phase = design["phase"]
    for gate, indices in gates_in(design["gates"], query_width=1):
        if isinstance(gate, Slot):
            wires.query(circuit)
        else:
            circuit.append(gate, [qubits[index] for index in indices])
    return circuit
