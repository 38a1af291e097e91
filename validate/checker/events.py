"""The checker's reading of each event: whether it could happen, and the routes that it leaves."""

from collections.abc import Iterable
from dataclasses import replace

from wardroute.model.plans.stop import DEPOT, Route, Stop
from wardroute.model.result import Event
from wardroute.validate.checker.batteries import has_battery
from wardroute.validate.checker.delays import DELAY_EVENTS, enter_delay
from wardroute.validate.checker.ledger import Ledger
from wardroute.validate.checker.pricing import location_of
from wardroute.validate.checker.violation import ImpossibleEventError


def enter(ledger: Ledger, event: Event) -> None:
    """Put the event into the ledger, whose time is the event's already."""
    robot_id = event.robot if isinstance(event.robot, str) else None
    may_tell_level = event.kind in ("done", "back_in_service") and has_battery(ledger.instance, robot_id)
    if event.level is not None and not may_tell_level:
        raise ImpossibleEventError("only a robot with a battery reports a level, when it is done or back")
    if event.level is not None and not 0 <= event.level <= 1:
        raise ImpossibleEventError(f"the level {event.level:g} is no share of full")
    if event.kind in DELAY_EVENTS:
        enter_delay(ledger, event)
        return
    if event.period is not None:
        raise ImpossibleEventError("it has a period, but neither adds nor withdraws a delay")
    if event.kind == "recover":  # It only lets the policy place what waits.
        return
    if event.kind == "cancel":
        _cancel(ledger, str(event.request))
        return
    in_use = {ledger.name(robot): robot for robot in range(len(ledger.routes))}
    name = -1 if event.robot is None else event.robot
    if name not in in_use and all(each.id != name for each in ledger.instance.robots):
        raise ImpossibleEventError(f"there is no robot {event.robot!r}")
    if (name in ledger.out) != (event.kind == "back_in_service"):
        raise ImpossibleEventError(f"robot {name!r} is {'out of' if name in ledger.out else 'in'} service")
    if event.kind != "done":
        ledger.out ^= {name}
    robot, left_behind = in_use.get(name), {}
    if event.kind == "done":
        _done(ledger, robot, event)
    elif robot is not None and event.kind == "out_of_service":
        left_behind = _break_down(ledger, robot)
    elif robot is not None:
        ledger.routes[robot] = (
            *ledger.routes[robot][:-1],
            replace(ledger.routes[robot][-1], done_at=event.time, level=event.level),
        )
    if left_behind != event.stranded:
        raise ImpossibleEventError(f"the stranded parcels are {left_behind}, not {dict(event.stranded)}")


def _going_on(anchor: Stop, stops: Iterable[Stop]) -> list[Stop]:
    """The anchor and these open stops, without empty trips. The last has no charge."""
    kept = [anchor]
    for stop in stops:
        if stop.request is not None or kept[-1].request is not None:
            kept.append(replace(stop, hold_until=None, left_at=None))
    return [*kept[:-1], replace(kept[-1], charge=0.0)]


def _carried(stops: Route) -> set[str]:
    parcels: set[str] = set()
    for stop in stops:
        if stop.out_at is not None:
            parcels = set()
        elif stop.request is not None and not stop.skipped:
            parcels = parcels | {stop.request} if stop.pickup else parcels - {stop.request}
    return parcels


def _cancel(ledger: Ledger, name: str) -> None:
    if name in ledger.waiting:
        ledger.waiting.remove(name)
        return
    deliveries = (
        (robot, k)
        for robot, route in enumerate(ledger.routes)
        for k, stop in enumerate(route)
        if stop.request == name and not (stop.pickup or stop.skipped)
    )
    robot, position = next(deliveries, (None, 0))
    if robot is None:
        raise ImpossibleEventError(f"{name!r} is on no route, and does not wait")
    route, anchor, finished = ledger.routes[robot], ledger.anchor(robot), ledger.finished(robot)
    if position <= finished or name in _carried(route[: finished + 1]):
        raise ImpossibleEventError(f"{name!r} is served or on board")
    at, *rest = _going_on(route[anchor], (stop for stop in route[anchor + 1 :] if stop.request != name))
    if at.request == name and anchor > finished:
        at = replace(at, skipped=True, hold_until=ledger.now)
    elif rest and rest[0].request != route[anchor + 1].request:
        at = replace(at, hold_until=ledger.now)
    ledger.routes[robot] = (*route[:anchor], at, *rest)


def _done(ledger: Ledger, robot: int | None, event: Event) -> None:
    """It is the first unreported stop. Where the clock finishes stops, it may be any up to the present."""
    if robot is None:
        raise ImpossibleEventError(f"robot {event.robot!r} has no route")
    route, possible = ledger.routes[robot], []
    for k in range(ledger.settled(robot) + 1, len(route)):
        possible += [k] if (route[k].request, route[k].pickup) == (event.request, event.pickup) else []
        if ledger.reported or not ledger.is_past(robot, ledger.due(robot, k)):
            break
    if not possible:
        raise ImpossibleEventError(f"robot {event.robot!r} cannot have come to that stop")
    stated = event.changed.get(robot, ())  # It tells one depot stop from another.
    k = next((k for k in possible if k < len(stated) and stated[k].done_at is not None), possible[-1])
    loading = ledger.instance.parameters.loading_time if event.request is None and k < len(route) - 1 else 0
    at = replace(route[k], done_at=event.time - loading, overdue_at=None, hold_until=None, level=event.level)
    ledger.routes[robot] = (*route[:k], *_going_on(at, (stop for stop in route[k + 1 :] if not stop.skipped)))


def _break_down(ledger: Ledger, robot: int) -> dict[str, str]:
    route, anchor, finished = ledger.routes[robot], ledger.anchor(robot), ledger.finished(robot)
    ledger.waiting |= {
        stop.request for stop in route[finished + 1 :] if stop.request and not (stop.pickup or stop.skipped)
    }
    place = location_of(ledger.instance, route[anchor], ledger.names.get(robot))
    left_behind = dict.fromkeys(_carried(route[: finished + 1]), place)
    ledger.stranded |= left_behind
    at = replace(route[anchor], skipped=True) if anchor > finished else route[anchor]
    ledger.routes[robot] = (*route[:anchor], at, replace(DEPOT, out_at=ledger.now))
    return left_behind
