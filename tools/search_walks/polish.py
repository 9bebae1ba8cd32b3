"""From the solver's matrices, good to 1e-8, to amplitudes that are exact to rounding error."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from qiskit_qura.optimal.program import UNRESOLVED, Array, Block, Place, Solution
from qiskit_qura.optimal.walk import NEGLIGIBLE, Amplitudes


def polish(solution: Solution, rng: np.random.Generator, noise: float) -> tuple[Amplitudes, ...]:
    """Return amplitudes near the solution's leading eigenvectors that conserve probability."""
    blocks, ranges, vectors = [], [], []
    for block, matrix in zip(solution.blocks, solution.matrices, strict=True):
        weights, axes = np.linalg.eigh(matrix)
        if (kept := weights > max(1e-4 * weights[-1], UNRESOLVED)).any():
            blocks.append(block)
            ranges.append(Block(block.step, block.junction, block.basis @ axes[:, kept]))
            mixture = np.append(noise * rng.normal(size=kept.sum() - 1), 1)
            vectors.append(ranges[-1].basis @ (mixture * np.sqrt(weights[kept])))
    # Every walk within the ranges of the solution's matrices is optimal, so go there first.
    vectors = _conserve(blocks, _conserve(ranges, vectors, 1e-6), 1e-12)
    departures: list[Amplitudes] = [{} for _ in range(solution.blocks[-1].step + 1)]
    for block, vector in zip(blocks, vectors, strict=True):
        for route, amplitude in zip(block.junction.entries, vector, strict=True):
            if abs(amplitude) > NEGLIGIBLE:
                departures[block.step][route] = float(amplitude)
    return tuple(departures)


def _conserve(blocks: list[Block], vectors: list[Array], cutoff: float) -> list[Array]:
    """Balance each place by Gauss–Newton steps, ignoring singular values under ``cutoff``."""
    bounds = np.cumsum([0, *(block.basis.shape[1] for block in blocks)])
    forms: dict[Place, list[tuple[int, Array]]] = defaultdict(list)
    for block, first in zip(blocks, bounds, strict=False):
        for place, sign, row in block.flows():
            forms[place].append((sign, np.pad(row, (first, bounds[-1] - first - len(row)))))
    rows = np.array([row for terms in forms.values() for _, row in terms])
    signs = np.array([[sign * (place == other) for other in forms for sign, _ in forms[other]]
                      for place in forms])  # fmt: skip
    source = np.eye(1, len(forms))[0]

    point = np.concatenate([b.basis.T @ v for b, v in zip(blocks, vectors, strict=True)])
    for _ in range(100):
        amplitudes = rows @ point
        excess = signs @ amplitudes**2 - source
        if np.abs(excess).max() < 3e-16:
            break
        move = np.linalg.lstsq(2 * (signs * amplitudes) @ rows, excess, rcond=cutoff)[0]
        point -= move / max(1.0, 10 * float(np.abs(move).max()))
    return [b.basis @ part for b, part in zip(blocks, np.split(point, bounds[1:-1]), strict=True)]
