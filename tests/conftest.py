import math
import os
from collections import defaultdict

import pytest
from hypothesis import settings

# Test workers would otherwise compete for cores with their own threads and processes.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("QISKIT_PARALLEL", "FALSE")
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--cases", type=int, help="run at most this many cases of each test")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Keep evenly spaced cases of each test, ending with the last, which tends to be the widest."""
    if not (limit := config.getoption("--cases")):
        return
    tests = defaultdict(list)
    for item in items:
        tests[item.nodeid.partition("[")[0]].append(item)
    kept = {case for cases in tests.values() for case in cases[:: -math.ceil(len(cases) / limit)]}
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]


@pytest.fixture(scope="session")
def torino():
    from qiskit_ibm_runtime.fake_provider import FakeTorino

    return FakeTorino()


@pytest.fixture(scope="session", params=["FakeTorino", "FakeSherbrooke"])
def backend(request):
    """One device with CZ gates and one with ECR gates."""
    from qiskit_ibm_runtime import fake_provider

    return getattr(fake_provider, request.param)()
