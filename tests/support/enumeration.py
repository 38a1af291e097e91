"""The optimum of a small task by trying everything. It uses no dominance.

Its only bound is in the simulated objective: a route whose mean cost is too high already is not priced.
"""

import math
from functools import cache, lru_cache
from itertools import combinations

from wardroute.model.plans.activity import location_of
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import stops_of
from wardroute.model.plans.timing import expected_lateness, floor_of, later
from wardroute.model.tasks.legality import route_breaches
from wardroute.model.tasks.robot_state import route_with_tail

# In any other timing, each whole route is priced by the evaluator.
BY_OWN_ARITHMETIC = ("stochastic", "mean", "any holds")


def cheapest_cost(task):
    """The least whole-plan total in the task's objective, for up to about seven stops."""
    return task.cost(cheapest_plan(task))


def cheapest_plan(task):
    plan = min(_cheapest_plans(task), key=task.cost)
    task.verify(plan)
    return plan


def cheapest_by_fleet(task):
    """The least total for each number of robots that has a plan."""
    costs = sorted(((task.cost(plan), len(plan.routes)) for plan in _cheapest_plans(task)), reverse=True)
    return {robots: cost for cost, robots in costs}


@lru_cache(16)
def _cheapest_plans(task):
    return list(_each_fleets_cheapest(task))


def _each_fleets_cheapest(task):
    """For each fleet, tries every way to share the requests among paid robots, new robots and rejection."""
    instance, named = task.instance, bool(task.instance.robots)
    paid = [_cheapest_tails(task, robot, robot.robot_id) for robot in task.robots]
    new = {name: _cheapest_tails(task, None, name) for name in task.spare_robots}

    @cache
    def share(robot, left, fleet):
        options = [(math.inf, (), ())]
        if robot == len(paid) + len(fleet):
            if all(task.may_reject(instance.request(name)) for name in left):
                options.append((instance.parameters.rejection_cost * len(left), (), tuple(sorted(left))))
        else:
            tails = paid[robot] if robot < len(paid) else new[fleet[robot - len(paid)]]
            for served, (cost, tail) in tails.items():
                if served <= left and (served or robot < len(paid)):
                    rest, others, rejected = share(robot + 1, left - served, fleet)
                    options.append((cost + rest, (tail, *others), rejected))
        return min(options, key=lambda option: option[0])

    most = len(task.requests) if task.max_robots is None else task.max_robots - len(paid)
    for count in range(min(most, len(task.requests)) + 1):
        for fleet in combinations(task.spare_robots, count) if named else [(None,) * count]:
            cost, tails, rejected = share(0, frozenset(request.id for request in task.requests), fleet)
            if cost < math.inf:
                by_name = dict(zip(fleet, tails[len(paid) :], strict=True))
                spare = [by_name.get(name, ()) for name in task.spare_robots] if named else tails[len(paid) :]
                yield task.plan([*tails[: len(paid)], *spare], rejected)


def _evaluated(task, robot, robot_id, tail):
    """With the robot's price and its committed legs, which are the same for all its tails."""
    route = route_with_tail(robot, stops_of(tail), task.now)
    return task.cost(Plan([route], (), robot_id and [robot_id])) if route else 0.0


def keeps_rules(task, robot, robot_id, tail):
    """A paid robot's route that stays as it is need not."""
    if not task.rules:
        return True
    route = route_with_tail(robot, stops_of(tail), task.now)
    is_unchanged = robot is not None and route == robot.route
    return is_unchanged or all(each.is_excused for each in route_breaches(task, robot, robot_id, route))


def _cheapest_tails(task, robot, robot_id):
    """For each set of requests, the cheapest (cost, tail) among all its orders and all choices of reloads."""
    instance, parameters, kind = task.instance, task.instance.parameters, task.instance.robot_type(robot_id)
    uncertain, start = task.objective not in ("mean", "simulated"), parameters.start
    depot, ceilings = instance.place(kind.depot), task.ceilings(robot_id)
    own = (
        [(stop.request, stop.pickup) for stop in robot.route[robot.position + 1 :] if stop.request]
        if robot
        else []
    )
    elsewhere = {name for other in task.robots if other is not robot for name in other.on_board}
    skills = {robot_id, *(word for each in instance.robots if each.id == robot_id for word in each.skills)}
    stops = [
        stop
        for stop in task.activities
        if stop.request.id not in elsewhere and {*stop.request.needs} <= skills
    ]
    best = {}

    def drive(tail, place, mean, variance, stop):
        name, target = (stop.request.id, instance.place(stop.location)) if stop else (None, depot)
        hold = None if tail else task.hold(robot, name)
        floor = max(floor_of(hold, start), stop.release if stop else -math.inf)
        mean, variance = later(mean, 0.0 if task.objective == "any holds" else variance, floor)
        leg = instance.travel.item(place, target)
        return target, mean + leg, variance + uncertain * instance.leg_variance(place, target), leg

    def extend(tail, done, on_board, at_depot, place, mean, variance, load, cost):
        still_own = [each for each in own if each not in done] if task.keep_order else []
        if at_depot and not still_own and not on_board:
            served = frozenset(name for name, _ in done)
            total = cost + parameters.lateness_cost * expected_lateness(mean, variance, kind.end)
            if (
                task.objective == "simulated"
                and tail
                and total + kind.cost > best.get(served, (math.inf,))[0]
            ):
                total = math.inf
            elif task.objective not in BY_OWN_ARITHMETIC:
                total = _evaluated(task, robot, robot_id, tail)
            if total < best.get(served, (math.inf,))[0] and keeps_rules(task, robot, robot_id, tail):
                best[served] = total, tail
        if at_depot:
            mean += parameters.loading_time
        else:
            *state, leg = drive(tail, place, mean, variance, None)
            extend((*tail, None), done, on_board, True, *state, 0.0, cost + parameters.travel_cost * leg)
        for stop in stops:
            name, key = stop.request.id, (stop.request.id, stop.is_pickup)
            in_turn = not task.keep_order or name in task.pending_ids or [key] == still_own[:1]
            if (
                key in done
                or not in_turn
                or (stop.request.pickup and not stop.is_pickup and name not in on_board)
            ):
                continue
            carried = on_board | {name} if stop.is_pickup else on_board - {name}
            if (
                load + stop.stock <= ceilings.stock
                and sum(instance.request(each).demand for each in carried) <= ceilings.parcels
            ):
                target, *arrival, leg = drive(tail, place, mean, variance, stop)
                arrival = later(*arrival, stop.earliest)
                extend(
                    (*tail, name),
                    done | {key},
                    carried,
                    False,
                    target,
                    arrival[0] + stop.service,
                    arrival[1] + uncertain * stop.service_variance,
                    load + stop.stock,
                    cost
                    + parameters.travel_cost * leg
                    + stop.lateness_cost * expected_lateness(*arrival, stop.latest),
                )

    if robot is None:
        extend((), frozenset(), frozenset(), True, depot, kind.start, 0.0, 0.0, 0.0)
    else:
        anchor, place = (
            robot.anchor,
            instance.place(location_of(instance, robot.route[robot.position], robot_id)),
        )
        time = (
            (anchor.finish, anchor.finish_variance)
            if anchor.request
            else (anchor.arrival, anchor.arrival_variance)
        )
        time = time[0], time[1] if uncertain else 0.0
        extend((), frozenset(), robot.on_board, anchor.request is None, place, *time, anchor.delivered, 0.0)
    return best
