"""The bound that needs no search, against enumeration and by hand."""

import pytest

from support.corridor import at, corridor
from support.enumeration import cheapest_by_fleet
from support.scopes import SCOPES, awkward_task, mixed_task
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.model.tasks.stages import free_hindsight_task, static_task


@pytest.mark.parametrize("draw", [awkward_task, mixed_task])
@pytest.mark.parametrize("scope", SCOPES)
def test_no_plan_of_any_fleet_is_cheaper(scope, draw):
    for seed in range(12):
        task = draw(scope, seed, 2 + seed % 3).with_objective(("mean", "any holds", "stochastic")[seed // 4])
        bounds = simple_bounds(task)
        for robots, optimum in cheapest_by_fleet(task).items():
            assert bounds[robots] <= optimum + 1e-9 * max(1.0, optimum), seed


def test_a_location_is_entered_once_however_many_stops_it_has():
    task = static_task(corridor(at("a", 5), at("b", 5), at("c", 7), at("d", 0), max_robots=2))
    assert simple_bounds(task) == {1: 3000 + 2 + 2, 2: 6000 + 2 + 2}


def test_a_location_whose_requests_may_be_rejected_costs_no_more_than_that():
    far = (at(name, 5000, release=1, priority="low") for name in "ab")
    assert simple_bounds(free_hindsight_task(corridor(*far)))[0] == 2 * 1000


def test_too_small_a_fleet_pays_for_the_lateness_of_its_sheer_work():
    """Three services of 100, all due at once. One robot is 100 and 200 late, and two are 50 at the least."""
    task = static_task(corridor(*(at(name, 0, latest=0, service=100) for name in "abc")))
    assert simple_bounds(task) == pytest.approx({1: 3000 + 100 * 300, 2: 6000 + 100 * 50, 3: 9000})
