"""The paper's stages as circuits, for study and for protocols of your own.

Every circuit is on the wires of the matching ``QURAGate``, in the registers ``state``, ``j``,
``k``, ``flag`` and ``catalyst``, so they compose as they are. Those that conjugate U expect the
catalyst to be prepared, and leave it so.
"""

from .public import amplifier, catalyst, conjugation, decoder, encoder, tunable_amplifier

__all__ = ["amplifier", "catalyst", "conjugation", "decoder", "encoder", "tunable_amplifier"]
