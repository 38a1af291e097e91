"""Algorithms 1 and 2 again, without kernels: every candidate is a whole plan that the checker prices."""

from collections import Counter

import pytest

from support.decisions import eiadr_decisions
from wardroute.heuristics.paper.walk import TIE
from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.timing import chance_on_time, later
from wardroute.validate.checker.pricing import price


def violated(task, plan):
    """Ids, robot by robot and in order."""
    served = ([visit for visit in schedule(task.instance, route) if visit.request] for route in plan.routes)
    least = 1 - task.instance.parameters.epsilon
    return [visit.request for visits in served for visit in visits[1:] if visit.chance_on_time <= least]


def passes_property_one(task, robot, index):
    instance, (request,) = task.instance, task.pending
    visit = schedule(instance, robot.route)[robot.position + index]
    origin = instance.place(instance.request(visit.request).location if visit.request else instance.depot)
    leg = origin, instance.place(request.location)
    mean, variance = later(visit.finish, visit.finish_variance, request.release)
    chance = chance_on_time(
        mean + instance.travel[leg], variance + instance.leg_variance(*leg), request.latest
    )
    return chance > 1 - instance.parameters.epsilon


def with_reloads(task, load, stops):
    tail = []
    for name in stops:
        demand = task.instance.request(name).demand if name else 0
        if load + demand > task.load_ceiling:
            tail, load = [*tail, None], 0
        tail, load = [*tail, name], load + demand if name else 0
    return tail


def inserted(task, position, *, reload=True, split_at=None):
    chosen, index = position
    tails = [list(robot.open_stops) for robot in task.robots]
    stops, load = tails[chosen], task.robots[chosen].anchor.delivered
    stops.insert(index, task.pending[0].id)
    if split_at:
        tails.append(with_reloads(task, 0, stops[stops.index(split_at) :]))
        stops = stops[: stops.index(split_at)]
    tails[chosen] = with_reloads(task, load, stops) if reload else stops
    return task.plan(tails)


def plain_eiadr(task):
    """The answer, and the branch that gave it."""
    instance, (request,) = task.instance, task.pending
    tails = [robot.open_stops for robot in task.robots]
    before = task.plan(tails)
    positions = [(robot, index) for robot, tail in enumerate(tails) for index in range(len(tail) + 1)]
    candidates = [each for each in positions if passes_property_one(task, task.robots[each[0]], each[1])]

    def cheapest(choices, plan_for=lambda plan: plan):
        costs = [price(instance, plan_for(choice)).total for choice in choices]
        return next(choice for choice, cost in zip(choices, costs, strict=True) if cost <= min(costs) + TIE)

    if len(task.robots) == task.max_robots:
        best = cheapest(candidates or positions, lambda each: inserted(task, each, reload=False))
        added = price(instance, inserted(task, best)).lateness - price(instance, before).lateness
        if request.priority == "low" and added >= instance.parameters.rejection_cost:
            return task.plan(tails, [request.id]), "rule 1"
        return inserted(task, best), "rule 2" if candidates else "rule 2 on all positions"

    old = violated(task, before)
    newly = {
        each: [name for name in violated(task, inserted(task, each)) if name not in old]
        for each in candidates
    }
    if harmless := [inserted(task, each) for each in candidates if not newly[each]]:
        return cheapest(harmless), "insertion"
    alone = task.plan([*tails, [request.id]])
    best = cheapest([*(inserted(task, each, split_at=newly[each][0]) for each in candidates), alone])
    return best, "alone" if best is alone else "repair 2"


def test_the_kernels_choose_what_plain_python_chooses():
    branches = Counter()
    for seed in range(150):
        for task, plan in eiadr_decisions(seed, 12):
            expected, branch = plain_eiadr(task)
            branches[branch] += 1
            assert plan.rejected == expected.rejected, (seed, branch)
            assert task.cost(plan) == pytest.approx(task.cost(expected), abs=1e-6), (seed, branch)
    assert len(branches) == 6, branches
