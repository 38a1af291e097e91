"""Awkward periods and batteries, mixed into a small instance."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from wardroute import Period, Stop
from wardroute.model.plans.stop import stops_for
from wardroute.model.problem.features import FEATURES
from wardroute.model.problem.period import DAY
from wardroute.model.tasks.charging import battery_fault
from wardroute.model.tasks.robot_state import route_with_tail
from wardroute.model.tasks.task import plan_rejecting_the_rest
from wardroute.runtime.errors import SolverError

BLOCKED = 1e9


def with_busy_hours(instance, seed, blocked=True):
    """Periods that touch, repeat or pass midnight, delays that overlap, and legs of 0 or `blocked` ones."""
    rng = np.random.default_rng([seed, 11])
    places = [location.id for location in instance.locations]
    shape, lengths = (len(places),) * 2, [0, 1, 2.5, 7, 7, 12, 20, 45, *[BLOCKED] * blocked]

    def matrices():
        times = (
            instance.travel * rng.choice([0.5, 1, 2]) if rng.random() < 0.4 else rng.choice(lengths, shape)
        )
        variances = rng.choice([0, 1, 9, 30], shape) if rng.random() < 0.5 else None
        return {"travel_times": np.minimum(times, BLOCKED), "travel_variances": variances}

    if blocked and rng.random() < 0.3:
        instance = replace(instance, travel_times=np.where(rng.random(shape) < 0.2, BLOCKED, instance.travel))
    edges = sorted(rng.choice(np.arange(-20, 160, 5), rng.integers(0, 6), replace=False).tolist())
    periods = []
    for start, end in pairwise(edges):
        days = DAY * rng.integers(-2, 3) if (daily := bool(rng.random() < 0.5)) else 0
        periods += [Period(start + days, end + days, daily=daily, **matrices())] * (rng.random() < 0.8)
    for _ in range(rng.integers(not periods, 4)):
        start, daily = float(rng.integers(-30, 120)), bool(rng.random() < 0.3)
        periods.append(some_delay(rng, places, start, daily=daily, blocked=blocked))
    return replace(instance, periods=periods)


def some_delay(rng, places, start, blocked=False, **fields):
    end = start + rng.choice([0.5, 10, 35, 90, DAY])
    locations = [name for name in places if rng.random() < 0.5] if rng.random() < 0.7 else None
    delay = rng.choice([0, 1.5, 5, 5, 30, *[BLOCKED] * blocked])
    return Period(start, float(end), delay=float(delay), locations=locations or None, **fields)


def with_small_batteries(instance, seed):
    """Some last for a trip or two, and some robots have their own or none."""
    rng = np.random.default_rng([seed, 12])

    def battery():
        choices = {"battery": [60, 110, 110, 300], "charging_time": [5, 40, 200], "idle_drain": [0, 0.25, 1]}
        return {name: float(rng.choice(values)) for name, values in choices.items()}

    robots = [replace(robot, **battery()) if rng.random() < 0.5 else robot for robot in instance.robots]
    instance = replace(instance, robots=robots)
    is_enough = any(robot.battery for robot in robots) and rng.random() < 0.5
    return instance if is_enough else instance.with_parameters(**battery())


def recharging(task, budget):
    """A policy to follow by hand. The first robot that may gets each new request as a last trip.

    One that would run flat goes home before each of its stops, and charges for the first of 10, 20, 40, ...
    that is enough.
    """
    fleet = [
        *((robot, robot.robot_id) for robot in task.robots),
        *((None, name) for name in task.spare_robots),
    ]
    tails = [list(robot.tail) if robot else [] for robot, _ in fleet]
    for request in task.pending:
        able = [tail for tail, (_, name) in zip(tails, fleet, strict=True) if task.may_serve(name, request)]
        if able:
            able[0] += [*stops_for(request), Stop(None)]
    for index, (robot, name) in enumerate(fleet):
        stops, charge = [stop for stop in tails[index] if stop.request], 10
        while battery_fault(task.instance, robot, name, route_with_tail(robot, tails[index], task.now)):
            tails[index] = [each for stop in stops for each in (Stop(None, charge=charge), stop)]
            if (charge := 2 * charge) > 10 * DAY:
                raise SolverError("no charge is enough")
    return plan_rejecting_the_rest(task, tails)


recharging.features, recharging.replans = set(FEATURES), True
