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

    Examples:
        >>> from qiskit.quantum_info import random_unitary
        >>> from qiskit_qura.baselines import measure_amplitudes
        >>> first = measure_amplitudes(random_unitary(2, seed=1), seed=1)[0]
        >>> round(first.predicted, 6), abs(first.value - 0.5) < 4 * first.standard_error
        (0.5, True)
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

    Examples:
        >>> from qiskit_qura.baselines import compare
        >>> results = compare(1, rounds=[2], num_unitaries=2, shots=10, seed=1)
        >>> results[0].method, results[0].fidelity.value
        ('QURA', 1.0)
    """

    method: Method
    dimension: int
    num_queries: int
    failure: Estimate
    infidelity_on_success: Estimate
    fidelity: Estimate

    @property
    def fidelity_bound(self) -> float:
        """No method's ``fidelity`` can pass this bound, min(1, (q + 1)/d²).

        It is from arXiv:2507.05736.
        """
        return min(1.0, (self.num_queries + 1) / self.dimension**2)
