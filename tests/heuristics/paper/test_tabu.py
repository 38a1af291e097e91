from itertools import pairwise

import pytest

import wardroute
from support.awkward import awkward_instance
from support.corridor import at, corridor, plan_of, text_of
from wardroute.heuristics.paper import tabu as module
from wardroute.heuristics.paper.greedy import greedy
from wardroute.heuristics.paper.neighbourhood import best_move
from wardroute.heuristics.paper.tabu import tabu
from wardroute.model.budget import Budget
from wardroute.model.tasks.stages import static_task


@pytest.fixture
def scans(monkeypatch):
    """For each iteration on 30 requests: the operator, its tabu list's remaining tenures, and the move."""
    seen = []

    def spy(network, current, operator, tabu_until, clock, *rest):
        move = best_move(network, current, operator, tabu_until, clock, *rest)
        seen.append((operator, (tabu_until - clock).clip(0), move))
        return move

    monkeypatch.setattr(module, "best_move", spy)
    tabu(static_task(wardroute.load("demo", first=30, dynamism=0)), Budget())
    return seen


def test_the_default_is_500_iterations_with_all_three_operators(scans):
    assert len(scans) == 500
    assert {operator for operator, _, _ in scans} == {0, 1, 2}


def test_a_list_ages_when_its_operator_is_used_and_a_move_stays_on_it_for_40_to_50_uses(scans):
    tenures = set()
    for operator in range(3):
        for (_, before, move), (_, after, _) in pairwise(scan for scan in scans if scan[0] == operator):
            pair = move.one_request, move.other_request
            expected = (before - 1).clip(0)
            expected[pair] = expected[pair[::-1]] = 0 if before[pair] else after[pair]
            assert (after == expected).all()
            tenures |= set() if before[pair] else {after[pair]}
    assert tenures == set(range(40, 51))


def test_the_roulette_follows_the_rewards(monkeypatch, request):
    """With an enormous reward, the operator that sets the first record is drawn ever after."""
    monkeypatch.setattr(module, "REWARD_FOR_RECORD", 1e9)
    monkeypatch.setattr(module, "WEIGHT_PERIOD", 1)
    assert len({operator for operator, _, _ in request.getfixturevalue("scans")}) == 1


def test_it_saves_a_robot_by_a_reload_that_greedy_never_makes():
    task = static_task(corridor(at("a", 10, demand=6, latest=10), at("b", 20, demand=6)))
    assert text_of(greedy(task, Budget())) == "a | b"
    assert text_of(tabu(task, Budget(iterations=10))) == "a 0 b"


def test_it_returns_the_best_plan_and_not_the_last():
    task = static_task(corridor(*(at(name, 10 * k, latest=10 * k) for k, name in enumerate("abcd", 1))))
    assert text_of(tabu(task, Budget(iterations=7), plan_of("a b c d"))) == "a b c d"


@pytest.mark.parametrize("seed", range(25))
def test_it_is_never_worse_than_greedy_and_reports_the_cost_that_it_returns(seed):
    task, reports = static_task(awkward_instance(seed, 9)), []
    plan = tabu(task, Budget(iterations=30, progress=reports.append))
    assert task.cost(plan) <= task.cost(greedy(task, Budget())) + 1e-6
    assert (reports[-1].done, reports[-1].cost) == pytest.approx((1, task.cost(plan)), abs=1e-6)


def test_the_same_seed_and_iterations_give_the_same_plan():
    task = static_task(wardroute.load("demo", first=40))
    plans = [tabu(task, Budget(seed=seed, iterations=40)) for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]
