"""The paper's rival methods (Table I), and experiments that measure them beside QURA on Aer.

Start with ``comparison.py``, which runs all three methods. The rivals are in ``repetition.py`` and
``tomography.py``.
"""

from .amplification import measure_amplitudes
from .comparison import compare
from .repetition import repeat_until_success
from .results import Estimate, Performance
from .tomography import tomography_inverse

__all__ = [
    "Estimate",
    "Performance",
    "compare",
    "measure_amplitudes",
    "repeat_until_success",
    "tomography_inverse",
]
