"""Awkward tasks at each scope that the exact models answer, in the mean objective."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from support.awkward import ADDITIONS, awkward_instance, with_features
from wardroute import InfeasibleError
from wardroute.model.live.day import Day
from wardroute.model.problem.features import features_of
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.stages import fixed_hindsight_task, fleet_limit, free_hindsight_task, static_task

SCOPES = ("static", "decision", "decision in order", "fixed hindsight", "free hindsight")


def awkward_task(scope, seed, size, reshape=lambda instance: instance):
    """Earlier plans are drawn at random, so anchors, holds, loads and emptied robots come in every state."""
    if scope == "static":
        return static_task(reshape(awkward_instance(seed, size)), "mean")
    instance = awkward_instance(seed, size, dynamic_share=0.5)
    if not instance.dynamic_requests:
        *others, last = instance.requests
        instance = instance.with_requests([*others, replace(last, release=instance.parameters.start + 20)])
    instance = reshape(instance)
    if scope == "free hindsight":
        return free_hindsight_task(instance, "mean")
    prior = random_plan(static_task(instance), seed)
    if scope == "fixed hindsight":
        return fixed_hindsight_task(instance, prior, "mean")
    day = Day.begin(instance, prior, fleet_limit(instance, len(prior.routes)))
    requests = instance.dynamic_requests
    *earlier, last = requests[: 1 + seed % 3]
    for request in earlier:
        task = day.task(request)
        day = day.after(task, random_plan(task, seed))
    together = [
        replace(request, release=last.release) for request in requests[len(earlier) :][: 1 + seed % 4]
    ]
    return replace(day.task(*together), keep_order=scope == "decision in order").with_objective("mean")


def mixed_task(scope, seed, size, features=ADDITIONS):
    """An awkward task beyond the paper's problem. One that has no plan is drawn again."""
    for attempt in count(seed, 100_003):
        with suppress(InfeasibleError):
            return awkward_task(scope, attempt, size, partial(with_features, seed=attempt, features=features))


def random_plan(task, seed):
    """A legal plan that is seldom any good."""
    if features_of(task.instance) & {"parcels", "robots"}:
        return _random_mixed_plan(task, np.random.default_rng(seed))
    rng = np.random.default_rng(seed)
    tails = [[name for name in robot.open_stops if name] if task.keep_order else [] for robot in task.robots]
    rejected = []
    for request in task.pending if task.keep_order else task.requests:
        if task.may_reject(request) and rng.random() < 0.3:
            rejected.append(request.id)
            continue
        robot = rng.integers(len(tails) + (task.max_robots is None or len(tails) < task.max_robots))
        if robot == len(tails):
            tails.append([])
        tails[robot].insert(rng.integers(len(tails[robot]) + 1), request.id)
    loads = [robot.anchor.delivered for robot in task.robots] + [0.0] * (len(tails) - len(task.robots))
    return task.plan([list(_reloading(task, *each)) for each in zip(tails, loads, strict=True)], rejected)


def _random_mixed_plan(task, rng):
    """Drawn again until it is legal."""
    spares = task.spare_robots if task.instance.robots else [None] * task.most_new_robots
    fleet = [*(robot.robot_id for robot in task.robots), *spares]
    while True:
        kept = (robot.open_stops if task.keep_order else sorted(robot.on_board) for robot in task.robots)
        tails = [*([name for name in stops if name] for stops in kept), *([] for _ in spares)]
        placed, rejected = {name for tail in tails for name in tail}, []
        for request in (each for each in task.requests if each.id not in placed):
            able = [index for index, name in enumerate(fleet) if task.may_serve(name, request)]
            if task.may_reject(request) and (rng.random() < 0.3 or not able):
                rejected.append(request.id)
                continue
            tail = tails[rng.choice(able)]
            for _ in range(2 if request.pickup else 1):
                tail.insert(rng.integers(len(tail) + 1), request.id)
        loads = [*(robot.anchor.delivered for robot in task.robots), *(0.0 for _ in spares)]
        plan = task.plan(
            [list(_reloading(task, *each)) for each in zip(tails, loads, fleet, strict=True)], rejected
        )
        if is_legal(task, plan):
            return plan


def _reloading(task, names, load, robot_id=None):
    for name in names:
        request = task.instance.request(name)
        demand = 0.0 if request.pickup else request.demand
        if load + demand > task.ceilings(robot_id).stock:
            yield None
            load = 0.0
        load += demand
        yield name


def starts(task, seed, optimum):
    """Warm starts that cannot hide a wrong model: none, a poor one, and a close one; then the optimum.

    The closer the start, the less slack it leaves, and the harder the models prune.
    """
    best = task.cost(optimum)
    draws = [random_plan(task, 1000 * seed + draw) for draw in range(40)]
    dearer = [plan for plan in draws if task.cost(plan) > best + 1e-4 * max(1.0, best)] or draws
    return {"none": None, "poor": draws[0], "close": min(dearer, key=task.cost), "optimal": optimum}
