"""Graph colouring, generalised to vectors over GF(2).

A colouring is a linear map from vectors to L-bit colours that gives no row the colour zero. If
each row has two ones, the rows are the edges of a graph and this is a proper colouring of its
vertices with 2^L colours. The search is Brélaz's DSATUR with backtracking: always colour next
whatever has the most colours ruled out.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from .gf2 import bits, transpose

# Row updates that one search may take back. Rows of rank 6 can never need more than 14,848: the
# search tree has at most 464 inner nodes, one per subspace of GF(2)^1 … GF(2)^5, of 32 rows each.
BACKTRACK_BUDGET = 30_000


class _Step(NamedTuple):
    """The choice of a colour for one vector."""

    vector: int
    colour: int
    rows: int  # Those that the vector was subtracted from, as a bitset of indices.
    bits_used: int  # By this colour and all the earlier ones.
    untried: list[int]  # The colours to try if this one fails.


class _PartialColouring:
    """Rows, each split into a part whose colour is known and a remainder.

    The row is non-zero in colour unless its remainder gets the same colour as its known part.
    """

    def __init__(self, rows: Sequence[int], allies: Sequence[int]) -> None:
        self._allies = allies
        self._remainders = list(rows)
        self._known_colours = [0] * len(rows)
        self._columns = transpose(rows)
        self._queue: list[tuple[int, int, int, int]] = []
        self.forbidden: dict[int, Counter[int]] = defaultdict(Counter)
        for row in rows:
            self.forbidden[row][0] += 1
            self._enqueue(row)

    def most_constrained(self) -> int | None:
        """Return the remainder with the most forbidden colours, or ``None`` if all are zero."""
        while self._queue:
            priority, *_, vector = self._queue[0]
            if -priority == len(self.forbidden[vector]):
                return vector
            heappop(self._queue)  # Out of date.
        return None

    def ranked(self, vector: int, num_colours: int) -> list[int]:
        """Return the vector's allowed colours, first those that make most rows match an ally."""
        matches: Counter[int] = Counter()
        for row in bits(self.rows_sharing_pivot(vector) if self._allies else 0):
            if self._remainders[row] == vector:
                settled = (ally for ally in bits(self._allies[row]) if not self._remainders[ally])
                matches.update(
                    self._known_colours[ally] ^ self._known_colours[row] for ally in settled
                )
        allowed = (colour for colour in range(num_colours) if colour not in self.forbidden[vector])
        return sorted(allowed, key=lambda colour: -matches[colour])

    def rows_sharing_pivot(self, vector: int) -> int:
        """Return the rows whose remainder contains the vector's highest one, as a bitset."""
        return self._columns[vector.bit_length() - 1]

    def toggle(self, step: _Step) -> None:
        """Take a step, or take back the latest: over GF(2) these are the same operation."""
        for position in bits(step.vector):
            self._columns[position] ^= step.rows
        changed = set()
        for row in bits(step.rows):
            vector, colour = self._remainders[row], self._known_colours[row]
            forbidden = self.forbidden[vector]
            forbidden[colour] -= 1
            if not forbidden[colour]:
                forbidden.pop(colour)
            self._remainders[row] ^= step.vector
            self._known_colours[row] ^= step.colour
            self.forbidden[self._remainders[row]][self._known_colours[row]] += 1
            changed |= {vector, self._remainders[row]}
        for vector in changed:
            self._enqueue(vector)

    def _enqueue(self, vector: int) -> None:
        if vector and (saturation := len(self.forbidden[vector])):
            # Ties go to vertices before edges, and then to the vertex of highest degree.
            degree = self.rows_sharing_pivot(vector).bit_count()
            heappush(self._queue, (-saturation, vector.bit_count(), -degree, vector))


def find_colouring(
    rows: Sequence[int], num_bits: int, allies: Sequence[int] = ()
) -> dict[int, int] | None:
    """Search for a colouring of non-zero rows.

    The search always succeeds when there are more colours than rows.

    Args:
        rows: The vectors that must not get the colour zero.
        num_bits: The most bits that a colour may have.
        allies: For each row, a bitset of the rows that should get its colour, if they can.

    Returns:
        The colour of each vector in a basis of the rows' span, or ``None`` if there is no
        colouring or the budget ran out. The colours span all values of as many bits as they use.
    """
    state = _PartialColouring(rows, allies)
    steps: list[_Step] = []
    budget = BACKTRACK_BUDGET
    while (vector := state.most_constrained()) is not None:
        bits_used = steps[-1].bits_used if steps else 0
        # Colours outside the span of those in use are all alike, so only the first is tried.
        untried = state.ranked(vector, min(2**bits_used + 1, 2**num_bits))
        while not untried:
            if not steps or budget <= 0:
                return None
            step = steps.pop()
            state.toggle(step)
            budget -= step.rows.bit_count()
            vector, untried = step.vector, step.untried
        colour, *untried = untried
        bits_used = max(steps[-1].bits_used if steps else 0, colour.bit_length())
        steps.append(_Step(vector, colour, state.rows_sharing_pivot(vector), bits_used, untried))
        state.toggle(steps[-1])
    return {step.vector: step.colour for step in steps}


def find_graph_colouring(rows: Sequence[int]) -> dict[int, int] | None:
    """Colour non-zero rows greedily, such that each row's colour has one or two ones.

    For the edges of a graph this gives each vertex the colour zero or a single bit, so that c
    colours take c − 1 bits. Other rows can be coloured if they are a graph in another basis.

    Returns:
        The colour of each vector in a basis of the rows' span, or ``None`` if none was found.
    """
    state, colours = _PartialColouring(rows, allies=()), {}
    while (vector := state.most_constrained()) is not None:
        known = list(state.forbidden[vector])
        # In another basis, the colours of a vertex's neighbours all come with the same offset.
        offsets = (0, known[0], *(known[0] ^ 1 << bit for bit in bits(known[0] ^ known[-1])))
        offset = next((o for o in offsets if all((k ^ o).bit_count() < 2 for k in known)), None)
        if offset is None:
            return None
        choices = (offset ^ (1 << number >> 1) for number in count())
        colours[vector] = next(c for c in choices if c not in state.forbidden[vector])
        state.toggle(_Step(vector, colours[vector], state.rows_sharing_pivot(vector), 0, []))
    return colours
