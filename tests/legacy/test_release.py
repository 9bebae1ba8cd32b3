"""The two promises: programs written against a release work, and what it stored opens."""

import json
import pickle

import numpy as np
import pytest
import qiskit
import release
from qiskit import qasm2, qasm3, qpy
from qiskit.circuit.library import HGate, RXGate
from reference import as_circuit, assert_applies, evolution, haar
from release import BOX, FOLDER, SUPPORTS, WIDE

from qiskit_qura import BlackBox, LowerInverses, bind_black_box, count_queries

FACTS = json.loads((FOLDER / "facts.json").read_text("utf-8"))


@pytest.mark.parametrize("name", FACTS["signatures"])
def test_a_released_call_means_the_same(name):
    then, now = FACTS["signatures"][name], release.signatures()[name]
    positional = [parameter for parameter in then if "POSITIONAL_OR" in parameter]
    assert now[: len(positional)] == positional
    assert set(then) <= set(now)
    added = [p for p in now if p not in then and "VAR_" not in p]
    assert not [parameter for parameter in added if "required" in parameter]


def test_released_flags_remain():
    now = release.command_line()
    for command, flags in FACTS["command line"].items():
        assert set(flags) <= set(now[command])


def test_names_widths_costs_and_routes():
    assert release.gate_facts() == FACTS["gates"]


@pytest.fixture(scope="module")
def pickled():
    return pickle.loads((FOLDER / "gates.pickle").read_bytes())


@pytest.mark.parametrize("name", release.gates())
def test_a_pickled_gate_is_the_gate_of_today(pickled, name):
    old, new = pickled[name], release.gates()[name]
    assert (old, old.label, release.facts_of(old)) == (new, new.label, FACTS["gates"][name])
    assert old.definition == new.definition
    assert pickle.loads(pickle.dumps(old)) == new
    if getattr(new, "plan", None):
        assert old.plan.protocol == new.plan.protocol
        assert str(old.plan).splitlines()[0] == str(new.plan).splitlines()[0]


def test_pickled_gates_bind_lower_and_invert(pickled):
    u, real = haar(2), evolution(SUPPORTS["real"])
    for name, box, matrix in [
        ("qubit", BOX, u),
        ("marker", BOX, u),
        ("real", WIDE, real),
        ("marker with support", WIDE, real),
    ]:
        circuit = LowerInverses()(bind_black_box(as_circuit(pickled[name]), box, matrix))
        assert count_queries(circuit, matrix) == (5 if box is BOX else 3)
        assert_applies(circuit, matrix.conj().T, up_to_phase=True)
    assert_applies(pickled["matrix"].inverse(), u)
    assert_applies(
        LowerInverses()(as_circuit(pickled["box"].inverse())), u.T.conj(), up_to_phase=True
    )


def load(kind, name):
    if kind == "qasm":
        return qasm2.load(FOLDER / f"{name}.qasm")
    if kind == "qasm3":
        return qasm3.load(FOLDER / f"{name}.qasm3")
    if kind == "qpy":
        with (FOLDER / "programs.qpy").open("rb") as file:
            return dict(zip(PROGRAMS, qpy.load(file), strict=True))[name]
    path = FOLDER / f"programs-qiskit-{'.'.join(qiskit.__version__.split('.')[:2])}.pickle"
    if not path.exists():
        pytest.skip("Qiskit does not open the circuits that its other versions pickled")
    return pickle.loads(path.read_bytes())[name]


PROGRAMS = {
    "opaque": (BOX, 5),
    "library": (HGate(), 5),
    "opened": (HGate(), 5),
    "lowered": (BlackBox(HGate()), 11),
    "bound": (RXGate(0.5), 5),
}
STORED = [(kind, name) for kind in ("qpy", "qasm", "pickle") for name in PROGRAMS]


@pytest.mark.parametrize(("kind", "name"), [*STORED, ("qasm3", "library")])
def test_a_stored_circuit_still_counts_binds_and_inverts(kind, name):
    circuit, (box, queries) = LowerInverses()(load(kind, name)), PROGRAMS[name]
    assert count_queries(circuit, box) == queries
    bound = bind_black_box(circuit, box, haar(2))
    assert count_queries(bound, haar(2)) == queries
    assert_applies(bound, np.linalg.inv(haar(2)), up_to_phase=True, atol=1e-7)
