"""The words and scales that the figure, the page and the workbook share."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from wardroute.instances.tables.cells.times import clock_text
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, robot_types
from wardroute.model.result import Event, Result, relative_gap
from wardroute.results.busy_hours import effect_text, period_name, when_text
from wardroute.results.charging import percent_text
from wardroute.results.escaping import printable

# Told apart by lightness as well as by hue.
RISK_COLOURS = ("#1b8a8f", "#f0a81c", "#b3203f")
ROBOT_COLOURS = (
    "#3b6fd4",
    "#e2711d",
    "#3f9b4f",
    "#9b59c7",
    "#8c6239",
    "#d6569b",
    "#2aa6c4",
    "#8a8f1c",
    "#5b6578",
)
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360)
_MOST_TICKS = 12


class Axis(NamedTuple):
    begin: float
    end: float
    ticks: list[tuple[float, str]]


def origin(result: Result) -> str:
    made = result.provenance
    if made is None:
        return "a given plan"
    policy = f", policy {made.policy}" if made.policy else ""
    policy += " in hindsight" if result.is_hindsight else ""
    return f"method {made.method}{policy}, seed {made.seed}" + (", interrupted" if made.interrupted else "")


def unserved(result: Result) -> dict[str, Sequence[str]]:
    """The requests that no route delivers, by the reason."""
    return {"rejected": result.plan.rejected, "cancelled": result.cancelled, "waiting": result.waiting}


def robot_name(plan: Plan, robot: int) -> str:
    return plan.robot_ids[robot] if plan.robot_ids else robot_caption(robot)


def skills_text(instance: Instance, plan: Plan, robot: int) -> str:
    """Empty for a robot that has none."""
    name = plan.robot_ids[robot] if plan.robot_ids else None
    return next((words_text(each.skills) for each in instance.robots if each.id == name), "")


def words_text(words: Iterable[str]) -> str:
    return printable(", ".join(words))


def robot_caption(robot: int | str) -> str:
    return printable(robot) if isinstance(robot, str) else f"Robot {robot}"


def event_caption(instance: Instance, event: Event) -> str:
    robot, request = robot_caption(event.robot or 0), printable(event.request or "")
    stop = f"has {'fetched' if event.pickup else 'finished'} {request}" if request else "is at its depot"
    happened = {
        "cancel": f"request {request} is cancelled",
        "done": f"{robot} {stop}",
        "out_of_service": f"{robot} goes out of service",
        "back_in_service": f"{robot} is back in service",
        "recover": "requests that the saved day had lost are put back",
    }
    if (period := event.period) is not None:
        name = f"the delay {period_name(period)!r}"
        happened["add_delay"] = (
            f"{name} is added: {effect_text(instance, period)}, {when_text(instance, period)}"
        )
        happened["withdraw_delay"] = f"{name} is withdrawn"
    level = "" if event.level is None else f", with its battery at {percent_text(event.level)}"
    count = len(event.moved)
    moved = f"; {count} {'request goes' if count == 1 else 'requests go'} to another robot" * bool(count)
    time = time_text(instance, round(event.time, 0 if instance.clock_times else 1))
    return f"At {time}, {happened[event.kind]}{level}{moved}."


def depots_of(instance: Instance) -> set[str]:
    return {robot.depot for robot in robot_types(instance)}


def risk_level(instance: Instance, visit: Visit) -> int:
    """An index into RISK_COLOURS and `risk_labels`."""
    if visit.chance_on_time > 1 - instance.parameters.epsilon:
        return 0
    return 1 if visit.chance_on_time >= 0.5 else 2


def risk_labels(instance: Instance) -> tuple[str, str, str]:
    return f"on time (over {100 * (1 - instance.parameters.epsilon):g}%)", "at risk", "probably late"


def time_text(instance: Instance, time: float) -> str:
    return clock_text(time) if instance.clock_times else f"{time:.10g}"


def time_axis(instance: Instance, times: Iterable[float]) -> Axis:
    """An axis over `times`. It takes in the windows too, as far as they do not dwarf the rest."""
    times = list(times) or [instance.parameters.start]
    begin, end = min(times), max(times)
    room = max(end - begin, 1) / 5
    begin = max(begin - room, min([begin, *(request.earliest for request in instance.requests)]))
    closings = (robot.end for robot in robot_types(instance) if robot.end < math.inf)
    end = min(end + room, max([end, *closings, *(request.latest for request in instance.requests)]))
    begin, end = begin - room / 20, end + room / 20
    least = (end - begin) / _MOST_TICKS
    decade = 10.0 ** math.floor(math.log10(least))
    steps = (*(_CLOCK_STEPS if instance.clock_times else ()), decade, 2 * decade, 5 * decade, 10 * decade)
    step = next(step for step in steps if step >= least)
    marks = (step * count for count in range(math.ceil(begin / step), math.floor(end / step) + 1))
    return Axis(begin, end, [(mark, time_text(instance, mark)) for mark in marks])


def has_map(instance: Instance) -> bool:
    return all(location.x is not None for location in instance.locations)


def certificate(result: Result) -> str | None:
    """What the bounds for each size of fleet say, as a sentence."""
    own, cost = len(result.plan.routes), result.objective
    if cost is None or not result.fleet_bounds or own not in result.fleet_bounds:
        return None
    thing = "day that any policy could make" if result.prior is not None else "plan"
    kind = result.objective_kind or "stochastic"
    if result.status == "optimal":
        return f"No {thing} is cheaper in the {kind} objective, with any number of robots."
    # Rounded up, since it is a promise.
    gap = math.ceil(1000 * relative_gap(cost, result.fleet_bounds[own]) - 1e-3) / 10
    fleet = f"with {own} robot{'s' * (own != 1)} in the {kind} objective"
    sentence = f"Within {gap:.1f}% of the best {thing} {fleet}" if gap > 0 else f"The best {thing} {fleet}"
    others = [size for size in result.fleet_bounds if size != own]
    if not others:
        return f"{sentence}; every other number of robots is ruled out."
    return f"{sentence}; {_ranges(others)} {'is' if others == [1] else 'are'} not ruled out."


def _ranges(numbers: list[int]) -> str:
    """As in "2, 3 and 5 to 9"."""
    parts = []
    for _, group in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else list(map(str, run))
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
