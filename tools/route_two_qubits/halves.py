"""Choose a patch, a gauge and a walk for half a round, by letting many of each compete."""

from collections.abc import Iterator
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
import rustworkx
from frames import WIDTH, Array
from network import Network, Tableau
from stages import FLAG, INDEX, REGISTERS, Gauge, nearby, shuffle, to_decoder
from walks import FREE, Patch, Walk

from qiskit_qura.qura.angles import Reflection

# For each heat: how many stay in it, how often each is regrown, and the width of the beam.
HEATS = ((400, 0, 30), (40, 10, 50), (15, 30, 70), (6, 60, 100), (2, 100, 200))


class Half(NamedTuple):
    """A walk from an encoder's queries to a decoder's."""

    patch: Patch
    gauge: Gauge
    walk: Walk


def best_half(
    lattice: rustworkx.PyGraph, reflection: Reflection, effort: float, rng: np.random.Generator
) -> Half:
    """Return the winner of a tournament, whose number of tries grows with ``effort``."""
    entrants = _entrants(lattice, reflection, rng)
    field = [next(entrants) for _ in range(round(HEATS[0][0] * effort))]
    for size, tries, width in HEATS[1:]:
        field = sorted(field, key=lambda half: half.walk.cost)[:size]
        print("moves in half a round:", *(len(half.walk.moves) for half in field), flush=True)
        field = [refined(half, reflection, round(tries * effort), width) for half in field]
    return min(field, key=lambda half: half.walk.cost)


def refined(half: Half, reflection: Reflection, tries: int, width: int) -> Half:
    """Return ``half`` after regrowing one end or the other, often in a slightly different gauge."""
    patch, rng, best = half.patch, half.patch.rng, half
    for _ in range(tries):
        forwards, gauge = rng.random() < 0.5, half.gauge
        if rng.random() < 0.5:
            # Only the bases of the regrown part may change.
            name = rng.choice(["fill", "decoder_sign"]) if forwards else "encoder_sign"
            gauge = gauge._replace(**{name: nearby(getattr(gauge, name), rng)})
        goals = Network(to_decoder(gauge, reflection)).rows
        if forwards:
            walk = patch.regrow(goals, half.walk, width)
        else:
            walk = patch.regrow(goals[::-1], patch.mirror(goals, half.walk), width)
            walk = walk and patch.mirror(goals, walk)
        if walk and len(walk.moves) <= len(half.walk.moves) + 4:
            walk = patch.improve(goals, walk, 150, FREE)
            if walk.cost < half.walk.cost + rng.exponential(0.7):
                half = Half(patch, gauge, walk)
                best = min(best, half, key=lambda half: half.walk.cost)
    return best


def _entrants(
    lattice: rustworkx.PyGraph, reflection: Reflection, rng: np.random.Generator
) -> Iterator[Half]:
    while True:
        nodes = [int(rng.integers(len(lattice)))]
        while len(nodes) < WIDTH:
            # A qubit with several neighbours in the patch is the likelier to join it.
            border = [n for node in nodes for n in lattice.neighbors(node) if n not in nodes]
            nodes.append(int(rng.choice([n for n in border for _ in range(border.count(n) ** 2)])))
        graph = lattice.subgraph(nodes)
        if not len(starts := _starts(graph, rng)):
            continue
        patch = Patch(list(graph.edge_list()), rng)
        mark, fill = shuffle(rng), shuffle(rng)
        mark = nearby(mark, rng) if rng.random() < 0.3 else mark
        gauge = Gauge(mark, mark if rng.random() < 0.5 else fill, [], [])
        goals = Network(to_decoder(gauge, reflection)).rows
        if walk := patch.find(goals, starts, HEATS[0][2]):
            yield Half(patch, gauge, patch.improve(goals, walk, 50, FREE))


def _starts(graph: rustworkx.PyGraph, rng: np.random.Generator) -> Array:
    """Return frames with the three queried registers on three couplings next to each other."""
    places = [
        nodes
        for pairs in combinations(graph.edge_list(), 3)
        if len(set(nodes := [node for pair in pairs for node in pair])) == 6
        and rustworkx.is_connected(graph.subgraph(nodes))
    ]
    # The others are of most use in one piece too.
    rests = [[node for node in range(WIDTH) if node not in nodes] for nodes in places]
    pieces = [rustworkx.number_connected_components(graph.subgraph(rest)) for rest in rests]
    frames = []
    for choice in np.argsort(pieces + rng.random(len(pieces)))[:2]:
        at = np.argsort(places[choice] + rests[choice])
        for *pairs, others in product(*map(permutations, [*REGISTERS, [*INDEX, FLAG]])):
            frames.append(np.array(sum(pairs, ()) + others)[at])
    return Tableau().frame()[np.array(frames, int)]
