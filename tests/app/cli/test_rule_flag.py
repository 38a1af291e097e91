import pytest

from support.corridor import at, corridor
from wardroute import InputError, save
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
