"""benchmarks/files_damaged.py does the same with thousands of files."""

import pytest

from support.damage import READERS, outcomes


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_clearly_refused(tmp_path, reader):
    assert set(outcomes(reader, 60 if reader == "xlsx" else 150, tmp_path)) == {"read", "refused"}
