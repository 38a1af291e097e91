"""The day as a policy sees it after a breakdown: an ordinary day, with only the robots in service."""

import math
from collections.abc import Sequence
from dataclasses import replace

from wardroute.model.live.commitment import last_breakdown, with_stranded_pickups
from wardroute.model.live.day import Day, Schedules, changed_routes
from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.levels import charged
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, battery_of, with_robots
from wardroute.model.problem.request import Request
from wardroute.model.tasks.carrier import any_may_serve
from wardroute.model.tasks.situation import carrier_of
from wardroute.model.tasks.user_rules import Rule, rule_name


class WorkingFleet:
    """`new` is the one request that has had no answer yet, if there is one."""

    def __init__(self, whole: Day, new: str | None) -> None:
        self._whole, self._new = whole, new
        self._in_service = [
            index
            for index, (robot_id, _) in enumerate(robots_and_routes(whole.plan))
            if (robot_id or index) not in whole.out_of_service
        ]
        self._cuts = [last_breakdown(whole.plan.routes[index]) for index in self._in_service]
        self.is_whole = not (whole.out_of_service or any(self._cuts) or set(whole.waiting) - {new})
        """Whether it is the day itself: no robot is or was broken, and no accepted request waits."""
        self.day = whole if self.is_whole else self._working_day()
        """Each route begins where its robot last came back into service."""

    def _working_day(self) -> Day:
        whole, kept = self._whole, list(zip(self._in_service, self._cuts, strict=True))
        instance, limit = whole.instance, whole.max_robots
        if limit is not None:
            limit -= len(whole.plan.routes) - len(kept)  # A broken robot is paid for, and still counts.
        if robots := [robot for robot in instance.robots if robot.id not in whole.out_of_service]:
            instance = with_robots(instance, robots)
        elif instance.robots:
            limit = 0
        if changed := {*whole.stranded, *whole.waiting} - {self._new}:
            instance = instance.with_requests(
                self._handed_over(request) if request.id in changed else request
                for request in instance.requests
            )
        robot_ids = whole.plan.robot_ids and [whole.plan.robot_ids[index] for index, _ in kept]
        plan = Plan([self._cut_route(index, cut) for index, cut in kept], whole.plan.rejected, robot_ids)
        timed = self._cut_schedules(whole.schedules)
        simulated = whole.simulated and self._cut_schedules(whole.simulated)
        day = replace(
            whole, instance=instance, plan=plan, schedules=timed, simulated=simulated, max_robots=limit
        )
        earlier = tuple(whole.expected[index][:cut] for index, cut in kept if whole.rules)
        return replace(day, rules=tuple(map(self._on_the_whole_day, whole.rules)), earlier_visits=earlier)

    def _level_at_cut(self, index: int, cut: int) -> tuple[float, float] | None:
        """A route begins full unless its first stop reports a level, which is that after any loading.

        So this is the level to report, as a time and as a share. None if there is no need to.
        """
        instance, (robot_id, route) = self._whole.instance, robots_and_routes(self._whole.plan)[index]
        if not cut or route[cut].level is not None or (battery := battery_of(instance, robot_id)) is None:
            return None
        back, *later = self._whole.schedules[index][cut : cut + 2]
        level = charged(back.level or 0.0, loading_at(instance, route[cut]), battery.full, battery.rate)
        level = min([level, *(visit.departure_level or 0.0 for visit in later)])  # It may have left early.
        return level, level / battery.full

    def _cut_route(self, index: int, cut: int) -> Route:
        route, level = self._whole.plan.routes[index][cut:], self._level_at_cut(index, cut)
        return route if level is None else (replace(route[0], level=level[1]), *route[1:])

    def _cut_schedules(self, schedules: Schedules) -> Schedules:
        kept = []
        for index, cut in zip(self._in_service, self._cuts, strict=True):
            visits, level = schedules[index][cut:], self._level_at_cut(index, cut)
            kept.append(visits if level is None else (visits[0]._replace(level=level[0]), *visits[1:]))
        return tuple(kept)

    def _on_the_whole_day(self, rule: Rule) -> Rule:
        """A rule sees the requests as they were ordered, and where a stranded parcel is fetched."""
        instance, stranded = self._whole.instance, self._whole.stranded

        def asked(visits: Sequence[Visit], _: Instance, robot: str | None) -> float:
            if stranded:
                last_pickups = {visit.request: index for index, visit in enumerate(visits) if visit.pickup}
                deliveries = {visit.request for visit in visits if not (visit.pickup or visit.skipped)}
                visits = list(visits)
                for name in deliveries.intersection(stranded):
                    index = last_pickups[name]
                    visits[index] = visits[index]._replace(stranded_at=stranded[str(name)])
            return rule(tuple(visits), instance, robot)

        asked.__name__ = rule_name(rule)
        return asked

    def _handed_over(self, request: Request) -> Request:
        """It was accepted, so it may not be rejected now. A parcel is fetched where it was left."""
        pickup = request.pickup
        if pickup is not None and request.id in self._whole.stranded:
            pickup = replace(pickup, location=self._whole.stranded[request.id], earliest=None, latest=None)
        return replace(request, priority="high", pickup=pickup)

    def whole_day(self, decided: Day) -> Day:
        """With the decisions that led from `day` to `decided`."""
        if self.is_whole:
            return decided
        whole, paid = self._whole, len(self._in_service)
        routes: dict[int, Route] = dict(enumerate(whole.plan.routes))
        for robot, route in changed_routes(self.day.plan.routes, decided.plan.routes).items():
            if robot < paid:
                index, anchor = self._in_service[robot], self.day.robot_at(robot, whole.now).position
                *earlier, at_cut = routes[index][: self._cuts[robot] + 1]
                first, *rest = with_stranded_pickups(route, anchor, whole.stranded)
                routes[index] = (*earlier, replace(first, level=at_cut.level), *rest)
            else:
                routes[len(routes)] = with_stranded_pickups(route, 0, whole.stranded)
        robot_ids = [*(whole.plan.robot_ids or ()), *(decided.plan.robot_ids or ())[paid:]]
        plan = Plan(list(routes.values()), decided.plan.rejected, robot_ids or None)
        return replace(whole, waiting=decided.waiting).with_plan(plan)


def placeable(day: Day, waiting: Sequence[str]) -> list[str]:
    """Those of these requests that the day's robots can take, all at once.

    Under a fleet limit, the spare robots are those that in turn may serve the most of what is left.
    """
    if not waiting:
        return []
    task = day.task_for(())
    room = math.inf if task.max_robots is None else task.max_robots - len(task.robots)
    paid = [carrier_of(task, robot.robot_id) for robot in task.robots]
    spare = [carrier_of(task, name) for name in task.spare_robots]
    left = [request for request in map(day.instance.request, waiting) if not any_may_serve(paid, request)]
    while left and spare and room > 0:
        ablest = max(spare, key=lambda robot: sum(map(robot.may_serve, left)))
        left = [request for request in left if not ablest.may_serve(request)]
        spare.remove(ablest)
        room -= 1
    unplaceable = {request.id for request in left}
    return [name for name in waiting if name not in unplaceable]
