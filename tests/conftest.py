import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files, which are other people's work and not part of the project."""
    folder = os.environ.get("WARDROUTE_DATA")
    if not folder:
        pytest.skip("set WARDROUTE_DATA to the benchmark files to run this test")
    return Path(folder)
