from dataclasses import replace

import pytest

from support.awkward import awkward_instance
from support.enumeration import cheapest_cost
from support.scopes import awkward_task
from wardroute import Budget, InputError, Instance, Location, Parameters, Request, check, generate, solve
from wardroute.heuristics.paper.greedy import greedy
from wardroute.heuristics.search.solver import search
from wardroute.model.tasks.stages import static_task


@pytest.mark.parametrize("objective", ["stochastic", "mean"])
@pytest.mark.parametrize("scope", ["static", "decision", "free hindsight"])
def test_finds_the_optimum_of_small_awkward_tasks(scope, objective):
    for seed in range(25):
        task = awkward_task(scope, seed, 1 + seed % 5).with_objective(objective)
        plan = search(task, Budget(seed=seed, iterations=6_000))
        task.verify(plan)
        assert task.cost(plan) == pytest.approx(cheapest_cost(task), rel=1e-5, abs=1e-3), seed


@pytest.mark.parametrize("size", [1, 12, 170])
def test_plans_pass_the_checker(size):
    """Above 150 requests the search looks beside neighbours only."""
    for seed in range(12):
        instance = awkward_instance(seed, size)
        assert check(instance, search(static_task(instance), Budget(iterations=150))).valid


@pytest.mark.parametrize("workers", [1, 2])
def test_the_same_seed_iterations_and_workers_give_the_same_plan(workers):
    task = static_task(generate("R1", size=40))
    first, again, other = (
        search(task, Budget(seed=seed, iterations=300, workers=workers)) for seed in (3, 3, 4)
    )
    assert first == again != other


def test_beats_greedy_by_a_robot_or_more():
    task = static_task(generate("RC2", size=50))
    saving = task.cost(greedy(task, Budget())) - task.cost(search(task, Budget(iterations=3_000)))
    assert saving > task.instance.parameters.robot_cost


@pytest.mark.parametrize(("robot_cost", "robots"), [(3_000, 1), (1_000, 2)])
def test_accepts_lateness_only_where_a_robot_costs_more(robot_cost, robots):
    """Both wards are 10 away and due at 10, so one robot comes 20 late to the second: 2,000."""
    instance = Instance(
        capacity=10,
        depot="pharmacy",
        locations=[Location("pharmacy", 0, 0), Location("east", 10, 0), Location("west", -10, 0)],
        requests=[
            Request(ward, ward, demand=1, earliest=0, latest=10, service=0) for ward in ("east", "west")
        ],
        parameters=Parameters(robot_cost=robot_cost, travel_variance=0, service_variance=0),
    )
    assert len(solve(instance, iterations=500).plan.routes) == robots


@pytest.mark.parametrize("budget", [Budget(iterations=0), Budget(time_limit=1e-9)])
def test_a_spent_budget_still_gives_a_legal_plan(budget):
    instance = generate("C1", size=30).with_parameters(max_robots=2)
    assert check(instance, search(static_task(instance), budget)).valid


def test_refuses_a_task_whose_order_must_be_kept():
    with pytest.raises(InputError, match="cannot keep their order"):
        search(replace(static_task(generate("C1", size=3)), keep_order=True), Budget())
