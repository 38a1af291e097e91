"""Seeded tasks of up to four requests with periods, batteries or both, mixed with the other additions."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from support.awkward import awkward_instance, with_features
from support.sites.enumeration import cheapest_site_plan
from support.sites.plans import keeps_its_level, pick, random_site_plan
from wardroute import InfeasibleError, Period
from wardroute.model.live.day import Day
from wardroute.model.problem.instance import battery_of, has_batteries, with_periods
from wardroute.model.problem.period import DAY
from wardroute.model.tasks.reach import Reach
from wardroute.model.tasks.stages import fixed_hindsight_task, fleet_limit, free_hindsight_task, static_task

OBJECTIVES = ("mean", "stochastic", "simulated")
MIXTURES = (("batteries",), ("periods",), ("periods", "batteries"))
SCOPES = ("static", "decision on a ward", "free hindsight", "decision at a depot", "fixed hindsight")
SIZES = (4, 3, 4, 2, 4, 3, 4)
MOST_STOPS = {"mean": 6, "stochastic": 6, "simulated": 5}
_ENDLESS = {"battery": 1e6, "charging_time": 1}


def site_task(seed, features=None, objective=None, keep_order=False):
    """Objectives, features and scopes take turns, so 45 seeds in a row have every mixture."""
    objective, features = objective or OBJECTIVES[seed % 3], features or MIXTURES[seed // 3 % 3]
    for attempt in count(seed, 100_003):
        rng = np.random.default_rng([attempt, 4])
        with suppress(InfeasibleError):
            scope = SCOPES[seed % len(SCOPES)]
            instance = site_instance(attempt, SIZES[seed % len(SIZES)], features, scope != "static")
            if sum(2 if each.pickup else 1 for each in instance.requests) <= MOST_STOPS[objective]:
                task = _at_scope(instance, scope, rng)
                task = replace(task, keep_order=keep_order and bool(task.robots))
                if _has_its_anchor(task, scope) and ("batteries" not in features or _batteries_bind(task)):
                    random_site_plan(task, rng)  # So it has a plan.
                    return task.with_objective(objective)


def _has_its_anchor(task, scope):
    anchors = [robot.route[robot.position] for robot in task.robots]
    if scope == "decision at a depot":
        return any(not stop.request and (stop.charge or not has_batteries(task.instance)) for stop in anchors)
    return scope != "decision on a ward" or any(stop.request for stop in anchors)


def _batteries_bind(task):
    """Whether the best plan for batteries that last for ever would run flat."""
    robots = [replace(robot, battery=None) for robot in task.instance.robots]
    endless = replace(task.instance, robots=robots, parameters=task.instance.parameters.changed(**_ENDLESS))
    plan = cheapest_site_plan(replace(task, instance=endless).with_objective("mean"))
    return plan is not None and not keeps_its_level(task, plan)


def site_instance(seed, size, features, is_dynamic=True):
    rng = np.random.default_rng([seed, 5])
    instance = awkward_instance(seed, size, dynamic_share=0.5 * is_dynamic)
    if is_dynamic and not instance.dynamic_requests:
        *others, last = instance.requests
        instance = instance.with_requests([*others, replace(last, release=instance.parameters.start + 20)])
    if rng.random() < 0.7:
        instance = with_features(instance, seed)
    instance = instance.with_parameters(distribution=pick(rng, "normal", "lognormal"))
    if "periods" in features:
        instance = with_periods(instance, [*_busy_hours(instance, rng), *_delays(instance, rng)])
        instance = instance if instance.periods else with_periods(instance, [Period(20, 60, delay=9)])
    return _with_batteries(instance, rng) if "batteries" in features else instance


def _period(rng, start, end, **what):
    """A daily one is given for any day, and one that starts before 0 passes midnight."""
    shift = pick(rng, None, None, 0, DAY, -2 * DAY)
    return Period(start + (shift or 0), end + (shift or 0), daily=shift is not None, **what)


def _busy_hours(instance, rng):
    """Slower and quicker, with legs of no time, and with more variance or less."""
    shape = instance.travel.shape
    edges = np.sort(rng.choice(np.arange(-20, 140, 5), 4, replace=False)).tolist()
    spans = pick(rng, [], [(0, 2)], [(1, 3)], [(0, 1), (2, 3)], [(0, 1), (1, 3)])
    for first, last in spans:
        times = pick(
            rng,
            instance.travel * pick(rng, 0.4, 1.5, 3),
            instance.travel * rng.choice([0.25, 1, 2, 4], shape),
            rng.choice([0, 1, 2.5, 7, 12, 20, 45], shape),
        )
        variances = pick(rng, None, np.zeros(shape), rng.choice([0, 1, 9, 30, 100], shape))
        yield _period(rng, edges[first], edges[last], travel_times=times, travel_variances=variances)


def _delays(instance, rng):
    places = [location.id for location in instance.locations]
    for _ in range(pick(rng, 0, 0, 1, 2)):
        start, some = int(rng.integers(-10, 100)), [name for name in places if rng.random() < 0.4]
        end = start + pick(rng, 5, 25, 60)
        yield _period(rng, start, end, delay=pick(rng, 2, 10, 40), locations=some or None)


def _with_batteries(instance, rng):
    """Little more than the farthest request needs. Some robots have less, or none at all."""

    def settings(depot, *shares):
        reach = Reach(0.0, instance.place(depot or instance.depot), instance)
        battery = max(4.0, *map(reach.work_for, instance.requests)) * pick(rng, *shares)
        return {
            "battery": battery,
            "charging_time": pick(rng, 4, 16, 40, 80),
            "idle_drain": pick(rng, 0, 0, 0.1, 0.5, 1),
        }

    if instance.robots and rng.random() < 0.7:
        robots = [
            replace(robot, **settings(robot.depot, 0.7, 1, 1.05, 1.15, 1.4))
            if not index or rng.random() < 0.85
            else robot
            for index, robot in enumerate(instance.robots)
        ]
        return replace(instance, robots=robots)
    return instance.with_parameters(**settings(None, 1, 1.05, 1.05, 1.15, 1.4))


def _at_scope(instance, scope, rng):
    if scope == "static":
        return static_task(instance)
    if scope == "free hindsight":
        return free_hindsight_task(instance)
    prior = random_site_plan(static_task(instance), rng)
    if scope == "fixed hindsight":
        return fixed_hindsight_task(instance, prior)
    day = Day.begin(instance, prior, fleet_limit(instance, len(prior.routes)))
    requests = instance.dynamic_requests
    *earlier, last = requests[: rng.integers(1, 4)]
    for request in earlier:
        task = day.task(request)
        day = day.after(task, random_site_plan(task, rng))
    together = [replace(each, release=last.release) for each in requests[len(earlier) :]]
    return _with_low_levels(day, last.release, rng).task(*together)


def _with_low_levels(day, now, rng):
    """Some robots report a low level with the last stop that they have finished on a ward."""
    for index, robot in enumerate(day.robots_at(now)):
        visits = day.schedules[index][: robot.position + 1]
        finished = [at for at, visit in enumerate(visits) if visit.request and visit.finish <= now]
        if finished and battery_of(day.instance, robot.robot_id) and rng.random() < 0.5:
            route, at = list(robot.route), finished[-1]
            route[at] = replace(route[at], done_at=visits[at].finish, level=pick(rng, 0.05, 0.3, 0.6))
            day = day.with_routes({index: tuple(route)})
    return day
