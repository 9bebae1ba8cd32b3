"""Search for the circuits in ``qiskit_qura/qura/designs/one_qubit.json``.

Needs Numba as well as the package's own dependencies::

    pip install numba
    OMP_NUM_THREADS=1 python tools/search_one_qubit/search.py --seed 0 --moves 1500

Random starts rarely converge, so the search walks from one exact circuit to another, rewriting a
few gates at a time. It starts from the paper's circuit and grows the result in three stages:

1. The gates before the second query, free to leave the ancillas in any basis.
2. The gates before the third. The protocol is its own mirror image, so the new segment starts as
   the previous one reversed, after a short link that makes the bases agree.
3. The whole circuit, by mirroring again; and from it the reduced one, by replacing the ending.

Confining the CZs to a star around the state wire leads to smaller circuits than the paper's layout
does, even where all pairs are allowed. Counts vary with the seed. The shipped designs are the best
of several unseeded runs of these stages, so a single run need not match them.
"""

import argparse
from itertools import combinations

import numpy as np
from edits import (
    IDLE,
    QUERY,
    Circuit,
    Gates,
    Z,
    build,
    draw_samples,
    fix_angles,
    format_design,
    paper_circuit,
    reflect,
    ry,
)
from scipy.stats import unitary_group
from solver import Array, fit, run

PAIRS = list(combinations(range(4), 2))
STAR, ANCILLA_PAIRS = PAIRS[:3], PAIRS[3:]
PAPER = paper_circuit()
EXACT = 1e-9  # Mean squared error; the walk runs in single precision.


def cost(circuit: Circuit, penalty: float) -> float:
    """Count the CZs, adding ``penalty`` for each that is off the star."""
    return np.count_nonzero(~circuit.is_query) + penalty * circuit.nodes.all(axis=1).sum()


def signature(circuit: Circuit) -> list[tuple[int, int, int]]:
    """Describe the nodes in a way that ignores the order of those on disjoint wires."""
    depths, nodes = [0] * 4, []
    for a, b in circuit.nodes.tolist():
        depths[a] = depths[b] = max(depths[a], depths[b]) + 1
        nodes.append((depths[a], min(a, b), max(a, b)))
    return sorted(nodes)


def route_on_star(circuit: Circuit) -> Circuit:
    """Replace each CZ between two ancillas by four through the state wire."""
    gates: Gates = []
    for (a, b), layer in zip(circuit.nodes, circuit.layers, strict=False):
        gates += [*enumerate(layer), *(2 * [*reflect(a, 0), (0, b)] if a and b else [(a, b)])]
    return build([*gates, *enumerate(circuit.layers[-1])])


class Search:
    """A random walk over exact circuits.

    Args:
        rng: The source of all randomness.
        real: Whether to keep the gates real, which is faster but ends at higher counts.
        clean: Whether the goal is the clean ending or the reduced one.
        stop: If given, the goal is instead the paper's state before this query, in any basis of
            the ancillas.
    """

    def __init__(
        self, rng: np.random.Generator, *, real: bool, clean: bool = True, stop: int | None = None
    ) -> None:
        self.rng, self.real, self.clean, self.stop = rng, real, clean, stop
        if real:
            rotations = np.array([ry(angle) for angle in rng.uniform(0, 4 * np.pi, 256)])
            self.gates = np.concatenate((rotations, rotations @ Z))
        else:
            self.gates = unitary_group.rvs(2, size=512, random_state=rng)

    def samples(self, size: int) -> tuple[Array, Array, Array]:
        """Return random queries and inputs, and the outputs that the goal asks for."""
        queries, inputs, targets = draw_samples(self.rng, size, self.clean)
        if self.stop:
            targets = run(*PAPER.before_query(self.stop), queries, inputs)
        return queries, inputs, targets

    def make_exact(self, circuit: Circuit) -> Circuit | None:
        """Refit the whole circuit on fresh samples; return it if it meets the goal."""
        layers, error = fit(*circuit, *self.samples(16), self.real, bool(self.stop))
        return Circuit(circuit.nodes, layers) if error < EXACT else None

    def mutate(self, circuit: Circuit, change: int) -> Circuit:
        """Add a CZ, delete one, or with ``change`` 0 move or rewire one."""
        rng, (nodes, layers) = self.rng, circuit
        i = rng.choice(np.flatnonzero(~circuit.is_query))
        if change == 0 and rng.random() < 0.25:
            return self.scramble(circuit, i)
        pair = nodes[i] if change == 0 and rng.random() < 0.5 else PAIRS[rng.integers(6)]
        if change <= 0:
            nodes, layers = circuit.part(0, i).then(circuit.part(i + 1, len(nodes)))
        if change >= 0:
            nearby = min(max(i + rng.integers(-3, 4), 0), len(nodes))
            i = nearby if rng.random() < 0.7 else rng.integers(len(nodes) + 1)
            nodes = np.concatenate((nodes[:i], [pair], nodes[i:]))
            layers = np.concatenate((layers[: i + 1], IDLE, layers[i + 1 :]))
            for wire in pair:
                gate = self.gates[rng.integers(512)]
                layers[i, wire], layers[i + 1, wire] = gate @ layers[i, wire], gate.conj().T
        if i < len(nodes) and rng.random() < 0.5:
            layers[i, nodes[i]] = self.gates[rng.integers(512, size=2)]
        return Circuit(nodes, layers)

    def scramble(self, circuit: Circuit, i: int) -> Circuit:
        """Redraw the gates near CZ i, sometimes also swapping its wires until their next CZ."""
        nodes, layers = circuit.nodes.copy(), circuit.layers.copy()
        redrawn = range(max(i - 1, 0), min(i + 3, len(nodes)))
        repeats = [j for j in range(i + 1, len(nodes)) if set(nodes[j]) == set(nodes[i])]
        if repeats and not circuit.is_query[i : repeats[0]].any() and self.rng.random() < 0.6:
            j, wires = repeats[0], np.arange(4)
            wires[nodes[i]] = nodes[i, ::-1]
            nodes[i:j], layers[i:j], redrawn = wires[nodes[i:j]], layers[i:j][:, wires], (i, j)
        for j in redrawn:
            layers[j, nodes[j]] = self.gates[self.rng.integers(512, size=2)]
        return Circuit(nodes, layers)

    def rewrite(self, circuit: Circuit, change: int, penalty: float) -> Circuit | None:
        """Anneal a random window, ``change`` CZs longer, until it is exact again or time is up."""
        total = len(circuit.nodes)
        # The first stage gains most from its open end, and is small enough to fit whole.
        size = total if self.stop == 2 else min(self.rng.integers(6, 15), total)
        start = min(max(self.rng.integers(total) - size // 2, 0), total - size)
        head, window = circuit.part(0, start), circuit.part(start, start + size)
        tail = circuit.part(start + size, total)
        head, tail = (
            Circuit(head.nodes, head.layers.copy()),
            Circuit(tail.nodes, tail.layers.copy()),
        )
        head.layers[-1] = tail.layers[0] = IDLE[0]  # These two layers belong to the window.
        queries, inputs, _ = self.samples(8)
        inputs = run(*head, queries, inputs)
        samples = queries, inputs, run(*window, queries, inputs)
        open_end = bool(self.stop) and not len(tail.nodes)
        limit, original, energy = cost(window, penalty) + change, signature(window), np.inf
        for _ in range(60):
            trial = self.mutate(window, change if energy == np.inf else 0)
            if cost(trial, penalty) > limit or signature(trial) == original:
                continue
            layers, error = fit(*trial, *samples, self.real, open_end)
            if error < 10 * EXACT:
                return self.make_exact(head.then(Circuit(trial.nodes, layers)).then(tail))
            if error < energy * (1 + self.rng.exponential(0.12)):
                window, energy = Circuit(trial.nodes, layers), error
        return None

    def prune(self, circuit: Circuit, moves: int, penalty: float = 0) -> Circuit:
        """Return the cheapest circuit on a walk that may climb a little above its best."""
        best = circuit
        for _ in range(moves):
            change = self.rng.choice([-1, 0, 1], p=[0.4, 0.5, 0.1])
            if cost(circuit, penalty) + change <= cost(best, penalty) + 2:
                circuit = self.rewrite(circuit, change, penalty) or circuit
                best = min(circuit, best, key=lambda c: cost(c, penalty))
        print(best, flush=True)
        return best

    def prune_on_star(self, circuit: Circuit, moves: int) -> Circuit:
        """Prune while keeping every CZ on the star."""
        return self.prune(route_on_star(circuit), moves, penalty=9)

    def join(self, head: Circuit, tail: Circuit, pairs: list[tuple[int, int]]) -> Circuit:
        """Find a short link between two circuits that meets the goal, relabelling the first."""
        queries, inputs, targets = self.samples(8)
        # With a closed end the link can be fitted alone, against targets run back through the tail.
        inverses = queries * np.array([[1], [-1], [-1], [-1]], queries.dtype)
        targets = run(*tail.mirrored(), inverses, targets)
        for length in range(16):
            for _ in range(500):
                start = head.relabelled(np.array([0, *self.rng.permutation([1, 2, 3])]))
                nodes = np.array(pairs)[self.rng.integers(len(pairs), size=length)]
                layers = self.gates[self.rng.integers(512, size=(length + 1, 4))]
                layers[:, 0] = IDLE[0, 0]
                if not self.stop:
                    states = run(*start, queries, inputs)
                    layers, error = fit(nodes, layers, queries, states, targets, self.real, False)
                    if error > EXACT:
                        continue
                if circuit := self.make_exact(start.then(Circuit(nodes, layers)).then(tail)):
                    return circuit
        raise RuntimeError("No link found; try another seed.")


def search(rng: np.random.Generator, moves: int, star: bool) -> tuple[Circuit, Circuit]:
    """Return a clean circuit and a reduced one."""
    query = build([QUERY])

    def prune(stage: Search, circuit: Circuit) -> Circuit:
        return (stage.prune_on_star if star else stage.prune)(circuit, moves)

    stage = Search(rng, real=True, stop=2)
    half = stage.prune(stage.prune_on_star(PAPER.before_query(2), moves), moves)
    segment = half.part(len(half.before_query(1).nodes) + 1, len(half.nodes))

    stage = Search(rng, real=True, stop=3)
    pair = stage.prune(stage.join(half.then(query), segment.mirrored(), ANCILLA_PAIRS), moves)
    if star:
        pair = stage.prune_on_star(stage.prune(pair, moves, penalty=2), moves)

    stage = Search(rng, real=False)
    clean = prune(stage, stage.join(pair.then(query), pair.mirrored(), ANCILLA_PAIRS))

    stage = Search(rng, real=False, clean=False)
    reduced = prune(stage, stage.join(clean.before_query(5), build([]), STAR if star else PAIRS))
    return clean, reduced


def main() -> None:
    """Run the search and print the designs."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--moves", type=int, default=1500, help="windows to try in each walk")
    parser.add_argument("--star", action="store_true", help="couple ancillas only to the state")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    for clean, circuit in zip((True, False), search(rng, args.moves, args.star), strict=True):
        angles, error = fix_angles(circuit, clean, rng)
        print(f"# {'Clean' if clean else 'Reduced'}, error {np.sqrt(error):.0e}, {circuit}")
        print(format_design(circuit, angles))


if __name__ == "__main__":
    main()
