"""Find a walk: solve the program, drop diagrams until the registers hold the rest, and polish."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from qiskit_qura.optimal.diagrams import Diagram, num_columns, size
from qiskit_qura.optimal.lattice import Task
from qiskit_qura.optimal.program import UNRESOLVED, Place, Solution, confine, junctions, solve
from qiskit_qura.optimal.walk import TOLERANCE, Walk

from .polish import polish

_STARTS = 6


@dataclass(frozen=True)
class Search:
    """The walks of ``queries`` steps.

    Attributes:
        clean: Whether they must return the ancillas to zero.
        columns: The most columns that λ and μ may have.
    """

    task: Task
    dimension: int
    queries: int
    clean: bool = False
    columns: tuple[float, float] = (math.inf, math.inf)

    def narrowest(self, most_ancillas: int) -> Walk:
        """Return the best walk found within ``most_ancillas``, on fewer if that costs nothing."""
        found: list[Solution] = []
        for total in range(most_ancillas, 1, -1):
            shares = range(max(1, (total - 1) // 2), min(total // 2 + 2, total))
            options = [s for inner in shares if (s := self._fitted((inner, total - inner)))]
            goal = max((solution.fidelity for solution in found + options), default=0) - UNRESOLVED
            found = [solution for solution in found if solution.fidelity > goal]
            if not (options := [solution for solution in options if solution.fidelity > goal]):
                break
            found += options
        for solution in reversed(found):
            if walk := self._walk(solution):
                return walk
        raise RuntimeError(f"No exact coins were found for {self} on {most_ancillas} ancillas.")

    def unconfined(self) -> Walk | None:
        """Return a best walk within the columns, on whatever qubits it takes."""
        solution = self._solve(self._allows)
        return None if solution is None else self._walk(solution)

    def _allows(self, place: Place) -> bool:
        step, (lam, mu) = place
        if self.clean and step == self.queries and num_columns(mu):
            return False
        return num_columns(lam) <= self.columns[0] and num_columns(mu) <= self.columns[1]

    def _solve(self, keeps: Callable[[Place], bool], *, exact: bool = False) -> Solution | None:
        steps = junctions(self.task, self.dimension, self.queries, keeps)
        return solve(confine(list(steps), exact=exact))

    def _fitted(self, widths: tuple[int, int]) -> Solution | None:
        """Solve, and forbid the least used diagram of each register that overflows, in turn."""
        forbidden: set[tuple[int, int, Diagram]] = set()

        def room(step: int, side: int) -> int:
            # Reading out the result brings μ into IN.
            return 1 << (min(widths) if side and step == self.queries else widths[side])

        def keeps(place: Place) -> bool:
            step, site = place
            return self._allows(place) and all(
                size(diagram) <= room(step, side) and (step, side, diagram) not in forbidden
                for side, diagram in enumerate(site)
            )

        while solution := self._solve(keeps):
            worth = {
                (*register, diagram): probability / size(diagram)
                for register, held in _contents(solution).items()
                if sum(map(size, held)) > room(*register)
                for diagram, probability in held.items()
            }
            if not worth:
                break
            # Forbidding much at once would cut the detours that each loss leaves open.
            least = min(worth.values())
            forbidden |= {held for held, value in worth.items() if value <= 2 * least}
        return solution

    def _walk(self, best: Solution) -> Walk | None:
        """Return a single walk as good as ``best``, through as few diagrams as will do."""

        def attempt(places: set[Place]) -> Solution | None:
            found = self._solve(places.__contains__, exact=best.fidelity > 1 - UNRESOLVED)
            return found if found and found.fidelity > best.fidelity - UNRESOLVED else None

        rng = np.random.default_rng(0)
        # The program allows mixtures of walks, so the fewest places may hold no single one.
        for places in reversed(list(_prune(set(best.probabilities), attempt))):
            if solution := attempt(places):
                for noise in np.linspace(0, 1, _STARTS):
                    walk = Walk(self.task, self.dimension, polish(solution, rng, noise))
                    is_best = walk.fidelity > best.fidelity - 2 * UNRESOLVED
                    if is_best and walk.error < TOLERANCE / 10:
                        return walk
        return None


def _contents(solution: Solution) -> dict[tuple[int, int], dict[Diagram, float]]:
    """Return, for each step and register, the probability of each diagram."""
    contents: dict[tuple[int, int], dict[Diagram, float]] = defaultdict(lambda: defaultdict(float))
    for (step, site), probability in solution.probabilities.items():
        for side, diagram in enumerate(site):
            contents[step, side][diagram] += probability
    return contents


def _prune(
    places: set[Place], attempt: Callable[[set[Place]], Solution | None]
) -> Iterator[set[Place]]:
    """Yield ever fewer places, forbidding each diagram at each step if that costs nothing."""
    yield places
    held = {(step, side, site[side]) for step, site in places for side in (0, 1)}
    for when, side, diagram in sorted(held, key=lambda item: (-size(item[2]), item)):
        fewer = {(step, site) for step, site in places if (step, site[side]) != (when, diagram)}
        if when and fewer != places and (solution := attempt(fewer)):
            yield (places := set(solution.probabilities))
