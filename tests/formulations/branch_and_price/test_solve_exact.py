"""Branch-and-price as a whole: its optima, its bounds when it is stopped, and what it refuses."""

from dataclasses import replace

import pytest

import wardroute
from support.awkward import awkward_instance
from support.branching import HANDICAPS, TIMINGS, faults, handicapped
from support.corridor import at, corridor
from support.scopes import SCOPES, random_plan
from wardroute.formulations.branch_and_price.pricing import pricer as pricing
from wardroute.formulations.branch_and_price.solve import solve_exact
from wardroute.formulations.branch_and_price.tree import tree
from wardroute.model.budget import Budget
from wardroute.model.tasks.stages import static_task
from wardroute.runtime.errors import IllegalPlanError


@pytest.mark.parametrize("seed", range(45))
def test_it_equals_enumeration_at_every_scope_and_bounds_every_fleet(seed):
    assert faults(seed, (5, 4, 6, 3, 5, 2, 1)[seed % 7], TIMINGS[seed % 3], SCOPES[seed % 5]) == []


@pytest.mark.parametrize(("seed", "size"), [(16, 6), (63, 5)])
def test_a_first_plan_far_dearer_than_the_optimum_does_not_blunt_the_proof(seed, size):
    assert faults(seed, size, "stochastic") == []


@pytest.fixture(scope="module")
def branching_task():
    """Its proof takes dives, cuts, route enumeration and both kinds of branching."""
    return static_task(awkward_instance(27, 12))


@pytest.fixture(scope="module")
def optimum(branching_task):
    outcome = solve_exact(branching_task, Budget())
    assert outcome.status == "optimal"
    return outcome.objective


@pytest.mark.parametrize("handicap", HANDICAPS)
def test_every_way_of_closing_the_gap_gives_the_same_optimum(branching_task, optimum, handicap):
    reports = []
    with handicapped(handicap):
        outcome = solve_exact(branching_task, Budget(progress=reports.append), random_plan(branching_task, 0))
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(optimum, rel=1e-6)
    bounds, costs = [report.bound for report in reports], [report.cost for report in reports]
    assert bounds == sorted(bounds)
    assert costs == sorted(costs, reverse=True)
    assert bounds[0] < bounds[-1] <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("reports", [1, 4, 12])
def test_ctrl_c_returns_the_plan_and_the_bound(branching_task, optimum, ctrl_c, reports):
    seen = []

    def watch(report):
        seen.append(report)
        if len(seen) == reports:
            ctrl_c()

    outcome = solve_exact(branching_task, Budget(progress=watch), random_plan(branching_task, 0))
    assert len(seen) == reports
    assert outcome.status == "feasible"
    assert seen[-1].bound <= outcome.bound <= optimum <= outcome.objective


def test_with_no_time_there_is_still_a_plan_and_a_bound(branching_task, optimum):
    outcome = solve_exact(branching_task, Budget(time_limit=1e-9))
    assert outcome.status == "feasible"
    assert 0 < outcome.bound <= optimum <= outcome.objective


def test_with_no_memory_for_labels_there_is_still_a_bound(branching_task, optimum, monkeypatch):
    monkeypatch.setattr(pricing, "LABELS_A_PAIR", 0.2)
    outcome = solve_exact(branching_task, Budget())
    assert outcome.status == "feasible"
    assert outcome.bound <= optimum


def test_a_tree_that_outgrows_its_memory_stops_and_says_so(branching_task, optimum, monkeypatch, caplog):
    monkeypatch.setattr(tree, "MOST_BYTES", 0)
    outcome = solve_exact(branching_task, Budget())
    assert outcome.bound < optimum
    assert "limit of memory" in caplog.text


def test_it_proves_a_published_classic_optimum(data):
    certain = {"travel_variance": 0, "service_variance": 0, "safety_stock": 0}
    costs = {"robot_cost": 0, "lateness_cost": 10_000}
    instance = wardroute.load(data / "solomon" / "RC101.txt", first=25, rounding="dimacs", **certain, **costs)
    outcome = solve_exact(static_task(instance), Budget())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(461.1))


def test_two_workers_prove_the_same_optimum(branching_task, optimum):
    outcome = solve_exact(branching_task, Budget(workers=2), random_plan(branching_task, 0))
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum, rel=1e-6))


def test_sheer_work_rules_out_a_fleet_before_any_search():
    """Ten services of 100, all due at once. With nine robots the last waits for a ninth of one, or longer."""
    task = static_task(corridor(*(at(str(k), 0, latest=0, service=100) for k in range(10))))
    outcome = solve_exact(task, Budget(time_limit=1e-9), task.plan([request.id] for request in task.pending))
    assert outcome.fleet_bounds.keys() == {7, 8, 9, 10}
    assert outcome.fleet_bounds[9] == pytest.approx(9 * 3000 + 100 * 100 / 9)


def test_no_request_needs_no_robot():
    outcome = solve_exact(static_task(awkward_instance(0, 3).with_requests([])), Budget())
    assert (outcome.status, outcome.objective, len(outcome.plan.routes)) == ("optimal", 0, 0)


def test_plans_that_cost_nothing_are_optimal():
    instance = awkward_instance(3, 5)
    free = replace(instance.parameters, travel_cost=0, lateness_cost=0, robot_cost=0)
    outcome = solve_exact(static_task(replace(instance, parameters=free)), Budget())
    assert (outcome.status, outcome.objective) == ("optimal", 0)


def test_a_warm_start_must_answer_the_task(branching_task):
    with pytest.raises(IllegalPlanError, match="leaves out"):
        solve_exact(branching_task, Budget(), branching_task.plan([]))
