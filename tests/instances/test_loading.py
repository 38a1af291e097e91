import pytest

from support.samples import JSON, REQUESTS, SITE, SOLOMON, TRAVEL, edited, european, put, saved, workbook
from wardroute import InputError, load


def test_one_day_in_four_forms_gives_one_plan(tmp_path, cli):
    site = "--depot", SITE["depot"], "--capacity", SITE["capacity"]
    forms = [
        [put(tmp_path / "day.json", JSON)],
        [put(tmp_path / "day.csv", REQUESTS), "--travel", put(tmp_path / "travel.csv", TRAVEL), *site],
        [
            put(tmp_path / "tag.csv", european(REQUESTS)),
            *("--travel", put(tmp_path / "wege.csv", european(TRAVEL)), *site),
        ],
        [put(tmp_path / "day.xlsx", saved(workbook())), *site],
    ]
    days = [cli("run", *form, "--method", "greedy", "--policy", "eiadr", "--json").json for form in forms]
    assert {stop["request"] for route in days[0]["routes"] for stop in route} == {None, "007", "NA", "R3"}
    assert all((day["routes"], day["cost"]) == (days[0]["routes"], days[0]["cost"]) for day in days)


def test_a_keyword_overrides_the_file_and_the_file_the_default(tmp_path):
    path = put(tmp_path / "day.json", edited(JSON, '"robot_cost": 3000', '"robot_cost": 5, "travel_cost": 2'))
    day = load(path, robot_cost=7, start="7:30", capacity=50)
    given = day.parameters
    assert (given.robot_cost, given.travel_cost, given.lateness_cost) == (7, 2, 100)
    assert (given.start, day.capacity) == (450, 50)


def test_first_keeps_the_right_part_of_the_matrix(tmp_path):
    day = load(put(tmp_path / "day.json", edited(JSON, '"Röntgen", "d', '"Intensive care", "d')), first=2)
    assert [request.id for request in day.requests] == ["007", "NA"]
    assert day.travel.tolist() == [[0, 7.25], [8, 0]]


@pytest.mark.parametrize(
    ("x", "rounding", "time"), [(2.3, "dimacs", 2.3), (2.39, "dimacs", 2.3), (2.5, "round", 3)]
)
def test_rounding(tmp_path, x, rounding, time):
    path = put(tmp_path / "day.txt", edited(SOLOMON, "3          4", f"{x} 0"))
    assert load(path, rounding=rounding).travel[0, 1] == time


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("no-such-day.json", {}, "no-such-day.json: no such file"),
        ("dem", {}, "did you mean 'demo'?"),
        (".", {}, "this is a folder"),
        ("demo-small", {"first": 0}, "first must be at least 1"),
        ("demo-small", {"rounding": "up"}, "rounding is one of none, dimacs, round"),
        ("demo-small", {"dynamism": 101}, "a percentage from 0 to 100"),
        ("demo-small", {"depot": "Farmacy"}, "did you mean 'Pharmacy'?"),
        ("demo-small", {"travel": "travel.csv"}, "goes with a table of requests"),
    ],
)
def test_a_wrong_argument(source, options, message):
    with pytest.raises(InputError) as refused:
        load(source, **options)
    assert message in str(refused.value)
