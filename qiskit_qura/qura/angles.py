"""The angles of amplitude amplification.

After an encoder the state is sin θ·Ψ₀ + cos θ·Ψ⊥, where Ψ₀ holds U†ψ. An amplifier takes θ to
arcsin(α·sin θ) + Δ, and the protocol ends at θ = π/2 (the paper's appendices A.3 and A.4).
"""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass
from functools import cache
from itertools import product

from .levels import Dims, Levels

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
    """Return the smallest ``rounds`` that succeeds with at least ``probability``.

    Args:
        probability: The least acceptable chance that the ancillas read zero.
        num_qubits: The width of U.
        dims: The dimensions of U's qudits, in place of ``num_qubits``.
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
    """The angles of one G, which sends the flag and index |0⟩|00⟩ to the state below.

    cos(flag)·|0⟩|00⟩ + sin(flag)·|1⟩(sin(index)·|00⟩ + cos(index)·|00⊥⟩).

    The defaults are the paper's G. With index = Δ the bracket is the product state |++⟩, which
    takes a quarter of the CX to prepare.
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
        """Return the round whose G″ gathers into |00⟩ all that ``before`` leaves behind."""
        good, bad = math.sin(theta), math.cos(theta)
        flagged = good * math.sin(before.flag) * math.sin(before.index)
        unflagged = math.hypot(good * math.cos(before.flag), bad)
        return Round(before, Reflection(math.atan2(unflagged, flagged), after_index))


def tunable_round(alpha: float, theta: float) -> Round:
    """Return the paper's A_{α,θ}."""
    return Round() if alpha == 1 else Round.matching(theta, Reflection(index=math.acos(alpha)))


@cache
def exact_schedule(dimension: int) -> tuple[Round, ...]:
    """Return m rounds that end at θ = π/2.

    Full steps would overshoot. The paper sheds the excess in one tunable round; here it pays
    for as many cheap reflections as it can, each of which shortens its round's step a little.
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
        # G″ can only gather the unflagged branch if G′ leaves it the right share of |00⟩.
        flag = math.acos(math.tan(after_index) / math.tan(theta))
        if number == rounds - 1:
            reach = math.sin(theta) * math.sin(flag)
            if reach < math.cos(delta):
                return ()
            before_index = math.acos(math.cos(delta) / reach)
        schedule.append(Round.matching(theta, Reflection(flag, before_index), after_index))
        theta = math.asin(schedule[-1].alpha * math.sin(theta)) + delta
    return tuple(schedule)
