"""The simulated objective and the distribution, through the commands and their files."""

import csv
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import wardroute
from support.browser import opened
from support.corridor import at, corridor, plan_of
from wardroute import InputError, Result, evaluate, schedule
from wardroute.results.shown import difference_note, is_uncertain

STATIC = [
    at(name, 10 + k % 2 * 5, earliest=9 * k, latest=9 * k + 14, service=3, category="drug")
    for k, name in enumerate("abcde")
]
LATER = at("f", 15, earliest=45, latest=59, service=3, release=20)
WARD = corridor(*STATIC, LATER, travel_variance=6, service_variance=4, max_robots=1, robot_cost=100)
PLAIN = WARD.with_requests(replace(request, category=None) for request in WARD.requests)
LOGNORMAL = WARD.with_parameters(distribution="lognormal")
QUICK = "--iterations 20"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wardroute.save("ward.json", WARD)
    wardroute.save("plain.json", PLAIN)

    def succeed(line):
        finished = cli(*shlex.split(line))
        assert finished.status == 0, finished.err
        return finished

    return succeed


def page_data(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', Path(path).read_text())[1])


@pytest.mark.parametrize("command", ["solve", "run"])
def test_by_default_the_simulated_cost_stands_beside_the_formulas_with_a_note(run, command):
    line = f"{command} plain.json {QUICK} --strict"
    shown, quiet = run(f"{line} --out day.json --out day.html"), run(f"{line} --json")
    result = wardroute.load_result("day.json")
    simulated = evaluate(PLAIN, result.plan, "simulated").total
    note = difference_note(result.cost.total, simulated)
    assert "--objective simulated" in note
    assert re.search(rf"simulated, normal times +{simulated:,.2f}", shown.out)
    assert note in shown.out
    assert note in quiet.err
    assert page_data("day.html")["beside"] == {"title": "Simulated cost", "total": simulated, "note": note}
    assert (quiet.json["version"], "simulated" in quiet.out, result.warnings) == (1, False, ())


def test_there_is_no_note_for_a_small_difference_and_no_figure_without_variance(run):
    close = run(f"solve plain.json {QUICK} --lateness-cost 1")
    assert "simulated, normal times" in close.out
    assert "--objective" not in close.out + close.err
    certain = run(f"solve plain.json {QUICK} --travel-variance 0 --service-variance 0 --out day.html")
    assert "simulated" not in certain.out
    assert page_data("day.html")["beside"] is None
    assert is_uncertain(corridor(at("a", 1, service_variance=1)))


def test_the_note_in_words():
    assert difference_note(1000, 1020) is difference_note(0, 0.001) is None
    assert "2.1% more than the 1,000.00" in difference_note(1000, 1021)
    assert "5.0% less" in difference_note(1000, 950)
    assert "far more" in difference_note(0, 3)


@pytest.mark.parametrize("command", ["solve", "run"])
def test_every_output_of_a_simulated_result_has_its_times_and_chances(run, command):
    outputs = " ".join(f"--out day.{kind}" for kind in ("json", "csv", "xlsx", "html", "svg"))
    shown = run(f"{command} ward.json --objective simulated --distribution lognormal {QUICK} {outputs}").out
    result, stored = wardroute.load_result("day.json"), json.loads(Path("day.json").read_text())
    cost, formula = evaluate(LOGNORMAL, result.plan, "simulated").total, evaluate(WARD, result.plan).total
    visits = [visit for visit in schedule(LOGNORMAL, result.plan.routes[0], "simulated") if visit.request]
    chances = [round(visit.chance_on_time, 4) for visit in visits]
    assert (stored["objective_kind"], result.objective, result.cost.total) == ("simulated", cost, formula)

    for visit in visits:
        assert re.search(rf"(?m)^ {visit.request} .* {visit.arrival:.1f} +{visit.chance_on_time:.0%}", shown)
    assert re.search(
        rf"(?s)Simulated cost.*total +{cost:,.2f}\s+by the paper's formula +{formula:,.2f}", shown
    )
    assert "--objective" not in shown
    rows = [
        row for row in csv.DictReader(Path("day.csv").read_text("utf-8-sig").splitlines()) if row["request"]
    ]
    assert [float(row["chance_on_time"]) for row in rows] == chances
    summary = dict(openpyxl.load_workbook("day.xlsx")["summary"].values)
    assert [summary["total cost"], summary["total cost by the paper's formula"]] == pytest.approx(
        [cost, formula]
    )
    assert summary["distribution"] == "lognormal"
    drugs = [visit.chance_on_time for visit in visits if visit.request != "f"]
    assert stored["categories"][0]["on_time"] == pytest.approx(sum(drugs) / 5)
    data = page_data("day.html")
    assert [sum(data["steps"][-1]["cost"]), data["beside"]["total"]] == pytest.approx([cost, formula])
    assert f"Simulated cost {cost:,.0f}" in Path("day.svg").read_text()
    checked = run("check ward.json day.json --json").json
    assert checked["simulated_cost"]["total"] == pytest.approx(cost, rel=1e-3)


def test_the_page_draws_both_costs_and_the_note(run):
    run(f"run ward.json {QUICK} --out day.html")
    with opened(Path("day.html")) as page:
        assert "Simulated cost" in page.text_content("#figures")
        assert "--objective simulated" in page.inner_text("#difference")
        page.click("#back")  # The figure is that of the last plan alone.
        assert "Simulated cost" not in page.text_content("#figures")


def test_a_proof_names_its_objective_on_the_page(tmp_path):
    result = Result(plan=plan_of("a b c d e"), status="optimal", objective_kind="mean")
    wardroute.save(tmp_path / "day.html", WARD, result)
    assert "optimal in the mean objective" in (tmp_path / "day.html").read_text()


def test_check_prices_any_plan_and_converts_it(run, cli):
    run(f"solve plain.json {QUICK} --out plan.json")
    assert "simulated_cost" not in run("check plain.json plan.json --json").json
    checked = run("check plain.json plan.json --objective simulated --distribution lognormal --out as.json")
    converted = wardroute.load_result("as.json")
    assert converted.objective == evaluate(LOGNORMAL, converted.plan, "simulated").total
    assert converted.cost is not None  # The formula's figures hold under any distribution.
    assert "Simulated cost, lognormal times" in checked.out
    assert "lognormal" in run("check plain.json as.json").err
    assert cli("check", "plain.json", "plan.json", "--objective", "real").status == 2


def test_a_simulated_figure_is_not_compared_under_another_distribution(run):
    run(f"solve plain.json {QUICK} --objective simulated --distribution lognormal --out plan.json")
    assert "not compared" in run("check plain.json plan.json --distribution normal").err


@pytest.mark.parametrize(
    ("flags", "version"),
    [("--distribution normal", 1), ("--distribution lognormal", 3), ("--objective simulated", 3)],
)
def test_a_result_has_the_lowest_version_that_holds_it(run, flags, version):
    assert run(f"run plain.json {QUICK} {flags} --json").json["version"] == version


@pytest.mark.parametrize("name", ["again.json", "again.csv", "again.xlsx"])
def test_the_distribution_survives_every_format(run, name):
    advice = run(f"generate plain.json --distribution lognormal --out {name}").err.splitlines()[-1]
    again = run(advice.replace("wardroute run", "generate")).json
    assert (again["version"], again["parameters"]["distribution"]) == (3, "lognormal")


def test_a_distribution_is_read_as_people_write_it_or_refused_by_name(run, cli):
    document = json.loads(Path("plain.json").read_text())
    for written, status in ((" LogNormal", 0), ("gamma", 2), (1, 2), (["normal"], 2)):
        Path("other.json").write_text(json.dumps(document | {"parameters": {"distribution": written}}))
        finished = cli("generate", "other.json")
        assert finished.status == status
        assert ("other.json: parameters: the distribution is normal or lognormal" in finished.err) == bool(
            status
        )


def test_simulate_draws_the_instances_distribution_unless_it_is_given_another(run):
    plan = plan_of("a b c d e")
    own, given = (
        wardroute.simulate(LOGNORMAL, plan, samples=9, **each) for each in ({}, {"distribution": "normal"})
    )
    assert (own.random_numbers.distribution, given.random_numbers.distribution) == ("lognormal", "normal")
    wardroute.save("skewed.json", PLAIN.with_parameters(distribution="lognormal"))
    for react in ("", "--react"):
        line = f"simulate skewed.json {QUICK} --samples 2 --json {react}"
        assert [run(line).json[key] for key in ("distribution", "version")] == ["lognormal", 1]
        assert run(f"{line} --distribution normal").json["distribution"] == "normal"


def test_a_simulated_result_is_predicted_for_the_times_that_are_drawn(run):
    run(f"run plain.json {QUICK} --objective simulated --out day.json")
    line = "simulate plain.json --plan day.json --samples 50 --distribution lognormal"
    document, plan = run(f"{line} --json").json, wardroute.load_result("day.json").plan
    (found,), cost = document["plans"], evaluate(LOGNORMAL, plan, "simulated").total
    assert (document["version"], found["objective"], found["predicted"]["total"]) == (3, "simulated", cost)
    formula = evaluate(WARD, plan).total
    assert re.search(rf"simulated objective +{cost:,.2f}\s+by the formula +{formula:,.2f}", run(line).out)
    assert run(f"{line} --objective stochastic --json").json["plans"][0]["predicted"]["total"] == formula
    with pytest.raises(InputError, match="not 'mean'"):
        wardroute.simulate(WARD, plan, objective="mean")


def test_a_reacting_policy_plans_for_the_times_that_are_drawn(run):
    seen = set()

    def last_trip(task, budget):
        seen.add((task.objective, task.instance.parameters.distribution))
        return task.plan([[*task.robots[0].open_stops, None, task.pending[0].id]])

    settings = {"prior": plan_of("a b c d e"), "samples": 2, "distribution": "lognormal"}
    wardroute.simulate_reacting(WARD, last_trip, objective="simulated", **settings)
    assert seen == {("simulated", "lognormal")}
    document = run(f"simulate plain.json --react --objective simulated --samples 2 {QUICK} --json").json
    assert (document["version"], document["objective"]) == (2, "simulated")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run demo-small --objective mean", "'stochastic' or 'simulated'"),
        ("run demo-small --objective simulated --policy eiadr", "use the policy 'lookahead'"),
        ("simulate demo-small --react --objective simulated --policy eiadr", "use the policy 'lookahead'"),
        ("solve demo-small --distribution gamma", "normal or lognormal, not 'gamma'"),
    ],
)
def test_bad_usage_names_its_cause(cli, line, cause):
    status, _, err = cli(*line.split())
    assert status == 2
    assert cause in err
