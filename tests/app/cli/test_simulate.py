import csv
import json

import pytest

PAPER = ("--method", "greedy", "--policy", "eiadr")


def test_the_stored_example_is_what_the_command_gives(cli, examples, monkeypatch):
    """So a field that scripts rely on cannot go missing."""
    monkeypatch.chdir(examples)
    made = cli("simulate", "tiny.json", "--plan", "tiny-plan.json", "--json").json
    stored = json.loads((examples / "simulation.json").read_text())
    (plan,), (expected,) = made.pop("plans"), stored.pop("plans")
    assert made == stored
    assert plan.keys() >= expected.keys()
    assert plan["predicted"]["total"] == pytest.approx(4210.780903)
    assert plan["cost"] == pytest.approx(expected["cost"], rel=0.005)
    assert plan["requests"]["b"] == pytest.approx(expected["requests"]["b"], rel=0.1)


def test_a_stored_day_is_the_policys_own_whatever_seed_samples_it(cli, tmp_path):
    day = tmp_path / "day.json"
    cli("run", "demo-small", "--dynamism", 50, "--max-robots", 1, "--seed", 4, *PAPER, "--out", day)
    stored, fresh = cli("simulate", "demo-small", "--plan", day, *PAPER, "--seed", 4, "--json").json["plans"]
    assert (stored["minus_first"], fresh["minus_first"]) == (None, {"mean": 0, "low": 0, "high": 0})
    (reseeded,) = cli("simulate", "demo-small", "--plan", day, "--seed", 5, "--json").json["plans"]
    assert reseeded["predicted"] == stored["predicted"]
    assert reseeded["cost"] != stored["cost"]


def test_policies_stand_side_by_side(cli, tmp_path):
    table = tmp_path / "requests.csv"
    shown = cli("simulate", "demo-small", *PAPER, "--policy", "eiadr-tabu", "--iterations", 5, "--out", table)
    assert shown.status == 0
    for text in ("greedy+eiadr-tabu", "by the formula", "99% of days", "less the first"):
        assert text in shown.out
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert {row["plan"] for row in rows} == {"greedy+eiadr", "greedy+eiadr-tabu"}
    assert all(0 <= float(row["chance_on_time"]) <= 1 for row in rows)


def test_a_static_plan_is_marked_and_not_compared_with_a_day(cli, tmp_path):
    plan = tmp_path / "plan.json"
    cli("solve", "demo-small", "--method", "greedy", "--out", plan)
    assert "stage 1 alone" in cli("simulate", "demo-small", "--plan", plan).err
    refused = cli("simulate", "demo-small", "--plan", plan, *PAPER)
    assert (refused.status, "static plan cannot be compared" in refused.err) == (2, True)


def test_another_instances_plan_is_named(cli, examples):
    refused = cli("simulate", "demo-small", "--plan", examples / "tiny-plan.json")
    assert (refused.status, "tiny-plan.json does not suit demo-small" in refused.err) == (1, True)


@pytest.mark.parametrize("target", ["tiny.json", "tiny-plan.json", "result.png"])
def test_an_output_that_is_an_input_or_of_no_known_kind_is_refused(cli, examples, tmp_path, target):
    for name in ("tiny.json", "tiny-plan.json"):
        (tmp_path / name).write_bytes((examples / name).read_bytes())
    arguments = tmp_path / "tiny.json", "--plan", tmp_path / "tiny-plan.json", "--out", tmp_path / target
    assert cli("simulate", *arguments).status == 2
    assert all(path.read_bytes() == (examples / path.name).read_bytes() for path in tmp_path.iterdir())
