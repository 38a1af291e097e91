import numba
import numpy as np
import pytest

from support.scopes import awkward_task
from wardroute import Budget, schedule
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.waits.normal import TABLE, quick_later
from wardroute.model.plans.timing import later
from wardroute.runtime.clock import Timer


def test_the_table_follows_the_formula():
    tabulated = numba.njit(quick_later)
    for mean in np.linspace(-20, 20, 801):
        assert tabulated(TABLE, mean, 9.0, 0.0)[:2] == pytest.approx(later(mean, 9.0, 0.0), abs=5e-4)


@pytest.mark.parametrize("waiting_price", [0, 0.7])
@pytest.mark.parametrize("scope", ["static", "decision", "free hindsight"])
def test_the_running_total_is_the_evaluators_cost_of_the_open_stops(scope, waiting_price):
    """After hundreds of changes, some undone, from anchors with holds and loads."""
    for seed in range(30):
        task = awkward_task(scope, seed, 14).with_objective("stochastic")
        annealer = Annealer(
            problem_of(task).with_waiting_price(waiting_price, now=0), Budget(seed=seed), Timer(), 300
        )
        found = annealer.run(links_of(task, annealer.problem), annealer.network.max_robots, 1.0)
        instance, plan = task.instance, plan_of(task, found.links)

        prices = instance.parameters
        committed = prices.rejection_cost * len(task.rejected) + sum(
            prices.travel_cost * visit.travel + prices.lateness_cost * visit.lateness
            for robot in task.robots
            for visit in schedule(instance, robot.route)[: robot.position + 1]
        )
        earliest = {request.id: request.earliest for request in task.requests}
        visits = [visit for route in plan.routes for visit in schedule(instance, route)]
        waiting = sum(visit.arrival - earliest.get(visit.request, visit.arrival) for visit in visits)
        expected = task.cost(plan) - committed + waiting_price * waiting
        assert found.total == pytest.approx(expected, rel=1e-5, abs=0.05), seed
