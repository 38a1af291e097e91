"""Service by category. A delivery is on time if the robot arrives by its `latest`; a rejected one is not."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from wardroute.model.plans.evaluate import schedules
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result, shown_objective


class CategoryService(NamedTuple):
    category: str | None
    """None for the requests that have none."""
    requests: int
    served: int
    rejected: int
    waiting: int
    cancelled: int
    on_time: float | None
    """The expected share of the requests that are not cancelled, or None if all are."""


def categories_of(instance: Instance) -> list[str]:
    """In the order of the alphabet."""
    names = {request.category for request in instance.requests if request.category is not None}
    return sorted(names, key=lambda name: (name.casefold(), name))


def service_by_category(
    instance: Instance, result: Result, chances: Mapping[str, float] | None = None
) -> tuple[CategoryService, ...]:
    """A row for each category of the requests that `result` answers, or none if the instance has none.

    `chances` are those of each delivery being on time, by default those that `result` is shown with.
    """
    if not (categories := categories_of(instance)):
        return ()
    if chances is None:
        chances = _chances_on_time(instance, result)
    fates = {
        "served": result.plan.served,
        "rejected": result.plan.rejected,
        "waiting": result.waiting,
        "cancelled": result.cancelled,
    }
    fate_of = {name: fate for fate, names in fates.items() for name in names}
    members: defaultdict[str | None, list[str]] = defaultdict(list)
    for name in fate_of:
        members[instance.request(name).category].append(name)
    rows = []
    for category in (*categories, None):
        if not (names := members[category]):
            continue
        counts = Counter(fate_of[name] for name in names)
        due = len(names) - counts["cancelled"]
        on_time = math.fsum(chances[name] for name in names if fate_of[name] == "served")
        share = on_time / due if due else None
        rows.append(
            CategoryService(category, len(names), **{fate: counts[fate] for fate in fates}, on_time=share)
        )
    return tuple(rows)


def _chances_on_time(instance: Instance, result: Result) -> dict[str, float]:
    return {
        visit.request: visit.chance_on_time
        for visits in schedules(instance, result.plan, shown_objective(result))
        for visit in visits
        if visit.request is not None and not visit.pickup and not visit.skipped
    }
