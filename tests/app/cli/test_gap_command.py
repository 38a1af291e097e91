import csv
import json
from dataclasses import replace

import wardroute

SMALL = ("demo-small", "--first", 4, "--method", "greedy", "--seeds", 1)


def test_the_table_has_both_stages_and_marks_upper_limits(cli):
    done = cli(
        "gap", "demo-small", "--first", 8, "--seeds", 1, "--iterations", 50, "--time-limit", 600, "--details"
    )
    assert done.status == 0
    for text in (
        "static, mean",
        "greedy",
        "tabu",
        "search",
        "decision, mean",
        "day, stochastic",
        "eiadr",
        "<= ",
    ):
        assert text in done.out


def test_people_first_get_a_line_for_each_method(cli):
    lines = cli("gap", "demo-small", "--first", 8, "--seeds", 1, "--iterations", 50).out.splitlines()
    rows = [" ".join(line.split()) for line in lines if "%" in line]
    assert [row.partition(" at most")[0].rstrip("0123456789.% of") for row in rows] == [
        *("static plan greedy", "tabu", "search"),
        *("each decision eiadr", "whole day eiadr"),
    ]
    assert len(lines) <= 12


def test_several_instances_end_with_their_means(cli):
    assert "Means over 2 instances" in cli("gap", "demo-small", *SMALL).out


def test_each_run_can_have_its_own_row(cli):
    assert "seed" in cli("gap", *SMALL, "--each").out
    rows = cli("gap", *SMALL, "--seeds", 2, "--seed", 7, "--each", "--json").json["rows"]
    assert [row["seed"] for row in rows] == [7, 8, 7, 8]


def test_the_document_keeps_every_field_of_the_stored_example(cli, examples):
    stored, document = json.loads((examples / "gaps.json").read_text()), cli("gap", *SMALL, "--json").json
    assert (document["format"], document["version"]) == (stored["format"], stored["version"])
    for part in (lambda d: d, lambda d: d["rows"][0], lambda d: d["instances"][0], lambda d: d["settings"]):
        assert part(stored).keys() <= part(document).keys()


def test_files_hold_the_printed_rows_and_a_name_stays_text(cli, tmp_path):
    source, table, document = (tmp_path / name for name in ("day.json", "gaps.csv", "gaps.json"))
    wardroute.save(source, replace(wardroute.load("demo-small"), name="=1+1"))
    printed = cli("gap", source, *SMALL[1:], "--json", "--out", table, "--out", document).json
    assert json.loads(document.read_text()) == printed
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row["cost"]) for row in rows] == [row["cost"] for row in printed["rows"]]
    assert rows[0]["instance"] == "'=1+1"


def test_a_plan_file_joins_the_table_and_is_never_overwritten(cli, tmp_path):
    plan = tmp_path / "mine.json"
    cli("solve", "demo-small", "--first", 4, "--method", "greedy", "--out", plan)
    own = ("gap", "demo-small", "--first", 4, "--method", "none", "--plan", plan)
    assert {row["method"] for row in cli(*own, "--json").json["rows"]} == {"plan:mine.json"}
    assert cli(*own, "--out", plan).status == 2
    assert cli("gap", "demo-small", "--plan", plan).status == 1


def test_a_wrong_output_is_refused(cli, tmp_path):
    done = cli("gap", *SMALL, "--out", tmp_path / "gaps.png")
    assert (done.status, done.out) == (2, "")
    assert ".csv" in done.err


def test_the_headline_names_its_objective(cli):
    assert "in the stochastic objective" in cli("gap", *SMALL).out
    simulated = cli("gap", *SMALL, "--objective", "simulated").out
    assert "in the simulated objective" in simulated
    assert "greedy" in simulated


def test_only_the_simulated_objective_or_a_distribution_needs_version_three(cli, tmp_path):
    path = tmp_path / "lognormal.json"
    wardroute.save(path, wardroute.load("demo-small").with_parameters(distribution="lognormal"))
    calls = [SMALL, (*SMALL, "--objective", "simulated"), (path, *SMALL[1:])]
    assert [cli("gap", *arguments, "--json").json["version"] for arguments in calls] == [1, 3, 3]
