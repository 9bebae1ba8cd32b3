"""Notice that Qiskit is opening a gate in order to control it."""

from qiskit.circuit import ControlModifier

from ..combs.callers import callers
from ..combs.notices import warn

_UNROLLER = "qiskit.circuit._add_control"
_PLUGINS = "qiskit.transpiler.passes.synthesis.hls_plugins"

UNROLLED_CONTROL = (
    "control(annotated=False), which phase_estimation uses, opens a gate at once, and a black box "
    "or its inverse cannot be opened. Use gate.control(annotated=True), and transpile with "
    'init_method="qura": boxes and inverses that cancel, as in A·S·A†, then need no control.'
)


def is_being_controlled() -> bool:
    """Return whether one of the callers is putting a control on every gate that it is given."""
    for module, frame in callers():
        if module == _UNROLLER:
            return True
        if module == _PLUGINS:
            modifiers = getattr(frame.f_locals.get("high_level_object"), "modifiers", ())
            if any(isinstance(modifier, ControlModifier) for modifier in modifiers):
                return True
    return False


def warn_if_controlled() -> None:
    """Warn that a control exposes the phase of the gate that is being opened."""
    if is_being_controlled():
        warn(
            "A gate that is made from queries of U is being put under a control. That turns its "
            "global phase, a power of det(U), into an error unless the phase is 1. Write the "
            "inverse as BlackBox(U).inverse(), use control(annotated=True), and transpile with "
            'init_method="qura".'
        )
