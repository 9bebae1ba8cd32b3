"""The paper's lemmas, for U of determinant one as the paper assumes."""

import math

import numpy as np
import pytest
from qiskit import transpile
from qiskit_aer import AerSimulator
from reference import (
    Sealed,
    as_circuit,
    assert_state,
    clock,
    codes,
    embedded,
    haar,
    inverse_with_phase,
    random_state,
    run,
    shift,
)

from qiskit_qura import QURAGate, builders, count_queries, resources


class Paper:
    """The states of appendix A, as arrays indexed by k, j and the state."""

    def __init__(self, dims):
        self.dims = dims
        self.d = d = int(np.prod(dims))
        self.u = haar(d) / np.linalg.det(haar(d)) ** (1 / d)
        self.psi = random_state(d)
        self.delta = np.arcsin(1 / d)
        self.zero = np.eye(d * d)[0].reshape(d, d)
        self.plus = np.full((d, d), 1 / d)
        self.perp = (self.plus - self.zero / d) / np.cos(self.delta)
        self.decoder = np.array([[self._decoder(j, k) for j in range(d)] for k in range(d)])

    def _decoder(self, j, k):
        x, z = shift(self.dims, j).T, clock(self.dims, k)
        return x @ z.conj() @ self.u @ x @ z

    def product(self, index, state):
        return self.pad(index[:, :, None] * state)

    def decoded(self, index, state, *, inverse=False):
        blocks = self.decoder.conj().swapaxes(2, 3) if inverse else self.decoder
        return self.pad(index[:, :, None] * (blocks @ state))

    def at_angle(self, theta):
        good = self.product(self.zero, self.u.conj().T @ self.psi)
        return np.sin(theta) * good + np.cos(theta) * self.decoded(
            self.perp, self.psi, inverse=True
        )

    def pad(self, tensor):
        return embedded(tensor.ravel(), self.dims * 3)

    def apply(self, builder, state, *args):
        """Run a stage beside a prepared catalyst, which must come out as it went in."""
        index_and_flag = 2 * len(self.at_angle(0))
        catalyst = run(builders.catalyst(self.u, dims=self.dims))[::index_and_flag]
        start = np.kron(catalyst, np.pad(state, (0, index_and_flag - len(state))))
        final = run(builder(self.u, *args, dims=self.dims), start)
        return catalyst.conj() @ final.reshape(len(catalyst), -1)


@pytest.fixture(params=[(2,), (3,), (2, 2), (4,)], ids=str)
def paper(request):
    return Paper(request.param)


def test_decoder(paper):
    actual = paper.apply(builders.decoder, paper.product(paper.plus, paper.psi))
    assert_state(actual, paper.decoded(paper.plus, paper.psi))


def test_encoder_on_zero_is_the_inverse_decoder_on_plus(paper):
    actual = paper.apply(builders.encoder, paper.product(paper.zero, paper.psi))
    assert_state(actual, paper.decoded(paper.plus, paper.psi, inverse=True))


def test_encoder_undoes_the_decoder_on_plus(paper):
    actual = paper.apply(builders.encoder, paper.decoded(paper.plus, paper.psi))
    assert_state(actual, paper.product(paper.zero, paper.psi))


@pytest.mark.parametrize("theta", [0, 0.4, np.pi / 2])
def test_amplifier_rotates_by_delta(paper, theta):
    actual = paper.apply(builders.amplifier, paper.at_angle(theta))
    assert_state(actual, paper.at_angle(theta + paper.delta))


@pytest.mark.parametrize(("alpha", "theta"), [(0.8, 0.9), (1, 1.0), (0, 0.5), (0.5, np.pi / 2)])
def test_tunable_amplifier(paper, alpha, theta):
    actual = paper.apply(builders.tunable_amplifier, paper.at_angle(theta), alpha, theta)
    assert_state(actual, paper.at_angle(np.arcsin(alpha * np.sin(theta)) + paper.delta))


def test_conjugation(paper):
    actual = paper.apply(builders.conjugation, embedded(paper.psi, paper.dims))
    assert_state(actual[codes(paper.dims)], paper.u.conj() @ paper.psi)


def test_qubit_stages_are_in_the_papers_gates():
    assert builders.encoder(haar(2)).count_ops() == {
        "h": 4,
        "cx": 2,
        "cz": 2,
        "y": 2,
        "qura_query": 1,
    }
    assert builders.decoder(haar(4)).count_ops() == {"cx": 4, "cz": 4, "qura_query": 1}


@pytest.mark.parametrize(("alpha", "theta"), [(1.1, 1), (-0.1, 1), (0.5, 2), (np.nan, 1)])
def test_tunable_amplifier_refuses_angles_out_of_range(alpha, theta):
    with pytest.raises(ValueError, match="must lie between"):
        builders.tunable_amplifier(haar(2), alpha, theta)


def stitched(u, **options):
    circuit = builders.catalyst(u, **options).compose(builders.encoder(u, **options))
    for _ in range(resources(u, **options).rounds - 1):
        circuit = circuit.compose(builders.amplifier(u, **options))
    circuit = circuit.compose(builders.tunable_amplifier(u, **options))
    return circuit.compose(builders.catalyst(u, **options).inverse())


WHOLE = pytest.mark.parametrize("build", [builders.qura_circuit, stitched])


@WHOLE
@pytest.mark.parametrize("dims", [(2,), (2, 2), (3,)], ids=str)
def test_the_whole_circuit_on_a_statevector(build, dims):
    d = math.prod(dims)
    u, state = haar(d, 3), random_state(d)
    final = run(build(u, dims=dims), embedded(state, dims))
    assert_state(final, embedded(inverse_with_phase(u) @ state, dims))


@WHOLE
@pytest.mark.parametrize("dimension", [2, 3, pytest.param(4, marks=pytest.mark.slow)])
def test_the_whole_circuit_on_the_unitary_method(build, dimension):
    u, simulator = haar(dimension, 4), AerSimulator(method="unitary")
    circuit = build(u, dims=3 if dimension == 3 else None)
    circuit = transpile(circuit, simulator, optimization_level=0, qubits_initially_zero=False)
    circuit.save_unitary()
    columns = np.asarray(simulator.run(circuit).result().get_unitary())[:, :dimension]
    for actual, expected in zip(columns.T, inverse_with_phase(u).T, strict=True):
        assert_state(actual, expected)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rounds": 0},
        {"rounds": 2},
        {"rounds": 6},
        {"schedule": "sequential"},
        {"conjugate": haar(4).conj()},
    ],
    ids=lambda options: str(list(options)),
)
def test_the_whole_circuit_is_the_gate(options):
    u, state = haar(4), random_state(4)
    circuit, gate = builders.qura_circuit(u, **options), QURAGate(u, **options)
    assert_state(run(circuit, state), run(gate, state))
    assert count_queries(circuit, u) == count_queries(as_circuit(gate), u)


def test_the_whole_circuit_is_labelled_blocks_on_named_registers():
    circuit = builders.qura_circuit(Sealed(2))
    assert [register.name for register in circuit.qregs] == ["state", "j", "k", "flag", "catalyst"]
    labels = ["catalyst", "encoder", *["amplifier"] * 5, "tunable amplifier", "catalyst†"]
    assert [step.label for step in circuit.data] == labels


def test_alpha_defaults_to_what_reaches_a_right_angle(paper):
    theta = np.pi / 2 - paper.delta / 3
    actual = paper.apply(builders.tunable_amplifier, paper.at_angle(theta), None, theta)
    assert_state(actual, paper.at_angle(np.pi / 2))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: builders.tunable_amplifier(haar(4), theta=0.3), ValueError, "Give alpha too"),
        (lambda: builders.qura_circuit(haar(4), rounds=7), ValueError, "would overshoot"),
        (lambda: builders.qura_circuit(haar(2), support=["X"]), TypeError, "inverse_gate"),
        (lambda: builders.qura_circuit(Sealed(8)), ValueError, "too large"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
