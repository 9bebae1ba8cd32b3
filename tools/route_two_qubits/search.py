"""Search for one of the designs in ``qiskit_qura/qura/designs/``.

Needs Numba as well as the package's own dependencies::

    pip install numba
    python tools/route_two_qubits/search.py heavy_hex exact design.json

A circuit is treated as a walk through frames of Paulis (``frames.py``), so its Cliffords, its swaps
and the order of its commuting gates are all chosen at once.

1. Patches of the lattice compete to carry half a round (``halves.py``). Beam search finds a walk,
   and regrows either end of it many times.
2. That walk, forwards and backwards, gives every round. Short searches add the opening and the
   endings (``pieces.py``).
3. Annealing shortens each piece as a whole (``anneal.py``), in gates and in time.
4. The result is checked against the protocol on a statevector, and written (``designs.py``).

Counts vary with the seed. The shipped designs are the best of several runs, so one need not match.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
import rustworkx
from designs import write
from halves import best_half
from pieces import CHEAP, Assembly

from qiskit_qura.qura.angles import Reflection
from qiskit_qura.qura.designs.two_qubits import LATTICES


def lattice_graph(name: str) -> rustworkx.PyGraph:
    """Return a piece of the lattice. Qiskit's heavy-hex map has short rings that devices lack."""
    if name == "square":
        return rustworkx.generators.grid_graph(8, 8)
    hexagons = rustworkx.generators.hexagonal_lattice_graph(4, 4)
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(len(hexagons)))
    for a, b in hexagons.edge_list():
        graph.add_edges_from_no_data(list(product((a, b), [graph.add_node(None)])))
    return graph


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattice", choices=LATTICES)
    parser.add_argument("family", choices=["exact", "heralded"])
    parser.add_argument("output", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1, help="scales the number of tries")
    arguments = parser.parse_args()
    reflection = CHEAP if arguments.family == "exact" else Reflection()
    rng = np.random.default_rng(arguments.seed)
    half = best_half(lattice_graph(arguments.lattice), reflection, arguments.effort, rng)
    assembly = Assembly(half, reflection, arguments.effort)
    write(getattr(assembly, arguments.family)(), arguments.output)
