import shutil
from collections import Counter
from dataclasses import replace

import pytest

import wardroute
from wardroute.runtime.errors import InputError
from wardroute.studies.reproduction.definition.schema import READINGS
from wardroute.studies.reproduction.definition.settings import read_study, restored_study
from wardroute.studies.reproduction.paper import CASE_INSTANCE, case_plan
from wardroute.studies.reproduction.runs.design import runs_of


def uses(study):
    return Counter(name for names in runs_of(study).values() for name in names)


def test_the_stored_example_opens(examples):
    study = read_study(examples / "study.toml", None, {})
    assert list(study.sources) == ["tiny", "demo-small", "RC1-12-s0", "RC1-12-s1"]
    assert study.experiments["comparison"].methods == ["greedy+eiadr", "tabu+eiadr", "search+replan"]
    assert uses(study) == {"comparison": 4 * 3 * 2 * 2}
    assert runs_of(restored_study(study.document(), study.sources)) == runs_of(study)


def test_the_full_study_is_the_papers_and_shares_its_runs(data):
    study = read_study("full", data / "solomon", {})
    assert study.experiments["paper"].size == 56 * 5 * 10 * 2
    runs = runs_of(
        replace(study, experiments={name: study.experiments[name] for name in ("paper", "spread")})
    )
    assert all("paper" in names for names in runs.values() if "spread" in names)
    assert len({run.name for run in runs}) == len(runs)
    assert sum(source.solomon for source in study.sources.values()) == 56
    assert set(study.experiments["readings"].vary) == {"epsilon", *READINGS}


def test_table_sevens_plan_suits_its_day(data):
    day = read_study("sample", data / "solomon", {}).sources[CASE_INSTANCE].instance
    assert len(day.dynamic_requests) == 10
    assert wardroute.check(day, case_plan()).valid


def test_an_edited_solomon_file_is_not_taken_for_the_papers(data, tmp_path):
    shutil.copy(data / "solomon" / "C101.txt", tmp_path)
    (tmp_path / "C102.txt").write_text((data / "solomon" / "C102.txt").read_text().replace("200", "300", 1))
    sources = read_study({"instances": ["C101", "C102"]}, tmp_path, {}).sources
    assert [source.solomon for source in sources.values()] == [True, False]


def test_only_quick_runs_without_solomons_files(tmp_path, monkeypatch):
    monkeypatch.setenv("WARDROUTE_CACHE", str(tmp_path))
    assert uses(read_study("quick", None, {})).keys() == {
        "paper",
        "spread",
        "stock",
        "case",
        "gaps",
        "comparison",
    }
    with pytest.raises(InputError, match="wardroute fetch"):
        read_study("sample", None, {})


def test_a_flag_wins_over_a_section_and_a_section_over_the_top():
    document = {"instances": "demo-small", "seeds": 2, "first": 5, "paper": {"seeds": [4, 7], "first": 6}}
    setting = read_study(document, None, {"first": 8, "robot_cost": 5}).experiments["paper"]
    assert (setting.seeds, setting.first, setting.parameters) == ([4, 7], 8, {"robot_cost": 5})


def test_seeds_and_swept_values_meet_the_same_day():
    document = {
        "instances": "demo",
        "dynamism": 50,
        "days": 2,
        "seeds": 3,
        "sweep": {"safety_stock": [0, 0.5]},
    }
    study = read_study(document, None, {})
    days = {run.day for run in runs_of(study)}
    assert len(days) == 4
    assert len({day.made_from(study.sources["demo"].instance).fingerprint() for day in days}) == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("seedz = 2", "did you mean 'seed"),
        ("seeds = 0", "seeds must be at least 1"),
        ("seeds = 1000000000000", "runs"),
        ("seeds = []", "empty list"),
        ("dynamism = [150]", "0 to 100"),
        ("dynamism = 'high'", "must be a number"),
        ("methods = ['taboo']", "unknown method 'taboo'"),
        ("methods = ['tabu+wait']", "unknown policy 'wait'"),
        ("methods = [3]", "unknown method 3"),
        ("robot_cost = 5", r"under \[parameters\]"),
        ("sweep.robot_cots = [1]", "did you mean 'robot_cost'"),
        ("sweep.safety_stock = [2]", "share from 0 to 1"),
        ("parameters = 3", "must be a table"),
        ("[stock]", "needs sweep.safety_stock"),
        ("[paper]\nmethods = ['greedy']", "unknown key 'methods'"),
        ("[paper]\ninstances = ['absent*.json']", "is no file"),
        ("[paper]\ninstances = [{ generate = 'R1', sise = 3 }]", "did you mean 'size'"),
        ("rounding = 'up'", "rounding"),
        ("dynamism = 50\nlow_share = 7", "low_share"),
        ("version = 2", "newer"),
        ("seeds = ", "not valid TOML"),
    ],
)
def test_a_slip_is_named_before_a_folder_is_made(tmp_path, line, message):
    (tmp_path / "s.toml").write_text(f"instances = 'demo-small'\n{line}\n")
    with pytest.raises(InputError, match=message):
        wardroute.reproduce(tmp_path / "s.toml", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
