"""Apply a random one-qubit U and its QURA inverse, and print how often the state is recovered.

    python examples/run_on_backend.py            # a fake IBM backend, simulated locally
    python examples/run_on_backend.py BACKEND    # a real one, through your saved IBM account

It needs the ``ibm`` extra. Naming a backend submits one job, which uses your account's time.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.primitives import BitArray
from qiskit.providers import BackendV2
from qiskit.quantum_info import random_unitary
from qiskit_ibm_runtime import QiskitRuntimeService, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeHanoiV2

from qiskit_qura import BlackBox, append_inverse, postselect, transpile_black_box


def round_trip(backend: BackendV2, seed: int) -> QuantumCircuit:
    """Return a circuit for ``backend`` whose result is 0 if a random state survives U and U†."""
    rng = np.random.default_rng(seed)
    preparation, box = random_unitary(2, seed=rng), BlackBox(random_unitary(2, seed=rng))

    circuit = QuantumCircuit(QuantumRegister(1, "state"), ClassicalRegister(1, "result"))
    circuit.append(preparation, [0])
    circuit.append(box, [0])
    append_inverse(circuit, box, [0], check_ancillas=True)
    circuit.append(preparation.adjoint(), [0])
    circuit.measure(0, 0)
    return transpile_black_box(circuit, box, backend, optimization_level=3, seed_transpiler=seed)


def recovery(bits: BitArray) -> str:
    """Say how many of these shots recovered the state."""
    if not bits.num_shots:
        return "no shots left"
    zeros = bits.get_counts().get("0", 0)
    return f"{zeros / bits.num_shots:.1%} ({zeros} of {bits.num_shots} shots)"


def main(argv: Sequence[str] | None = None) -> None:
    """Run the experiment that the command line describes."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("backend", nargs="?", help="the name of a real IBM backend")
    parser.add_argument("--shots", type=int, default=4000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="chooses U and the state")
    args = parser.parse_args(argv)
    if args.shots < 1 or args.seed < 0:
        parser.error("--shots must be at least 1, and --seed at least 0")

    if args.backend is None:
        backend = FakeHanoiV2()
        sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": args.seed}})
    else:
        backend = QiskitRuntimeService().backend(args.backend)
        sampler = SamplerV2(backend)

    print(f"Running on {backend.name}", flush=True)
    data = sampler.run([round_trip(backend, args.seed)], shots=args.shots).result()[0].data
    print(f"Recovered without post-selection: {recovery(data.result)}")
    print(f"Recovered with post-selection:    {recovery(postselect(data)['result'])}")


if __name__ == "__main__":
    main()
