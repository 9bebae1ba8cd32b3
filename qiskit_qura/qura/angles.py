"""The angles of amplitude amplification (the paper's appendices A.3 and A.4).

After an encoder the state is sin θ·Ψ₀ + cos θ·Ψ⊥, where Ψ₀ holds U†|ψ⟩ and θ = Δ. A *round* is one
amplifier. It takes θ to arcsin(α·sin θ) + Δ, for an α of our choice, and the protocol ends at
θ = π/2. A *schedule* is the list of all the rounds.
"""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass
from functools import cache
from itertools import product

from ..combs.levels import Dims, Levels

_RIGHT_ANGLE = math.pi / 2


def step_angle(dimension: int) -> float:
    """Return Δ = arcsin(1/d)."""
    return math.asin(1 / dimension)


@cache
def exact_rounds(dimension: int) -> int:
    """Return m = ⌈π/2Δ⌉ − 1, the number of amplifiers in the exact circuit."""
    if dimension == 2:
        return 2  # Only here is π/2Δ a whole number.
    # Integers keep this exact at any d. The series is that of Δ·d.
    bits = dimension.bit_length() + 128
    series, term, odd = 0, 1 << bits, 1
    while term:
        series += term // odd
        term = term * odd // ((odd + 1) * dimension**2)
        odd += 2
    return dimension * _scaled_pi(bits) // (2 * series)


def _scaled_pi(bits: int) -> int:
    """Return π·2^bits, from the Chudnovsky series summed by binary splitting."""

    def split(low: int, high: int) -> tuple[int, int, int]:
        if high == low + 1:
            p = -(6 * low - 5) * (2 * low - 1) * (6 * low - 1)
            return p, 10939058860032000 * low**3, p * (545140134 * low + 13591409)
        (p, q, t), (p2, q2, t2) = split(low, (low + high) // 2), split((low + high) // 2, high)
        return p * p2, q * q2, q2 * t + p * t2

    _, q, t = split(1, bits // 47 + 3)
    excess = max(0, q.bit_length() - bits - 64)
    q, t = q >> excess, t >> excess
    return 426880 * math.isqrt(10005 << 2 * bits) * q // (13591409 * q + t)


def success_probability(dimension: int, rounds: int) -> float:
    """Return the probability that the ancillas read zero after ``rounds`` amplifiers."""
    if rounds == exact_rounds(dimension):
        return 1.0
    # Δ·d tends to 1, so this order of operations holds for dimensions past the range of floats.
    capped = min(dimension, 2**60)
    return math.sin((rounds + 1) / dimension * (capped * step_angle(capped))) ** 2


def fewest_rounds(
    probability: float, num_qubits: int | None = None, *, dims: Dims | None = None
) -> int:
    """Return the smallest ``rounds`` for which ``QURAGate`` succeeds often enough.

    With fewer rounds than the exact circuit has, the result is U† only in the shots whose ancillas
    read zero. After r rounds that has probability sin²((r + 1)·arcsin(1/d)).

    Args:
        probability: The least acceptable chance that the ancillas read zero.
        num_qubits: The number of qubits that U acts on.
        dims: The dimensions of U's qudits, in place of ``num_qubits``.

    Examples:
        >>> from qiskit_qura import fewest_rounds
        >>> fewest_rounds(0.5, num_qubits=2), fewest_rounds(1, num_qubits=2)
        (3, 6)
    """
    if not 0 <= probability <= 1:
        raise ValueError(f"probability must lie between 0 and 1, not {probability}.")
    dimension = Levels.parse(num_qubits, dims).dimension
    low, high = 0, exact_rounds(dimension)
    if success_probability(dimension, 0) >= probability * (1 - 1e-14):
        return 0
    # Floats cannot tell apart rounds that agree in their first thousand bits.
    while probability < 1 and high - low > high >> 1100:
        middle = (low + high) // 2
        # The margin lets a request for exactly 3/4 or 1/9 survive rounding.
        if success_probability(dimension, middle) >= probability * (1 - 1e-14):
            high = middle
        else:
            low = middle + 1
    return high


@dataclass(frozen=True)
class Reflection:
    """The two angles of a G′ or G″, which sends the flag and the index from |0⟩|00⟩ to this state.

        cos(flag)·|0⟩|00⟩ + sin(flag)·|1⟩ (sin(index)·|00⟩ + cos(index)·|00⊥⟩)

    The defaults give |1⟩|00⊥⟩, which is the paper's G. With index = Δ the bracket is the product
    state |++⟩. We call such a reflection *cheap*, as |++⟩ takes a quarter of the CX of |00⊥⟩.
    """

    flag: float = _RIGHT_ANGLE
    index: float = 0.0


@dataclass(frozen=True)
class Round:
    """The two reflections of one amplifier: G′ before the decoder, and G″, undone after it."""

    before: Reflection = Reflection()
    after: Reflection = Reflection()

    @property
    def alpha(self) -> float:
        """The factor α by which this round shrinks sin θ."""
        return math.sin(self.before.flag) * math.cos(self.before.index)

    @staticmethod
    def matching(theta: float, before: Reflection, after_index: float = 0.0) -> Round:
        """Return the round that starts at ``theta`` with G′ = ``before``, and the G″ that it needs.

        G″† must take two things to |0⟩|00⟩: all of Ψ⊥, and the part of Ψ₀ whose index G′ left in
        |00⟩. The paper does that with its rotation R_y(t).
        """
        wanted, unwanted = math.sin(theta), math.cos(theta)
        flagged = wanted * math.sin(before.flag) * math.sin(before.index)
        unflagged = math.hypot(wanted * math.cos(before.flag), unwanted)
        return Round(before, Reflection(math.atan2(unflagged, flagged), after_index))


def tunable_round(dimension: int, alpha: float | None = None, theta: float | None = None) -> Round:
    """Return the paper's A_{α,θ}. By default θ = m·Δ, and α = cos Δ / sin θ, which ends at π/2."""
    delta = step_angle(dimension)
    theta = exact_rounds(dimension) * delta if theta is None else theta
    if not 0 <= theta <= _RIGHT_ANGLE:
        raise ValueError(f"theta must lie between 0 and π/2, not {theta}.")
    if alpha is None:
        if theta + delta < _RIGHT_ANGLE - 1e-12:
            raise ValueError(
                f"One round cannot take theta={theta} to π/2, as it adds at most {delta:.4f}. "
                "Give alpha too, or leave out theta for the paper's last round."
            )
        alpha = math.cos(delta) / math.sin(theta) if theta + delta > _RIGHT_ANGLE + 1e-12 else 1
    if not 0 <= alpha <= 1:
        raise ValueError(f"alpha must lie between 0 and 1, not {alpha}.")
    return Round() if alpha == 1 else Round.matching(theta, Reflection(index=math.acos(alpha)))


@cache
def exact_schedule(dimension: int) -> tuple[Round, ...]:
    """Return the m rounds of ``QURAGate``, which end at θ = π/2.

    With α = 1 throughout they would end at (m + 1)·Δ, which is too far. The paper gives up the
    spare angle in its last round. We spend it on cheap reflections, each of which makes its
    round's α a little less than 1. They go where they lose the least angle, and as many are used as
    still let the last round reach π/2.
    """
    rounds, delta = exact_rounds(dimension), step_angle(dimension)
    if dimension == 2:
        return (Round(),) * rounds  # 3Δ = π/2: there is no excess.

    def loss(place: tuple[int, str]) -> float:
        slope = math.tan((place[0] + 1) * delta)
        return slope if place[1] == "before" else 1 / slope

    # A cheap G″ would cancel the first step altogether, and the last G′ does the tuning.
    barred = {(0, "after"), (rounds - 1, "before")}
    places = [p for p in product(range(rounds), ("before", "after")) if p not in barred]
    places.sort(key=loss)
    too_many = bisect.bisect(
        range(len(places) + 1), False, key=lambda n: not _schedule(dimension, set(places[:n]))
    )
    return _schedule(dimension, set(places[: too_many - 1]))


def _schedule(dimension: int, cheap: set[tuple[int, str]]) -> tuple[Round, ...]:
    """Return the rounds with cheap reflections at the given places, or none if they fall short."""
    rounds, delta = exact_rounds(dimension), step_angle(dimension)
    schedule, theta = [], delta
    for number in range(rounds):
        before_index = delta if (number, "before") in cheap else 0.0
        after_index = delta if (number, "after") in cheap else 0.0
        # G″ can only gather the unflagged branch if G′ leaves it the right amplitude of |00⟩.
        flag = math.acos(math.tan(after_index) / math.tan(theta))
        if number == rounds - 1:
            reach = math.sin(theta) * math.sin(flag)
            if reach < math.cos(delta):
                return ()
            before_index = math.acos(math.cos(delta) / reach)
        schedule.append(Round.matching(theta, Reflection(flag, before_index), after_index))
        theta = math.asin(schedule[-1].alpha * math.sin(theta)) + delta
    return tuple(schedule)
