"""The day at one moment, and the decision that a new request poses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, zip_longest

from wardroute.model.live.commitment import anchor_by_clock, anchor_by_reports, with_overdue_stop
from wardroute.model.live.flat_routes import flat_stops
from wardroute.model.plans.evaluate import schedule, schedules
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, without_origin
from wardroute.model.problem.parameters import Objective
from wardroute.model.problem.request import Request
from wardroute.model.tasks.charging import battery_fault
from wardroute.model.tasks.outlook import Outlook
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task
from wardroute.model.tasks.user_rules import Rule, amounts
from wardroute.runtime.errors import BrokenRuleError, ConflictError, IllegalPlanError, InputError

Schedules = tuple[tuple[Visit, ...], ...]


@dataclass(frozen=True)
class Day:
    """Its instance has the requests released so far, and no others."""

    instance: Instance
    plan: Plan
    max_robots: int | None
    now: float
    outlook: Outlook
    schedules: Schedules
    """In the stochastic objective, whose departures commit the legs whatever is minimised."""
    simulated: Schedules | None = None
    """Those in the simulated objective, if that is minimised."""
    change_cost: float | None = None
    reported: bool = False
    """Whether only a robot's report finishes a stop."""
    waiting: tuple[str, ...] = ()
    """The requests that are due, and on no route."""
    out_of_service: frozenset[int | str] = frozenset()
    """Robots by their id, or by their index where they have none."""
    stranded: Mapping[str, str] = field(default_factory=dict)
    """For each parcel that was on board of a broken robot: where it was last left."""
    rules: tuple[Rule, ...] = ()
    """The user's own."""
    earlier_visits: Schedules = ()
    """Where routes begin after a breakdown: those that each leaves out."""

    @staticmethod
    def begin(
        instance: Instance,
        prior: Plan,
        max_robots: int | None,
        outlook: Outlook | None = None,
        objective: Objective = "stochastic",
    ) -> "Day":
        """The day before its first dynamic request. Those of `instance` are dropped unseen."""
        known = without_origin(instance).with_requests(instance.static_requests)
        known.travel  # noqa: B018  Computed once here, the matrix is shared by every later copy.
        return Day(known, prior, max_robots, known.parameters.start, outlook or Outlook(), ()).timed_in(
            objective
        )

    @property
    def objective(self) -> Objective:
        return "stochastic" if self.simulated is None else "simulated"

    @property
    def expected(self) -> Schedules:
        """The schedules in the day's objective."""
        return self.schedules if self.simulated is None else self.simulated

    def timed_in(self, objective: Objective) -> "Day":
        """With every route timed afresh."""
        simulated = (
            tuple(schedules(self.instance, self.plan, objective)) if objective == "simulated" else None
        )
        return replace(self, schedules=tuple(schedules(self.instance, self.plan)), simulated=simulated)

    def at(self, time: float, subject: str = "the event") -> "Day":
        """The day at a later time. A stop that should have been reported by then is overdue."""
        if time < self.now:
            raise ConflictError(
                f"{subject} comes at {time:.10g}, but the day has reached {self.now:.10g}: "
                "time cannot go backwards"
            )
        day = replace(self, now=time)
        if not self.reported:
            return day
        routes = [
            with_overdue_stop(self.instance, *each, time)
            for each in zip(self.plan.routes, self.schedules, strict=True)
        ]
        return day.with_routes(changed_routes(self.plan.routes, routes))

    def receiving(self, request: Request) -> "Day":
        """The day at the release of a new request, which waits for its answer."""
        if not self.instance.is_dynamic(request):
            raise InputError(
                f"request {request.id!r} comes at {request.release:g}, not after the start "
                f"({self.instance.parameters.start:g}), so it belongs in the static plan"
            )
        day = self.at(request.release, f"request {request.id!r}")
        return replace(day, instance=self.instance.plus(request), waiting=(*self.waiting, request.id))

    def robot_at(self, robot: int, time: float) -> RobotState:
        """With its anchor: the stop up to which its legs are committed."""
        route, visits, robot_id = self.plan.routes[robot], self.schedules[robot], _robot_id(self.plan, robot)
        if self.reported:
            position = anchor_by_reports(self.instance, robot_id, route, visits, time)
        else:
            position = anchor_by_clock(route, visits, time)
        return RobotState(route, position, self.expected[robot][position], robot_id)

    def robots_at(self, time: float) -> tuple[RobotState, ...]:
        return tuple(self.robot_at(robot, time) for robot in range(len(self.plan.routes)))

    @property
    def running_flat(self) -> list[int]:
        """The robots whose level falls below 0 after their anchor."""
        last_flat = dict(flat_stops(self.instance, self.plan, self.schedules))
        return [robot for robot, last in last_flat.items() if last > self.robot_at(robot, self.now).position]

    @property
    def battery_faults(self) -> dict[int, str]:
        """In words, for each of those that may not keep its route."""
        robots = {index: self.robot_at(index, self.now) for index in self.running_flat}
        return {
            index: fault
            for index, robot in robots.items()
            if (fault := battery_fault(self.instance, robot, robot.robot_id, robot.route))
        }

    def task(self, *requests: Request) -> Task:
        """The decision on new requests that share a release time, or with none, a re-plan as of now."""
        day = self
        for request in requests:
            day = day.receiving(request)
        return day.task_for(request.id for request in requests)

    def task_for(self, waiting: Iterable[str]) -> Task:
        """The decision on some of the requests that wait."""
        robots = self.robots_at(self.now)
        return Task(
            instance=self.instance,
            pending=tuple(map(self.instance.request, waiting)),
            load_limit=self.instance.capacity,
            max_robots=self.max_robots,
            objective=self.objective,
            robots=tuple(map(self._under_rules, count(), robots)) if self.rules else robots,
            now=self.now,
            rejected=tuple(self.plan.rejected),
            outlook=self.outlook,
            change_cost=self.change_cost,
            rules=self.rules,
        )

    def _under_rules(self, index: int, robot: RobotState) -> RobotState:
        """No decision breaks a rule, so whatever its route breaks now is the doing of events."""
        earlier = self.earlier_visits[index] if index < len(self.earlier_visits) else ()
        excused = amounts(self.rules, earlier + self.expected[index], self.instance, robot.robot_id)
        return replace(robot, earlier_visits=earlier, excused=excused)

    def after(self, task: Task, plan: Plan) -> "Day":
        """The day once `task` is answered by `plan`, which is verified first."""
        task.verify(plan)
        for robot, fault in self.battery_faults.items():
            if plan.routes[robot] == self.plan.routes[robot]:
                # Under rules, that is how a policy says that it has found no route that keeps them.
                error = BrokenRuleError if task.rules else IllegalPlanError
                raise error(f"robot {robot} keeps a route on which it {fault}")
        now = self.now if task.now is None else task.now
        waiting = tuple(name for name in self.waiting if name not in task.pending_ids)
        return replace(self, instance=task.instance, now=now, waiting=waiting).with_plan(plan)

    def with_plan(self, plan: Plan) -> "Day":
        changed = changed_routes(self.plan.routes, plan.routes)

        def updated(before: Schedules, objective: Objective) -> Schedules:
            timed = dict(enumerate(before))
            for robot, route in changed.items():
                timed[robot] = schedule(self.instance, route, objective, _robot_id(plan, robot))
            return tuple(timed.values())

        simulated = None if self.simulated is None else updated(self.simulated, "simulated")
        return replace(self, plan=plan, schedules=updated(self.schedules, "stochastic"), simulated=simulated)

    def with_routes(self, changed: Mapping[int, Route]) -> "Day":
        """With other routes for some of its robots."""
        routes = dict(enumerate(self.plan.routes)) | dict(changed)
        return self.with_plan(replace(self.plan, routes=list(routes.values()))) if changed else self


def _robot_id(plan: Plan, robot: int) -> str | None:
    return plan.robot_ids[robot] if plan.robot_ids else None


def changed_routes(before: Iterable[Route], after: Iterable[Route]) -> dict[int, Route]:
    """The new route of each robot that has one."""
    pairs = enumerate(zip_longest(before, after))
    return {robot: new for robot, (old, new) in pairs if new is not old and new != old}
