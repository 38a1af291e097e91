"""Bounds in the simulated objective, as `solve` and `run` state them."""

import math

import pytest

import wardroute
from support.awkward import awkward_instance
from support.corridor import at, corridor, parcel
from support.enumeration import cheapest_cost
from wardroute import InputError, Robot
from wardroute.formulations.branch_and_price import fleets
from wardroute.model.tasks.stages import free_hindsight_task
from wardroute.planning.methods import EXACT_METHODS

CERTIFIED = {"objective": "simulated", "certify": True, "iterations": 200, "time_limit": 600}


def in_order(task, budget):
    return task.plan([[request.id for request in task.pending]])


def test_a_bound_that_meets_the_simulated_cost_proves_it():
    """The robot aims at 20, and is late by the positive part of a delay with a deviation of 2."""
    day = corridor(at("a", 5, earliest=20, latest=20), travel_variance=4)
    result = wardroute.solve(day, **CERTIFIED)
    assert result.bound == pytest.approx(3010 + 100 * 2 / math.sqrt(2 * math.pi))
    assert (result.status, result.objective_kind) == ("optimal", "simulated")


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
def test_the_best_plan_is_not_called_optimal_while_the_bound_falls_short(distribution):
    stops = at("a", 10, earliest=10, latest=14, service=8), at("b", 20, earliest=29, latest=30)
    day = corridor(*stops, travel_variance=9, service_variance=9, distribution=distribution)
    result = wardroute.solve(day, in_order, **CERTIFIED)
    assert wardroute.evaluate(day, result.plan, "mean").total + 50 < result.bound < result.objective - 1
    assert (result.status, list(result.fleet_bounds)) == ("feasible", [1])


def test_each_fleet_has_its_own_bound_and_is_ruled_out_only_by_the_simulated_cost():
    """One robot is 20 late at one end of the corridor. Two are the best, and three cost less than one."""
    stops = at("a", 10, latest=10), at("b", -10, latest=10), at("c", 5)
    day = corridor(*stops, at("d", 0), robot_cost=800)
    result = wardroute.solve(day, lambda task, budget: task.plan([["d", "a", "b", "c"]]), **CERTIFIED)
    assert result.objective == pytest.approx(800 + 50 + 2000)
    assert result.fleet_bounds == pytest.approx({1: 2840, 2: 1640, 3: 2440})


@pytest.mark.parametrize("seed", range(4))
def test_a_days_bound_is_under_the_best_day_in_hindsight(seed):
    day = awkward_instance(seed, 4, dynamic_share=0.5)
    day = day.with_parameters(distribution="lognormal" if seed % 2 else "normal")
    result = wardroute.run(day, policy="replan", **CERTIFIED)
    least, best = (cheapest_cost(free_hindsight_task(day, kind)) for kind in ("mean", "simulated"))
    assert least * (1 - 1e-5) <= result.bound <= best * (1 + 1e-8)
    assert result.objective_kind == "simulated"
    assert result.objective == pytest.approx(wardroute.evaluate(day, result.plan, "simulated").total)


@pytest.mark.parametrize("method", [name for name in EXACT_METHODS if name != "milp-routes"])
def test_an_exact_method_refuses_it_and_says_how_to_get_a_bound(method):
    with pytest.raises(InputError, match=rf"{method} cannot minimise the simulated.*'search'.*--certify"):
        wardroute.solve("demo-small", method, objective="simulated")


@pytest.mark.parametrize("robots", [(), [Robot("Ada"), Robot("Bo")]], ids=["stock", "mixed"])
def test_a_proof_that_runs_out_of_memory_leaves_the_simple_bound(robots, monkeypatch, caplog):
    def no_room(*_):
        raise MemoryError

    monkeypatch.setattr(fleets, "build_graph", no_room)
    day = corridor(at("a", 5), parcel("b", 2, 9) if robots else at("b", 9), robots=robots, travel_variance=1)
    result = wardroute.solve(day, **CERTIFIED)
    assert 3000 < result.bound < result.objective
    assert "ran out of memory" in caplog.text
