"""For bounds: a task without periods and batteries, in which no plan costs more.

Each leg takes its least time and has its least variance, and nobody charges. Every step of time is monotone
there, so a plan of the true task, without its charges, is no later and no less certain at any stop.
"""

import math
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.underestimate import committed_legs_cost
from wardroute.model.fields import LARGEST_NUMBER
from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.legs import least_variances, legs_of, quickest_times
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance, Matrix, battery_of, with_periods, without_batteries
from wardroute.model.tasks.anchor import anchors_of
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task, tails_of

# The price of travel is raised by no more, so that it stays a sane number.
_MOST_MARKUP = 16.0


class Quickest:
    """A plan of the `true_task` costs at least `correction` more than its `plan` does in `task`.

    Likewise, the open stops of each route cost no less than they do in `task`, which has no rules.
    """

    def __init__(self, true_task: Task) -> None:
        self.true_task, instance = true_task, without_batteries(true_task.instance)
        if instance.periods:
            instance = _at_its_quickest(instance, true_task.objective == "simulated")
        robots = tuple(self._robot(instance, robot) for robot in true_task.robots)
        self.task = replace(true_task, instance=instance, robots=robots, rules=())

    @property
    def correction(self) -> float:
        return committed_legs_cost(self.true_task) - committed_legs_cost(self.task) + self._unpaid_travel()

    def plan(self, true_plan: Plan) -> Plan:
        """The true plan may run flat."""
        tails = map(_without_charges, tails_of(self.true_task, true_plan))
        return self.task.plan(tails, true_plan.rejected[len(self.task.rejected) :])

    def _robot(self, instance: Instance, robot: RobotState) -> RobotState:
        route = list(_without_charges(robot.route))
        if self._needs_its_time(robot):
            anchor, visit = route[robot.position], robot.anchor
            route[robot.position] = replace(anchor, done_at=visit.finish if anchor.request else visit.arrival)
        visits = schedule(instance, tuple(route), self.true_task.objective, robot.robot_id)
        return RobotState(tuple(route), robot.position, visits[robot.position], robot.robot_id)

    def _needs_its_time(self, robot: RobotState) -> bool:
        """Whether the anchor is set to its true mean time, as a report would set it, with no variance.

        Else it would gain what the committed legs really took longer. And a new charge at a depot anchor
        sets a hold, which can shrink the variance that the stochastic objective gives it.
        """
        task, behind = self.true_task, robot.route[: robot.position + 1]
        if not robot.position or behind[-1].out_at is not None:
            return False
        may_charge = behind[-1].kind == "depot" and battery_of(task.instance, robot.robot_id) is not None
        is_retimed = any(stop.charge or stop.left_at is not None for stop in behind)
        return bool(task.instance.periods) or may_charge or is_retimed

    def _unpaid_travel(self) -> float:
        """Travel is paid at the ordinary matrix. A location with a stop that is due is entered and left."""
        task, instance = self.true_task, self.true_task.instance
        if quickest_times(instance) is instance.travel:
            return 0.0
        starts = {name for anchor in anchors_of(task) for name in (anchor.location, anchor.type.depot)}
        due = {stop.location for stop in task.activities if not task.may_reject(stop.request)} - starts
        names = [*sorted(due), *{*starts, *(stop.location for stop in task.activities)} - due]
        legs = np.ix_(*[list(map(instance.place, names))] * 2)
        paid, lower = (
            each.parameters.travel_cost * each.travel[legs] for each in (instance, self.task.instance)
        )
        unpaid = np.maximum(paid - lower, 0.0)
        np.fill_diagonal(unpaid, math.inf)
        entering = unpaid[:, : len(due)].min(axis=0)
        unpaid[:, : len(due)] -= entering
        return float(entering.sum() + unpaid[: len(due)].min(axis=1).sum())


def _without_charges(stops: Route) -> Route:
    return tuple(replace(stop, charge=0.0, left_at=None, level=None) for stop in stops)


def _at_its_quickest(instance: Instance, is_simulated: bool) -> Instance:
    plain, times = with_periods(instance, ()), quickest_times(instance)
    variances = [each.travel_variances for each in instance.periods if each.travel_variances is not None]
    least = plain.travel_variances
    if variances or is_simulated:
        least = reduce(np.minimum, variances, least_variances(legs_of(plain), np.arange(len(times))))
    if is_simulated and least is not None:
        # A shorter lognormal leg has a longer tail. And a robot that leaves in the last moment at which a
        # leg takes no time may be due before the window. Without variance, Jensen's inequality covers both.
        is_unsafe = (times == 0) | (instance.parameters.distribution == "lognormal")
        least = np.where(_varying_legs(instance) & is_unsafe, 0.0, least)
    price = min(instance.parameters.travel_cost * _markup(instance.travel, times), LARGEST_NUMBER)
    return replace(
        plain,
        travel_times=times,
        travel_variances=least,
        parameters=replace(plain.parameters, travel_cost=price),
    )


def _varying_legs(instance: Instance) -> NDArray[np.bool_]:
    """Those whose mean some period changes."""
    varying = np.zeros(instance.travel.shape, bool)
    for period in instance.periods:
        if period.travel_times is not None:
            varying |= period.travel_times != instance.travel
        elif period.locations is None:
            varying[:] = True
        else:
            inside = np.array([location.id in period.locations for location in instance.locations])
            varying |= inside[:, None] != inside
    return varying


def _markup(ordinary: Matrix, quickest: Matrix) -> float:
    """Every leg is paid for as at least this multiple of its least time."""
    takes_time = quickest > 0
    return float((ordinary[takes_time] / quickest[takes_time]).min(initial=_MOST_MARKUP))
