import json
import subprocess
import sys
from contextlib import nullcontext

import pytest

import wardroute
from support.corridor import at, corridor
from wardroute.cli import COMMANDS
from wardroute.planning.methods import METHODS, POLICIES
from wardroute.runtime.interrupts import interrupted

PAPER = "--method", "tabu", "--policy", "eiadr", "--iterations", 10


def test_people_get_schedules_costs_and_service_rates(cli, examples):
    status, out, _ = cli("run", examples / "tiny.json", *PAPER, "--rejection-cost", 500)
    assert status == 0
    for words in ("Robot 0", "arrival", "on time", "on board", "c1 (new, high)", "expected lateness"):
        assert words in out
    assert "Service rate: 50% of the dynamic requests, 0% of the low-priority ones.\nRejected: c2" in out


def test_json_is_one_document_and_the_file_has_the_same(cli, tmp_path):
    finished = cli("run", "demo-small", *PAPER, "--json", "--out", tmp_path / "day.json")
    day = finished.json
    assert day == json.loads((tmp_path / "day.json").read_text())
    assert (day["format"], day["version"]) == ("wardroute-result", 1)
    assert day.keys() >= {"routes", "rejected", "cost", "prior", "max_robots", "decisions", "provenance"}
    dynamic = wardroute.load("demo-small").dynamic_requests
    assert [decision["request"] for decision in day["decisions"]] == [request.id for request in dynamic]
    assert "Wrote" in finished.err


def test_a_flag_overrides_the_file_and_the_file_the_default(cli, examples):
    def in_force(*flags):
        result = cli("solve", examples / "tiny.json", "--method", "greedy", "--json", *flags).json
        return [result["provenance"]["parameters"][name] for name in ("max_robots", "robot_cost")]

    assert in_force() == [1, 3000]
    assert in_force("--max-robots", 2, "--robot-cost", 0) == [2, 0]


def test_a_static_plan_from_a_file_starts_the_day(cli, tmp_path):
    static = cli("solve", "demo-small", "--method", "greedy", "--json", "--out", tmp_path / "a.sol").json
    day = cli("run", "demo-small", "--prior", tmp_path / "a.sol", "--policy", "eiadr", "--json").json
    assert day["prior"]["routes"] == static["routes"]


def test_the_main_job_on_a_solomon_file(cli, data):
    status, out, _ = cli("run", data / "solomon" / "RC202.txt", "--dynamism", 10, "--iterations", 50)
    assert status == 0
    assert "RC202: 90 static and 10 dynamic requests" in out


@pytest.mark.parametrize(("command", "flags"), [("solve", ()), ("run", ("--policy", "eiadr-tabu"))])
def test_ctrl_c_gives_the_best_plan_so_far(cli, ctrl_c, monkeypatch, tmp_path, command, flags):
    press_once = nullcontext(lambda progress: interrupted() or ctrl_c())
    monkeypatch.setattr(f"wardroute.cli.commands.{command}.progress_bar", lambda: press_once)
    endless, out = ("--method", "tabu", "--iterations", 10**9), tmp_path / "best.json"
    finished = cli(command, "demo-small", *endless, *flags, "--json", "--out", out)
    assert finished.status == 0
    assert "Interrupted" in finished.err and finished.json["provenance"]["interrupted"]
    assert cli("check", "demo-small", out).status == 0


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    finished = cli("solve", "demo-small", "--method", "tabu", "--iterations", 3, "--json")
    assert "tabu search, cost" in finished.err
    assert finished.json["routes"]


@pytest.mark.parametrize(("command", "release"), [("solve", 0), ("run", 0), ("run", 5)])
def test_a_request_that_no_robot_can_carry_is_named(cli, tmp_path, command, release):
    wardroute.save(tmp_path / "day.json", corridor(at("crate", 1, demand=11, release=release)))
    finished = cli(command, tmp_path / "day.json", "--json")
    assert (finished.status, finished.json["status"]) == (1, "infeasible")
    assert "no robot can carry request 'crate'" in finished.err


def test_names_are_shown_as_text(cli, tmp_path):
    wardroute.save(tmp_path / "day.json", corridor(at("[/bold] :smile:", 1), at("\x1b[2J", 2)))
    out = cli("solve", tmp_path / "day.json", "--method", "greedy").out
    assert "[/bold] :smile:" in out and "\x1b" not in out


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"max_robots": 1}}', '"max_ro', ["line 13"]),
        ('"demand": 4', '"demand": NaN', ["a1", "demand"]),
        ('"latest": 9', '"latest": 5', ["a1", "before it opens"]),
        ('"id": "a2"', '"id": "a1"', ["a1", "twice"]),
        ('"capacity"', '"travel_times": [[0,1,1,1], [1], [1,1,0,1], [1,1,1,0]], "capacity"', ["row of 'A'"]),
        ('"version": 1', '"version": 4', ["version 4"]),
    ],
)
def test_a_bad_file_gets_one_line_with_the_file_the_place_and_the_cause(
    cli, examples, tmp_path, old, new, words
):
    (tmp_path / "bad.json").write_text((examples / "tiny.json").read_text().replace(old, new))
    status, out, err = cli("run", tmp_path / "bad.json", "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert all(word in err for word in ["bad.json", *words]), err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run nowhere.json", "nowhere.json: no such file"),
        ("run demo-small --policy best", "unknown policy 'best'; choose from"),
        ("run demo-small --method tabu --prior a.json", "not both"),
        ("run demo-small --prior a.json", "a.json"),
        ("run demo-small --dynamism 120", "dynamism"),
        ("run demo-small --day-end noonish", "--day-end"),
        ("solve demo-small --method best", "unknown method 'best'; choose from"),
        ("solve demo-small --objective median", "'stochastic', 'mean' or 'simulated'"),
        ("solve demo-small --method milp --objective stochastic", "mean objective only"),
        ("solve demo-small --solver highs", "is for the methods milp, milp-paper and milp-routes"),
        ("solve demo-small --robot-cost nan", "robot_cost must be a finite number"),
        ("solve demo-small --time-limit 0", "time limit must be more than 0"),
        ("solve demo-small --seed -1", "seed must be at least 0"),
        ("solve demo-small --iterations many", "--iterations"),
        ("solve demo-small --out plan.docx", "plan.docx"),
    ],
)
def test_bad_usage_exits_with_2(cli, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli(*line.split())
    assert (status, out) == (2, "")
    assert cause in err


def test_help_names_every_method_and_policy(cli):
    for command, names in (("solve", METHODS), ("run", POLICIES)):
        words = cli(command, "--help").out.replace(",", " ").replace(".", " ").split()
        assert set(names) <= set(words)


def test_help_waits_for_no_heavy_import():
    command = [sys.executable, "-X", "importtime", "-m", "wardroute", "run", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "typer" in imports
    assert not {"numpy", "numba", "scipy", "pandas"}.intersection(imports)


@pytest.mark.parametrize("command", [(), *((name,) for name in COMMANDS)])
def test_help_shows_no_value_beside_a_flag(cli, command):
    shown = cli(*command, "--help")
    assert shown.status == 0
    assert "--help" in shown.out
    assert "bool" not in shown.out.lower()
