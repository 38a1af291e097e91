"""benchmarks/files.py measures the time and memory of these refusals."""

import io
import zipfile

import pytest

from support.oversized import CASES, SHEET, write_case
from support.samples import REQUESTS, SITE, TRAVEL, put, saved, workbook
from wardroute import InputError, load
from wardroute.instances.reading import files
from wardroute.instances.reading.limits import MAX_REQUESTS, MAX_ROWS
from wardroute.instances.tables.cells.workbooks import workbook_tables
from wardroute.instances.tables.requests import rows as requests

TOO_LARGE_TO_MAKE_HERE = "unpacked.xlsx"


@pytest.mark.parametrize("name", [name for name in CASES if name != TOO_LARGE_TO_MAKE_HERE])
def test_just_past_a_limit(tmp_path, cli, name):
    status, _, err = cli(*write_case(name, tmp_path))
    assert status == 2
    assert name in err and CASES[name][1] in err and "which is the limit" in err


def test_as_many_requests_as_the_limit_and_empty_rows_below(tmp_path):
    rows = "".join(f"r{row},Röntgen,1,480,540,1\n" for row in range(MAX_REQUESTS))
    path = put(tmp_path / "day.csv", REQUESTS.partition("\n")[0] + "\n" + rows + ",,,\n" * MAX_ROWS)
    assert len(load(path, travel=put(tmp_path / "travel.csv", TRAVEL), **SITE).requests) == MAX_REQUESTS


def test_a_workbook_is_counted_exactly_before_it_is_parsed(tmp_path, monkeypatch):
    book = workbook()
    book["requests"].insert_rows(1)
    book["requests"]["A1"], book["requests"]["A9"].number_format = "Monday", "0"
    path = put(tmp_path / "day.xlsx", saved(book))
    assert [table.known_rows for table in workbook_tables(path)] == [5, 4]
    monkeypatch.setattr(requests, "MAX_REQUESTS", 3)
    assert len(load(path, **SITE).requests) == 3


def test_a_large_file_is_refused_by_its_beginning_only_for_a_limit(tmp_path, monkeypatch):
    whole = load("demo")
    monkeypatch.setattr(files, "_TRIAL_BYTES", 1000)
    assert load("demo") == whole
    with pytest.raises(InputError, match="levels of nesting"):  # The end would be "not a text file".
        load(put(tmp_path / "day.json", b"[" * 5000 + b"\0"))


def test_a_workbook_that_defines_entities(tmp_path):
    with (
        zipfile.ZipFile(io.BytesIO(saved(workbook()))) as old,
        zipfile.ZipFile(tmp_path / "day.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, b'<!DOCTYPE a [<!ENTITY b "c">]>' * (name == SHEET) + old.read(name))
    with pytest.raises(InputError, match="defines XML entities"):
        load(tmp_path / "day.xlsx", **SITE)
