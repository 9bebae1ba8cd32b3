"""Cut a support into parts that commute, so that U is a product of one factor for each.

Terms on separate qubits fall into *subsystems*. Within one, a *part* is a set of terms that is
connected by anticommutation. A product of a part's terms that commutes with all of them is
*central*, and acts like Z on a select qubit. Parts with common select qubits form a *cluster*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from .encoding import anticommuting_rows, exchange, qubits_of, restrict
from .gf2 import Span, bits, connected_groups, transpose
from .logical import Algebra
from .support import Support


@dataclass(frozen=True)
class Cluster:
    """Parts that share select qubits. After a Clifford, no two clusters share any qubit.

    Attributes:
        parts: The connected sets of terms, where two terms are joined if they anticommute.
        phases: Terms that are products of the parts' central Paulis, and so give each block of
            the select gate a determinant of its own.
        commuting: The other terms that commute with everything.
    """

    parts: tuple[Algebra, ...]
    phases: tuple[int, ...]
    commuting: tuple[int, ...]

    @property
    def terms(self) -> tuple[int, ...]:
        """All the terms."""
        return (
            *(term for part in self.parts for term in part.terms),
            *self.phases,
            *self.commuting,
        )


def subsystems(support: Support) -> list[tuple[tuple[int, ...], Support]]:
    """Return the smallest sets of qubits that no term joins, each with its terms on them alone."""
    terms = sorted(support.terms)
    found = []
    for group in connected_groups([term | exchange(term) for term in terms]):
        qubits = tuple(qubits_of(reduce(or_, (terms[index] for index in group))))
        places = {qubit: place for place, qubit in enumerate(qubits)}
        local = frozenset(restrict(terms[index], places) for index in group)
        found.append((qubits, Support(len(qubits), local)))
    return sorted(found, key=lambda subsystem: subsystem[0])


def clusters(support: Support) -> list[Cluster]:
    """Return the clusters of a support. The terms that depend on no part come last, as one."""
    terms = sorted(support.terms)
    columns = transpose(terms)
    joined = [anticommuting_rows(term, columns) | 1 << index for index, term in enumerate(terms)]
    groups = [[terms[index] for index in group] for group in connected_groups(joined)]
    parts = [Algebra.of(group) for group in groups if len(group) > 1]
    lone = [group[0] for group in groups if len(group) == 1]

    found, independent = [], []
    for members in _dependent_groups([*(part.central for part in parts), *((z,) for z in lone)]):
        own_parts = tuple(parts[index] for index in members if index < len(parts))
        own_terms = [lone[index - len(parts)] for index in members[len(own_parts) :]]
        if not own_parts:
            independent += own_terms
            continue
        centre = centre_of(own_parts)
        phases = tuple(term for term in own_terms if not centre.residue(term))
        found.append(Cluster(own_parts, phases, tuple(filter(centre.residue, own_terms))))
    return [*found, Cluster((), (), tuple(independent))] if independent else found


def centre_of(parts: Sequence[Algebra]) -> Span:
    """Return the products of the parts' central Paulis."""
    return Span(z for part in parts for z in part.central)


def _dependent_groups(bases: Sequence[Sequence[int]]) -> list[list[int]]:
    """Group the bases as finely as leaves the groups' spans independent of one another."""
    owners = [index for index, basis in enumerate(bases) for _ in basis]
    vectors = [vector for basis in bases for vector in basis]
    relations = [0] * len(bases)
    span = Span()
    for index, vector in enumerate(vectors):
        # The low bits record which vectors went into a sum.
        residue = span.residue(vector << len(vectors) | 1 << index)
        if residue >> len(vectors):
            span.add(residue)
            continue
        for member in bits(residue):
            relations[owners[member]] |= 1 << index
    return connected_groups(relations)
