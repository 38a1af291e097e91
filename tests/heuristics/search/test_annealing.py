import numba
import numpy as np
import pytest

from support.scopes import awkward_task
from wardroute import Budget, schedule
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.annealing import begin
from wardroute.heuristics.search.moves.estimates import estimate
from wardroute.heuristics.search.moves.screening import list_positions, screen
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.solution.normal import quick_later
from wardroute.heuristics.search.solution.routes import DIRECT
from wardroute.heuristics.search.solution.state import empty_state
from wardroute.model.plans.timing import later
from wardroute.runtime.clock import Timer


def test_the_table_follows_the_formula():
    tabulated = numba.njit(quick_later)
    for mean in np.linspace(-20, 20, 801):
        assert tabulated(mean, 9.0, 0.0)[:2] == pytest.approx(later(mean, 9.0, 0.0), abs=5e-4)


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


@pytest.mark.parametrize("scope", ["static", "decision"])
def test_screening_gives_each_direct_position_its_estimate(scope):
    """It is `estimate` again, four positions at a time."""
    compared = 0
    for seed in range(15):
        task = awkward_task(scope, seed, 12).with_objective("stochastic")
        problem = problem_of(task).with_waiting_price(0.3, now=0)
        network, state = problem.network, empty_state(problem)
        begin(network, state, links_of(task, problem), network.max_robots, False)
        for node in range(1, len(network.nodes)):
            for screened, estimated in screened_and_estimated(network, state, node):
                assert screened == pytest.approx(estimated, rel=1e-9, abs=1e-6)
                compared += 1
    assert compared > 500


@numba.njit
def screened_and_estimated(network, state, node):
    count, stop, pairs = list_positions(network, state, node, True), network.nodes[node], []
    screen(network, state, node, count, False)
    for index in range(count):
        before = state.stops[state.positions[index]]
        if before.room >= stop.load_change:
            pairs.append((state.estimates[index], estimate(network, state, before, stop, DIRECT)))
    return pairs
