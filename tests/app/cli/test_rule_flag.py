import json

import pytest

from support.corridor import at, corridor
from wardroute import InputError, load_result, save
from wardroute.cli.rule_files import load_rules

RULES = "def alone(visits, instance, robot):\n    return len(visits) - 3\n"


def test_solve_keeps_a_rule_from_a_file_and_check_says_when_it_lacks_it(cli, tmp_path):
    (tmp_path / "own.py").write_text(RULES)
    save(tmp_path / "day.json", corridor(at("a", 1), at("b", 2)))
    day, plan, rule = tmp_path / "day.json", tmp_path / "plan.json", f"{tmp_path / 'own.py'}:alone"
    solved = cli("solve", day, "--rule", rule, "--iterations", 50, "--out", plan)
    assert "Under your rules: alone" in solved.out and "Robot 1" in solved.out
    assert "not checked: alone" in cli("check", day, plan).err
    assert "not checked" not in cli("check", day, plan, "--rule", rule).err


def test_run_and_simulate_keep_it_in_both_stages(cli, tmp_path):
    (tmp_path / "own.py").write_text(RULES)
    save(tmp_path / "day.json", corridor(at("a", 1), at("b", 2), at("c", 3, release=1)))
    day, plan, rule = tmp_path / "day.json", tmp_path / "plan.json", f"{tmp_path / 'own.py'}:alone"
    flags = "--rule", rule, "--iterations", 50
    assert "Under your rules: alone" in cli("run", day, *flags, "--out", plan).out
    assert load_result(plan).cost.total == 3 * 3000 + 2 + 4 + 6
    assert "Valid as a whole day" in cli("check", day, plan, "--rule", rule).out
    assert "9,012.00" in cli("simulate", day, *flags, "--samples", 2).out
    reacted = json.loads(cli("simulate", day, *flags, "--react", "--samples", 2, "--json").out)
    assert (reacted["rules"], reacted["policies"][0]["cost"]["mean"]) == (["alone"], 9012)
    assert "--rule is for the days that a --policy" in cli("simulate", day, "--plan", plan, *flags).err
    full = cli("run", day, *flags, "--max-robots", 2)
    assert full.status == 1 and "All 2 robots that the day may have are in use" in " ".join(full.err.split())


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (RULES, "", "takes FILE.py:NAME"),
        (RULES, ":other", "has no function 'other'"),
        (None, ":alone", "no such file"),
        ("def alone(:", ":alone", "(?s)could not be run.*SyntaxError"),
        ("x = 1\nimport nothing_like_it", ":alone", "(?s)could not be run.*line 2.*nothing_like_it"),
    ],
)
def test_a_bad_file_of_rules_is_named(tmp_path, source, name, message):
    if source is not None:
        (tmp_path / "own.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load_rules([f"{tmp_path / 'own.py'}{name}"])
