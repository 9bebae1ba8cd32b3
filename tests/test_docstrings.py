"""Every example in a docstring runs, every public name has one, and every folder has a guide."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import pytest
from matplotlib import pyplot

import qiskit_qura
from qiskit_qura import baselines, builders, plots

MODULES = [qiskit_qura] + [
    import_module(found.name)
    for found in pkgutil.walk_packages(qiskit_qura.__path__, "qiskit_qura.")
    if not found.name.endswith("__main__")
]
DOCTESTS = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]
PUBLIC = [
    pytest.param(getattr(module, name), id=name)
    for module in (qiskit_qura, builders, baselines, plots)
    for name in module.__all__
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("test", DOCTESTS, ids=lambda test: test.name)
def test_the_example_prints_what_it_shows(test):
    report = []
    result = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    pyplot.close("all")
    assert not result.failed, "".join(report)


@pytest.mark.parametrize("public", PUBLIC)
def test_a_public_name_ends_with_an_example_and_its_output(public):
    text = inspect.cleandoc(public.__doc__)
    assert re.findall(r"^(\w+):$", text, re.M)[-1:] == ["Examples"]
    assert doctest.DocTestParser().get_examples(text)[-1].want
    assert public.__doc__ in [test.docstring for test in DOCTESTS]


@pytest.mark.parametrize(
    "folder",
    [module for module in MODULES if hasattr(module, "__path__")],
    ids=lambda m: m.__name__,
)
def test_a_folder_names_a_file_to_read(folder):
    named = re.findall(r"``(\w+\.py)``", folder.__doc__)
    assert named
    assert [name for name in named if not Path(folder.__file__).with_name(name).exists()] == []
