"""The rows of a gap table. Costs and bounds are whole-plan totals, and a gap is a share of the cost."""

from collections.abc import Iterable
from statistics import fmean
from typing import Literal, NamedTuple, get_args

from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import OPTIMALITY_TOLERANCE

Scope = Literal["static", "decision", "decision in order", "day", "day in order"]
GapKind = Literal["exact", "upper limit"]


class Measurement(NamedTuple):
    """One run, or one decision. The bound and the gap are None if no exact method takes the task."""

    instance: str
    scope: Scope
    objective: Objective
    method: str
    seed: int | None
    request: str | None
    cost: float
    bound: float | None
    gap: float | None
    gap_is: GapKind | None
    """Exact if the bound is the proven optimum of this objective."""
    bound_by: str | None
    seconds: float | None
    bound_seconds: float | None


class Summary(NamedTuple):
    """One method's measurements, as means. `at_optimum` counts those that are proven optimal."""

    instance: str
    scope: Scope
    objective: Objective
    method: str
    runs: int
    at_optimum: int
    cost: float
    least_cost: float
    most_cost: float
    bound: float | None
    gap: float | None
    worst_gap: float | None
    gap_is: GapKind | None
    bound_by: str | None
    seconds: float | None
    bound_seconds: float | None


def summarise(measurements: Iterable[Measurement], together_as: str | None = None) -> list[Summary]:
    """A row for each instance, scope, objective and method. `together_as` names all instances as one."""
    instances: dict[str, dict[tuple[Scope, Objective, str], list[Measurement]]] = {}
    for each in measurements:
        groups = instances.setdefault(together_as or each.instance, {})
        groups.setdefault((each.scope, each.objective, each.method), []).append(each)
    return [
        _summary(instance, group)
        for instance, groups in instances.items()
        for group in sorted(groups.values(), key=lambda group: block_order(group[0]))
    ]


def block_order(row: Measurement) -> tuple[int, str]:
    return get_args(Scope).index(row.scope), row.objective


def _summary(instance: str, group: list[Measurement]) -> Summary:
    def mean(field: str) -> float | None:
        values = [getattr(each, field) for each in group]
        return None if None in values else fmean(values)

    first, costs = group[0], [each.cost for each in group]
    gaps = [each.gap for each in group if each.gap is not None]
    bounded = len(gaps) == len(group)
    kind: GapKind = "exact" if all(each.gap_is == "exact" for each in group) else "upper limit"
    return Summary(
        instance=instance,
        scope=first.scope,
        objective=first.objective,
        method=first.method,
        runs=len(group),
        at_optimum=sum(gap <= OPTIMALITY_TOLERANCE for gap in gaps),
        cost=fmean(costs),
        least_cost=min(costs),
        most_cost=max(costs),
        bound=mean("bound"),
        gap=mean("gap"),
        worst_gap=max(gaps) if bounded else None,
        gap_is=kind if bounded else None,
        bound_by=", ".join(sorted({each.bound_by or "" for each in group})) if bounded else None,
        seconds=mean("seconds"),
        bound_seconds=mean("bound_seconds"),
    )
