"""Needs, skills and categories in tables."""

import json
import shlex
from dataclasses import replace

import pandas as pd
import pytest
from openpyxl import load_workbook

from support.corridor import at, corridor
from support.samples import put
from wardroute import InputError, Robot, load, save
from wardroute.results.tables.instance_tables import options_for_tables

FLEET = 'id,skills\nAda,"Clean, locked"\nBo,clean\n7,dirty\n"Bay 1, left",-\n'
LEGS = "From,To,Minutes\nStore,Renal,4\n"


@pytest.fixture
def day(tmp_path):
    """Loads a request for each of `cells`, which stand under `titles` as they are written in a CSV file."""

    def day(titles, *cells, fleet=FLEET, **options):
        rows = [f"r{number},Renal,1,480,540,2,{cell}\n" for number, cell in enumerate(cells)]
        requests = f"id,location,demand,earliest,latest,service,{titles}\n{''.join(rows)}"
        site = {"travel": put(tmp_path / "legs.csv", LEGS), "depot": "Store", "capacity": 5}
        robots = fleet and put(tmp_path / "robots.csv", fleet)
        return load(put(tmp_path / "day.csv", requests), robots=robots, **site, **options)

    return day


def carriers(instance):
    """Of each request."""
    return [
        [robot.id for robot in instance.robots if set(request.needs) <= {robot.id, *robot.skills}]
        for request in instance.requests
    ]


@pytest.mark.parametrize(
    ("cell", "needs"),
    [
        ('" LOCKED ,clean,, locked"', ("locked", "Clean")),
        ("clean; locked", ("Clean", "locked")),
        ('"clean\nlocked"', ("Clean", "locked")),
        ("ada", ("Ada",)),
        ("7", ("7",)),
        ('"Bay 1, left"', ("Bay 1, left",)),
        *((nothing, ()) for nothing in ("", "-", "None", "n/a", "any")),
    ],
)
def test_a_hand_typed_cell_is_spelt_as_the_fleet_is(day, cell, needs):
    instance = day("Needs", cell, strict=True)
    assert instance.requests[0].needs == needs
    assert [robot.skills for robot in instance.robots] == [("Clean", "locked"), ("Clean",), ("dirty",), ()]


@pytest.mark.parametrize("title", ["Allowed robots", "needs"])
def test_a_list_of_robots_means_any_one_of_them(day, title):
    instance = day(title, '"7, Bo"', '"Bay 1, left, Ada"', "Bo", '"Ada,Bo,7,Bay 1, left"', strict=True)
    everyone = [robot.id for robot in instance.robots]
    assert carriers(instance) == [["Bo", "7"], ["Ada", "Bay 1, left"], ["Bo"], everyone]


def test_allowed_robots_and_needs_both_hold(day):
    assert carriers(day("Needs,Allowed robots", "clean,Bo or 7", ",locked/dirty")) == [["Bo"], ["Ada", "7"]]


def test_only_the_allowed_robot_carries_the_morphine(cli, examples, monkeypatch):
    monkeypatch.chdir(examples / "cases")
    command = shlex.split(
        "solve pinned.csv --robots pinned-robots.csv --travel corridors.csv --start 7:30 --json "
        "--travel-variance 0 --service-variance 0 --safety-stock 0 --iterations 50"
    )
    assert cli(*command).json["cost"]["total"] == 324
    assert cli(*command, "--column", "needs=").json["cost"]["total"] == 124


@pytest.mark.parametrize(
    ("title", "cell", "fleet", "cause"),
    [
        ("Needs", "lokced", FLEET, "no robot has the skill 'lokced'; did you mean 'locked'"),
        ("Required skills", "clean;dirty", FLEET, "no one robot has all of them"),
        ("Allowed robots", "Adda", FLEET, "there is no robot 'Adda'; did you mean 'Ada'"),
        ("Needs", "clean", None, "no list of robots.*--robots FILE.*--column needs="),
    ],
)
def test_a_fault_names_its_cell(day, title, cell, fleet, cause):
    with pytest.raises(InputError, match=f"day.csv: row 3, column G .*{cause}"):
        day(title, "", cell, fleet=fleet)


def test_a_request_that_may_be_rejected_only_draws_a_warning(day):
    (warning,) = day("Needs,release,priority", "sterile,470,low").file_notes.warnings
    assert "row 2, column G (needs): no robot has the skill 'sterile'" in warning


def test_a_likely_title_is_read_only_if_it_holds_the_fleet_s_skills(day):
    assert carriers(day("Requirements", "locked", "dirty", strict=True)) == [["Ada"], ["7"]]
    for fleet in (FLEET, None):
        assert day("Requirements", "knock first", fleet=fleet, strict=True).requests[0].needs == ()
    assert "--column needs='Skills'" in day("Skills", "locked", fleet=None).file_notes.warnings[0]


@pytest.mark.parametrize(
    ("title", "cell", "field"), [("Robot", "7", "allowed_robots"), ("Sicherung", "locked", "needs")]
)
def test_an_unread_column_that_names_robots_or_skills_draws_a_warning(day, title, cell, field):
    unread = day(title, cell)
    assert unread.requests[0].needs == ()
    assert f"--column {field}='{title}'" in unread.file_notes.warnings[0]
    assert day(title, cell, columns={field: title}, strict=True).requests[0].needs == (cell,)
    assert day(title, cell, columns={field: ""}, strict=True) == unread


@pytest.mark.parametrize("titles", ["Needles,Bed", "Category,Category (2)", "Type,Kind"])
def test_other_columns_change_no_plan(day, titles):
    assert day(titles, "x,7", strict=True).fingerprint() == day("Remark", "x").fingerprint()


def test_categories_differ_only_by_more_than_case_and_spacing(day):
    instance = day("Type", "STAT drug", " stat  Drug", "-", "12", fleet=None, strict=True)
    assert [request.category for request in instance.requests] == ["STAT drug", "STAT drug", None, "12"]


def test_the_column_of_skills_may_be_named_or_ignored(day):
    fleet = "id,Kann\nAda,locked\nBo,\n"
    assert carriers(day("Needs", "locked", fleet=fleet, columns={"skills": "kann"}, strict=True)) == [["Ada"]]
    assert day("Needs", "", columns={"skills": ""}, strict=True).robots[0] == Robot("Ada")
    with pytest.raises(InputError, match=r"robots\.csv: row 1: --column skills='Kan'.*did you mean 'Kann'"):
        day("Needs", "", fleet=fleet, columns={"skills": "Kan"})


@pytest.mark.parametrize("row", ["Cy,clean/locked", "Cy,clean locked", "Cy,all", ",dirty"])
def test_skills_that_may_be_lost_draw_a_warning(day, row):
    (warning,) = day("Needs", "", fleet=f"{FLEET}{row}\n").file_notes.warnings
    assert "robots.csv: row 6, column B (skills)" in warning


def test_a_data_frame_may_hold_lists_and_numbers(tmp_path):
    requests = pd.DataFrame({"location": "Renal", "demand": 1, "needs": [["clean", "locked"], 7.0, None]})
    robots = pd.DataFrame({"id": [7, 8], "skills": [None, {"locked", "clean"}]})
    site = {"travel": put(tmp_path / "legs.csv", LEGS), "depot": "Store", "capacity": 5}
    assert carriers(load(requests, robots=robots, **site)) == [["8"], ["7"], ["7", "8"]]


def test_json_with_needs_takes_its_robots_from_a_table(examples, tmp_path):
    document = json.loads((examples / "tiny.json").read_text())
    document["requests"][0] |= {"needs": [7], "category": 12}
    path = put(tmp_path / "day.json", json.dumps(document))
    instance = load(path, robots=put(tmp_path / "robots.csv", FLEET))
    assert (carriers(instance)[0], instance.requests[0].category) == (["7"], "12")
    with pytest.raises(InputError, match="no list of robots"):
        load(path)


AWKWARD = corridor(
    at("a", 10, needs=["=cold", "none", 'say "hi", twice'], category="=1+1"),
    at("b", 20, needs=["Bay 1, left"], category="STAT, now"),
    at("c", 30),
    robots=[Robot("Bay 1, left"), Robot("7", skills=["=cold", "none", 'say "hi", twice', "a;b", "any"])],
)


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx"])
def test_tables_keep_every_word(tmp_path, name):
    save(tmp_path / name, AWKWARD)
    again = load(tmp_path / name, **options_for_tables(AWKWARD, tmp_path / name))
    assert (again.requests, again.robots) == (AWKWARD.requests, AWKWARD.robots)


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    requests = at("a", 10, needs=["cold"], category="Drug"), at("b", 20), at("c", 30)
    instance = corridor(*requests, robots=[Robot("Ada", skills=["cold"]), Robot("Bo"), Robot("Cy")])
    save(path := tmp_path / "day.xlsx", instance)
    book = load_workbook(path)
    for sheet, cells in (("requests", "I2:I3"), ("requests", "J2:J4"), ("robots", "B2:B3")):
        book[sheet].merge_cells(cells)
    book.save(path)
    merged = load(path, depot="0", capacity=10)
    assert carriers(merged) == [["Ada", "Bo"], ["Ada", "Bo"], ["Ada", "Bo", "Cy"]]
    assert {request.category for request in merged.requests} == {"Drug"}


def test_tables_say_which_words_they_cannot_keep(tmp_path, caplog):
    alike = replace(AWKWARD, robots=[*AWKWARD.robots, Robot("8", skills=["=COLD"])])
    with pytest.raises(InputError, match=r"would read the skill '=COLD' as '=cold'; write \.json"):
        save(tmp_path / "day.xlsx", alike)
    save(tmp_path / "day.xlsx", corridor(at("a", 10, category="none")))
    assert "the category 'none' will be read back as none" in caplog.text


def test_reshaping_keeps_them():
    shaped = load(AWKWARD, first=2, dynamism=50, rounding="round", releases="goods")
    kept = [(request.needs, request.category) for request in shaped.requests]
    assert kept == [(request.needs, request.category) for request in AWKWARD.requests[:2]]
    assert shaped.robots == AWKWARD.robots


def test_the_template_s_columns_can_be_filled_in(tmp_path, cli):
    cli("template", path := tmp_path / "day.xlsx")
    book = load_workbook(path)
    assert [cell.value for cell in book["requests"][1][-2:]] == ["needs", "category"]
    book["requests"]["I2"], book["requests"]["J2"] = "locked", "Drug"
    book["robots"]["A2"], book["robots"]["H2"] = "Ada", "locked"
    book.save(path)
    instance = load(path, depot="Pharmacy", capacity=30, start="7:00", strict=True)
    assert (instance.requests[0].needs, instance.requests[0].category) == (("locked",), "Drug")
    assert instance.robots == (Robot("Ada", skills=["locked"]),)
