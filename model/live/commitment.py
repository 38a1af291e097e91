"""How far along its route a robot is: by the clock, or by what it has reported."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.departures import real_leg
from wardroute.model.plans.stop import Route, Stop
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance

COMMIT_TOLERANCE = 1e-6


def last_report(route: Route) -> int:
    """The position of the last stop that the robot has reported, or of its last breakdown; else 0."""
    for position in range(len(route) - 1, 0, -1):
        if route[position].done_at is not None or route[position].out_at is not None:
            return position
    return 0


def last_breakdown(route: Route) -> int:
    """The position of the depot stop to which the robot was last taken out of service; else 0."""
    return max((position for position, stop in enumerate(route) if stop.out_at is not None), default=0)


def anchor_by_clock(route: Route, visits: Sequence[Visit], time: float) -> int:
    """The end of the last leg that departs before `time`."""
    after = last_report(route) + 1
    return bisect_left(visits, time - COMMIT_TOLERANCE, lo=after, key=attrgetter("departure")) - 1


def anchor_by_reports(
    instance: Instance, robot_id: str | None, route: Route, visits: Sequence[Visit], time: float
) -> int:
    """The last reported stop, or the one after it if the robot may have left."""
    last = last_report(route)
    if last + 1 == len(route):
        return last
    leaves = real_leg(instance, robot_id, route[last], route[last + 1], visits[last].finish)[0]
    return last + (leaves < time - COMMIT_TOLERANCE or route[last + 1].overdue_at is not None)


def due_at(instance: Instance, stop: Stop, visit: Visit) -> float:
    """When the robot should report it. At a depot that is once it has loaded: any charge follows."""
    return min(visit.finish, visit.arrival + loading_at(instance, stop)) if stop.charge else visit.finish


def with_overdue_stop(instance: Instance, route: Route, visits: Sequence[Visit], time: float) -> Route:
    """For a robot that has not reported its next stop by `time`. Nothing changes if that is not yet due."""
    position = last_report(route) + 1
    if (
        position == len(route)
        or due_at(instance, route[position], visits[position]) >= time - COMMIT_TOLERANCE
    ):
        return route
    return (*route[:position], replace(route[position], overdue_at=time), *route[position + 1 :])


def with_stranded_pickups(route: Route, anchor: int, stranded: Mapping[str, str]) -> Route:
    """Each open pickup of a parcel that a broken robot has left behind says where that was."""
    if not stranded:
        return route
    open_stops = (
        replace(stop, stranded_at=stranded[str(stop.request)])
        if stop.pickup and stop.request in stranded
        else stop
        for stop in route[anchor + 1 :]
    )
    return (*route[: anchor + 1], *open_stops)


def parcels_on_board(finished: Route) -> list[str]:
    """After these stops, in the order in which they were fetched."""
    on_board: dict[str, None] = {}
    for stop in finished[last_breakdown(finished) :]:
        if stop.request is not None and not stop.skipped:
            if stop.pickup:
                on_board[stop.request] = None
            else:
                on_board.pop(stop.request, None)
    return list(on_board)
