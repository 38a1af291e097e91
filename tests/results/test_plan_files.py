"""Results as JSON, and plans as .sol files."""

import pytest

from support.samples import SOLOMON, edited, put
from wardroute import InputError, Plan, Stop, check, load, load_result
from wardroute.results.sol.cost_line import cost_remark


@pytest.fixture
def read(tmp_path):
    return lambda text: load_result(put(tmp_path / "plan.sol", text))


def test_the_stored_result_still_opens_and_replays(examples):
    result = load_result(examples / "tiny-day-result.json")
    assert [decision.request for decision in result.decisions] == ["c1", "c2"]
    assert result.provenance.policy == "eiadr"
    assert check(load(examples / "tiny.json"), result).valid


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 5 3 0 7\nRoute #2: 1\nCost 10\n",
        "Solution of a solver\nROUTE 1 : 0, 5, 3, 0, 7, 0\nroute #2:\t1\nRoute #3:\nCost: 10\nTime: 3\n",
    ],
)
def test_sol_files_of_other_solvers(read, text):
    assert read(text).plan == Plan.from_ids([["5", "3", None, "7"], ["1"]])


def test_our_own_lines_in_a_sol_file(read):
    plan = read('Route #1: 2\nCost 1\nHolds #1: 0=44.5\nRejected: 1\nIds: ["a", "b"]\n').plan
    assert plan == Plan([(Stop(None, 44.5), Stop("b"), Stop(None))], ["a"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 x\n", "line 1: 'x' is not a customer's number"),
        ("Route #1: 1\n2 3\n", "line 2: expected 'Route #1: 5 3 7'"),
        ("Route #1: 1\nCost 1\nRoute #1: 1\nCost 2\n", "line 4: cost is given twice"),
        ("Route #1: 1\nHolds #2: 0=4\n", "line 2: these holds belong to no route"),
        ("hello\n", "neither a JSON result nor a .sol file"),
        ('{"version": 4, "routes": []}', "format version 4 is newer"),
        ('{"routes": [["a"]]}', "routes[0][0]: expected an object"),
        ('{"routes": [[{"request": null, "hold_untl": 3}]]}', "did you mean 'hold_until'?"),
    ],
)
def test_a_bad_plan_file(read, text, message):
    with pytest.raises(InputError, match=r"plan\.sol: ") as refused:
        read(text)
    assert message in str(refused.value)


@pytest.mark.parametrize(
    ("cost", "remark"),
    [
        ("Cost 26.96", "which is the plan's travel time."),
        ("Cost 26.9", "which is the plan's travel time with --rounding dimacs."),
        ("Cost: 27.00", "which is the plan's travel time with --rounding round."),
        ("Cost 3026,96", "which is the plan's total cost."),
        ("Cost 30", "neither the plan's total cost nor its travel time (26.96)"),
    ],
)
def test_a_stated_cost_is_explained_and_breaks_no_rule(tmp_path, cli, cost, remark):
    """The legs are 5, 8.544 and 13.416."""
    day = put(tmp_path / "day.txt", edited(SOLOMON, "45.5         -7", "6 12"))
    status, _, err = cli("check", day, put(tmp_path / "plan.sol", f"Route #1: 1 2\n{cost}\n"))
    assert status == 0 and remark in err


def test_no_remark_without_a_cost_line(examples):
    path = examples / "tiny-plan.json"
    assert cost_remark(path, load(examples / "tiny.json"), load_result(path).plan) is None
