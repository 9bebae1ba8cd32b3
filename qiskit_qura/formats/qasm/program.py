"""The calls of gates that an OpenQASM program makes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from openqasm3 import ast
from qiskit.circuit import Measure

from ..calls import Call, Primitive
from ..limits import check_operations
from .dialects import LIBRARIES, Dialect
from .gates import Gates, on_wires
from .includes import Source
from .libraries import is_standard
from .pragmas import read_pragma
from .registers import Operand, Registers, broadcast, count_calls
from .tokens import located
from .unsupported import unsupported
from .version2 import Opaque

_MEASURE = Call.of(Primitive(0, 1, Measure))


class Program:
    """A program that has been read to its end and found within the limits, but not unrolled."""

    def __init__(self, text: str, path: Path, version: int, notices: list[str]) -> None:
        self.registers = Registers()
        self._notices = notices
        self._dialect = Dialect(version, notices)
        self._gates = Gates(self._dialect, notices)
        self._inputs: dict[str, None] = {}
        self._applied: list[tuple[ast.Span | None, Call, list[Operand]]] = []
        self._operations = 0
        source = Source(text, path, version)
        try:
            for node in source:
                if not (source.included_file and self._restates(node, source.included_file.name)):
                    self._read(node)
        except ValueError as error:
            if source.included_file:
                raise ValueError(f"in {source.included_file}, {error}") from error
            raise

    def calls(self) -> Iterator[Call]:
        """Yield the calls, with one for each qubit of a register."""
        for span, call, operands in self._applied:
            with located(span):
                calls = [on_wires(call, wires) for wires in broadcast(operands)]
            yield from calls

    def _read(self, node: ast.QASMNode) -> None:
        with located(node.span):
            match node:
                case ast.QuantumGate(modifiers=[]) if self._is_idle(node):
                    self._apply(node, None, node.qubits)
                case ast.QuantumGate() | ast.QuantumPhase():
                    call = self._gates.call(node, self._inputs)
                    self._apply(node, call, node.qubits[: call.num_qubits])
                case Opaque(name=name) if self._dialect.is_timing(name.name):
                    pass  # This is how OpenQASM 2 gets instructions for timing.
                case ast.QuantumGateDefinition() | Opaque():
                    self._gates.define(node)
                case ast.QuantumMeasurementStatement(measure=ast.QuantumMeasurement(qubit=qubit)):
                    self._apply(node, _MEASURE, [qubit])
                case ast.QuantumBarrier(qubits=qubits) | ast.DelayInstruction(qubits=qubits):
                    self._apply(node, None, qubits)
                case ast.Box(body=body):
                    for statement in body:
                        self._read(statement)
                case ast.Pragma(command=command):
                    if applied := read_pragma(command, self._notices):
                        self._apply(node, *applied)
                case _:
                    self._declare(node)

    def _restates(self, node: ast.QASMNode, library: str) -> bool:
        if not isinstance(node, ast.QuantumGateDefinition | Opaque):
            return False
        if (name := node.name.name) not in LIBRARIES.get(library, ()):
            return False
        with located(node.span):
            if is_standard(node, self._gates.own, self._dialect):
                return True
        self._notices.append(f"This {library} has a '{name}' of its own, which is used.")
        return False

    def _is_idle(self, node: ast.QuantumGate) -> bool:
        name = node.name.name
        # PennyLane puts several qubits under one id.
        is_wide_id = name == "id" and len(node.qubits) > 1 and not node.arguments
        return name not in self._gates.own and (is_wide_id or self._dialect.is_timing(name))

    def _declare(self, node: ast.QASMNode) -> None:
        match node:
            case ast.Include(filename=name):
                self._dialect.libraries.update(LIBRARIES.keys() & {Path(name).name})
            case ast.QubitDeclaration(qubit=qubit, size=size):
                self.registers.declare_qubits(qubit.name, size)
            case ast.AliasStatement(target=target, value=value):
                self.registers.declare_alias(target.name, value)
            case ast.ClassicalDeclaration(type=ast.BitType()):
                self.registers.declare_bits(node.identifier.name)
                if isinstance(node.init_expression, ast.QuantumMeasurement):
                    self._apply(node, _MEASURE, [node.init_expression.qubit])
            case ast.IODeclaration(type=ast.BitType()):
                self.registers.declare_bits(node.identifier.name)
            case ast.IODeclaration(io_identifier=ast.IOKeyword.input):
                self._inputs[node.identifier.name] = None
            case _:
                raise unsupported(node)

    def _apply(self, node: ast.QASMNode, call: Call | None, qubits: Sequence[ast.QASMNode]) -> None:
        # Even an idle qubit may be undeclared, or a physical one that no gate names.
        operands = [self.registers.resolve(qubit) for qubit in qubits]
        if call is not None:
            self._operations += count_calls(operands) * call.size.operations
            check_operations(self._operations)
            self._applied.append((node.span, call, operands))
