"""A day as the page's script takes it: the plan after each step, as its difference from the one before."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

from wardroute.model.live.day import changed_routes
from wardroute.model.live.delays import periods_after
from wardroute.model.plans.evaluate import cost_of, evaluate, schedule
from wardroute.model.plans.legs import is_ordinary
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route, Stop, facts_of
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, with_periods
from wardroute.model.problem.parameters import Objective
from wardroute.model.problem.period import Period
from wardroute.model.result import Decision, Event, Result, robots_out_of_service
from wardroute.results.captions import event_caption, risk_level, robot_caption
from wardroute.results.charging import ShownLevel, shown_levels


class PageSteps:
    def __init__(self, instance: Instance, robot_ids: Sequence[str] | None, objective: Objective) -> None:
        self.instance, self.robot_ids, self.objective = instance, robot_ids, objective
        self.index = {request.id: index for index, request in enumerate(instance.requests)}
        self.routes: dict[int, Route] = {}
        self.times: list[float] = []
        self.steps: list[dict[str, Any]] = []
        self._visits: dict[int, list[list[Any]]] = {}
        self._costs: dict[int, tuple[float, ...]] = {}
        self._rejected: list[str] = []
        self._events: list[Event] = []
        self._shown_periods: Sequence[Period] = ()
        self._due = {request.id for request in instance.static_requests}

    @property
    def plan(self) -> Plan:
        robots = sorted(self.routes)
        return Plan([self.routes[robot] for robot in robots], self._rejected, self._ids_of(robots))

    def _ids_of(self, robots: list[int]) -> list[str] | None:
        return [self.robot_ids[robot] for robot in robots] if self.robot_ids else None

    def set_periods(self, periods: Sequence[Period]) -> None:
        """From the next step on."""
        if periods != self.instance.periods:
            self.instance = with_periods(self.instance, periods)

    def add_plan(self, plan: Plan, title: str) -> None:
        changed = changed_routes(self.plan.routes, plan.routes)
        self._add({robot: route or () for robot, route in changed.items()}, plan.rejected, title=title)

    def add_day_so_far(self, result: Result, time: float) -> None:
        """As one step."""
        self._events, self._due = list(result.events), set(result.waiting)
        self.add_plan(result.plan, "")
        self.steps[-1] |= {"time": time, "cancelled": [self.index[name] for name in result.cancelled]}

    def add_step(self, step: Decision | Event) -> None:
        self.times.append(step.time)
        if isinstance(step, Decision):
            self._due |= {step.request} if step.accepted else set()
            rejected = [] if step.accepted else [step.request]
            self._add(step.changed, rejected, request=self.index[step.request], time=step.time)
            return
        cancelled = [str(step.request)] if step.kind == "cancel" else []
        self._events.append(step)
        self._due -= set(cancelled)
        title, routes = event_caption(self.instance, step), step.changed
        if step.period is not None:  # A route that stays as it is may get other times too.
            self.set_periods(periods_after(self.instance.periods, step))
            routes = self.routes | dict(routes)
        self._add(routes, (), title=title, time=step.time, cancelled=[self.index[name] for name in cancelled])

    def _add(self, routes: Mapping[int, Route], rejected: Sequence[str], **step: Any) -> None:
        step["changed"] = [self._change(robot, route) for robot, route in routes.items()]
        step["rejected"] = [self.index[name] for name in rejected if name not in self._rejected]
        self._rejected += [name for name in rejected if name not in self._rejected]
        if self.instance.periods is not self._shown_periods and (
            self.instance.periods or self._shown_periods
        ):
            step["periods"] = self._shown_periods = self.instance.periods
        if out := robots_out_of_service(self._events):
            step["out"] = sorted(map(robot_caption, out))
            step["waiting"] = sorted(self.index[name] for name in self._due.difference(self.plan.served))
        costs = [*self._costs.values(), astuple(evaluate(self.instance, Plan([], self._rejected)))]
        self.steps.append(step | {"cost": [sum(part) for part in zip(*costs, strict=True)]})

    def _change(self, robot: int, route: Route) -> list[Any]:
        """The robot, how many of its visits stay as they were, and the rest."""
        ids = self._ids_of([robot] if route else [])
        robot_id = ids[0] if ids else None
        timed = schedule(self.instance, route, self.objective, robot_id)
        levels = shown_levels(self.instance, route, timed, robot_id)
        visits = [self._row(*each, robot_id) for each in zip(route[1:], timed[1:], levels[1:], strict=True)]
        before, kept = self._visits.get(robot, []), 0
        while kept < min(len(before), len(visits)) and before[kept] == visits[kept]:
            kept += 1
        self.routes[robot], self._visits[robot] = route, visits
        self._costs[robot] = astuple(cost_of(self.instance, Plan([route] if route else [], (), ids), [timed]))
        self.times += [visits[0][1], visits[-1][3]] if visits else []
        return [robot, kept, visits[kept:]]

    def _row(self, stop: Stop, visit: Visit, level: ShownLevel | None, robot_id: str | None) -> list[Any]:
        facts: dict[str, Any] = facts_of(stop) | (
            {"stranded_at": self.instance.place(stop.stranded_at)} if stop.stranded_at else {}
        )
        if not is_ordinary(visit.duration, visit.travel):
            facts |= {"duration": round(visit.duration, 2), "travel": round(visit.travel, 2)}
        if level is not None:
            shares = {"leaving": round(level.leaving, 3), "level": round(level.level, 3)}
            facts["battery"] = shares | ({"flat": True} if level.is_flat else {})
            if level.charging:
                facts["charging"] = {key: round(value, 3) for key, value in level.charging._asdict().items()}
        rare = [visit.pickup, round(visit.parcel_load, 4), facts]
        return [
            None if visit.request is None else self.index[visit.request],
            *(round(value, 2) for value in (visit.departure, visit.arrival, visit.finish, visit.lateness)),
            round(visit.chance_on_time, 4),
            risk_level(self.instance, visit),
            round(self.instance.robot_type(robot_id).capacity - visit.delivered, 4),
            *(rare if any(rare) else ()),
        ]
