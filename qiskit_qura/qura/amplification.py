"""QURA: the inverse or transpose by amplitude amplification (the paper's theorem 1)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

from qiskit.circuit import QuantumCircuit

from ..builders import reuse, stages
from ..builders.conjugators import Conjugator, FromCatalyst
from ..builders.loop import Pair, amplify, paired_blocks
from ..builders.one_qubit import compact_inverse
from ..builders.wires import Wires, Wiring
from ..circuits.blocks import as_block
from ..circuits.combs import Comb
from ..circuits.two_qubit_designs import LATTICES, routed_inverse
from ..theory.angles import Round, exact_rounds, exact_schedule, success_probability
from ..theory.arguments import switch, whole_number
from ..theory.levels import Levels
from ..theory.protocol import Excess
from ..theory.records import record_eraser
from .base import Ending, Expectation, Matrix, Reuse, Style
from .wired import WiredMethod

_FROM_CATALYST = FromCatalyst()


@dataclass(frozen=True)
class Amplification(WiredMethod):
    """An encoder, and then amplifiers.

    Attributes:
        conjugator: How U* is applied.
        transpose: Whether U and U* change places, which gives Uᵀ as the inverse of U*.
        clean_ancillas: Whether the last encoder runs, rather than the reduced ending.
        rounds: The number of amplifiers, or ``None`` for the exact circuit.
        equal_determinants: Whether the blocks of a select gate are promised to share one.
    """

    conjugator: Conjugator = _FROM_CATALYST
    transpose: bool = False
    clean_ancillas: bool = True
    rounds: int | None = None
    equal_determinants: bool = False

    def __post_init__(self) -> None:
        switch(self.clean_ancillas, "clean_ancillas")
        switch(self.equal_determinants, "equal_determinants")
        if self.rounds is not None:
            rounds, most = whole_number(self.rounds, "rounds", least=0), self.exact_rounds
            if rounds > most:
                raise ValueError(
                    f"rounds={rounds} would overshoot: dimension {self.dimension} is exact after "
                    f"{most}. Use 0 to {most}, or None."
                )
            object.__setattr__(self, "rounds", None if rounds == most else rounds)
        if not self.clean_ancillas and self.rounds is not None:
            raise ValueError(
                "Fewer rounds are heralded by the ancillas reading zero, which they never do "
                "with clean_ancillas=False. Drop one of the two options."
            )
        if not self.clean_ancillas and self.wiring.num_select_qubits:
            raise ValueError(
                "clean_ancillas=False would leave a record of the selected block in the "
                "ancillas, entangled with the select qubits. Keep the ancillas clean."
            )

    @property
    def exact_rounds(self) -> int:
        """The number of amplifiers that makes the circuit exact."""
        return exact_rounds(self.dimension)

    @property
    def num_rounds(self) -> int:
        """The number of amplifiers."""
        return self.exact_rounds if self.rounds is None else self.rounds

    @property
    def ending(self) -> Ending:
        """What becomes of the ancillas."""
        if self.rounds is not None:
            return "heralded"
        return "clean" if self.clean_ancillas else "dirty"

    @property
    def success_probability(self) -> float:
        """The chance that the ancillas herald an exact result."""
        return success_probability(self.dimension, self.num_rounds)

    @property
    def num_ancillas(self) -> int:
        """The index, the flag and the catalyst."""
        return (2 + self.conjugator.num_registers(self.levels)) * self.levels.num_qubits + 1

    @property
    def num_queries(self) -> int:
        """The number of forward calls."""
        direct, conjugated = self._applications
        queries = direct + conjugated * (self.conjugator.num_registers(self.levels) + 1)
        if self._cancels_determinants:
            queries += ((1 << self.wiring.num_select_qubits) - 1) * conjugated * self.dimension
        return queries

    @property
    def query_depth(self) -> int:
        """The most queries that must run one after another."""
        return self.num_queries if self.wiring.in_turn else sum(self._applications)

    @property
    def excess(self) -> Excess | None:
        """Why the circuit is too large to build, if it is."""
        return self.conjugator.excess(self.levels) or super().excess

    @property
    def lattices(self) -> tuple[str, ...]:
        """Those for the inverse of two qubits, from calls of U alone that run side by side."""
        is_plain = self.conjugator == _FROM_CATALYST and not self.transpose
        return LATTICES if is_plain and self.wiring == Wiring(Levels((2, 2))) else ()

    @property
    def _applications(self) -> tuple[int, int]:
        """The number of times that U and U* are applied."""
        decoders = self.num_rounds
        encoders = decoders + int(self.clean_ancillas)
        return (encoders, decoders) if self.transpose else (decoders, encoders)

    @property
    def _cancels_determinants(self) -> bool:
        """Whether the blocks of a select gate would otherwise gain different phases."""
        differ = self.conjugator.has_determinant and not self.equal_determinants
        return bool(self.wiring.num_select_qubits) and differ

    @property
    def _inverts_one_qubit(self) -> bool:
        """Whether this is the exact inversion of one qubit from calls of U alone."""
        is_plain = self.conjugator == _FROM_CATALYST and not self._cancels_determinants
        return self.dimension == 2 and is_plain and self.rounds is None and not self.transpose

    def wires(self) -> Wires:
        """Return U's wires, the index, the flag and the catalyst."""
        catalyst = self.conjugator.num_registers(self.levels)
        return Wires(self.wiring, num_index=2, flag=True, num_catalyst=catalyst)

    def blocks(self) -> Pair:
        """Return the encoder and the decoder."""
        wires = self.wires()
        boxes = stages.forward(wires), self.conjugator.circuit(wires)
        return paired_blocks(wires, *(reversed(boxes) if self.transpose else boxes))

    def _circuit(self, style: Style) -> QuantumCircuit:
        wires, clean = self.wires(), self.clean_ancillas
        if style.compact and self._inverts_one_qubit:
            return compact_inverse(wires, clean=clean, on_tree=style.sparse)
        circuit = wires.circuit()
        if style.lattice in self.lattices and not style.shared_catalyst:
            return circuit.compose(routed_inverse(style.lattice, self.rounds, clean=clean))
        if self._cancels_determinants:
            cancellation = stages.determinant_cancellation(wires, self.num_rounds + 1)
            circuit.append(as_block(cancellation, "determinants"))
        rounds = exact_schedule(self.dimension) if self.rounds is None else (Round(),) * self.rounds
        loop = amplify(wires, self.blocks(), rounds, clean=clean)
        circuit.compose(self._with_catalyst(loop, style), inplace=True, copy=False)
        return circuit

    def expectation(self, matrix: Matrix) -> Expectation:
        """Return U† or Uᵀ, and for the reduced ending what erases the record of U."""
        inverted = matrix.conj() if self.transpose else matrix
        if self.clean_ancillas:
            return Expectation(inverted.conj().T)
        idle = sum(1 << wire for wire in self.wiring.idle_qubits)
        active = [level for level in range(len(matrix)) if not level & idle]
        wires = self.wires()
        clearing = wires.circuit()
        eraser = record_eraser(self.levels, inverted[active][:, active])
        clearing.unitary(eraser, [*wires.j, *wires.k])
        if (catalyst := self.catalyst()) is not None:
            clearing.append(catalyst.unprepare)
        return Expectation(inverted.conj().T, clearing)

    def reuse(self) -> Reuse | None:
        """Return the three-query inversion, for a box on one qubit."""
        return _reuse(self) if self._inverts_one_qubit and self.num_state_qubits == 1 else None


@cache
def _reuse(method: Amplification) -> Reuse:
    first, wires = replace(method, clean_ancillas=False), method.wires()
    return Reuse(first, Comb(reuse.record(wires)), Comb(reuse.invert_from_record(wires)))
