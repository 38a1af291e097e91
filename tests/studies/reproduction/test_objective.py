import json

import pandas as pd
import pytest

import wardroute
from support.studies import ONE_DAY
from wardroute import InputError

STUDY = ONE_DAY | {"methods": ["greedy+eiadr", "search+replan"], "iterations": 20}


def test_methods_are_compared_by_the_simulated_cost_and_minimise_it_if_they_can(cli, tmp_path):
    study = STUDY | {"sweep": {"distribution": ["normal", "lognormal"]}}
    findings = wardroute.reproduce(study, out=tmp_path, objective="simulated")
    assert not findings.failures
    for run in findings.runs.itertuples():
        result = wardroute.load_result(tmp_path / run.file)
        day = wardroute.load("demo-small", distribution=run.distribution)
        assert run.simulated_cost == wardroute.evaluate(day, result.plan, "simulated").total != run.cost
        assert result.objective_kind == ("simulated" if run.method == "search" else None)
    table = pd.read_csv(tmp_path / "tables" / "methods.csv")
    assert sorted(table["cost"]) == pytest.approx(sorted(findings.runs["simulated_cost"]))
    assert sorted(table["formula"]) == pytest.approx(sorted(findings.runs["cost"]))
    assert cli("reproduce", "--verify", tmp_path, "--workers", 1).status == 0
    with pytest.raises(InputError, match="objective is 'simulated' there"):
        wardroute.reproduce(study, out=tmp_path)


def test_gaps_are_measured_in_the_studys_objective(tmp_path):
    gaps = {"instances": "demo-small", "first": 2, "iterations": 20, "time_limit": 1}
    assert not wardroute.reproduce({"objective": "simulated", "gaps": gaps}, out=tmp_path).failures
    assert set(pd.read_csv(tmp_path / "tables" / "gaps.csv")["objective"]) == {"simulated"}


def test_a_default_study_is_stored_without_the_key(tmp_path):
    findings = wardroute.reproduce(ONE_DAY, out=tmp_path)
    assert "objective" not in json.loads((tmp_path / "manifest.json").read_text())["settings"]["comparison"]
    assert "simulated_cost" not in findings.runs


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (STUDY | {"objective": "mean"}, "'stochastic' or 'simulated'"),
        ({"instances": "demo-small", "objective": "simulated", "paper": {}}, "which this study lacks"),
        ({"instances": "demo-small", "paper": {"objective": "simulated"}}, "unknown key 'objective'"),
    ],
)
def test_an_objective_that_would_do_nothing_is_refused(tmp_path, study, cause):
    with pytest.raises(InputError, match=cause):
        wardroute.reproduce(study, out=tmp_path)
