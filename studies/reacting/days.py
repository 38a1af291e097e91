"""A sampled day twice: with a dispatcher that hears of every stop and breakdown, and with one untold."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

from wardroute.model.live.commitment import last_report
from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.plan import robots_and_routes
from wardroute.model.result import Result
from wardroute.planning.live.dispatcher import Dispatcher
from wardroute.runtime.errors import NoPlaceError
from wardroute.studies.reacting.mishaps import Pause
from wardroute.studies.reacting.real_battery import STAYING, Course, RealBattery
from wardroute.studies.reacting.sampled_day import Outcome, SampledDay

# What happens at one time is told in this order, after the reports.
REPAIR, BREAKDOWN, REQUEST = range(3)


def day_untold(day: SampledDay, planned: Result) -> Outcome:
    """The robots keep to the planned day. A broken one goes on from where it stood, once repaired."""
    repairs: defaultdict[int, list[Pause]] = defaultdict(list)
    for pause, victim in day.breakdowns:
        changed = (
            robot for each in planned.decisions or () if each.time < pause.begin for robot in each.changed
        )
        in_use = max(len((planned.prior or planned.plan).routes), max(changed, default=-1) + 1)
        own = repairs[int(victim * in_use)]
        if in_use and not (own and own[-1].end > pause.begin):
            own.append(pause)
    arrivals, batteries = {}, {}
    for robot, (robot_id, route) in enumerate(robots_and_routes(planned.plan)):
        finish = day.instance.robot_type(robot_id).start
        battery = batteries[robot] = day.full_battery(robot_id)
        for position in range(1, len(route)):
            course = day.course_to(robot_id, route, position, finish, repairs[robot])
            arrivals[robot, position], finish = course.arrival, course.finish
            if battery:
                battery.follow(course, finish, repairs[robot])
                battery.stand(finish, route[position].kind == "depot")
    return day.outcome(planned.plan, arrivals, batteries)


class _Report(NamedTuple):
    time: float
    robot: int
    position: int
    course: Course


class _Fleet:
    """The real robots, and what they tell the dispatcher."""

    def __init__(self, day: SampledDay, dispatcher: Dispatcher) -> None:
        self._day, self._dispatcher = day, dispatcher
        self.arrivals: dict[tuple[int, int], float] = {}
        self.batteries: dict[int, RealBattery | None] = {}

    def _battery(self, robot: int) -> RealBattery | None:
        if robot not in self.batteries:
            ids = self._dispatcher.plan.robot_ids
            self.batteries[robot] = self._day.full_battery(ids[robot] if ids else None)
        return self.batteries[robot]

    def next_reports(self) -> Iterator[_Report]:
        """A leg under way never changes, so its times can be worked out afresh after each event."""
        instance = self._day.instance
        for robot, (robot_id, route) in enumerate(robots_and_routes(self._dispatcher.plan)):
            last = last_report(route)
            if last + 1 < len(route):
                start, done_at = instance.robot_type(robot_id).start, route[last].done_at
                finished = start if done_at is None else max(start, done_at)
                course = self._day.course_to(robot_id, route, last + 1, finished)
                # It reports a reload once it is loaded. Any charge follows.
                loading = loading_at(instance, route[last + 1]) if last + 2 < len(route) else 0.0
                yield _Report(max(course.finish + loading, self._dispatcher.time), robot, last + 1, course)

    def report(self, report: _Report) -> None:
        time, robot, position, course = report
        self.arrivals[robot, position] = course.arrival
        if battery := self._battery(robot):
            battery.follow(course, course.finish)
            battery.stand(course.finish, self._dispatcher.plan.routes[robot][position].kind == "depot")
            battery.follow(STAYING, time)
        self._dispatcher.done(robot, time, level=battery.reported if battery else None)

    def break_down(self, robot: int, time: float) -> None:
        if battery := self._battery(robot):
            under_way = (report.course for report in self.next_reports() if report.robot == robot)
            battery.follow(next(under_way, STAYING), time)
        self._dispatcher.out_of_service(robot, time)

    def come_back(self, robot: int, time: float) -> None:
        if battery := self._battery(robot):
            battery.stand(time, is_home=True)
        self._dispatcher.back_in_service(robot, time, level=battery.reported if battery else None)


def day_told(day: SampledDay, at_the_start: Dispatcher) -> tuple[Outcome, Dispatcher]:
    """What came about, and the dispatcher at the end of the day."""
    dispatcher, requests = copy(at_the_start), day.instance.dynamic_requests
    agenda = [(request.release, REQUEST, index) for index, request in enumerate(requests)]
    agenda += [(breakdown.pause.begin, BREAKDOWN, index) for index, breakdown in enumerate(day.breakdowns)]
    heapq.heapify(agenda)
    fleet, answers, broken = _Fleet(day, dispatcher), {}, set[int]()
    while (report := min(fleet.next_reports(), default=None)) or agenda:
        if report and not (agenda and agenda[0][0] < report.time):
            fleet.report(report)
            continue
        time, kind, index = heapq.heappop(agenda)
        if kind == REQUEST:
            answers[requests[index].id] = dispatcher.submit(requests[index])
        elif kind == REPAIR:
            broken.remove(index)
            fleet.come_back(index, time)
        elif dispatcher.plan.routes:
            pause, victim = day.breakdowns[index]
            if (robot := int(victim * len(dispatcher.plan.routes))) not in broken:
                broken.add(robot)
                fleet.break_down(robot, time)
                heapq.heappush(agenda, (pause.end, REPAIR, robot))
    if dispatcher.waiting:  # The day would look cheap.
        name, limits = dispatcher.waiting[0], "rules" if dispatcher.result().rules else "batteries' levels"
        raise NoPlaceError(f"no place that keeps the {limits} was found for request {name!r}")
    outcome = day.outcome(dispatcher.plan, fleet.arrivals, fleet.batteries)
    return outcome._replace(answers=answers), dispatcher
