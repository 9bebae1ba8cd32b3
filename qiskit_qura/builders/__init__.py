"""The paper's circuit and its stages, for study and for protocols of your own.

U has dimension d, and a *query* is one forward use of it. The encoder applies U† with amplitude
1/d, and each round of amplification raises that amplitude, until the last brings it to 1.

``qura_circuit`` is the whole circuit. To stitch it yourself, compose the stages in this order:
``catalyst``, ``encoder``, all but one of the rounds as ``amplifier``, one ``tunable_amplifier``,
and the inverse of ``catalyst``. Beyond one qubit, the result is wrong if the catalyst is left out
or if the last round is a plain amplifier.

Every circuit here has the same qubits as ``QURAGate``, in these registers:

- ``state``: the qubits that U† acts on.
- ``j`` and ``k``: the index, which chooses the Pauli operators around each query.
- ``flag``: one qubit, which an amplifier uses and returns to zero.
- ``catalyst``: d − 2 registers as wide as U, on which the queries for U* run.

Each function takes U as ``QURAGate`` does, and its options ``dims``, ``conjugate`` and
``schedule``. The functions are all in ``public.py``.

Examples:
    >>> from qiskit.quantum_info import Statevector, random_unitary
    >>> from qiskit_qura import builders, resources
    >>> u = random_unitary(4, seed=1)
    >>> circuit = builders.catalyst(u).compose(builders.encoder(u))
    >>> for _ in range(resources(u).rounds - 1):
    ...     circuit = circuit.compose(builders.amplifier(u))
    >>> circuit = circuit.compose(builders.tunable_amplifier(u))
    >>> circuit = circuit.compose(builders.catalyst(u).inverse())
    >>> echo = Statevector(circuit).evolve(u, [0, 1])
    >>> print(f"{echo.probabilities()[0]:.6f}")
    1.000000
"""

from .public import (
    amplifier,
    catalyst,
    conjugation,
    decoder,
    encoder,
    qura_circuit,
    tunable_amplifier,
)

__all__ = [
    "amplifier",
    "catalyst",
    "conjugation",
    "decoder",
    "encoder",
    "qura_circuit",
    "tunable_amplifier",
]
