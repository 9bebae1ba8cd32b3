"""Open gates that the first release pickled, in which one record described every method."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..boxes.black_box import BlackBox
from ..boxes.instructions import is_library_gate
from ..combs.method import Method, Style
from ..combs.wires import Wiring
from ..hamiltonians.echo import Echo
from ..qura.amplification import Amplification
from ..qura.conjugation import Conjugation, RealInversion
from ..qura.conjugators import ByPauli, Conjugator, FromCatalyst, Given


class Protocol:
    """The record in a pickled gate."""

    def migrated(self, state: dict[str, Any]) -> dict[str, Any]:
        """Return the pickled attributes of the gate as they are today."""
        options = vars(self)
        style = Style(shared_catalyst=options["shared_catalyst"])
        state = state | {"_protocol": _method(self), "_style": style, "_fence": options["fence"]}
        if (state["_label"] or "").endswith("†") and is_library_gate(state["_templates"][0]):
            # Lowering took the box off, and left only the marker's label to show for it.
            state["_templates"] = (BlackBox(state["_templates"][0]), *state["_templates"][1:])
        if (plan := state.get("plan")) is not None:
            others = (
                replace(r, protocol=r.protocol and _method(r.protocol)) for r in plan.alternatives
            )
            state["plan"] = replace(
                plan, protocol=_method(plan.protocol), alternatives=tuple(others)
            )
        return state


def _method(old: Any) -> Method:
    wiring = Wiring(old.levels, old.num_select_qubits, old.idle_qubits, old.schedule)
    if old.task == "echo":
        return Echo(wiring, old.paulis)
    if old.task == "conjugate":
        return RealInversion(wiring, *old.paulis) if old.paulis else Conjugation(wiring)
    conjugator: Conjugator = FromCatalyst()
    if old.known_conjugate:
        conjugator = ByPauli(*old.paulis) if old.paulis else Given()
    transpose = old.task == "transpose"
    return Amplification(
        wiring, conjugator, transpose, old.clean_ancillas, old.rounds, old.equal_determinants
    )
