"""U as a product of factors, each with the Paulis that act on it and on no other.

A Clifford puts the logical qubits of the parts on wires of their own. U is then a select gate,
whose other wires choose a block, and each block is a tensor product over the parts.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from operator import or_, xor
from typing import NamedTuple

from .clifford import CliffordGates, decode
from .cover import commuting_cover, cover_colours, hadamard_cover
from .encoding import count_y, decode_label, exchange, qubits_of, restrict
from .gf2 import Span, dual_basis, parity, solve
from .logical import LogicalQubit
from .parts import Cluster, centre_of, clusters
from .support import Support
from .symmetries import anticommuting_pauli, anticonjugating_pauli, conjugating_pauli

# The group of two Paulis has four elements, and four divides the order of any Hadamard matrix.
_ALWAYS_FITS = 2


@dataclass(frozen=True)
class Factor:
    """Some terms that commute with all the others. Its Paulis are labels on its wires.

    Attributes:
        terms: The terms, as they were given.
        wires: After the Clifford, its logical qubits, and then wires that only its Paulis touch.
        num_targets: The number of logical qubits; none if an echo reverses the factor.
        cover: The Paulis of that echo.
        conjugating: A Pauli with P H P = H*, if there is one.
        anticonjugating: A Pauli with P H P = −H*, if there is one.
        num_frames: The number of frames. A frame is a run of queries during which the select
            qubits are flipped in one way, like a toggling frame in dynamical decoupling. Frames
            are equally long, and within each the factor's queries must come to the identity.
        flips_select: Whether this is the echo that moves from one frame to the next.
        hadamard: The Paulis of an echo by a Hadamard matrix, where one could be of use.
    """

    terms: tuple[int, ...]
    wires: tuple[int, ...]
    num_targets: int
    cover: tuple[str, ...]
    conjugating: str | None
    anticonjugating: str | None
    num_frames: int = 1
    flips_select: bool = False
    hadamard: tuple[str, ...] = ()


class _Encoded(NamedTuple):
    """A factor before the Clifford."""

    terms: tuple[int, ...]
    targets: tuple[LogicalQubit, ...] = ()
    cover: tuple[int, ...] = ()
    conjugating: int | None = None
    anticonjugating: int | None = None
    num_frames: int = 1
    flips_select: bool = False
    hadamard: tuple[int, ...] = ()

    def paulis(self) -> list[int]:
        symmetries = filter(None, (self.conjugating, self.anticonjugating))
        return [*self.cover, *self.hadamard, *symmetries]


def whole(support: Support) -> Factor:
    """Return U as a single factor on its own wires."""
    pauli = anticommuting_pauli(support)
    cover = (commuting_cover(support) or ()) if pauli is None else (pauli,)
    labels = tuple(pauli.to_label() for pauli in cover)
    conjugating, anticonjugating = (
        None if pauli is None else pauli.to_label()
        for pauli in (conjugating_pauli(support), anticonjugating_pauli(support))
    )
    wires = tuple(range(support.num_qubits))
    hadamard = hadamard_cover(support) if len(cover) > _ALWAYS_FITS else None
    return Factor(
        tuple(support.terms),
        wires,
        0 if labels else len(wires),
        labels,
        conjugating,
        anticonjugating,
        hadamard=tuple(pauli.to_label() for pauli in hadamard or ()),
    )


def factorize(support: Support) -> tuple[CliffordGates, list[Factor]]:
    """Return a Clifford, and the factors of U as it shows them."""
    found = clusters(support)
    bases = [list(Span(cluster.terms).basis.values()) for cluster in found]
    duals = iter(dual_basis([vector for basis in bases for vector in basis]))
    encoded = [
        factor
        for cluster, basis in zip(found, bases, strict=True)
        for factor in _factors(cluster, _Flips({vector: next(duals) for vector in basis}))
    ]
    decoding = decode(
        [qubit for factor in encoded for qubit in factor.targets],
        [pauli for factor in encoded for pauli in factor.paulis()],
    )
    wires = iter(decoding.wires)
    return decoding.gates, [
        _on_wires(factor, list(islice(wires, len(factor.targets))), decoding.images)
        for factor in encoded
    ]


class _Flips:
    """Paulis that flip terms of one cluster, and commute with every other cluster."""

    def __init__(self, duals: Mapping[int, int]) -> None:
        self._duals = duals

    def find(self, flipped: Iterable[int], among: Iterable[int]) -> int | None:
        """Return a Pauli that anticommutes with ``flipped``, and no other of ``among``."""
        chosen = set(flipped)
        check = solve((term, term in chosen) for term in among)
        if check is None:
            return None
        duals = (dual for vector, dual in self._duals.items() if parity(vector & check))
        return exchange(reduce(xor, duals, 0))

    def cover(self, colours: Mapping[int, int], kept: Iterable[int]) -> tuple[int, ...]:
        """Return a Pauli for each bit of the terms' colours, which commutes with ``kept``."""
        among, cover = [*colours, *kept], []
        for bit in range(max(colours.values(), default=0).bit_length()):
            pauli = self.find((term for term in colours if colours[term] >> bit & 1), among)
            assert pauli is not None, "a colouring is linear"
            cover.append(pauli)
        return tuple(cover)


def _factors(cluster: Cluster, flips: _Flips) -> Iterator[_Encoded]:
    terms = cluster.terms
    if (pauli := flips.find(terms, terms)) is not None:
        yield _Encoded(terms, cover=(pauli,))
        return

    targets = [pauli for part in cluster.parts for qubit in part.targets for pauli in qubit]
    frames = flips.cover(_colours(cluster.phases, Span()), kept=targets)
    num_frames = 2 ** len(frames)
    for part in cluster.parts:
        if (pauli := flips.find(part.terms, terms)) is not None:
            yield _Encoded(part.terms, cover=(pauli,), num_frames=num_frames)
            continue
        logical = zip(part.terms, part.logical_terms(), strict=True)
        imaginary = {term for term, on_targets in logical if count_y(on_targets) % 2}
        yield _Encoded(
            part.terms,
            part.targets,
            conjugating=flips.find(imaginary, terms),
            anticonjugating=flips.find(set(part.terms) - imaginary, terms),
            num_frames=num_frames,
        )
    if cluster.phases:
        yield _Encoded(cluster.phases, cover=frames, flips_select=True)
    if cluster.commuting:
        centre, kept = centre_of(cluster.parts), [t for part in cluster.parts for t in part.terms]
        cover = flips.cover(_colours(cluster.commuting, centre), kept)
        hadamard: tuple[int, ...] = ()
        if len(cover) > _ALWAYS_FITS:
            hadamard = flips.cover(_colours(cluster.commuting, centre, hadamard=True), kept)
        yield _Encoded(cluster.commuting, cover=cover, num_frames=num_frames, hadamard=hadamard)


def _colours(terms: tuple[int, ...], fixed: Span, *, hadamard: bool = False) -> dict[int, int]:
    """Colour the terms, leaving the products in ``fixed`` without colour."""
    colours = cover_colours([fixed.residue(term) for term in terms], hadamard=hadamard)
    return dict(zip(terms, colours, strict=True))


def _on_wires(factor: _Encoded, targets: list[int], images: Mapping[int, int]) -> Factor:
    touched = qubits_of(reduce(or_, (images[pauli] for pauli in factor.paulis()), 0))
    wires = tuple(dict.fromkeys([*targets, *touched]))
    places = {wire: place for place, wire in enumerate(wires)}

    def label(pauli: int) -> str:
        return decode_label(restrict(images[pauli] if pauli else 0, places), len(wires))

    return Factor(
        factor.terms,
        wires,
        len(targets),
        tuple(map(label, factor.cover)),
        None if factor.conjugating is None else label(factor.conjugating),
        None if factor.anticonjugating is None else label(factor.anticonjugating),
        factor.num_frames,
        factor.flips_select,
        tuple(map(label, factor.hadamard)),
    )
