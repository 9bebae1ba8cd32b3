"""Run circuits on Aer, for their amplitudes."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import DiagonalGate, UnitaryGate
from qiskit.transpiler import Target

from ..combs.method import Matrix

if TYPE_CHECKING:
    from qiskit_aer import AerSimulator

_BYTES_PER_AMPLITUDE = {"double": 16, "single": 8}
_AER_GATES = ["u", "h", "x", "y", "z", "ry", "rz", "cx", "cz", "cp", "swap", "cswap"]
_AER_MATRICES = {"unitary": UnitaryGate, "diagonal": DiagonalGate}


def checked_simulator(method: str | None, simulator: AerSimulator | None) -> AerSimulator:
    """Return the user's simulator if it will do, or else a new one for Aer's ``method``."""
    from qiskit_aer import AerSimulator

    if simulator is None:
        if method not in (None, "statevector", "unitary", "parts"):
            raise ValueError(f"method must be 'statevector', 'unitary' or 'parts', not {method!r}.")
        return AerSimulator(method="unitary" if method == "unitary" else "statevector")
    if not isinstance(simulator, AerSimulator):
        raise TypeError(f"simulator must be an AerSimulator, not {type(simulator).__name__}.")
    own_method, noise = simulator.options.method, simulator.options.noise_model
    if method == "parts" and own_method not in ("automatic", "statevector"):
        raise ValueError(
            f"method='parts' needs whole state vectors, and the simulator's method is "
            f"'{own_method}'. Use AerSimulator(method='statevector')."
        )
    if method not in (None, "parts", own_method):
        raise ValueError(f"The simulator's method is '{own_method}'. Drop method='{method}'.")
    if own_method not in ("automatic", "statevector", "unitary", "matrix_product_state"):
        raise ValueError(f"verify needs amplitudes, which the method '{own_method}' does not give.")
    if noise is not None and not noise.is_ideal():
        raise ValueError("verify checks the exact circuit. Use a simulator without a noise model.")
    return simulator


def check_memory(width: int, num_state_qubits: int, simulator: AerSimulator, remedy: str) -> None:
    """Refuse a simulation of ``width`` qubits that does not fit."""
    import psutil

    options = simulator.options
    exponent = width * (2 if options.method == "unitary" else 1)
    if options.device != "CPU" or options.blocking_enable or "product" in options.method:
        exponent = 0  # Those hold the state elsewhere, and Aer checks it for them.
    available = (options.max_memory_mb or 0) * 2**20 or psutil.virtual_memory().available
    # Powers of two this large cannot be formed, so the comparison is of logarithms.
    state = exponent + int(math.log2(_BYTES_PER_AMPLITUDE[options.precision]))
    needed = max(state, 2 * num_state_qubits + 6)  # The second is U and its products.
    if needed > math.log2(available):
        size = f"{Decimal(2) ** (needed - 30):.3g} GiB" if needed < 200 else f"2^{needed} bytes"
        remedy = "the statevector method" if options.method == "unitary" else remedy
        raise MemoryError(
            f"Verifying {width} qubits by the {options.method} method needs {size} of "
            f"memory, and {available / 2**30:.3g} GiB is available. Try {remedy}, or a "
            "simulator of your own with more memory."
        )


def simulate(
    circuit: QuantumCircuit, simulator: AerSimulator, codes: list[int], inputs: Matrix, endings: int
) -> Matrix:
    """Return amplitudes by the ancillas' first ``endings`` values, the level and the input."""
    wires, shape = circuit.qregs[0], (endings, len(codes), -1)
    rows = [ending << len(wires) | code for ending in range(endings) for code in codes]
    circuit = for_aer(circuit)
    # Aer applies a circuit's phase a second time at each initialize, so it is kept out.
    phase, circuit.global_phase = np.exp(1j * float(circuit.global_phase)), 0

    if simulator.options.method == "unitary":
        circuit.save_unitary()
        unitary = np.asarray(_run(simulator, [circuit])[0]["unitary"])
        return np.asarray(phase * unitary[np.ix_(rows, codes)] @ inputs).reshape(shape)
    runs = []
    for state in inputs.T:
        embedded = np.zeros(2 ** len(wires), dtype=complex)
        embedded[codes] = state
        run = circuit.copy_empty_like()
        run.initialize(embedded, wires)
        run.compose(circuit, inplace=True, copy=False)
        if simulator.options.method == "matrix_product_state":
            run.save_matrix_product_state()  # It sorts the qubits, which Aer 0.17 forgets to do.
        run.save_amplitudes(rows)
        runs.append(run)
    amplitudes = np.array([data["amplitudes"] for data in _run(simulator, runs)]).T
    return np.asarray(phase * amplitudes).reshape(shape)


def evolve(circuit: QuantumCircuit, simulator: AerSimulator, state: Matrix) -> Matrix:
    """Return the whole vector that ``circuit`` makes of ``state`` on its first qubits."""
    body = for_aer(circuit)
    phase, body.global_phase = np.exp(1j * float(body.global_phase)), 0
    run = body.copy_empty_like()
    run.set_statevector(np.pad(state / np.linalg.norm(state), (0, 2**run.num_qubits - len(state))))
    run.compose(body, inplace=True, copy=False)
    run.save_statevector()
    final = np.asarray(_run(simulator, [run])[0]["statevector"])
    return np.asarray(phase * np.linalg.norm(state) * final)


def for_aer(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return ``circuit`` in Aer's own gates."""
    # A target of our own has no limit on width, and level 0 leaves every qubit in its place.
    target = Target.from_configuration(
        [*_AER_GATES, *_AER_MATRICES], custom_name_mapping=_AER_MATRICES
    )
    return transpile(circuit, target=target, optimization_level=0, qubits_initially_zero=False)


def _run(simulator: AerSimulator, circuits: list[QuantumCircuit]) -> list[dict[str, Any]]:
    result = simulator.run(circuits, shots=1).result()
    if not result.success:
        raise RuntimeError(f"Aer could not run the circuit: {result.status}")
    return [result.data(i) for i in range(len(circuits))]
