"""Gaps under a user's rules. Two stops a trip make the round of four wards cost 12 in place of 8."""

import json

import pytest

from support.corridor import at, corridor, plan_of
from support.ruled import most_stops
from wardroute import IllegalPlanError, InputError, gap, save
from wardroute.studies.gaps import ruled_bound

WARDS = [at("a", 1), at("b", 2), at("c", 3), at("d", 4)]
SITE, RULES = corridor(*WARDS), [most_stops(2)]


def figures(instance=SITE, **options):
    table = gap(instance, rules=RULES, seeds=1, iterations=100, **options)
    columns = ["scope", "method", "cost", "bound", "gap_is", "bound_by"]
    return [tuple(row) for row in table.round(2)[columns].itertuples(index=False)]


@pytest.mark.parametrize("objective", ["stochastic", "simulated"])
def test_the_optimum_is_that_under_the_rules(objective):
    assert figures(plans=[plan_of("a d 0 b c")], objective=objective) == [
        ("static", "search", 3012, 3012, "exact", "milp-routes"),
        ("static", "plan", 3014, 3012, "exact", "milp-routes"),
    ]


def test_a_task_that_is_too_large_gets_the_bound_without_them(monkeypatch):
    monkeypatch.setattr(ruled_bound, "MOST_STOPS", 3)
    [(*costs, source)] = figures()
    assert costs == ["static", "search", 3012, 3008, "upper limit"] and source.endswith(" without rules")


def test_a_decision_is_bounded_under_the_rules_and_a_day_without():
    rows = figures(corridor(*WARDS[:3], at("d", 4, release=0.5)), methods=[], policies=["replan"])
    by_scope = {scope: rest for scope, _, *rest in rows}
    assert by_scope["decision"] == [3012, 3012, "exact", "milp-routes"]
    assert by_scope["day"][:3] == [3012, 3008, "upper limit"]


@pytest.mark.parametrize(
    ("option", "name"),
    [("methods", "tabu"), ("prior_method", "greedy"), ("policies", "eiadr"), ("exact", "cpsat")],
)
def test_what_cannot_keep_them_is_refused_by_name(option, name):
    with pytest.raises(InputError, match=f"{name} cannot keep rules of your own; use the"):
        figures(corridor(*WARDS[:3], at("d", 4, release=1)), **{option: name})


def test_a_given_plan_must_keep_them():
    with pytest.raises(IllegalPlanError, match="breaks the rule short_trips by 2"):
        figures(plans=[plan_of("a b c d")])


def test_the_command_takes_and_records_them(cli, tmp_path):
    (tmp_path / "own.py").write_text("def alone(visits, *_):\n    return len(visits) - 3\n")
    save(tmp_path / "day.json", corridor(*WARDS[:2]))
    flags = "--rule", f"{tmp_path / 'own.py'}:alone", "--seeds", 1, "--iterations", 50
    printed = cli("gap", tmp_path / "day.json", *flags, "--out", tmp_path / "gaps.json").out
    document = json.loads((tmp_path / "gaps.json").read_text())
    assert "Under your rules: alone" in printed and document["settings"]["rules"] == ["alone"]
    assert [row["bound"] for row in document["rows"]] == [pytest.approx(6006)]
