"""Replays a day's decisions and events from its static plan, and tests each against the day's rules."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations, islice, zip_longest

from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route, Stop, facts_of
from wardroute.model.problem.instance import Instance, has_batteries
from wardroute.model.problem.request import Request
from wardroute.model.result import Decision, Event, Result, steps_of
from wardroute.validate.checker.batteries import PERHAPS_FLAT, flat_battery, flat_stops, is_surely_in_range
from wardroute.validate.checker.events import enter
from wardroute.validate.checker.ledger import TIME_TOLERANCE, Ledger
from wardroute.validate.checker.pricing import rooms
from wardroute.validate.checker.rules import route_rules, unknown_names
from wardroute.validate.checker.skills import lacking_skills
from wardroute.validate.checker.violation import ImpossibleEventError, Violation

# Of one step.
MOST_READINGS = 256

OwnRules = Callable[[Ledger, int, Route], Iterator[Violation]]
"""The user's, applied to a robot's new route."""


def replay(
    instance: Instance, prior: Plan, result: Result, limit: int | None, own: OwnRules
) -> Iterator[Violation]:
    """`instance` has the periods that the day began with."""
    final = result.plan
    ledger = Ledger(instance, prior, final, result.reported)
    for name in prior.served:
        if name not in ledger.released:
            yield Violation(
                "unreleased-request", f"the static plan serves {name!r}, which is not released yet"
            )
    yield from _order(instance, result.decisions or ())
    yield from _order_of_events(ledger.now, result)
    if any(ledger.names.get(robot) != name for robot, name in enumerate(prior.robot_ids or ())):
        yield Violation("robot-numbering", "the day's robot_ids do not begin with those of the static plan")

    recovery = next((event for event in result.events if event.kind == "recover"), None)
    for step in steps_of(result):
        faults, after = _take_step(ledger, step, own)
        if after is not None and not result.rules:  # Under rules, there may have been no place for it.
            faults += _needless_waiting(after, limit, recovery is not None)
        yield from (
            Violation(rule, f"at {step.time:g}, {_in_words(step)}: {message}") for rule, message in faults
        )
        if after is None:
            return
        ledger = after
        recovery = None if step is recovery else recovery

    for robot, (replayed, stated) in enumerate(zip_longest(ledger.routes, final.routes)):
        if replayed != stated:
            yield Violation(
                "replay", f"robot {robot}'s final route is not the one that the decisions lead to"
            )
    if sorted(ledger.rejected) != sorted(final.rejected):
        yield Violation("replay", "the rejected requests are not those that the decisions reject")
    if sorted(ledger.waiting) != sorted(result.waiting):
        yield Violation("replay", "the waiting requests are not those that the day leaves waiting")


def _take_step(
    ledger: Ledger, step: Decision | Event, own: OwnRules
) -> tuple[list[Violation], Ledger | None]:
    """Its faults, and the ledger after it, unless the rest of the day cannot be replayed.

    Where a time is within rounding of the commit tolerance, the dispatcher's arithmetic may fall on the other
    side than ours. Either reading is legal, so a step that fails is tried with such close calls overruled.
    """
    if strangers := unknown_names(ledger.instance, Plan(list(step.changed.values()))):
        return strangers, None
    first = ledger.for_next_step()
    outcome = _attempt(first, step, own)
    if outcome[0]:
        calls = list(first.close_calls)
        choices = chain.from_iterable(combinations(calls, count) for count in range(1, len(calls) + 1))
        for overruled in islice(choices, MOST_READINGS):
            faults, after = _attempt(ledger.for_next_step(overruled), step, own)
            if not faults:
                return faults, after
    return outcome


def _attempt(ledger: Ledger, step: Decision | Event, own: OwnRules) -> tuple[list[Violation], Ledger | None]:
    try:
        return list(_step_rules(ledger, step, own)), ledger
    except ImpossibleEventError as error:
        return [Violation("event", str(error))], None


def _in_words(step: Decision | Event) -> str:
    if isinstance(step, Decision):
        return f"answering {step.request!r}"
    if step.kind == "recover":
        return "recovering lost requests"
    if step.period is not None:
        return f"{step.kind} of {step.period.id!r}"
    return f"cancelling {step.request!r}" if step.kind == "cancel" else f"{step.kind} of robot {step.robot!r}"


def _order(instance: Instance, decisions: Sequence[Decision]) -> Iterator[Violation]:
    dynamic = [request for request in instance.requests if request.release > instance.parameters.start]
    dynamic.sort(key=lambda request: request.release)
    if len(dynamic) != len(decisions):
        yield Violation(
            "decision-order", f"there are {len(decisions)} decisions for {len(dynamic)} dynamic requests"
        )
    for index, (request, decision) in enumerate(zip(dynamic, decisions, strict=False)):
        if decision.request != request.id or abs(decision.time - request.release) > TIME_TOLERANCE:
            yield Violation(
                "decision-order",
                f"decision {index} answers {decision.request!r} at {decision.time:g}, "
                f"but {request.id!r} is due at {request.release:g}",
            )
            return


def _order_of_events(start: float, result: Result) -> Iterator[Violation]:
    places = [*(event.decisions_before for event in result.events), len(result.decisions or ())]
    times = [start, *(step.time for step in steps_of(result))]
    if result.events and (places != sorted(places) or times != sorted(times)):
        yield Violation("event", "the decisions and events are not in the order of their times")


def _step_rules(ledger: Ledger, step: Decision | Event, own: OwnRules) -> Iterator[Violation]:
    before = list(ledger.routes)
    ledger.advance(step.time)
    if isinstance(step, Event):
        enter(ledger, step)
    else:
        ledger.released.add(step.request)
        ledger.rejected += [] if step.accepted else [step.request]
    # A route that the step does not list is stated to be as it was, whatever the event did to it.
    touched = {robot: route for robot, route in enumerate(before) if route is not ledger.routes[robot]}
    changed = touched | dict(step.changed)

    added = sorted(robot for robot in changed if not 0 <= robot < len(before))
    if added != list(range(len(before), len(before) + len(added))):
        yield Violation("robot-numbering", f"new robots are numbered from {len(before)} on, not {added}")
    gained: Counter[str] = Counter()
    undrivable: set[str] = set()
    for robot, new in changed.items():
        if robot in added or new != ledger.route(robot):
            faults = list(route_rules(ledger.instance, robot, ledger.names.get(robot), new, static=False))
            faults += _commit_rule(ledger, robot, new)
            yield from faults
            # The user's rules see only sound routes, and give way where the old one cannot be driven.
            if _cannot_keep_its_plan(ledger, robot):
                undrivable.update(_delivered(ledger.route(robot)))
            elif not faults:
                yield from own(ledger, robot, new)
            gained.update(_delivered(new))
            gained.subtract(_delivered(ledger.route(robot)))
    if has_batteries(ledger.instance):
        for robot, route in (dict(enumerate(ledger.routes)) | changed).items():
            yield from _level_rule(ledger, robot, route)
    yield from _moves(before, changed, step.moved)
    yield from _answers(ledger, gained, step, undrivable)
    for robot, route in sorted(changed.items()):
        ledger.routes[robot : robot + 1] = [route]


def _cannot_keep_its_plan(ledger: Ledger, robot: int) -> bool:
    """Whether its route, as the event has left it, runs flat."""
    flat = flat_stops(ledger.instance, ledger.route(robot), ledger.names.get(robot), PERHAPS_FLAT)
    return bool(flat) and max(flat) > ledger.anchor(robot)


def _level_rule(ledger: Ledger, robot: int, new: Route) -> Iterator[Violation]:
    """No open stop is below 0, but for the depot to which such a robot goes straight from a ward."""
    if not (everywhere := ledger.flat_stops(robot, new)):
        return
    anchor = ledger.anchor(robot)
    flat = {position: short for position, short in everywhere.items() if position > anchor}
    goes_home = anchor + 1 in flat and new[anchor].request is not None and new[anchor + 1].request is None
    if goes_home and _cannot_keep_its_plan(ledger, robot):
        del flat[anchor + 1]
    yield from flat_battery(f"robot {robot}", new, flat)


def _delivered(route: Route) -> list[str]:
    return [stop.request for stop in route if stop.request is not None and not (stop.pickup or stop.skipped)]


def _moves(
    before: Sequence[Route], changed: Mapping[int, Route], stated: Sequence[str] | None
) -> Iterator[Violation]:
    had = {name: robot for robot in changed if 0 <= robot < len(before) for name in _delivered(before[robot])}
    moved = {
        name for robot, new in changed.items() for name in _delivered(new) if had.get(name, robot) != robot
    }
    if stated is not None and sorted(stated) != sorted(moved):
        yield Violation("replay", f"it moves {sorted(moved)} to other robots, not {sorted(stated)}")


def _answers(
    ledger: Ledger, gained: Counter[str], step: Decision | Event, undrivable: set[str]
) -> Iterator[Violation]:
    """The routes gain what is accepted now or was waiting. They lose only the `undrivable`, which wait."""
    taken_back = {name for name in undrivable if gained[name] < 0}
    gained.update(taken_back)
    ledger.waiting |= taken_back
    if isinstance(step, Decision) and step.accepted:
        if ledger.out and not gained[step.request]:
            ledger.waiting.add(step.request)
        else:
            gained[step.request] -= 1
    placed = {name for name in ledger.waiting if gained[name] > 0}
    gained.subtract(placed)
    ledger.waiting -= placed
    for name, change in gained.items():
        if name not in ledger.released:
            if change > 0:
                yield Violation("unreleased-request", f"a route uses {name!r}, which is not released yet")
        elif change > 0:
            yield Violation("final-answer", f"{name!r} is planned although it was rejected or already placed")
        elif change < 0:
            yield Violation("final-answer", f"{name!r} is accepted but left out of the routes")


def _needless_waiting(ledger: Ledger, limit: int | None, until_recovered: bool) -> Iterator[Violation]:
    """`until_recovered`, a request of low priority may wait in vain: see the event `recover`."""
    if not ledger.waiting:
        return
    instance, fleet = ledger.instance, [ledger.name(robot) for robot in range(len(ledger.routes))]
    if limit is None or len(fleet) < limit:
        fleet += [robot.id for robot in instance.robots] or [len(fleet)]
    in_service = [name if isinstance(name, str) else None for name in fleet if name not in ledger.out]
    for request in map(instance.request, filter(instance.has_request, sorted(ledger.waiting))):
        if until_recovered and request.priority == "low":
            continue
        if any(_can_take(ledger, robot_id, request) for robot_id in in_service):
            yield Violation("final-answer", f"{request.id!r} waits, but a robot in service can take it")


def _can_take(ledger: Ledger, robot_id: str | None, request: Request) -> bool:
    instance = ledger.instance
    stock, parcels = rooms(instance, robot_id)
    has_room = request.demand <= (parcels if request.pickup else stock)
    has_range = is_surely_in_range(instance, robot_id, request, ledger.stranded.get(request.id))
    return has_room and has_range and not lacking_skills(instance, robot_id, request)


def _commit_rule(ledger: Ledger, robot: int, new: Route) -> Iterator[Violation]:
    old, anchor = ledger.route(robot), ledger.anchor(robot)
    if ledger.name(robot) in ledger.out:
        yield Violation("out-of-service", f"robot {robot} is out of service, and its route changes")
        return
    if (
        not old
        or len(new) <= anchor
        or new[:anchor] != old[:anchor]
        or _committed(new[anchor]) != _committed(old[anchor])
    ):
        yield Violation(
            "committed-leg", f"robot {robot} is committed up to stop {anchor}, and that part changes"
        )
        return
    following = [[stop.request for stop in route[anchor + 1 : anchor + 2]] for route in (old, new)]
    is_other = following[1] != following[0] or new[anchor].charge != old[anchor].charge
    redirected = bool(following[1]) and is_other
    hold = ledger.now if redirected else old[anchor].hold_until
    if new[anchor].hold_until != hold:
        due = "no hold" if hold is None else f"a hold until {hold:g}"
        yield Violation("hold", f"robot {robot}'s anchor, stop {anchor}, must have {due}")
    if any(stop.hold_until is not None and stop not in old[anchor + 1 :] for stop in new[anchor + 1 :]):
        yield Violation("hold", f"robot {robot} gets a hold after its anchor")
    for position, stop in enumerate(new[anchor + 1 :], anchor + 1):
        left_at = ledger.stranded.get(str(stop.request)) if stop.pickup else None
        if facts_of(stop) != ({} if left_at is None else {"stranded_at": left_at}):
            yield Violation("event", f"robot {robot}'s stop {position} does not agree with the events so far")


def _committed(anchor: Stop) -> Stop:
    """How long the robot stays is open until it leaves."""
    return replace(anchor, hold_until=None, charge=0.0)
