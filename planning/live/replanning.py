"""Asking a policy to place what waits, and to re-plan what is open."""

from dataclasses import replace

from wardroute.model.budget import Budget
from wardroute.model.live.day import Day
from wardroute.model.live.working_fleet import WorkingFleet, placeable
from wardroute.model.tasks.robot_state import route_with_tail, tail_of
from wardroute.planning.methods import Method
from wardroute.runtime.clock import Timer


def replanned(day: Day, policy: Method, budget: Budget, new: str | None = None) -> Day:
    """`new` is the request to answer, if there is one. What no robot in service can take goes on waiting."""
    fleet = WorkingFleet(day, new)
    if new is not None and fleet.is_whole:
        return _decided(day, [new], policy, budget)
    if new is not None and not placeable(day, [new]):
        day.task_for([new])  # No repair would help, so this refuses it unless it may be rejected.
        plan = replace(day.plan, rejected=(*day.plan.rejected, new))
        return replace(day, plan=plan, waiting=tuple(name for name in day.waiting if name != new))
    return fleet.whole_day(_all_placed(fleet.day, policy, budget))


def _decided(day: Day, pending: list[str], policy: Method, budget: Budget) -> Day:
    task = day.task_for(pending)
    return day.after(task, policy.function(task, budget)) if task.requests else day


def _all_placed(before: Day, policy: Method, budget: Budget) -> Day:
    """At once if the policy can, and then one by one for as long as some robot can take a request."""
    timer = Timer(budget.time_limit)
    day = at_once = (
        _decided(before, placeable(before, before.waiting), policy, budget) if policy.replans else before
    )
    while pending := placeable(day, day.waiting):
        day = _decided(day, pending[:1], policy, budget.within(timer, 1 / len(pending)))
    if day is at_once:
        return day
    # It is one decision, so a robot whose next stop changed and then changed back gets no hold.
    robots = zip(before.robots_at(day.now), day.plan.routes, strict=False)
    return day.with_routes(
        {
            index: route_with_tail(robot, tail_of(robot, route), day.now)
            for index, (robot, route) in enumerate(robots)
            if route is not robot.route
        }
    )
