"""Take seeded shots of a circuit on Aer."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.primitives import BaseSamplerV2, DataBin
from qiskit.transpiler import PassManager, TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

Seed = int | np.random.Generator | None


def sample(
    circuit: QuantumCircuit,
    shots: int,
    rng: np.random.Generator,
    values: ArrayLike | None = None,
    *,
    sampler: BaseSamplerV2 | None = None,
    pass_manager: PassManager | None = None,
) -> DataBin:
    """Return ``shots`` outcomes of ``circuit`` for each row of parameter ``values``."""
    try:
        compiled = (pass_manager or _aer_pass_manager()).run(circuit)
    except TranspilerError as error:
        raise ValueError(
            f"The black box cannot be run: {error} If it is opaque, pass its implementation."
        ) from error
    compiled.global_phase = 0  # No shot can tell, and Aer fails on a phase with parameters.
    if sampler is None:
        # Aer gives consecutive shots consecutive seeds, so runs need seeds that lie far apart.
        sampler = SamplerV2(seed=int(rng.integers(2**62)))
    return sampler.run([(compiled, values)], shots=shots).result()[0].data


def check_bound(circuit: QuantumCircuit) -> None:
    """Refuse a circuit whose black box still has free parameters."""
    if circuit.num_parameters:
        names = ", ".join(parameter.name for parameter in circuit.parameters)
        raise ValueError(f"The unitary has unbound parameters ({names}). Assign them values first.")


@cache
def _aer_pass_manager() -> PassManager:
    # Level 0 merges nothing, so each query is run as it was placed.
    return generate_preset_pass_manager(
        optimization_level=0,
        backend=AerSimulator(method="statevector"),
        qubits_initially_zero=False,
    )
