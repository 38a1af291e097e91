import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

import wardroute
from support.studies import ONE_DAY, SMALL_RUNS, costs_of, dies_on_seed_one, raises_on_seed_one
from wardroute.runtime.errors import InputError, SolverError
from wardroute.studies.reproduction.definition.settings import read_study
from wardroute.studies.reproduction.runs.folder import Folder


def journal(folder):
    path = folder / "journal.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_is_what_the_commands_give(small, cli):
    folder = small.report.parent
    runs = pd.read_csv(folder / "runs.csv")
    assert len(runs) == SMALL_RUNS == len(list((folder / "plans").iterdir()))
    assert costs_of(runs) == pytest.approx(costs_of(small.runs))
    row = runs.iloc[-1]
    instance = folder / "instances" / f"{row['instance']}.json"
    assert cli("check", instance, folder / row["file"], "--json").json["cost"]["total"] == pytest.approx(
        row["cost"]
    )
    day = wardroute.load(instance, dynamism=row["dynamism"], seed=row["day_seed"])
    alone = wardroute.run(day, row["method"], row["policy"], seed=row["seed"], iterations=30)
    assert alone.plan == wardroute.load_result(folder / row["file"]).plan


def test_the_manifest_has_what_it_takes_to_repeat_it(small):
    manifest = json.loads((small.report.parent / "manifest.json").read_text())
    assert manifest["settings"]["comparison"]["seeds"] == [0, 1, 2, 3, 4, 5]
    assert len(manifest["instances"]["demo-small"]["sha256"]) == 64
    assert manifest["machines"][0]["hardware"]["cores"] == os.cpu_count()
    assert manifest["machines"][0]["versions"]["wardroute"] == wardroute.__version__


@pytest.mark.parametrize(("killed_with", "resumed_with"), [(1, 2), (2, 1)])
def test_a_killed_study_resumes_to_the_same_costs(small, small_file, tmp_path, killed_with, resumed_with):
    command = ["-m", "wardroute", "reproduce", small_file, "--out", tmp_path, "--workers", str(killed_with)]
    with psutil.Popen([sys.executable, *command], stderr=subprocess.DEVNULL) as study:
        while len(journal(tmp_path)) < 4 and study.poll() is None:
            time.sleep(0.01)
        workers = study.children()
        study.kill()
    assert all(map(has_ended, workers))
    before = journal(tmp_path)
    assert 4 <= len(before) < SMALL_RUNS
    resumed = wardroute.reproduce(small_file, out=tmp_path, workers=resumed_with)
    assert costs_of(resumed.runs) == costs_of(small.runs)
    assert journal(tmp_path)[:3] == before[:3]
    assert len(journal(tmp_path)) <= SMALL_RUNS + 1


def has_ended(process):
    """An orphan stays listed until something reaps it."""
    try:
        for _ in range(600):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        return True
    return False


def test_a_cluster_that_loses_a_worker_gives_the_same_costs(small, small_file, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **local) as cluster:
        victim, killed_at = cluster.workers[0], []
        victim.auto_restart = False

        def kill_one(progress):
            busy = cluster.scheduler.workers.get(victim.worker_address)
            if not killed_at and busy.processing:
                psutil.Process(victim.pid).kill()
                killed_at.append(progress.done)

        found = wardroute.reproduce(
            small_file, out=tmp_path, scheduler=cluster.scheduler_address, progress=kill_one
        )
    assert killed_at[0] < 1
    assert costs_of(found.runs) == costs_of(small.runs)


def test_ctrl_c_keeps_the_finished_runs_and_no_hasty_one(small, small_file, tmp_path):
    def press(progress):
        if len(journal(tmp_path)) == 4:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(SolverError, match="the same command resumes"):
        wardroute.reproduce(small_file, out=tmp_path, progress=press)
    assert 4 <= len(journal(tmp_path)) < SMALL_RUNS
    assert costs_of(wardroute.reproduce(small_file, out=tmp_path).runs) == costs_of(small.runs)


def test_a_torn_journal_and_a_lost_plan_are_made_good(small, small_file, folder):
    (folder / small.runs["file"][0]).unlink()
    (folder / "journal.jsonl").write_text("\n".join(journal(folder))[:-30])
    assert costs_of(wardroute.reproduce(small_file, out=folder).runs) == costs_of(small.runs)
    assert len(journal(folder)) == SMALL_RUNS + 2


@pytest.mark.parametrize(
    ("method", "workers", "cause"),
    [(raises_on_seed_one, 1, "ZeroDivisionError: <b>no luck</b>"), (dies_on_seed_one, 2, "its process died")],
)
def test_one_failed_run_is_reported_and_the_rest_go_on(tmp_path, method, workers, cause):
    found = wardroute.reproduce(ONE_DAY | {"methods": method, "seeds": 4}, out=tmp_path, workers=workers)
    ((name, error),) = found.failures.items()
    assert error.startswith(cause)
    assert list(found.runs["cost"].isna()) == [False, True, False, False]
    page = found.report.read_text()
    assert name in page
    assert "<b>no luck" not in page


def test_a_study_whose_every_run_fails_still_has_a_report(cli, tmp_path):
    sections = "[paper]\n[spread]\n[case]\n[gaps]\n[comparison]\n[stock]\nsweep.safety_stock = [0, 0.5]"
    (tmp_path / "s.toml").write_text(f"instances = 'demo-small'\n{sections}")
    ended = cli(
        "reproduce", tmp_path / "s.toml", "--out", tmp_path, "--capacity", 0.01, "--workers", 1, "--json"
    )
    assert ended.status == 1
    assert set(ended.json["verdicts"].values()) == {"cannot be told"}
    assert len(ended.json["failures"]) == ended.json["runs"]
    assert "no robot can carry" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(("change", "named"), [({"seeds": 7}, "seeds"), ({"robot_cost": 1}, "robot_cost")])
def test_other_settings_are_refused_and_nothing_is_touched(small_file, folder, change, named):
    before = contents(folder)
    with pytest.raises(InputError, match=f"other settings.*{named}"):
        wardroute.reproduce(small_file, out=folder, **change)
    assert contents(folder) == before


def test_a_changed_instance_of_the_same_name_is_refused(tmp_path):
    instance = wardroute.load("demo-small")
    with Folder(tmp_path).opened_for(read_study(ONE_DAY | {"instances": instance}, None, {})):
        pass
    with pytest.raises(InputError, match=r"other settings.*demo-small"):
        wardroute.reproduce(ONE_DAY | {"instances": instance.with_parameters(epsilon=0.1)}, out=tmp_path)


def test_a_users_own_files_are_not_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match=r"has its own runs\.csv"):
        wardroute.reproduce(ONE_DAY, out=tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_two_studies_cannot_share_a_folder(tmp_path):
    running = Folder(tmp_path).opened_for(read_study(ONE_DAY, None, {}))
    with running, pytest.raises(InputError, match="another study is running"):
        wardroute.reproduce(ONE_DAY, out=tmp_path)


def test_a_function_that_no_worker_can_import_is_refused(tmp_path):
    with pytest.raises(InputError, match="top-level function"):
        wardroute.reproduce(ONE_DAY | {"methods": lambda task, budget: None}, out=tmp_path, workers=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--quick"], "give --out"),
        (["--quick", "--full", "--out", "x"], "only one of"),
        (["--verify", "x", "--seeds", "3"], "takes its settings from the folder"),
        (["--verify", "x"], "not a study's folder"),
        (["--out", "x", "--instances", "y"], "no such folder"),
        (["--quick", "--out", "x", "--workers", "0"], "workers must be at least 1"),
    ],
)
def test_wrong_flags_exit_with_two(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    refused = cli("reproduce", *arguments)
    assert (refused.status, message in refused.err, os.listdir()) == (2, True, [])
