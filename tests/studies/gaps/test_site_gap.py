"""`gap` and `--certify` with periods and batteries."""

import numpy as np
import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from support.sites.enumeration import cheapest_site_plan, site_optima
from support.sites.tasks import site_task
from wardroute import Budget, Period, Plan, Stop
from wardroute.model.problem.instance import with_periods
from wardroute.model.tasks.stages import free_hindsight_task
from wardroute.studies.gaps import bounds
from wardroute.studies.gaps.bounds import best_bounds

QUICK = {"seeds": 1, "iterations": 50, "time_limit": 600}
BUSY = with_periods(corridor(at("a", 10, latest=12), at("b", 10, release=3)), [Period(0, 50, delay=5)])


def figures(table):
    return set(zip(table.cost, table.bound.round(2), table.gap_is, strict=True))


def test_milp_routes_closes_the_gap_that_the_quickest_legs_leave():
    table = wardroute.gap(BUSY, policies=[], **QUICK)
    assert figures(table) == {(3320, 3020, "upper limit")}
    table = wardroute.gap(BUSY, policies=[], exact=["milp-routes"], **QUICK)
    assert figures(table) == {(3320, 3320, "exact")}


def test_solve_and_run_certify_with_both_features():
    instance = BUSY.with_parameters(battery=40, charging_time=10)
    for result in (
        wardroute.solve(instance, certify=True, iterations=50),
        wardroute.run(instance, policy="replan", certify=True, iterations=50),
    ):
        assert (result.status, result.objective, result.bound) == ("feasible", 3320, pytest.approx(3020))


@pytest.mark.parametrize("objective", ["stochastic", "simulated"])
def test_a_days_bound_is_not_the_optimum_in_hindsight_which_a_hold_can_beat(objective):
    instance = corridor(at("a", 10, latest=21, release=1))
    period = Period(0, 10, travel_times=instance.travel, travel_variances=np.full((2, 2), 900))
    task = free_hindsight_task(with_periods(instance, [period]))
    found = best_bounds(task, [plan_of("a")], ["milp-routes"], Budget(), whole_day=True, objective=objective)
    assert task.cost(plan_of("a")) > 3100 and found[objective].value == pytest.approx(3020)


def test_a_day_that_would_run_flat_without_its_holds_has_its_rows():
    def leaving_now(task, budget):
        return task.plan([[Stop(None, charge=0), "b", "c"]])

    leaving_now.features = ["batteries"]
    requests = at("a", 10), at("b", 10), at("c", 10, release=120)
    instance = corridor(*requests, battery=21, charging_time=100, max_robots=1)
    prior = Plan([[Stop(None), Stop("a"), Stop(None, charge=200), Stop("b"), Stop(None)]])
    day = wardroute.run(instance, policy=leaving_now, prior=prior)
    table = wardroute.gap(instance, methods=[], policies=[], plans=[day], **QUICK)
    assert list(table[table.scope == "day"].bound) == pytest.approx([3020, 3020])


@pytest.mark.parametrize("seed", [1, 8, 13, 26, 31, 41])
def test_the_bounds_of_a_decision_hold_against_enumeration(seed, monkeypatch):
    task = site_task(seed)
    objective = "simulated" if task.objective == "simulated" else "stochastic"
    known = [cheapest_site_plan(task)]
    for reason in (None, "no time"):
        monkeypatch.setattr(bounds, "obstacle", lambda *_, reason=reason: reason)
        found = best_bounds(
            task, known, ["exact", "milp-routes"], Budget(), whole_day=False, objective=objective
        )
        for name in {objective, "mean" if objective == "stochastic" else objective}:
            assert 0 < found[name].value <= min(site_optima(task.with_objective(name)).values()) * (1 + 1e-6)
