import pytest

from support.samples import REQUESTS, SITE, TRAVEL, put
from wardroute import load


@pytest.fixture
def read(tmp_path):
    """Loads the sample day from two CSV files, either of which may be replaced."""

    def read(requests=REQUESTS, travel=TRAVEL, **options):
        files = put(tmp_path / "requests.csv", requests), put(tmp_path / "travel.csv", travel)
        return load(files[0], travel=files[1], **SITE | options)

    return read
