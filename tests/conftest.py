import os

import pytest
from hypothesis import settings

# Test workers would otherwise compete for cores with their own threads and processes.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("QISKIT_PARALLEL", "FALSE")
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def torino():
    from qiskit_ibm_runtime.fake_provider import FakeTorino

    return FakeTorino()


@pytest.fixture(scope="session", params=["FakeTorino", "FakeSherbrooke"])
def backend(request):
    """One device with CZ gates and one with ECR gates."""
    from qiskit_ibm_runtime import fake_provider

    return getattr(fake_provider, request.param)()
