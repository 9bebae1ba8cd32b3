"""What the experiments return."""

from dataclasses import dataclass
from typing import Literal

Method = Literal["QURA", "repeat until success", "tomography"]


@dataclass(frozen=True)
class Estimate:
    """A measured quantity.

    Attributes:
        value: The measurement.
        standard_error: Its standard error, estimated from the same data.
        predicted: What theory gives, or ``None`` if there is no closed form.
    """

    value: float
    standard_error: float
    predicted: float | None


@dataclass(frozen=True)
class Performance:
    """How well one method inverts Haar-random unitaries with one budget of queries.

    Attributes:
        method: The method's name.
        dimension: The dimension d of the unitaries.
        num_queries: The budget q.
        failure: The probability that the method reports failure. Tomography never does.
        infidelity_on_success: The process infidelity with U† over the runs that report success,
            or nan if none did.
        fidelity: The process fidelity with U† over all runs, failures included.
    """

    method: Method
    dimension: int
    num_queries: int
    failure: Estimate
    infidelity_on_success: Estimate
    fidelity: Estimate

    @property
    def fidelity_bound(self) -> float:
        """The most that any method's ``fidelity`` can be: (q + 1)/d², or 1 (arXiv:2507.05736)."""
        return min(1.0, (self.num_queries + 1) / self.dimension**2)
