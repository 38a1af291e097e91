import json

import pytest

import wardroute

DRAWN = "demo", "--first", 12, "--dynamism", 50, "--seed", 4


@pytest.fixture
def drawn_day(cli, tmp_path):
    """A day that only its flags can make again."""
    path = tmp_path / "day.json"
    cli("run", *DRAWN, "--robot-cost", 7, "--method", "greedy", "--policy", "eiadr", "--out", path)
    return path


def test_the_worked_example(cli, examples):
    files = examples / "tiny.json", examples / "tiny-plan.json"
    status, out, _ = cli("check", *files)
    assert status == 0
    assert "Total 4210.780903" in out and "Valid as a whole day" in out
    verdict = cli("check", *files, "--json").json
    assert (verdict["valid"], verdict["violations"]) == (True, [])
    assert verdict["cost"]["total"] == pytest.approx(4210.780903, abs=1e-6)


def test_broken_rules_are_named_and_no_file_is_written(cli, examples, tmp_path):
    (tmp_path / "plan.sol").write_text('Route #1: 1 2\nRoute #2: 1\nIds: ["a1", "stranger"]\n')
    files = examples / "tiny.json", tmp_path / "plan.sol"
    status, out, _ = cli("check", *files, "--out", tmp_path / "copy.json")
    rules = {"unknown-request", "repeated-request", "missing-request", "fleet-limit"}
    assert status == 1 and all(f"{rule}: " in out for rule in rules)
    assert not (tmp_path / "copy.json").exists()
    finished = cli("check", *files, "--json")
    assert (finished.status, finished.json["cost"]) == (1, None)
    assert {violation["rule"] for violation in finished.json["violations"]} == rules


def test_a_result_is_checked_with_the_settings_that_it_records(cli, drawn_day):
    finished = cli("check", "demo", drawn_day, "--json")
    assert (finished.status, finished.json["decisions_replayed"]) == (0, 6)
    assert "--robot-cost 7.0" in finished.err and "--first 12" in finished.err


def test_a_flag_comes_before_the_record(cli, drawn_day):
    finished = cli("check", "demo", drawn_day, "--robot-cost", 0, "--json")
    assert (finished.status, finished.json["cost"]["robots"]) == (0, 0)
    assert cli("check", "demo", drawn_day, "--seed", 5).status == 1


def test_a_file_of_the_drawn_day_is_not_drawn_again(cli, drawn_day, tmp_path):
    wardroute.save(tmp_path / "drawn.json", wardroute.load("demo", first=12, dynamism=50, seed=4))
    status, _, err = cli("check", tmp_path / "drawn.json", drawn_day)
    assert status == 0 and "--dynamism" not in err


def test_a_record_cannot_lift_a_limit_that_the_file_sets(cli, examples, tmp_path):
    tiny, path = examples / "tiny.json", tmp_path / "day.json"
    cli("run", tiny, "--method", "greedy", "--policy", "eiadr", "--max-robots", 5, "--out", path)
    status, out, err = cli("check", tiny, path)
    assert status == 1 and "fleet-limit" in out and "max_robots 5; it is now 1" in err


def test_a_cost_that_was_edited_is_caught(cli, drawn_day):
    day = json.loads(drawn_day.read_text())
    day["cost"]["total"] -= 1
    drawn_day.write_text(json.dumps(day))
    status, out, _ = cli("check", "demo", drawn_day)
    assert status == 1 and "stated-cost" in out


def test_a_sol_files_own_cost_gets_a_remark(cli, data):
    status, _, err = cli(
        "check", *(data / "solomon" / f"C101.{kind}" for kind in ("txt", "sol")), "--safety-stock", 0
    )
    assert status == 0 and "827.3" in err and "dimacs" in err


def test_files_in_the_wrong_order_are_bad_input(cli, examples):
    status, _, err = cli("check", examples / "tiny-plan.json", examples / "tiny.json")
    assert status == 2 and "tiny.json" in err


def test_a_result_made_without_a_table_s_needs_says_how_to_read_it_so(cli, tmp_path):
    """As release 0.2.0 made it: it read neither column, and recorded nothing of them."""
    tables = {
        "day.csv": "id,Station,demand,Frist,Needs\nmorphine,Renal,1,60,locked\ngowns,Renal,1,60,\n",
        "robots.csv": "id,cost,skills\nCart,100,\nSafe,300,locked\n",
        "legs.csv": "From,To,Minutes\nStore,Renal,4\n",
    }
    for name, text in tables.items():
        (tmp_path / name).write_text(text)
    day, stored = tmp_path / "day.csv", tmp_path / "old.json"
    files = "--travel", tmp_path / "legs.csv", "--robots", tmp_path / "robots.csv"
    flags = "--depot Store --capacity 5 --first 1 --column latest=Frist --column needs= --column skills="
    old = cli("solve", day, *files, *flags.split(), "--iterations", 20, "--json").json
    old["provenance"]["derivation"]["columns"] = {"latest": "Frist"}
    stored.write_text(json.dumps(old))

    today = cli("check", day, stored, *files)
    assert (today.status, "missing-skill" in today.out, "--column needs=" in today.err) == (1, True, True)
    as_then = cli("check", day, stored, *files, "--column", "needs=")
    assert (as_then.status, "was made" in as_then.err) == (0, False)
