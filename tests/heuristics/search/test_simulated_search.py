from dataclasses import replace

import numpy as np
import pytest

from support.corridor import at, corridor
from support.enumeration import cheapest_cost
from support.scopes import awkward_task, mixed_task
from support.simulated import SCOPES, in_simulated_objective, small_task
from support.sites.tasks import site_task
from wardroute import Budget, evaluate, generate, solve
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.simulated.grid_annealer import QUICK, GridAnnealer
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.solver import search
from wardroute.model.plans.simulated.delays import FINE
from wardroute.model.tasks.stages import static_task
from wardroute.runtime.clock import Timer


@pytest.mark.parametrize(("resolution", "share"), [(FINE, 1e-4), (QUICK, 0.03)], ids=["fine", "quick"])
@pytest.mark.parametrize("scope", SCOPES)
def test_the_running_total_changes_as_the_evaluators_cost_does(scope, resolution, share):
    """After changes, some undone, from anchors with holds, with parcels, ends and robots that differ."""
    for seed in range(12):
        task = in_simulated_objective((mixed_task if seed % 4 < 2 else awkward_task)(scope, seed, 9), seed)
        problem = problem_of(task)
        annealer = GridAnnealer(task, problem, Budget(seed=seed), Timer(), 60, resolution=resolution)
        runs = [
            annealer.run(links_of(task, problem), problem.network.max_robots, each) for each in (0.0, 1.0)
        ]
        plans = [plan_of(task, found.links) for found in runs]
        sunk = [task.cost(plan) - found.total for plan, found in zip(plans, runs, strict=True)]
        lateness = max(evaluate(task.instance, plan, "simulated").lateness for plan in plans)
        assert sunk[1] == pytest.approx(sunk[0] if task.robots else 0, abs=share * lateness + 1e-3), seed


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 8, 9, 10, 13, 14, 1050, 1081, 1085, 2045, 2093, 2113])
def test_it_finds_the_enumerated_optimum(seed):
    """The last six need a reload or a rejection that only the grid sees a use for."""
    task = small_task(seed)
    assert task.cost(search(task, Budget(seed=seed, iterations=3000))) == pytest.approx(cheapest_cost(task))


def test_it_buys_the_robot_that_the_formula_finds_needless():
    """The formula has the robot at `a` on the dot. It really comes 1.2 later on average, and so to `b`."""
    first = at("a", 10, earliest=100, latest=110, service=20, service_variance=0)
    second = at("b", 10, earliest=115, latest=120, service=20, service_variance=0)
    instance = corridor(first, second, travel_variance=9, robot_cost=50)
    assert len(solve(instance, iterations=300).plan.routes) == 1
    assert len(solve(instance, objective="simulated", iterations=300).plan.routes) == 2


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
def test_the_estimate_is_far_nearer_to_the_grid_than_the_formula(distribution):
    instance = generate("hospital", size=40, seed=30, dynamism=0).with_parameters(distribution=distribution)
    task, plan = static_task(instance, "simulated"), solve(instance, iterations=3000).plan
    problem = problem_of(task)
    estimate = Annealer(problem, Budget(), Timer(), 0).run(
        links_of(task, problem, plan), len(plan.routes), 0.0
    )
    assert abs(estimate.total - task.cost(plan)) < 0.5 * (task.cost(plan) - evaluate(instance, plan).total)


def test_a_seed_gives_the_same_plan_again_with_any_number_of_workers():
    instance = generate("hospital", size=30, seed=1, dynamism=0)
    for workers in (1, 2):
        runs = [solve(instance, objective="simulated", iterations=1500, workers=workers) for _ in range(2)]
        assert runs[0].plan == runs[1].plan
        assert runs[0].objective == evaluate(instance, runs[0].plan, "simulated").total
        assert runs[0].cost == evaluate(instance, runs[0].plan)


def test_a_matrix_of_variances_and_stops_without_any_leave_the_estimate_finite():
    task = awkward_task("static", 3, 8)
    places = len(task.instance.locations)
    instance = replace(task.instance, travel_variances=np.triu(np.full((places, places), 1e4), 2))
    task = in_simulated_objective(replace(task, instance=instance), 1)
    table = problem_of(task).network.waits
    assert all(np.isfinite(table[column]).all() for column in table.dtype.names)
    task.verify(search(task, Budget(iterations=200)))


@pytest.mark.parametrize(("resolution", "share"), [(FINE, 1e-4), (QUICK, 0.05)], ids=["fine", "quick"])
def test_the_running_total_follows_the_evaluator_with_periods_and_charges(resolution, share):
    charges = 0
    for seed in range(24):
        task = site_task(seed, objective="simulated")
        problem = problem_of(task)
        annealer = GridAnnealer(task, problem, Budget(seed=seed), Timer(), 60, resolution=resolution)
        runs = [
            annealer.run(links_of(task, problem), problem.network.max_robots, each) for each in (0.0, 1.0)
        ]
        if not all(runs):
            continue
        plans = [plan_of(task, found.links) for found in runs]
        sunk = [task.cost(plan) - found.total for plan, found in zip(plans, runs, strict=True)]
        lateness = max(evaluate(task.instance, plan, "simulated").lateness for plan in plans)
        assert sunk[1] == pytest.approx(sunk[0] if task.robots else 0, abs=share * lateness + 1e-3), seed
        charges += any(stop.charge for route in plans[1].routes for stop in route)
    assert charges >= 3
