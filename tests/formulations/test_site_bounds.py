"""Bounds and proofs with periods and batteries. benchmarks/site_enumeration.py does the same on 300 tasks."""

from dataclasses import replace

import numpy as np
import pulp
import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from support.sites import faults
from support.sites.enumeration import site_optima
from support.sites.tasks import site_task
from wardroute import Budget, InputError, Period, Plan, Robot, Stop
from wardroute.formulations.first_plan import first_plan
from wardroute.formulations.milp_routes.solve import solve_milp_routes
from wardroute.formulations.quickest import Quickest
from wardroute.formulations.relaxation import Relaxation
from wardroute.formulations.scaling import Scaling
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.formulations.underestimate import Underestimate
from wardroute.model.live.day import Day
from wardroute.model.problem.features import FEATURES
from wardroute.model.problem.instance import with_periods
from wardroute.model.solver import conclude
from wardroute.model.tasks.stages import static_task
from wardroute.planning.bounds.proofs import certified_day, certified_plan
from wardroute.planning.methods import EXACT_METHODS
from wardroute.runtime.clock import Timer

TWO = corridor(at("a", 10), at("b", 20))
WITH = {
    "periods": with_periods(TWO, [Period(0, 50, delay=5)]),
    "batteries": TWO.with_parameters(battery=40, charging_time=10),
}


def busy(instance, start, end, factor=1.0, variance=None):
    variances = None if variance is None else np.full(instance.travel.shape, variance)
    period = Period(start, end, travel_times=factor * instance.travel, travel_variances=variances)
    return with_periods(instance, [period])


def certified(task, plan):
    return certified_plan(task, conclude(task, plan, 0.0), Budget(), searching=False)


def lower_cost(task, plan):
    quickest = Quickest(task)
    return quickest.task.cost(quickest.plan(plan)) + quickest.correction


@pytest.mark.parametrize("seed", [1, 3, 4, 8, 11, 13, 17, 26, 28, 31, 41, 46, 61, 71])
def test_no_bound_exceeds_enumeration(seed):
    task = site_task(seed)
    trials = faults.simple_bound_faults, faults.quickest_faults, faults.certify_faults
    assert [fault for trial in trials for fault in trial(task, seed, site_optima(task))] == []


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 10, 12, 17, 26, 31])
def test_milp_routes_equals_enumeration_with_periods_and_with_a_rule_too(seed):
    task = site_task(seed, ("periods",))
    assert [*faults.milp_routes_faults(task, seed, site_optima(task)), *faults.ruled_faults(task, seed)] == []


def test_milp_routes_finds_the_detour_that_waits_for_steadier_times():
    """By way of the depot the robot is later, no steadier and has paid more. Yet it is better off."""
    instance = corridor(at("a", -1, latest=1), at("b", 0.5), at("c", 10, latest=13), max_robots=1)
    variances = np.zeros(instance.travel.shape)
    variances[:, instance.place("10")] = 400
    period = Period(0, 3, travel_times=instance.travel, travel_variances=variances)
    task = static_task(with_periods(instance, [period]))
    outcome = solve_milp_routes(task, Budget())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(3023))
    assert task.cost(plan_of("a b c")) > 3100


def test_the_routes_model_that_is_written_has_the_prices_of_the_periods(tmp_path):
    instance = with_periods(corridor(at("a", 10, latest=12)), [Period(0, 50, delay=5)])
    solve_milp_routes(static_task(instance), Budget(), write_model=tmp_path / "routes.mps")
    _, problem = pulp.LpProblem.fromMPS(str(tmp_path / "routes.mps"))
    assert max(problem.objective.values()) == pytest.approx(3000 + 20 + 3 * 100)


def test_travel_is_paid_at_the_ordinary_matrix_in_the_bound_too():
    task = static_task(busy(TWO, 500, 600, factor=0.5))
    assert certified(task, plan_of("a b")).status == "optimal"
    times = TWO.travel.copy()
    times[:, TWO.place("20")] -= [8, 8, 0]
    task = static_task(with_periods(TWO, [Period(500, 600, travel_times=times)]))
    assert certified(task, plan_of("a b")).bound == pytest.approx(3040)


def test_a_plan_that_must_charge_is_not_called_optimal():
    task = static_task(corridor(at("a", 10), at("b", 11, latest=0, service=2), battery=24, charging_time=10))
    outcome = certified(task, task.plan([["a", Stop(None, charge=10), "b"]]))
    assert (outcome.status, outcome.bound) == ("feasible", pytest.approx(3000 + 22 + 1100))


def test_the_simple_bound_takes_each_leg_at_its_quickest():
    requests = [at(str(place), place, latest=0) for place in (10, 20, 30)]
    task = static_task(busy(corridor(*requests, max_robots=1), 0, 999, factor=0.1), "mean")
    assert simple_bounds(task) == {1: pytest.approx(3000 + 30 + 100 * (1 + 2))}


def test_the_simple_bound_allows_for_a_short_cut_to_a_ward_beyond_range():
    robots = [Robot("near", battery=10, charging_time=5, cost=1), Robot("far", cost=500)]
    instance = corridor(at("a", 1), at("b", 2), robots=robots)
    task = static_task(replace(instance, travel_times=[[0, 1, 50], [1, 0, 1], [1, 50, 0]]))
    assert simple_bounds(task)[1] <= task.cost(task.plan([["a", "b"], []])) == 4


def test_a_shorter_lognormal_leg_does_not_stand_in_with_its_longer_tail():
    instance = corridor(at("a", 10, latest=60), travel_variance=25, distribution="lognormal")
    task, plan = static_task(busy(instance, 500, 600, factor=0.1), "simulated"), plan_of("a")
    shorter = static_task(replace(instance, travel_times=0.1 * instance.travel), "simulated")
    assert shorter.cost(plan) + 18 > task.cost(plan) + 1
    assert lower_cost(task, plan) == pytest.approx(3020)


def test_a_new_charge_at_the_anchor_sets_a_hold_that_the_bound_allows_for():
    requests = at("a", 5), at("b", 1, latest=15), at("c", 1, release=9.9)
    instance = corridor(*requests, battery=99, charging_time=9, lateness_cost=1000, max_robots=1)
    variances = np.zeros(instance.travel.shape)
    variances[instance.place("5"), 0] = 400
    instance = replace(instance, travel_variances=variances)
    task = Day.begin(instance, plan_of("a 0 b"), 1).task(instance.request("c"))
    plans = [task.plan([[Stop(None, charge=charge), "b", "c"]]) for charge in (0, 0.01)]
    assert lower_cost(task, plans[0]) <= min(map(task.cost, plans))


def test_a_days_bound_allows_for_a_hold_that_waits_for_steadier_times():
    instance = busy(corridor(at("a", 10, latest=21, release=1), travel_variance=0), 0, 10, variance=900)
    day = Plan([[Stop(None, hold_until=10), Stop("a"), Stop(None)]])
    for objective in ("stochastic", "simulated"):
        outcome = certified_day(instance, day, 3020.0, Budget(), objective)
        assert (outcome.status, outcome.bound) == ("optimal", pytest.approx(3020))


@pytest.mark.parametrize("feature", WITH)
def test_what_lacks_a_feature_refuses_it_by_name(feature, tmp_path):
    instance, named = WITH[feature], FEATURES[feature].split(" ")[0]
    task, plan, path = static_task(instance, "mean"), plan_of("a 0 b"), tmp_path / "model.lp"
    calls = [
        lambda: wardroute.milp_model(instance),
        lambda: wardroute.milp_model(task),
        lambda: wardroute.solve(instance, "milp-routes", write_whole_model=path),
        lambda: Scaling(task, plan),
        lambda: Relaxation(task),
        lambda: Underestimate(task, "mean"),
    ]
    calls += [lambda: first_plan(task, Timer())] if feature == "batteries" else []
    for name, method in EXACT_METHODS.items():
        if (name, feature) != ("milp-routes", "periods") and method.takes(static_task(TWO, "mean")):
            options = {"write_model": path} if method.uses_pulp else {}
            calls.append(lambda name=name, options=options: wardroute.solve(instance, name, **options))
            calls.append(lambda method=method, options=options: method.function(task, Budget(), **options))
    for call in calls:
        with pytest.raises(InputError, match=f"does not support {named}"):
            call()
    assert not path.exists()
