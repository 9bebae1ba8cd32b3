"""The best fidelity of any sequence of queries, and certificates that none does better."""

from __future__ import annotations

from functools import cache
from typing import get_args

from ..combs.arguments import whole_number
from ..combs.levels import Dims, Levels
from .catalogue import LARGEST_DIMENSION, fewest_queries
from .certificate import UNIT, places
from .lattice import Task
from .program import UNRESOLVED, Solution, confine, junctions, solve

# Beyond the catalogue, these keep a solve to about a minute.
_MOST_QUERIES = 20
_MOST_LEVELS = 32


def optimal_fidelity(
    queries: int, num_qubits: int | None = None, *, dims: Dims | None = None, task: Task = "inverse"
) -> float:
    """Return the best process fidelity with U† or Uᵀ that a given number of queries can reach.

    Use it to see how far an approximate inverse is from the best possible one. For U of dimension
    d and a channel with Kraus operators Kᵢ, the process fidelity with U† is Σᵢ |Tr(U·Kᵢ)|² / d².
    The optimum is over all circuits with any number of ancillas. It is the same on average over
    Haar-random U as for the worst U.

    The value comes from a semidefinite program, solved to 1e-6 or better. That takes about a
    second up to d = 4, and up to a minute beyond.

    Args:
        queries: The number of forward queries of U.
        num_qubits: The number of qubits of U.
        dims: The dimensions of U's qudits, in place of ``num_qubits``.
        task: "inverse" for U†, or "transpose" for Uᵀ.

    Returns:
        The fidelity, which is 1 if that many queries can be exact.

    Raises:
        ValueError: If the program would take too long: d exceeds 32, or d exceeds 5 and there are
            more than 20 queries.

    Examples:
        >>> from qiskit_qura import optimal_fidelity
        >>> [round(optimal_fidelity(queries, 1), 3) for queries in range(5)]
        [0.25, 0.5, 0.75, 0.933, 1.0]
    """
    queries = whole_number(queries, "queries", least=0)
    if task not in get_args(Task):
        raise ValueError(f"task must be 'inverse' or 'transpose', not {task!r}.")
    too_large = ValueError(
        f"That optimum would take too long to compute. The limit is dimension {LARGEST_DIMENSION} "
        f"with any number of queries, or dimension {_MOST_LEVELS} with {_MOST_QUERIES}."
    )
    if num_qubits is not None and whole_number(num_qubits, "num_qubits", least=1) > _MOST_LEVELS:
        raise too_large
    dimension = Levels.parse(num_qubits, dims).dimension
    fewest = fewest_queries(task, dimension, clean=False)
    if fewest is None and (dimension > _MOST_LEVELS or queries > _MOST_QUERIES):
        raise too_large
    return 1.0 if fewest and queries >= fewest else _value(task, dimension, queries)


def find_certificate(task: Task, dimension: int, queries: int) -> list[int]:
    """Return potentials for ``certificate.proved_bound`` that prove nearly the optimum."""
    potentials = _solution(task, dimension, queries).potentials
    # A query conserves probability, so a steady fall in potential gives every junction slack.
    return [
        round(UNIT * (potentials[step, site] + UNRESOLVED * (queries + 1 - step)))
        for step, site in places(task, dimension, queries)
    ]


@cache
def _value(task: Task, dimension: int, queries: int) -> float:
    return min(1.0, _solution(task, dimension, queries).fidelity)


def _solution(task: Task, dimension: int, queries: int) -> Solution:
    solution = solve(confine(list(junctions(task, dimension, queries))))
    if solution is None:
        raise RuntimeError(
            f"Clarabel did not converge for the {task} in dimension {dimension} with {queries} "
            "queries. Please report this with its version."
        )
    return solution
