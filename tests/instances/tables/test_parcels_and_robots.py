"""The columns of parcels, and the table of robots."""

import io

import pandas as pd
import pytest

from support.samples import PARCELS, REQUESTS, ROBOTS, SITE, TRAVEL, edited, european, is_the_day, put
from wardroute import InputError, Pickup, Robot, load, save
from wardroute.results.tables.instance_tables import options_for_tables

PICKUPS = [
    None,
    Pickup("Intensive care", earliest=500, latest=530, service=2.5),
    Pickup("Pharmacy", earliest=585),
]
FLEET = (
    Robot("Ada", parcel_capacity=3, end=960),
    Robot("007", depot="Röntgen", capacity=4.5, cost=500, start=490),
)


def with_origins(title, *cells):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(REQUESTS.splitlines(), (title, *cells), strict=True)
    )


@pytest.mark.parametrize(
    "text",
    [
        PARCELS,
        european(PARCELS),
        edited(
            PARCELS,
            "from,pickup_earliest,pickup_latest,pickup_service",
            "Collect at,Pick-up ready,Collect by,Pickup duration",
        ),
        edited(edited(PARCELS, "pickup_service", "pickup_service (s)"), "2.5,400", "150,400"),
    ],
)
def test_the_columns_of_a_parcel(read, text):
    requests = read(text, encoding="cp1252", strict=True).requests
    assert [each.pickup for each in requests] == PICKUPS
    assert [each.lateness_cost for each in requests] == [None, 400, None]


def test_a_column_that_names_only_the_depot_is_stock_unless_it_is_asked_for(read):
    text = with_origins("From", "Pharmacy", "pharmacy", "Pharmacy")
    assert is_the_day(read(text, strict=True))
    assert {each.pickup for each in read(text, columns={"from": "From"}).requests} == {Pickup("Pharmacy")}
    assert is_the_day(read(with_origins("From", "", "Röntgen", ""), columns={"from": ""}, strict=True))


def test_a_column_of_senders_is_ignored_with_a_warning(read):
    day = read(with_origins("Source", "EHR", "Telephone", ""))
    assert is_the_day(day) and "'EHR' is no location" in day.file_notes.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "1,Intensive care,",
            "1,Intensiv care,",
            "row 3, column G .from.: unknown location 'Intensiv care'; did you mean",
        ),
        (
            "1,Intensive care,",
            "1,,",
            "row 3, column H .pickup_earliest.: this belongs to a parcel, but no `from`",
        ),
        ("08:20,08:50", "08:50,08:20", "row 3, column I .pickup_latest.: the window ends"),
        ("09:45", "11:45", "the parcel is ready at 11:45, after it is due at 11:00"),
        ("pickup_earliest", "Pickup time", "the times under 'Pickup time' are not read"),
        ("pickup_latest", "pickup_latst", "did you mean 'pickup_latest'"),
    ],
)
def test_a_fault_in_a_parcel(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(edited(PARCELS, old, new), strict=True)


@pytest.mark.parametrize(
    "text",
    [
        ROBOTS,
        european(ROBOTS),
        f"Our fleet\n\n{ROBOTS}\n",
        "Robot,Home,Capacity (kg),Parcel capacity,Daily cost,Shift start,Shift end\n"
        + ROBOTS.split("\n", 1)[1],
    ],
)
def test_a_table_of_robots(read, tmp_path, text):
    assert read(robots=put(tmp_path / "fleet.csv", text), encoding="cp1252", strict=True).robots == FLEET


def test_robots_as_a_data_frame_or_objects_and_for_any_format(read):
    frame = pd.read_csv(io.StringIO(ROBOTS), dtype={"id": str})
    assert read(robots=frame).robots == load(read(), robots=list(FLEET)).robots == FLEET


def test_the_depot_and_the_capacity_may_come_from_the_robots(tmp_path):
    files = {
        "travel": put(tmp_path / "travel.csv", TRAVEL),
        "robots": put(tmp_path / "fleet.csv", "id,depot,capacity\na,Röntgen,9\nb,Pharmacy,12\n"),
    }
    day = load(put(tmp_path / "day.csv", REQUESTS), **files)
    assert (day.depot, day.capacity) == ("Röntgen", 12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Röntgen", "Lab", "row 3, column B .depot.: unknown location 'Lab'"),
        ("007", "Ada", "row 3, column A .id.: the robot 'Ada' is listed twice, first in row 2"),
        (
            "08:10,",
            "22:00,6:00",
            r"the shift ends \(06:00\) before it starts \(22:00\); if it runs across midnight, write 30:00",
        ),
        ("16:00", "16", "16 among clock times is ambiguous"),
        ("007", "Total", "'Total' does not look like a robot"),
        ("4.5", "-1", "at least 0"),
        ("cost", "cots,x", "ignoring the columns|did you mean"),
        ("id,", "battery,", "needs a header row with the column id"),
    ],
)
def test_a_fault_in_the_robots_is_one_error(read, tmp_path, old, new, message):
    with pytest.raises(InputError, match=message) as error:
        read(robots=put(tmp_path / "fleet.csv", edited(ROBOTS, old, new)), strict=True)
    assert str(error.value).count("fleet.csv") == 1


def test_shifts_that_end_before_a_window_opens_draw_a_warning(read):
    assert "every robot is due back by 05:00" in read(end="5:00").file_notes.warnings[0]


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx", "day.json"])
def test_a_mixed_day_is_written_and_read_back(tmp_path, name):
    day = load("demo-parcels")
    save(path := tmp_path / name, day)
    again = load(path, strict=True, **({} if name.endswith("json") else options_for_tables(day, path)))
    assert (again.requests, again.robots, again.parameters) == (day.requests, day.robots, day.parameters)


def test_a_result_is_checked_against_the_same_table_of_robots(tmp_path, cli):
    files = [put(tmp_path / "day.csv", PARCELS), "--travel", put(tmp_path / "travel.csv", TRAVEL)]
    site, fleet = (
        ["--depot", SITE["depot"], "--capacity", SITE["capacity"]],
        put(tmp_path / "fleet.csv", ROBOTS),
    )
    assert (
        cli(
            "solve", *files, *site, "--robots", fleet, "--iterations", 50, "--out", tmp_path / "a.json"
        ).status
        == 0
    )
    assert cli("check", *files, tmp_path / "a.json", "--robots", fleet).status == 0
    assert "unknown-robot" in cli("check", *files, tmp_path / "a.json").out
    assert cli("solve", *files, *site, "--robots", fleet, "--out", fleet).status == 2
