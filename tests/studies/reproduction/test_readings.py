import json
from dataclasses import replace

import pandas as pd
import pytest

import wardroute
from wardroute import InputError
from wardroute.studies.reproduction.runs import design

STUDY = {
    "instances": {"generate": "R1", "size": 12},
    "dynamism": [25, 50],
    "iterations": 20,
    "samples": 20,
    "readings": {
        "vary": {
            "violation": "mean",
            "release_rule": "before-closing",
            "low_share": 1,
            "tabu_pairs": 1,
            "max_robots": 2,
        }
    },
    "certified": {"dynamism": [0, 50], "time_limit": 2},
}
LABELS = ["unchanged", *(f"{name}={value}" for name, value in STUDY["readings"]["vary"].items())]


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    found = wardroute.reproduce(STUDY, out=tmp_path_factory.mktemp("readings"))
    assert not found.failures
    return found


def table(findings, name):
    return pd.read_csv(findings.report.parent / "tables" / f"{name}.csv")


def eiadr_runs(findings, label):
    runs = findings.runs[findings.runs["experiments"].str.contains(f"readings/{label}/paper")]
    return runs[runs["policy"] == "eiadr"]


def test_each_row_is_the_mean_of_its_own_runs(findings):
    averages = table(findings, "readings").set_index("reading")
    assert list(averages.index) == list(table(findings, "readings-verdicts")["reading"]) == LABELS
    for label in LABELS:
        least, most = eiadr_runs(findings, label)["cost"]
        assert averages.loc[label, "R1"] == pytest.approx((least + most) / 2)
        assert averages.loc[label, "change"] == pytest.approx(100 * (most / least - 1), abs=1e-5)
    assert averages.loc["max_robots=2", "robots"] <= 2 < averages.loc["unchanged", "robots"]


@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("unchanged", {}),
        ("violation=mean", {"epsilon": 0.5}),
        ("release_rule=before-closing", {"release_rule": "before-closing"}),
        ("low_share=1", {"low_share": 1}),
    ],
)
def test_a_reading_is_the_papers_method_with_that_one_change(findings, label, options):
    for run in eiadr_runs(findings, label).itertuples():
        site = wardroute.generate("R1", size=12)
        day = wardroute.load(site, dynamism=run.dynamism, seed=run.day_seed, **options)
        stored = wardroute.load_result(findings.report.parent / run.file)
        assert stored.provenance.instance_hash == day.fingerprint()
        assert stored.plan == wardroute.run(day, "tabu", "eiadr", iterations=20).plan


def test_a_sampled_search_has_a_name_of_its_own_and_finds_less(findings):
    sampled, whole = eiadr_runs(findings, "tabu_pairs=1"), eiadr_runs(findings, "unchanged")
    stored = wardroute.load_result(findings.report.parent / sampled["file"].iloc[0])
    assert stored.provenance.method == "custom:tabu-1-pairs"
    assert sampled["static_cost"].sum() > whole["static_cost"].sum()


def test_where_the_service_must_end_in_its_window_a_narrow_one_takes_a_robot_of_its_own(tmp_path, cli):
    site = wardroute.generate("R1", size=8)
    narrow = [replace(each, latest=each.earliest + each.service) for each in site.requests]
    wardroute.save(file := tmp_path / "narrow.json", site.with_requests(narrow))
    robots = {}
    for rule in ("chance", "end-of-service"):
        study = {"instances": str(file), "methods": "tabu", "violation": rule, "samples": 20}
        (robots[rule],) = wardroute.reproduce(study, out=tmp_path / rule).runs["robots"]
    assert robots["chance"] < robots["end-of-service"] == 8
    assert cli("reproduce", "--verify", tmp_path / "end-of-service", "--workers", "1").status == 0


def test_check_draws_the_day_of_another_rule_again(findings, cli):
    folder, run = findings.report.parent, eiadr_runs(findings, "release_rule=before-closing").iloc[0]
    (instance,) = (folder / "instances").iterdir()
    assert cli("check", instance, folder / run["file"]).status == 0


def test_the_folder_verifies(findings, cli):
    finished = cli("reproduce", "--verify", findings.report.parent, "--workers", "1", "--json")
    assert (finished.status, json.loads(finished.out)["faults"]) == (0, [])


def test_certified_gaps_are_those_to_the_optimum(findings):
    site, rows = wardroute.generate("R1", size=12), table(findings, "certified-stage-1")
    optimum = wardroute.solve(site, "exact").cost.total
    greedy = rows.query("method == 'greedy' and `class` == 'all'").iloc[0]
    gap = 1 - optimum / wardroute.solve(site, "greedy").cost.total
    assert greedy["at_least"] - 1e-6 <= gap <= greedy["gap"] + 1e-6
    assert greedy["at_least"] > 0
    days = table(findings, "certified-stage-2")
    assert set(days["method"]) == {"eiadr", "eiadr-tabu-last"}
    assert (days["at_least"] <= days["gap"]).all()


def test_runs_that_share_their_work_equal_runs_that_do_not(tmp_path, monkeypatch):
    study = {
        "instances": {"generate": "C1", "size": 14},
        "dynamism": 50,
        "seeds": 3,
        "iterations": 20,
        "samples": 20,
        "paper": {},
        "stock": {"sweep": {"safety_stock": [0, 0.2, 0.7]}},
    }
    apart = wardroute.reproduce(study, out=tmp_path / "apart").runs
    monkeypatch.setattr(design, "DAYS_FOR_LARGE_JOBS", 1)
    shared = wardroute.reproduce(study, out=tmp_path / "shared").runs
    timeless = [name for name in apart if "seconds" not in name]
    pd.testing.assert_frame_equal(apart[timeless], shared[timeless])
    assert 1 < shared["decision_seconds"].nunique() < apart["decision_seconds"].nunique()
    for file in shared["file"]:
        one, other = (wardroute.load_result(tmp_path / name / file) for name in ("apart", "shared"))
        assert one == other


def test_runs_from_one_given_plan_keep_their_own_seeds(data, tmp_path, monkeypatch):
    monkeypatch.setattr(design, "DAYS_FOR_LARGE_JOBS", 1)
    study = {"instances": "RC202-table-7", "seeds": 3, "samples": 20, "case": {}}
    runs = wardroute.reproduce(study, out=tmp_path, instances=data / "solomon").runs
    seeds = [wardroute.load_result(tmp_path / file).provenance.seed for file in runs["file"]]
    assert sorted(seeds) == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ({}, "needs something to vary"),
        ({"vary": {"epsilom": 0.1}}, "epsilon"),
        ({"vary": {"epsilon": 2}}, "strictly between"),
        ({"vary": {"violation": "median"}}, "one of chance, mean"),
        ({"vary": {"tabu_pairs": 0}}, "tabu_pairs"),
        ({"vary": {"low_share": 2}}, "a share from 0 to 1"),
        ({"vary": {"release_rule": "early"}}, "before-opening"),
        ({"vary": {"release_rule": "before-opening"}, "dynamism": []}, "needs dynamism"),
        ({"vary": {"safety_stock": 0.1}}, "one of the claims"),
    ],
)
def test_a_slip_is_named_before_anything_runs(section, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        wardroute.reproduce({"instances": "demo-small", "dynamism": 50, "readings": section}, out=tmp_path)
    assert not any(tmp_path.iterdir())
