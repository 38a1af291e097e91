"""A sampled day twice: with a dispatcher that hears of every stop and breakdown, and with one untold."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

from wardroute.model.live.commitment import last_report
from wardroute.model.plans.activity import time_at_depot
from wardroute.model.plans.plan import robots_and_routes
from wardroute.model.result import Result
from wardroute.planning.live.dispatcher import Dispatcher
from wardroute.runtime.errors import NoPlaceError
from wardroute.studies.reacting.mishaps import Pause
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
    arrivals = {}
    for robot, (robot_id, route) in enumerate(robots_and_routes(planned.plan)):
        finish = day.instance.robot_type(robot_id).start
        for position in range(1, len(route)):
            arrivals[robot, position], finish = day.times_at(
                robot_id, route, position, finish, repairs[robot]
            )
    return day.outcome(planned.plan, arrivals)


class _Report(NamedTuple):
    time: float
    robot: int
    position: int
    arrival: float


def _next_reports(day: SampledDay, dispatcher: Dispatcher) -> Iterator[_Report]:
    """A leg under way never changes, so its times can be worked out afresh after each event."""
    for robot, (robot_id, route) in enumerate(robots_and_routes(dispatcher.plan)):
        last = last_report(route)
        if last + 1 < len(route):
            start, done_at = day.instance.robot_type(robot_id).start, route[last].done_at
            arrival, finish = day.times_at(
                robot_id, route, last + 1, start if done_at is None else max(start, done_at)
            )
            if last + 2 < len(route):  # It reports a reload once it is loaded.
                finish += time_at_depot(day.instance, route[last + 1])
            yield _Report(max(finish, dispatcher.time), robot, last + 1, arrival)


def day_told(day: SampledDay, at_the_start: Dispatcher) -> tuple[Outcome, Dispatcher]:
    """What came about, and the dispatcher at the end of the day."""
    dispatcher, requests = copy(at_the_start), day.instance.dynamic_requests
    agenda = [(request.release, REQUEST, index) for index, request in enumerate(requests)]
    agenda += [(breakdown.pause.begin, BREAKDOWN, index) for index, breakdown in enumerate(day.breakdowns)]
    heapq.heapify(agenda)
    arrivals, broken = {}, set[int]()
    while (report := min(_next_reports(day, dispatcher), default=None)) or agenda:
        if report and not (agenda and agenda[0][0] < report.time):
            arrivals[report.robot, report.position] = report.arrival
            dispatcher.done(report.robot, report.time)
            continue
        time, kind, index = heapq.heappop(agenda)
        if kind == REQUEST:
            dispatcher.submit(requests[index])
        elif kind == REPAIR:
            broken.remove(index)
            dispatcher.back_in_service(index, time)
        elif dispatcher.plan.routes:
            pause, victim = day.breakdowns[index]
            if (robot := int(victim * len(dispatcher.plan.routes))) not in broken:
                broken.add(robot)
                dispatcher.out_of_service(robot, time)
                heapq.heappush(agenda, (pause.end, REPAIR, robot))
    if dispatcher.waiting:  # The day would look cheap.
        raise NoPlaceError(f"no place that keeps the rules was found for request {dispatcher.waiting[0]!r}")
    return day.outcome(dispatcher.plan, arrivals), dispatcher
