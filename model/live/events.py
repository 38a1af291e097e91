"""What an event does to the day, before a policy re-plans. Each step returns a new day, or refuses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from wardroute.model.fields import identifier, whole_number
from wardroute.model.live.commitment import (
    COMMIT_TOLERANCE,
    due_at,
    last_report,
    parcels_on_board,
    with_overdue_stop,
    with_stranded_pickups,
)
from wardroute.model.live.day import Day
from wardroute.model.plans.activity import loading_at, location_of
from wardroute.model.plans.stop import Route, Stop, without_empty_trips
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.battery import checked_level
from wardroute.model.problem.instance import Instance, battery_of, without_origin
from wardroute.model.result import Result, robots_out_of_service, steps_of
from wardroute.model.tasks.robot_state import RobotState, route_with_tail
from wardroute.runtime.errors import ConflictError, InputError, UnknownNameError

RobotName = int | str
"""A robot's id, or its index where the instance has no `robots`."""
StopName = tuple[str | None, bool]
"""A request's id or None for the depot, and whether it is the pickup."""


class Step(NamedTuple):
    day: Day
    found: dict[str, Any]
    """The fields of the event's record that the step has worked out."""


def robot_name(day: Day, robot: object) -> RobotName:
    """Of the robot with this id, or at this index of the plan."""
    if isinstance(robot, str) and day.instance.robots:
        if all(each.id != robot for each in day.instance.robots):
            raise UnknownNameError(f"{day.instance.name} has no robot {robot!r}")
        return robot
    index, count = whole_number(robot, "the robot", least=0), len(day.plan.routes)
    if index >= count:
        raise UnknownNameError(f"there is no robot {index}; the plan has {count}, numbered from 0")
    return day.plan.robot_ids[index] if day.plan.robot_ids else index


def route_index(day: Day, robot: RobotName) -> int | None:
    """None for a robot of the instance that is not in use."""
    in_use = list(day.plan.robot_ids or ())
    return robot if isinstance(robot, int) else in_use.index(robot) if robot in in_use else None


def remaining_visits(day: Day, robot: RobotName, time: float) -> tuple[Visit, ...]:
    """In the day's objective, but each departure is the one at which its leg is committed."""
    if (index := route_index(day, robot)) is None:
        return ()
    route, visits = day.plan.routes[index], day.schedules[index]
    if day.reported:
        day = day.with_routes({index: with_overdue_stop(day.instance, route, visits, time)})
        first = last_report(route) + 1
    else:
        first = _next_by_clock(day, index, time)
    if day.simulated is None:
        return day.schedules[index][first:]
    both = zip(day.simulated[index][first:], day.schedules[index][first:], strict=True)
    return tuple(visit._replace(departure=committing.departure) for visit, committing in both)


def _due_at(day: Day, index: int, position: int) -> float:
    return due_at(day.instance, day.plan.routes[index][position], day.schedules[index][position])


def _next_by_clock(day: Day, index: int, time: float) -> int:
    """The position of the first stop that is not finished before `time`, or the route's length."""
    route, limit = day.plan.routes[index], time - COMMIT_TOLERANCE
    unreported = range(last_report(route) + 1, len(route))
    return next((each for each in unreported if _due_at(day, index, each) >= limit), len(route))


def _is_under_way(day: Day, index: int, robot: RobotState) -> bool:
    """Whether it has left for its anchor, and not finished there."""
    is_due = not day.reported and _due_at(day, index, robot.position) <= day.now + COMMIT_TOLERANCE
    return robot.position > last_report(robot.route) and not is_due


def _with_open_stops(day: Day, robot: RobotState, stops: Sequence[Stop], now: float | None) -> Route:
    """Where two depot stops have come together, the first keeps its own charge."""
    tail = without_empty_trips(robot.route[robot.position], stops)
    return with_stranded_pickups(route_with_tail(robot, tail, now), robot.position, day.stranded)


def _reported_level(day: Day, robot: RobotName, level: float | None) -> float | None:
    if level is None:
        return None
    if battery_of(day.instance, robot if isinstance(robot, str) else None) is None:
        raise InputError(f"robot {robot!r} reports a level, but the instance gives it no battery")
    return checked_level(level)


def cancel(day: Day, request_id: str, time: float) -> Step:
    """Its open stops go. A robot that is on its way to it still arrives, and does nothing there."""
    if not day.instance.has_request(identifier(request_id, "the request's id")):
        raise UnknownNameError(f"there is no request {request_id!r}")
    day = day.at(time)
    if request_id in day.waiting:
        return Step(replace(day, waiting=tuple(name for name in day.waiting if name != request_id)), {})
    index = _carrier(day, request_id)
    robot = day.robot_at(index, time)
    is_under_way = _is_under_way(day, index, robot)
    finished = robot.route[: robot.position + (not is_under_way)]
    if any(stop.request == request_id and stop.is_delivery for stop in finished):
        raise ConflictError(f"request {request_id!r} cannot be cancelled: it is served")
    if request_id in parcels_on_board(finished):
        raise ConflictError(
            f"request {request_id!r} cannot be cancelled: robot {robot_name(day, index)!r} has it on board"
        )
    route = _with_open_stops(day, robot, [stop for stop in robot.tail if stop.request != request_id], time)
    if is_under_way and (anchor := route[robot.position]).request == request_id:
        # Without its service the robot could be ready in the past, so it is held until now.
        skipped = replace(anchor, skipped=True, hold_until=time)
        route = (*route[: robot.position], skipped, *route[robot.position + 1 :])
    return Step(day.with_routes({index: route}), {})


def _carrier(day: Day, request_id: str) -> int:
    for index, route in enumerate(day.plan.routes):
        if any(stop.request == request_id and stop.is_delivery for stop in route):
            return index
    fate = "was rejected" if request_id in day.plan.rejected else "is cancelled already"
    raise ConflictError(f"request {request_id!r} cannot be cancelled: it {fate}")


def done(
    day: Day, robot: RobotName, time: float, stop: StopName | None = None, level: float | None = None
) -> Step:
    """The robot has finished `stop`, by default its next one. Whatever follows is open again."""
    level = _reported_level(day, robot, level)
    later, index = day.at(time), route_index(day, robot)
    if robot in day.out_of_service:
        raise ConflictError(f"robot {robot!r} is out of service")
    if index is None:
        raise ConflictError(f"robot {robot!r} has no stop left to finish")
    position = _reported_position(day, robot, index, time, stop)
    route = day.plan.routes[index]
    # A depot stop records the arrival, since whether loading and charging follow can still change.
    is_last = position + 1 == len(route)
    done_at = time if is_last else time - loading_at(day.instance, route[position])
    finished = replace(route[position], done_at=done_at, overdue_at=None, hold_until=None, level=level)
    state = RobotState((*route[:position], finished), position, day.schedules[index][position])
    rest = [each for each in route[position + 1 :] if not each.skipped]
    found = {"request": finished.request, "pickup": finished.pickup, "level": level}
    return Step(later.with_routes({index: _with_open_stops(day, state, rest, None)}), found)


def _reported_position(day: Day, robot: RobotName, index: int, time: float, stop: StopName | None) -> int:
    """Where the clock finishes stops, a named one may be any that it has passed since the last report."""
    route = day.plan.routes[index]
    first = last_report(route) + 1
    furthest = first if day.reported else _next_by_clock(day, index, day.now if stop is None else time)
    if first == len(route) or (stop is None and furthest == len(route)):
        raise ConflictError(f"robot {robot!r} has no stop left to finish")
    furthest = min(furthest, len(route) - 1)
    for position in range(furthest, first - 1, -1):
        if stop in (None, (route[position].request, route[position].pickup)):
            return position
    expected = stop_in_words((route[furthest].request, route[furthest].pickup))
    raise ConflictError(f"the next stop of robot {robot!r} is {expected}, not {stop_in_words(stop)}")


def stop_in_words(stop: StopName | None) -> str:
    request, pickup = stop or (None, False)
    return "its depot" if request is None else f"the {'pickup' if pickup else 'delivery'} of {request!r}"


def out_of_service(day: Day, robot: RobotName, time: float) -> Step:
    """It stops at its anchor, and leaves its parcels there. What it has not finished waits for the others."""
    day = day.at(time)
    if robot in day.out_of_service:
        raise ConflictError(f"robot {robot!r} is out of service already")
    day = replace(day, out_of_service=day.out_of_service | {robot})
    if (index := route_index(day, robot)) is None:
        return Step(day, {})
    state = day.robot_at(index, time)
    *behind, anchor = state.route[: state.position + 1]
    is_under_way = _is_under_way(day, index, state)
    unfinished = [
        stop.request for stop in state.route[state.position + (not is_under_way) :] if stop.is_delivery
    ]
    driven = (*behind, replace(anchor, skipped=True) if is_under_way else anchor)
    left_behind = dict.fromkeys(parcels_on_board(driven), location_of(day.instance, anchor, state.robot_id))
    waiting = (*day.waiting, *filter(None, unfinished))
    day = replace(day, waiting=waiting, stranded={**day.stranded, **left_behind})
    return Step(day.with_routes({index: (*driven, Stop(None, out_at=time))}), {"stranded": left_behind})


def back_in_service(day: Day, robot: RobotName, time: float, level: float | None = None) -> Step:
    """It stands at its depot, with no parcel. Unless it reports a `level`, it has the one that it had."""
    level = _reported_level(day, robot, level)
    day = day.at(time)
    if robot not in day.out_of_service:
        raise ConflictError(f"robot {robot!r} is not out of service")
    day = replace(day, out_of_service=day.out_of_service - {robot})
    if (index := route_index(day, robot)) is None:
        return Step(day, {"level": level})
    *driven, depot = day.plan.routes[index]
    back = replace(depot, done_at=time, level=level)
    return Step(day.with_routes({index: (*driven, back)}), {"level": level})


def with_requests_taken_back(day: Day) -> Day:
    """Those of each robot that may not keep its route for its battery now wait, but for parcels on board."""
    routes, waiting = {}, list(day.waiting)
    for index in day.battery_faults:
        robot = day.robot_at(index, day.now)
        waiting += [
            str(stop.request)
            for stop in robot.tail
            if stop.is_delivery and stop.request not in robot.on_board
        ]
        kept = [stop for stop in robot.tail if stop.request in robot.on_board]
        routes[index] = _with_open_stops(day, robot, kept, day.now)
    return replace(day, waiting=tuple(waiting)).with_routes(routes)


def resumed(day: Day, instance: Instance, result: Result) -> Day:
    """The day to which the decisions and events of `result` have led."""
    return replace(
        day,
        instance=without_origin(instance),
        plan=result.plan,
        now=max((step.time for step in steps_of(result)), default=day.now),
        waiting=result.waiting,
        out_of_service=robots_out_of_service(result.events),
        stranded={name: place for event in result.events for name, place in event.stranded.items()},
    ).timed_in(day.objective)
