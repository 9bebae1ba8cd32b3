"""The fewest Paulis that, between them, anticommute with every term of a commuting Hamiltonian."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from operator import xor

import rustworkx as rx
from qiskit.quantum_info import Pauli

from .colouring import find_colouring
from .encoding import pauli_from_check
from .gf2 import Span, bits, solve, transpose
from .support import Support


def commuting_cover(support: Support) -> tuple[Pauli, ...] | None:
    """Find few independent Paulis P₁ … P_L such that each term anticommutes with at least one.

    Then U† is the product of g U g over the 2^L − 1 elements g ≠ I of their group. For ZZ terms
    on a graph the least L is ⌈log₂(chromatic number)⌉, so finding it is NP-hard, and the search
    has a fixed budget of steps. The result depends only on the set of terms.

    L is certainly the least possible if it is at most 2, or if each connected group of terms acts
    on at most 6 qubits or has at most 6 independent terms. In practice the search is exhaustive
    well beyond that. L never exceeds ⌈log₂(number of terms + 1)⌉.

    Args:
        support: The terms.

    Returns:
        The Paulis, of which an empty support needs none, or ``None`` if two terms anticommute.
    """
    terms = sorted(support.terms)
    columns = transpose(terms)
    if not _all_commute(terms, columns):
        return None
    # Bit k of a term's colour says whether it anticommutes with the k-th Pauli.
    colours: dict[int, int] = {}
    size = 0
    variables = _independent_columns(columns)
    for rows in _components([term & variables for term in terms]):
        colouring = _colour(rows, free_bits=size)
        colours |= colouring
        size = max(size, max(colouring.values()).bit_length())
    return tuple(_pauli_for_bit(colours, bit, support.num_qubits) for bit in range(size))


def _all_commute(terms: Sequence[int], columns: dict[int, int]) -> bool:
    """Compare each term with all others at once: its X parts meet their Z parts, and vice versa."""
    return not any(
        reduce(xor, (columns.get(position ^ 1, 0) for position in bits(term))) for term in terms
    )


def _independent_columns(columns: dict[int, int]) -> int:
    """Return a mask of columns that span the others, which a cover therefore never needs.

    This makes a qubit that only sees Y one variable, like one that only sees Z. In a graph it
    fixes the colour of the busiest vertex.
    """
    span = Span()
    sparsest_first = sorted(columns, key=lambda position: (columns[position].bit_count(), position))
    return sum(1 << position for position in sparsest_first if span.add(columns[position]))


def _components(rows: Sequence[int]) -> list[list[int]]:
    """Split the rows into groups that share no column, largest first."""
    graph: rx.PyGraph[int, None] = rx.PyGraph()
    graph.add_nodes_from(rows)
    for column in transpose(rows).values():
        graph.add_edges_from_no_data(list(pairwise(bits(column))))
    groups = [sorted(graph[node] for node in nodes) for nodes in rx.connected_components(graph)]
    return sorted(groups, key=lambda group: (-len(group), group[0]))


def _colour(rows: Sequence[int], free_bits: int) -> dict[int, int]:
    """Colour one component with few bits, given that others already need ``free_bits``."""
    # One bit is a linear system, so it needs no search.
    if solve((row, 1) for row in rows) is not None:
        return dict.fromkeys(rows, 1)
    num_bits = max(2, free_bits)
    while (colouring := find_colouring(rows, num_bits)) is None:
        num_bits += 1
    return colouring


def _pauli_for_bit(colours: dict[int, int], bit: int, num_qubits: int) -> Pauli:
    """Return the Pauli that anticommutes with the vectors whose colour has this bit."""
    check = solve((vector, colour >> bit & 1) for vector, colour in colours.items())
    assert check is not None, "a colouring is linear"
    return pauli_from_check(check, num_qubits)
