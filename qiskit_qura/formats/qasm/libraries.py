"""Copies of standard libraries, such as a ``stdgates.inc`` that lies beside the program.

The copies in use differ in their phases, and some declare the native gates as opaque. So where a
copy agrees with the standard gate up to a phase, the standard gate is meant.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from openqasm3 import ast
from qiskit.quantum_info import Operator

from ..calls import AnyGate, Call
from ..unrolling import unroll
from .dialects import Dialect, specified_gates
from .expressions import Expression
from .gates import Gates
from .version2 import Opaque

# Two gates that agree at these angles agree everywhere, short of a coincidence.
_ANGLES = (0.8371, -2.1953, 1.4629, 2.9017)
_MAX_OPERATIONS = 1000


def is_standard(
    node: ast.QuantumGateDefinition | Opaque, own: Mapping[str, AnyGate], dialect: Dialect
) -> bool:
    """Return whether ``node``, read after the gates ``own``, is the dialect's gate of its name."""
    if (standard := dialect(node.name.name)) is None:
        return False
    if (len(node.arguments), len(node.qubits)) != (standard.num_params, standard.num_qubits):
        return False
    if isinstance(node, Opaque):
        return True
    for builtins in {}, specified_gates():
        trial = Gates(partial(_look_up, {**builtins, **own}, dialect), [])
        trial.define(node)
        gate = trial.own[node.name.name]
        if gate.size.operations <= _MAX_OPERATIONS and _operator(gate).equiv(
            _operator(standard), rtol=0, atol=1e-12
        ):
            return True
    return False


def _look_up(gates: Mapping[str, AnyGate], dialect: Dialect, name: str) -> AnyGate | None:
    return gates.get(name) or dialect(name)


def _operator(gate: AnyGate) -> Operator:
    arguments = tuple(Expression(ast.FloatLiteral(x), {}, []) for x in _ANGLES[: gate.num_params])
    call = Call.of(gate, range(gate.num_qubits))._replace(arguments=arguments)
    return Operator(unroll([call], gate.num_qubits, []))
