"""The fewest Paulis that, between them, anticommute with every term of a Hamiltonian."""

from collections.abc import Iterable, Sequence

from qiskit.quantum_info import Pauli

from .colouring import find_colouring, find_graph_colouring
from .encoding import anticommuting_rows, commute, pauli_from_check
from .gf2 import Span, connected_groups, parity, solve, transpose
from .support import Support


def pauli_cover(support: Support) -> tuple[Pauli, ...]:
    """Find few independent Paulis P₁ … P_L such that each term anticommutes with at least one.

    Then −H is the sum of g H g over the 2^L − 1 elements g ≠ I of their group. For ZZ terms on a
    graph the least L is ⌈log₂(chromatic number)⌉, so finding it is NP-hard, and the search has a
    fixed budget of steps. The result depends only on the set of terms.

    L is certainly the least possible if it is at most 2, or if each connected group of terms has at
    most 6 independent ones. In practice the search is exhaustive well beyond that. L never
    exceeds ⌈log₂(number of terms + 1)⌉.
    """
    return tuple(pauli_from_check(check, support.num_qubits) for check in _checks(support.terms))


def commuting_cover(support: Support) -> tuple[Pauli, ...] | None:
    """Return the cover of terms that commute, or ``None`` if two of them anticommute.

    Then U† is exactly the product of g U g over the elements g ≠ I of its group.
    """
    return pauli_cover(support) if commute(support.terms) else None


def hadamard_cover(support: Support) -> tuple[Pauli, ...] | None:
    """Find few Paulis such that each term anticommutes with exactly one or two of them.

    Give each Pauli a column of a Hadamard matrix, other than the first, and let each row stand
    for the product of the Paulis whose entry is −1. A column is −1 in half of the rows, and so is
    the product of two. So each term anticommutes with half of these products g, and −H is the sum
    of g H g over all but the first.

    For ZZ terms on a graph, each Pauli is X on the qubits of one colour, and one colour needs
    none. The search is greedy, and returns ``None`` if it fails.
    """
    checks = _hadamard_checks(support.terms)
    return (
        None if checks is None else tuple(pauli_from_check(c, support.num_qubits) for c in checks)
    )


def cover_colours(terms: Sequence[int], *, hadamard: bool = False) -> list[int]:
    """Return each term's colour: bit k says if it anticommutes with Pauli k of their cover.

    With ``hadamard`` that is their ``hadamard_cover``, and the colours are zero if there is none.
    """
    checks = (_hadamard_checks if hadamard else _checks)(set(terms)) or ()
    return [sum(parity(term & check) << k for k, check in enumerate(checks)) for term in terms]


def _checks(terms: Iterable[int]) -> list[int]:
    """Return few vectors such that each term has an odd overlap with at least one."""
    ordered = sorted(terms)
    columns = transpose(ordered)
    rows, groups = _components(ordered, columns)
    colours: dict[int, int] = {}
    size = 0
    for group in groups:
        colouring = _colour(group, free_bits=size)
        colours |= colouring
        size = max(size, max(colouring.values()).bit_length())
    neighbours = [anticommuting_rows(term, columns) for term in ordered]
    if size > 1 and any(neighbours):
        # Terms of one colour are reversed together, so their commutators cause no error.
        colours = find_colouring(rows, size, allies=neighbours) or colours
    return _checks_for(colours)


def _hadamard_checks(terms: Iterable[int]) -> list[int] | None:
    """Return few vectors such that each term has an odd overlap with one or two."""
    ordered = sorted(terms)
    colours: dict[int, int] = {}
    for group in _components(ordered, transpose(ordered))[1]:
        # Terms that are no graph may still do with two bits.
        if (colouring := find_graph_colouring(group) or find_colouring(group, 2)) is None:
            return None
        colours |= colouring
    return _checks_for(colours)


def _components(terms: Sequence[int], columns: dict[int, int]) -> tuple[list[int], list[list[int]]]:
    """Return the terms on independent columns, and those in connected groups, largest first."""
    variables = _independent_columns(columns)
    rows = [term & variables for term in terms]
    groups = [sorted(rows[index] for index in group) for group in connected_groups(rows)]
    return rows, sorted(groups, key=lambda group: (-len(group), group[0]))


def _checks_for(colours: dict[int, int]) -> list[int]:
    size = max(colours.values(), default=0).bit_length()
    return [check_for_bit(colours.items(), bit) for bit in range(size)]


def check_for_bit(colours: Iterable[tuple[int, int]], bit: int) -> int:
    """Return a vector that has an odd overlap with just those vectors whose colour has ``bit``."""
    check = solve((vector, colour >> bit & 1) for vector, colour in colours)
    assert check is not None, "a colouring is linear"
    return check


def _independent_columns(columns: dict[int, int]) -> int:
    """Return a mask of columns that span the others, which a cover therefore never needs.

    This makes a qubit that only sees Y one variable, like one that only sees Z. In a graph it
    fixes the colour of the busiest vertex.
    """
    span = Span()
    sparsest_first = sorted(columns, key=lambda position: (columns[position].bit_count(), position))
    return sum(1 << position for position in sparsest_first if span.add(columns[position]))


def _colour(rows: Sequence[int], free_bits: int) -> dict[int, int]:
    """Colour one component with few bits, given that others already need ``free_bits``."""
    # One bit is a linear system, so it needs no search.
    if solve((row, 1) for row in rows) is not None:
        return dict.fromkeys(rows, 1)
    num_bits = max(2, free_bits)
    while (colouring := find_colouring(rows, num_bits)) is None:
        num_bits += 1
    return colouring
