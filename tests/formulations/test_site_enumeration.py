"""The enumeration with periods and batteries must itself be right, and the search no dearer."""

from itertools import permutations, product

import pytest

from support.enumeration import cheapest_by_fleet
from support.scopes import SCOPES, mixed_task
from support.sites.enumeration import site_optima
from support.sites.faults import search_faults
from support.sites.plans import charge_grid, keeps_its_level
from support.sites.tasks import OBJECTIVES, site_task
from wardroute import Stop
from wardroute.model.tasks.legality import is_legal


@pytest.mark.parametrize("seed", range(15))
def test_without_either_feature_it_equals_the_other_enumeration(seed):
    task = mixed_task(SCOPES[seed % len(SCOPES)], seed, 2).with_objective(OBJECTIVES[seed % 3])
    assert site_optima(task) == pytest.approx(cheapest_by_fleet(task))


def every_plan_for_one_robot(task):
    fleet = [*(robot.robot_id for robot in task.robots), *(() if task.robots else task.spare_robots)]
    for index, name in enumerate(fleet):
        depots = [(), *((Stop(None, charge=charge),) for charge in charge_grid(task.instance, name))]
        for size in range(len(task.activities) + 1):
            for stops in permutations([activity.stop for activity in task.activities], size):
                rejected = [each.id for each in task.pending if Stop(each.id) not in stops]
                for before in product(depots, repeat=size):
                    tail = [
                        each for depot, stop in zip(before, stops, strict=True) for each in (*depot, stop)
                    ]
                    yield task.plan([tail if at == index else [] for at in range(len(fleet))], rejected)


def least_for_one_robot(task):
    plans = (plan for plan in every_plan_for_one_robot(task) if len(plan.routes) == 1)
    legal = (plan for plan in plans if is_legal(task, plan) and keeps_its_level(task, plan))
    return min(map(task.cost, legal), default=None)


@pytest.mark.parametrize("seed", [10, 24, 31, 36, 59, 61, 71, 80])
def test_its_bounds_cut_off_no_better_plan(seed):
    task = site_task(seed)
    assert site_optima(task)[1] == pytest.approx(least_for_one_robot(task))


@pytest.mark.parametrize("seed", [0, 1, 3, 6, 8, 13, 16, 25, 26, 28, 33, 70])
def test_the_search_is_no_dearer(seed):
    task = site_task(seed)
    assert list(search_faults(task, seed, site_optima(task))) == []
