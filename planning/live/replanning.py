"""Asking a policy to place what waits, and to re-plan what is open."""

import math
from contextlib import suppress
from dataclasses import replace

from wardroute.model.budget import Budget
from wardroute.model.live.commitment import with_stranded_pickups
from wardroute.model.live.day import Day
from wardroute.model.live.events import with_requests_taken_back
from wardroute.model.live.working_fleet import WorkingFleet, placeable
from wardroute.model.problem.instance import has_batteries
from wardroute.model.tasks.legality import first_breach
from wardroute.model.tasks.robot_state import route_with_tail, tail_of
from wardroute.planning.methods import Method
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import BrokenRuleError, NoPlaceError, SolverError, WardrouteError

# Of the time, for placing all that waits at once, where the user's rules may call for further tries.
AT_ONCE_SHARE = 0.5


def replanned(day: Day, policy: Method, budget: Budget, new: str | None = None) -> Day:
    """`new` is the request to answer, if there is one. What no robot in service can take goes on waiting."""
    timer = Timer(budget.time_limit)
    day = _answered(day, policy, budget, new)
    if not day.battery_faults:
        return day
    fleet = WorkingFleet(day, None)
    try:
        return fleet.whole_day(_recharged(fleet.day, policy, budget.within(timer)))
    except SolverError:  # No charge is enough, so some request has to wait for another robot or time.
        relieved = _answered(with_requests_taken_back(day), policy, budget.within(timer), None)
        if (day := _as_one_decision(day, relieved)).battery_faults:
            raise
        return day


def _no_place(day: Day) -> tuple[type[WardrouteError], ...]:
    """How a policy says that it has found none. With periods, a request in range may still fit no battery."""
    is_range_in_doubt = day.instance.periods and has_batteries(day.instance)
    return (BrokenRuleError, SolverError) if is_range_in_doubt else (BrokenRuleError,)


def _recharged(day: Day, policy: Method, budget: Budget) -> Day:
    """For routes that still run flat: they keep their requests, and no other route changes.

    A flat robot serves nobody, so if need be they break the user's rules.
    """
    pinned = replace(day, change_cost=math.inf)
    try:
        decided = _decided(pinned, [], policy, budget)
    except (BrokenRuleError, SolverError):
        if not day.rules:
            raise
        decided = _decided(replace(pinned, rules=()), [], policy, budget)
    return day.with_routes({robot: decided.plan.routes[robot] for robot in day.battery_faults})


def _answered(day: Day, policy: Method, budget: Budget, new: str | None) -> Day:
    fleet = WorkingFleet(day, new)
    if new is not None and fleet.is_whole:
        try:
            return _decided(day, [new], policy, budget)
        except _no_place(day) as error:
            return _turned_down(day, new, f": {'in the best, ' * isinstance(error, BrokenRuleError)}{error}")
    if new is not None and not placeable(day, [new]):
        day.task_for([new])  # No repair would help, so this refuses it unless it may be rejected.
        return _turned_down(day, new)
    day = fleet.whole_day(_all_placed(fleet.day, policy, budget))
    if new is not None and new in day.waiting and not day.out_of_service:
        return _turned_down(day, new)  # Rules or range have left it waiting, and no repair is to come.
    return day


def _turned_down(day: Day, new: str, cause: str = "") -> Day:
    if not day.instance.is_optional(day.instance.request(new)):
        is_full = day.max_robots is not None and len(day.plan.routes) >= day.max_robots
        place = "place that keeps the rules" if day.rules else "place within a battery's range"
        raise NoPlaceError(
            f"request {new!r} must be served, and no {place} was found for it{cause}"
            + f". All {day.max_robots} robots that the day may have are in use" * is_full
        )
    plan = replace(day.plan, rejected=(*day.plan.rejected, new))
    return replace(day, plan=plan, waiting=tuple(name for name in day.waiting if name != new))


def _decided(day: Day, pending: list[str], policy: Method, budget: Budget) -> Day:
    task = day.task_for(pending)
    return day.after(task, policy.function(task, budget)) if task.requests or day.running_flat else day


def _all_placed(before: Day, policy: Method, budget: Budget) -> Day:
    """At once if the policy can, and then one by one for as long as some robot can take a request."""
    timer, day, tried = Timer(budget.time_limit), before, []
    if policy.replans:
        pending = placeable(before, before.waiting)
        share = AT_ONCE_SHARE if before.rules and pending else 1.0
        try:
            day = _decided(before, pending, policy, budget.within(timer, share))
        except _no_place(day):
            tried = pending if len(pending) == 1 else []
    at_once = day
    while pending := placeable(day, [name for name in day.waiting if name not in tried]):
        tried.append(pending[0])
        with suppress(*_no_place(day)):
            day = _decided(day, pending[:1], policy, budget.within(timer, 1 / len(pending)))
    # Nothing fits, but the open stops can still move. Where a route runs flat they must, under any policy.
    if day is before and (tried if policy.replans else day.running_flat):
        with suppress(*_no_place(day)):
            day = _decided(before, [], policy, budget.within(timer))
    return day if day is at_once else _as_one_decision(before, day)


def _as_one_decision(before: Day, day: Day) -> Day:
    """A robot whose next stop changed and then changed back gets no hold."""
    robots = zip(before.robots_at(day.now), day.plan.routes, strict=False)
    day = day.with_routes(
        {
            index: with_stranded_pickups(
                route_with_tail(robot, tail_of(robot, route), day.now), robot.position, day.stranded
            )
            for index, (robot, route) in enumerate(robots)
            if route is not robot.route
        }
    )
    # Its times are then not those that the rules were asked about.
    is_broken = day.rules and (first_breach(before.task_for(()), day.plan) or day.battery_faults)
    return before if is_broken else day
