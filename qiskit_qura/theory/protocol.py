"""What a circuit is asked to do, and what that costs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from .angles import exact_rounds, success_probability
from .arguments import switch, whole_number
from .levels import Levels

Schedule = Literal["parallel", "sequential"]
Task = Literal["inverse", "transpose", "conjugate", "echo"]

MAX_QUERIES = 30_000
MAX_DIMENSION = 1024
MAX_CATALYST_DIMENSION = 128


@dataclass(frozen=True)
class Resources:
    """The cost of a gate, computed without building it.

    Attributes:
        dimension: The dimension d of the space that is transformed.
        num_queries: Forward calls of U, and of its conjugate if one is given.
        query_depth: The most queries that must run one after another.
        lower_bound: d², the fewest queries that can invert a fully unknown U exactly
            (arXiv:2405.07625). Gates that know more or do less can fall below it.
        num_state_qubits: The width of U.
        num_ancillas: The further qubits, which start in zero.
        rounds: The number of amplifiers.
        success_probability: The chance that the result is exact.
    """

    dimension: int
    num_queries: int
    query_depth: int
    lower_bound: int
    num_state_qubits: int
    num_ancillas: int
    rounds: int
    success_probability: float

    @property
    def num_qubits(self) -> int:
        """The width of the gate."""
        return self.num_state_qubits + self.num_ancillas


@dataclass(frozen=True)
class Protocol:
    """Everything that fixes a circuit, apart from U itself.

    Attributes:
        levels: The register that is transformed.
        task: The function of U to apply. An echo is U† from calls of U between Paulis.
        known_conjugate: Whether one call applies U*.
        clean_ancillas: Whether the last encoder runs, rather than the reduced ending.
        rounds: The number of amplifiers, or ``None`` for the exact circuit.
        schedule: Whether queries run side by side, or all on U's own wires.
        fence: Whether barriers keep the transpiler from optimising across each query.
        num_select_qubits: How many of U's first wires choose among its blocks.
        equal_determinants: Whether those blocks are promised to share a determinant.
        idle_qubits: Wires on which U is promised to do nothing.
        paulis: Labels of the Paulis that a known Hamiltonian support provides.
        shared_catalyst: Whether the caller prepares and removes the catalyst.
    """

    levels: Levels
    task: Task = "inverse"
    known_conjugate: bool = False
    clean_ancillas: bool = True
    rounds: int | None = None
    schedule: Schedule = "parallel"
    fence: bool = False
    num_select_qubits: int = 0
    equal_determinants: bool = False
    idle_qubits: frozenset[int] = frozenset()
    paulis: tuple[str, ...] = ()
    shared_catalyst: bool = False

    def __post_init__(self) -> None:
        for name in ("known_conjugate", "clean_ancillas", "fence", "equal_determinants"):
            switch(getattr(self, name), name)
        check_schedule(self.schedule)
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
        if not self.clean_ancillas and self.num_select_qubits:
            raise ValueError(
                "clean_ancillas=False would leave a record of the selected block in the "
                "ancillas, entangled with the select qubits. Keep the ancillas clean."
            )

    @property
    def dimension(self) -> int:
        """The dimension d of the register that is transformed."""
        return self.levels.dimension

    @property
    def amplifies(self) -> bool:
        """Whether the circuit runs the amplification loop."""
        return self.task in ("inverse", "transpose")

    @property
    def exact_rounds(self) -> int:
        """The number of amplifiers that makes the circuit exact."""
        return exact_rounds(self.dimension) if self.amplifies else 0

    @property
    def num_rounds(self) -> int:
        """The number of amplifiers."""
        return self.exact_rounds if self.rounds is None else self.rounds

    @property
    def restores_ancillas(self) -> bool:
        """Whether the ancillas are certain to end in zero."""
        return self.clean_ancillas and self.rounds is None

    @property
    def num_state_qubits(self) -> int:
        """The width of U."""
        return self.num_select_qubits + len(self.idle_qubits) + self.levels.num_qubits

    @property
    def targets(self) -> list[int]:
        """The wires of U that hold the transformed register."""
        wires = range(self.num_select_qubits, self.num_state_qubits)
        return [wire for wire in wires if wire not in self.idle_qubits]

    @property
    def num_catalyst_registers(self) -> int:
        """The number of registers that join the state to make U* from calls of U."""
        return 0 if self.known_conjugate or self.task == "echo" else self.dimension - 2

    @property
    def num_index_registers(self) -> int:
        """Two for the loop. Conjugation alone needs one only to prepare its catalyst."""
        if self.amplifies:
            return 2
        return int(self.num_catalyst_registers > 0 and self.dimension != 4)

    @property
    def num_ancillas(self) -> int:
        """The index, the flag and the catalyst."""
        registers = self.num_index_registers + self.num_catalyst_registers
        return registers * self.levels.num_qubits + self.amplifies

    @property
    def cancels_determinants(self) -> bool:
        """Whether the blocks of a select gate would otherwise gain different phases."""
        return bool(self.num_select_qubits) and not (
            self.equal_determinants or self.known_conjugate
        )

    @property
    def _calls(self) -> tuple[int, int]:
        """The number of times that U and U* are applied."""
        if self.task == "echo":
            return 2 ** len(self.paulis) - 1, 0
        decoders = self.num_rounds
        encoders = decoders + int(self.clean_ancillas)
        return (encoders, decoders) if self.task == "transpose" else (decoders, encoders)

    @property
    def num_queries(self) -> int:
        """The number of forward calls."""
        direct, conjugated = self._calls
        queries = direct + conjugated * (self.num_catalyst_registers + 1)
        if self.cancels_determinants:
            queries += ((1 << self.num_select_qubits) - 1) * conjugated * self.dimension
        return queries

    @property
    def resources(self) -> Resources:
        """All the counts."""
        shares_wires = self.num_state_qubits > self.levels.num_qubits
        in_turn = shares_wires or self.schedule == "sequential"
        return Resources(
            dimension=self.dimension,
            num_queries=self.num_queries,
            query_depth=self.num_queries if in_turn else sum(self._calls),
            lower_bound=self.dimension**2,
            num_state_qubits=self.num_state_qubits,
            num_ancillas=self.num_ancillas,
            rounds=self.num_rounds,
            success_probability=(
                1.0 if self.rounds is None else success_probability(self.dimension, self.rounds)
            ),
        )

    def check_buildable(
        self, for_cost: str = "resources()", for_support: str = "inverse_gate(U, support=...)"
    ) -> None:
        """Refuse a circuit that would take minutes and gigabytes to build, naming two remedies."""
        largest = MAX_CATALYST_DIMENSION if self.num_catalyst_registers else MAX_DIMENSION
        if self.task != "echo" and self.dimension > largest:
            cause = f"a register of {self.levels.num_qubits} qubits"
            limit = f"dimension {largest} ({largest.bit_length() - 1} qubits)"
        elif self.num_queries > MAX_QUERIES:
            cause, limit = f"{self.num_queries:,} queries", f"{MAX_QUERIES:,} queries"
        else:
            return
        raise ValueError(
            f"The circuit for {cause} is too large to build; the limit is {limit}. {for_cost} "
            f"still gives its cost, and {for_support} may find a cheaper route."
        )


def check_schedule(schedule: object) -> None:
    """Refuse anything but the name of a schedule."""
    if schedule not in get_args(Schedule):
        raise ValueError(f"schedule must be 'parallel' or 'sequential', not {schedule!r}.")
