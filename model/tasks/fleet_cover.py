"""Which spare robots a task cannot do without. A cover is a set of them that can serve every request."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from wardroute.model.plans.stop import DEPOT, Stop, stops_for
from wardroute.model.problem.request import Request
from wardroute.model.tasks.carrier import any_may_serve
from wardroute.model.tasks.situation import Situation, carrier_of, carriers_of
from wardroute.runtime.clock import loading

Cover = tuple[str | None, ...]
Abilities = dict[str | None, frozenset[int]]
"""By spare robot: which of the hardest requests it may serve."""

MOST_COVERS = 256


def _hardest_requests(task: Situation) -> list[Request]:
    """A robot that may serve one of these may serve every smaller request of its kind, needs and range.

    Those that may be rejected, or that a paid robot may serve, are left out.
    """
    largest: dict[object, Request] = {}
    limited = {robot.reach: robot for robot in carriers_of(task) if robot.reach}.values()
    for request in task.pending:
        kind = request.pickup is None, request.needs, *(robot.reaches(request) for robot in limited)
        if not task.may_reject(request) and (kind not in largest or request.demand > largest[kind].demand):
            largest[kind] = request
    paid = [carrier_of(task, robot.robot_id) for robot in task.robots]
    beyond_the_paid = [request for request in largest.values() if not any_may_serve(paid, request)]
    return sorted(beyond_the_paid, key=lambda request: request.pickup is not None)


def _abilities(task: Situation, hardest: Sequence[Request]) -> Abilities:
    """Of robots that may serve the same ones, only the cheapest is kept."""
    cheapest: dict[frozenset[int], str | None] = {}
    for name in sorted(task.spare_robots, key=partial(_price, task)):
        robot = carrier_of(task, name)
        served = frozenset(index for index, request in enumerate(hardest) if robot.may_serve(request))
        cheapest.setdefault(served, name)
    return {name: served for served, name in cheapest.items()}


def _covers(abilities: Abilities, requests: int) -> tuple[list[Cover], bool]:
    """Every legal fleet has one of these, or robots that are like them and no cheaper.

    A request that would make them too many is passed over. The flag says that none was.
    """
    able = [[name for name, served in abilities.items() if index in served] for index in range(requests)]
    covers: list[Cover] = [()]
    is_complete = True
    for names in sorted(able, key=len):
        longer: list[Cover] = []
        for cover in covers:
            longer += [cover] if set(cover) & set(names) else [(*cover, name) for name in names]
        if len(longer) <= MOST_COVERS:
            covers = longer
        else:
            is_complete = False
    return covers, is_complete


def _smallest_cover(abilities: Abilities, requests: int) -> Cover:
    """Set covering as a MILP, for when there are too many covers to list."""
    with loading():
        from scipy.optimize import LinearConstraint, milp

    serves = np.array([[index in served for served in abilities.values()] for index in range(requests)])
    ones = np.ones(len(abilities))
    chosen = milp(ones, constraints=LinearConstraint(serves, lb=1), integrality=ones, bounds=(0, 1)).x
    return tuple(name for name, share in zip(abilities, chosen, strict=True) if share > 0.5)


def _price(task: Situation, robot_id: str | None) -> float:
    return task.instance.robot_type(robot_id).cost


def indispensable(task: Situation) -> dict[str | None, list[Request]]:
    """As few spare robots as can serve the requests that no paid robot can, each with its share of those.

    A plan that begins with these can be finished within the fleet limit.
    """
    hardest = _hardest_requests(task)
    abilities = _abilities(task, hardest)
    covers, is_complete = _covers(abilities, len(hardest))
    if is_complete:
        cover = min(covers, key=lambda cover: (len(cover), sum(_price(task, name) for name in cover)))
    else:
        cover = _smallest_cover(abilities, len(hardest))
    shares: dict[str | None, list[Request]] = {}
    for index, request in enumerate(hardest):
        shares.setdefault(next(name for name in cover if index in abilities[name]), []).append(request)
    return shares


def tail_for(share: Sequence[Request]) -> list[Stop]:
    """It serves them one by one, so that each fits."""
    tail: list[Stop] = []
    for request in share:
        if tail and request.pickup is None:
            tail.append(DEPOT)
        tail += stops_for(request)
    return tail


def least_fleet_prices(task: Situation) -> list[float]:
    """Bounds on what each number of new robots costs, from none on. Too few for a cover cost infinity."""
    counts = range(task.most_new_robots + 1)
    if not task.instance.robots:
        return [count * _price(task, None) for count in counts]
    hardest = _hardest_requests(task)
    covers, _ = _covers(_abilities(task, hardest), len(hardest))
    least = [math.inf] * len(counts)
    for cover in covers:
        others = sorted(_price(task, name) for name in task.spare_robots if name not in cover)
        totals = accumulate(others, initial=sum(_price(task, name) for name in cover))
        for count, total in zip(counts[len(cover) :], totals, strict=False):
            least[count] = min(least[count], total)
    return least
