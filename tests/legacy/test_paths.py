"""Modules that have moved are found under their old names."""

import subprocess
import sys
from importlib import import_module

import pytest

import qiskit_qura
from qiskit_qura.legacy.paths import MOVED


@pytest.mark.parametrize("old", [old for old, new in MOVED.items() if new])
def test_an_old_module_has_the_names_of_its_successors(old):
    alias = import_module(f"qiskit_qura.{old}")
    for new in MOVED[old].split():
        module = import_module(f"qiskit_qura.{new}")
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__]
        assert [name for name in own if getattr(alias, name) is not getattr(module, name)] == []


@pytest.mark.parametrize(
    "program",
    [
        "import qiskit_qura as q; assert q.gates.query_gate.QueryGate is q.QueryGate",
        "import qiskit_qura as q; assert q.verification.Verification is q.Verification",
        "from qiskit_qura.theory.protocol import Resources; from qiskit_qura.theory import routes",
        "from qiskit_qura.theory.walks.certificate import proved_bound",
        "from qiskit_qura import *; builders.encoder, Plan, Route",
    ],
)
def test_in_a_fresh_process(program):
    subprocess.run([sys.executable, "-c", program], check=True)


def test_what_never_existed_is_not_found():
    for path in ("theory.nothing", "theory.walks.nothing", "theory.levels.nothing", "nothing"):
        with pytest.raises(ModuleNotFoundError):
            import_module(f"qiskit_qura.{path}")
    assert not hasattr(qiskit_qura, "nothing")
    assert not hasattr(qiskit_qura, "no.thing")
    assert set(qiskit_qura.__all__) <= set(dir(qiskit_qura))
