"""Warn where U visibly breaks what was promised of it. Silence proves nothing.

A route relies on a symmetry that each term of the support has. If that makes U* from U, any product
of the terms' exponentials has it too. If it makes U† or Uᵀ, it also reverses the product, which
must then read the same in both directions, as Suzuki's formulas of even order do.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import nlargest

from qiskit.circuit import Instruction, ParameterExpression
from qiskit.circuit.library import HamiltonianGate, PauliEvolutionGate, UnitaryGate

from ..boxes.looking import PLAINLY_FALSE, visible_gates, visible_matrix
from ..combs.method import Method
from ..combs.notices import warn
from ..paulis import Support
from ..paulis.encoding import anticommute, anticommuting_rows, commute, sparse_label
from ..paulis.gf2 import bits, transpose
from .exponentials import Exponential, exponentials
from .identities import errors
from .short_steps import generator_of

_MOST_FACTORS = 2_000
_LARGEST_TERMS = 200
_WIDEST_MATRIX = 6
_NEGLIGIBLE = 1e-6
# The geometric mean of a term's angle and of those that it fails to commute with, in radians.
_LONGEST_STEP = 0.5
_UNORDERED = (
    "U is a first-order Trotter product of terms that do not commute, which is how Qiskit compiles "
    "a PauliEvolutionGate by default. That has further terms besides the support, so the compiled "
    "result will be wrong, whatever Statevector shows. Use a symmetric product, as in "
    "PauliEvolutionGate(h, t, synthesis=SuzukiTrotter(order=2)), or the exact matrix, "
    "scipy.linalg.expm(-1j * t * h.to_matrix()). Or drop the support: QURAGate inverts any U."
)


def check_support(
    operand: Instruction,
    support: Support,
    *,
    any_order: bool = False,
    inverse: Method | None = None,
) -> None:
    """Warn if U is seen not to keep ``support``.

    ``any_order`` says that the route works for every product of the terms' exponentials. If the
    route gives an ``inverse``, that is also tried on the matrix of a small U.
    """
    if fault := _fault_in_gates(operand, support, any_order) or (
        inverse and _fault_in_matrix(operand, support, inverse)
    ):
        warn(fault)


def _fault_in_gates(operand: Instruction, support: Support, any_order: bool) -> str | None:
    product, pieces = _read(operand)
    if product is None or not (outside := _terms(product) - support.terms):
        suspects = [] if any_order else pieces if product is None else [product]
        if any(not _is_symmetric(one) and not _stays_in(support, _terms(one)) for one in suspects):
            return _UNORDERED
    # Among gates that do not commute, a stray term may be a change of basis that others undo.
    elif len(pieces) == 1 or commute(_terms(product)):
        return (
            f"U has the term {sparse_label(min(outside), range(support.num_qubits))}, which the "
            "support lacks, so the result cannot be trusted. Pass the Hamiltonian itself as the "
            "support. In a label, qubit 0 is the rightmost letter."
        )
    return None


def _fault_in_matrix(operand: Instruction, support: Support, inverse: Method) -> str | None:
    matrix = None if inverse.excess else visible_matrix(operand)
    if matrix is None or (found := errors(matrix, support, inverse)).worst <= PLAINLY_FALSE:
        return None
    return (
        f"U does not keep the support, so the inverse may be off by {found.inverse:.2g} in norm. "
        "Check that the support lists every term, with qubit 0 as the rightmost letter, and that U "
        "is not a first-order Trotter circuit."
    )


def check_short_step(step: Instruction, support: Support, *, only_length: bool = False) -> None:
    """Warn if ``step`` is seen not to be exp(−iHτ) for a short time and an H on ``support``."""
    product = [factor for piece in _read(step)[1] for factor in piece]
    angles: dict[int, float] = defaultdict(float)
    for terms, time in product or _logarithm(step):
        for term, weight in terms.items():
            angles[term] += 0 if isinstance(time, ParameterExpression) else weight * time
    # What a short Trotter step adds to H is far smaller than this, once it is a matrix.
    least = _NEGLIGIBLE + 0.05 * max(map(abs, angles.values()), default=0)
    outside = [term for term in angles.keys() - support.terms if abs(angles[term]) > least]
    if (angle := _conflict(angles)) > _LONGEST_STEP:
        warn(
            f"The step is far from short: terms that do not commute turn by about {angle:.2g} rad "
            "in it, so the result will be far from the inverse. steps= does not divide the time; "
            "it is the number of steps to undo. To reverse a time t, pass a step of time "
            "t / steps, such as PauliEvolutionGate(h, t / steps, synthesis=SuzukiTrotter(order=2))."
        )
    elif outside and not product:
        warn(
            f"The step has the term {sparse_label(min(outside), range(step.num_qubits))}, which "
            "the support lacks, so error_bound will not hold. Add the term, or pass exp(−iHτ) for "
            "a shorter time τ: steps= does not divide the time."
        )
    elif not only_length:
        check_support(step, support)


def _read(operand: Instruction) -> tuple[list[Exponential] | None, list[list[Exponential]]]:
    """Return U as one product, if it is one, and the evolutions in it one by one."""
    gates = visible_gates(operand)
    read = [exponentials(gate, wires) for gate, wires in gates]
    pieces = [piece for piece in read if piece is not None]
    if gates and len(pieces) == len(read):
        return [factor for piece in pieces for factor in piece if factor.time != 0], pieces
    is_evolution = (isinstance(gate, PauliEvolutionGate) for gate, _ in gates)
    return None, [piece for piece, keep in zip(read, is_evolution, strict=True) if piece and keep]


def _logarithm(step: Instruction) -> list[Exponential]:
    """Return a step that is one small matrix as an exponential."""
    if step.num_qubits > _WIDEST_MATRIX or len(gates := visible_gates(step)) != 1:
        return []
    ((gate, wires),) = gates
    if not isinstance(gate, UnitaryGate | HamiltonianGate) or gate.is_parameterized():
        return []
    return [Exponential.of(generator_of(gate.to_matrix()).to_sparse_list(), wires, 1.0)]


def _terms(product: Sequence[Exponential]) -> set[int]:
    return {term for factor in product for term in factor.terms}


def _is_symmetric(product: Sequence[Exponential]) -> bool:
    """Return whether ``product`` may equal its reverse, by cancelling it against that."""
    if list(product) == list(reversed(product)) or commute(_terms(product)):
        return True
    if len({frozenset(factor.terms) for factor in product}) == len(product):
        return False
    if len(product) > _MOST_FACTORS:
        return True  # Cancelling takes quadratic time, and a warning needs evidence.
    left: list[Exponential] = []
    for new in (*product, *(Exponential(terms, -time) for terms, time in product)):
        for position in reversed(range(len(left))):
            if (old := left[position]).terms == new.terms:
                new = Exponential(new.terms, left.pop(position).time + new.time)
                break
            if any(anticommute(a, b) for a in old.terms for b in new.terms):
                break
        is_free = isinstance(new.time, ParameterExpression)
        if new.terms and (new.time != 0 if is_free else abs(new.time) > 1e-12):
            left.append(new)
    return not left


def _stays_in(support: Support, terms: set[int]) -> bool:
    """Return whether all nested commutators of ``terms`` are in the support."""
    reached, waiting = set(terms), list(terms)
    while waiting:
        latest = waiting.pop()
        new = {latest ^ term for term in terms if anticommute(latest, term)} - reached
        if not new <= support.terms:
            return False
        reached |= new
        waiting += new
    return True


def _conflict(angles: dict[int, float]) -> float:
    """Return the measure of a step that ``_LONGEST_STEP`` bounds."""
    sizes, columns = [abs(angle) for angle in angles.values()], transpose(angles)
    products = (
        size * sum(sizes[row] for row in bits(anticommuting_rows(term, columns)))
        for size, term in nlargest(_LARGEST_TERMS, zip(sizes, angles, strict=True))
    )
    return float(max(products, default=0) ** 0.5)
