"""Nothing is guessed in silence: a fault is named with its file, row and column."""

import pytest

from support.samples import REQUESTS, TRAVEL, edited, put
from wardroute import InputError, load
from wardroute.instances.reading.limits import MAX_PROBLEMS


def refusal(read, *files, **options):
    with pytest.raises(InputError) as refused:
        read(*files, **options)
    return str(refused.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.5", '"1,250"', "row 2, column C (demand): '1,250' is ambiguous: write 1250 if"),
        ("7.5", "7,5", "row 2: 9 cells under a header of 8"),
        ("7.5", "NaN", "row 2, column C (demand): 'NaN' is not a number"),
        ("7.5", "-1", "row 2, column C (demand): the value must be at least 0"),
        ("7.5", "", "row 2, column C (demand): the cell is empty"),
        ("08:05,09:00", "23:30,01:00", "row 2, column E (latest): the window ends (01:00) before it opens"),
        ("08:05,09:00", "23:30,01:00", "if it runs across midnight, write 25:00"),
        ("08:05", "8.05", "row 2, column D (earliest): 8.05 among clock times is ambiguous"),
        ("08:05", "0805", "row 2, column D (earliest): '0805' is ambiguous"),
        ("08:05", "8:65", "row 2, column D (earliest): '8:65' is no time of day"),
        ("08:05", "soon", "row 2, column D (earliest): 'soon' is neither a number nor a time"),
        ("08:05", "31/02/2026 8:05", "row 2, column D (earliest): '31/02/2026' is not a date"),
        ("08:05,09:00", "02/03/2026 8:05,03/03/2026 9:00", "'03/03/2026' are ambiguous"),
        (
            "08:05,09:00",
            "2026-03-02 8:05,2026-03-03 9:00",
            "row 3, column D (earliest): this time has no date",
        ),
        ("08:05,09:00", "08:05+01:00,09:00Z", "row 2, column E (latest): the time zone +0000 differs"),
        ("09:00", "08:05-09:00", "row 2, column E (latest): '08:05-09:00' looks like a whole window"),
        ("08:05,09:00", "11:30,1:00", "if it ends in the afternoon, write 13:00"),
        ("4.25", "4:15", "row 3, column F (service): '4:15' is ambiguous"),
        ("low", "urgent", "row 4, column H (priority): unknown priority 'urgent'"),
        ("NA,", "007,", "row 3, column A (id): the id '007' is used twice, first in row 2"),
        (
            "Röntgen",
            "Rontgn",
            "row 2, column B (location): unknown location 'Rontgn'; did you mean 'Röntgen'?",
        ),
        ("demand", "demnad", "row 1, column C: unknown column 'demnad'; did you mean 'demand'?"),
        ("priority", "priorty", "row 1, column H: unknown column 'priorty'; did you mean 'priority'?"),
        ("demand", "kg", "row 1: the column 'demand' is missing"),
        ("release", "Latest", "row 1, column G: a second 'latest' column"),
        ("NA,", '"NA,', 'row 3: a quotation mark (") is not closed'),
        (",3,11:55,low\n", ",3", "row 4: the last row has 6 of 8 cells; is the file cut off?"),
        (REQUESTS.partition("\n")[2], "", "there are no requests under the header"),
    ],
)
def test_a_fault_in_the_requests(read, old, new, message):
    said = refusal(read, edited(REQUESTS, old, new))
    assert message in said and "requests.csv: " in said


@pytest.mark.parametrize(
    ("travel", "message"),
    [
        (edited(TRAVEL, ",4.5", ""), "row 3, column D ('Röntgen' to 'Intensive care'): the cell is empty"),
        (edited(TRAVEL, "4.5", "-4"), "row 3, column D ('Röntgen' to 'Intensive care'): the value must be"),
        (edited(TRAVEL, "4.5", "inf"), "'inf' is not a number"),
        (edited(TRAVEL, "4.5", "4,5"), "row 3: 5 cells under a header of 4"),
        (
            edited(TRAVEL, "\nRöntgen", "\nRontgen"),
            "'Rontgen' has a row but no column; did you mean 'Röntgen'?",
        ),
        (edited(TRAVEL, "Röntgen,6,0,4.5\n", ""), "row 1, column C: 'Röntgen' has a column but no row"),
        (TRAVEL + "Pharmacy,0,1,1\n", "row 5, column A: 'Pharmacy' has a second row"),
        ("0,6.5,7.25\n6,0,4.5\n8,5.5,0\n", "expected a square table with the locations' names"),
    ],
)
def test_a_fault_in_the_travel_times(read, travel, message):
    said = refusal(read, REQUESTS, travel)
    assert message in said and "travel.csv: " in said


def test_the_faults_of_both_files_come_at_once(read):
    requests = REQUESTS.replace("7.5", "x").replace("low", "3")
    lines = refusal(read, requests, edited(TRAVEL, "4.5", "?"), depot="Farmacy").split("\n")
    assert len(lines) == 4
    assert "unknown location 'Farmacy'; did you mean 'Pharmacy'?" in lines[1]


def test_the_list_of_faults_has_an_end(read):
    rows = "".join(f"r{row},Ward {row},1,8:00,9:00,1\n" for row in range(100))
    *faults, last = refusal(read, REQUESTS + rows).split("\n")
    assert len(faults) == MAX_PROBLEMS and "more problems" in last


@pytest.mark.parametrize(
    ("old", "new", "remark"),
    [
        ("08:05", "485", "485 among clock times is read as minutes from midnight: 08:05"),
        ("11:55", "23:00", "released at 23:00, after its window ends"),
        ("4.25", "0:04", "'0:04' is read as 4 minutes"),
        ("release", "ordered", "ignoring the columns ['ordered']; there is no release column"),
    ],
)
def test_a_doubtful_reading_is_stated(read, caplog, old, new, remark):
    read(edited(REQUESTS, old, new))
    assert remark in caplog.text


def test_hours_written_as_numbers_are_noticed(read, caplog):
    read("id,location,demand,earliest,latest,service\na,Röntgen,1,8.30,9.30,5\n")
    assert "if these are times of day, write them like 8:30" in caplog.text


def test_what_a_table_needs_is_named(tmp_path):
    with pytest.raises(InputError, match=r"needs --travel FILE .* and --depot NAME and --capacity Q"):
        load(put(tmp_path / "requests.csv", REQUESTS))
