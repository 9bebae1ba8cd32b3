"""Plots of the amplification and of the comparison. They need the ``plot`` extra."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .baselines import Estimate, Performance, measure_amplitudes
from .boxes.intake import UnitaryLike
from .combs.arguments import switch
from .optimal.optimum import optimal_fidelity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_amplification", "plot_comparison"]

_LABELS = {"fidelity": "Process fidelity, all runs", "failure": "Failure probability"}
_STYLES = {"QURA": ("C0", "o"), "repeat until success": ("C1", "s"), "tomography": ("C2", "^")}


def plot_amplification(unitary: UnitaryLike, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Plot the amplitude of U† measured on Aer after each round, beside sin((r + 1)·Δ).

    Here r counts the rounds of amplification, and Δ = arcsin(1/d) for U of dimension d.
    Except at d = 2 the curve overshoots its peak, while the exact circuit is tuned to stop at 1.

    Args:
        unitary: U, as for ``QURAGate``.
        ax: The axes to draw on, by default those of a new figure.
        **options: Those of ``baselines.measure_amplitudes``, such as ``shots`` and ``seed``.

    Examples:
        >>> from qiskit.quantum_info import random_unitary
        >>> from qiskit_qura.plots import plot_amplification
        >>> plot_amplification(random_unitary(2, seed=1), seed=1).get_ylabel()
        'Amplitude of U†'
    """
    _check_axes(ax)
    amplitudes = measure_amplitudes(unitary, **options)
    ax = ax or _new_axes()
    delta = np.arcsin(amplitudes[0].predicted or 0)  # The encoder alone gives sin Δ.
    curve = np.linspace(0, len(amplitudes) - 1, 200)
    ax.plot(curve, np.sin((curve + 1) * delta), color="0.5", label="sin((r + 1)Δ)")
    _plot_points(ax, range(len(amplitudes)), amplitudes, "QURA", label="measured on Aer")
    return _finish(ax, "Amplifiers r", "Amplitude of U†")


def plot_comparison(
    results: Iterable[Performance],
    *,
    quantity: Literal["fidelity", "failure"] = "fidelity",
    optimum: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot each method against queries: points as measured, and lines as predicted.

    Args:
        results: What ``baselines.compare`` returned, for one dimension.
        quantity: "fidelity" is the process fidelity over all runs, drawn with its bound
            (q + 1)/d². "failure" is the probability of a reported failure; it leaves out
            tomography, which is never exact and never says so.
        optimum: Whether to draw ``optimal_fidelity`` too, which takes some seconds at d = 4.
        ax: The axes to draw on, by default those of a new figure.

    Examples:
        >>> from qiskit_qura.baselines import compare
        >>> from qiskit_qura.plots import plot_comparison
        >>> results = compare(1, rounds=[2], num_unitaries=2, shots=10, seed=1)
        >>> plot_comparison(results).get_title()
        'd = 2'
    """
    _check_axes(ax)
    if quantity not in _LABELS:
        raise ValueError(f"quantity must be 'fidelity' or 'failure', not {quantity!r}.")
    if switch(optimum, "optimum") and quantity != "fidelity":
        raise ValueError("The optimum is a fidelity. Drop optimum=True or quantity='failure'.")
    rows = _sorted_by_queries(results)
    budgets = range(rows[0].num_queries, rows[-1].num_queries + 1) if optimum else ()
    best = [optimal_fidelity(queries, dims=rows[0].dimension) for queries in budgets]
    ax = ax or _new_axes()
    for method, (colour, _) in _STYLES.items():
        own = [row for row in rows if row.method == method]
        if not own or (method, quantity) == ("tomography", "failure"):
            continue
        queries = [row.num_queries for row in own]
        estimates = [getattr(row, quantity) for row in own]
        if estimates[0].predicted is not None:
            ax.plot(queries, [estimate.predicted for estimate in estimates], color=colour, lw=1)
        _plot_points(ax, queries, estimates, method, label=method)
    if optimum:
        ax.plot(budgets, best, color="C3", marker=".", lw=1, label="optimum")
    if quantity == "fidelity":
        bounds = {row.num_queries: row.fidelity_bound for row in rows}
        ax.plot(list(bounds), list(bounds.values()), "k--", lw=1, label="bound (q + 1)/d²")
    ax.set_title(f"d = {rows[0].dimension}")
    return _finish(ax, "Queries q", _LABELS[quantity])


def _sorted_by_queries(results: Iterable[Performance]) -> list[Performance]:
    rows = list(results) if isinstance(results, Iterable) else []
    if not rows or not all(isinstance(row, Performance) for row in rows):
        raise ValueError("There are no results to plot. Pass the list from baselines.compare.")
    if len(dimensions := {row.dimension for row in rows}) > 1:
        raise ValueError(
            f"The results mix dimensions {sorted(dimensions)}. Plot each on axes of its own."
        )
    return sorted(rows, key=lambda row: row.num_queries)


def _check_axes(ax: Axes | None) -> None:
    """Fail before any simulation runs or any figure opens."""
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError("Plots need Matplotlib: pip install matplotlib") from error
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")


def _new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(5, 3.4), layout="constrained").add_subplot()


def _plot_points(
    ax: Axes, positions: Sequence[int], estimates: Sequence[Estimate], method: str, label: str
) -> None:
    colour, marker = _STYLES[method]
    values = [estimate.value for estimate in estimates]
    errors = [estimate.standard_error for estimate in estimates]
    ax.errorbar(positions, values, errors, fmt=marker, color=colour, ms=5, capsize=2, label=label)


def _finish(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel, ylim=(-0.04, 1.04))
    ax.locator_params(axis="x", integer=True)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")
    return ax
