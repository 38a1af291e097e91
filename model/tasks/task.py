"""What a solver or a policy is asked: stage 1, one decision of the day, or the day in hindsight."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, zip_longest

from wardroute.model.fields import store
from wardroute.model.plans.activity import Activity, activity_of
from wardroute.model.plans.evaluate import evaluate, schedule
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Timing, checked_timing
from wardroute.model.problem.request import Request
from wardroute.model.tasks.carriers import LOAD_TOLERANCE, Ceilings, require_carriable
from wardroute.model.tasks.changes import moved_requests
from wardroute.model.tasks.legality import require_legal
from wardroute.model.tasks.outlook import Outlook
from wardroute.model.tasks.robot_state import RobotState, hold_before, route_with_tail, tail_of
from wardroute.runtime.errors import IllegalPlanError


@dataclass(frozen=True, kw_only=True)
class Task:
    """Place the `pending` requests, and the open stops of `robots`, at least cost."""

    instance: Instance
    """The site, the parameters and the requests known so far."""
    pending: tuple[Request, ...]
    load_limit: float
    """For the stock of one trip. A robot with a capacity of its own has the same share of that."""
    max_robots: int | None
    objective: Timing = "stochastic"
    robots: tuple[RobotState, ...] = ()
    now: float | None = None
    """The time of a decision. None in stage 1 and in hindsight, which set no holds."""
    rejected: tuple[str, ...] = ()
    """Requests that earlier decisions rejected."""
    keep_order: bool = False
    """Whether open requests stay with their robots, in their order. Reloads may still change."""
    outlook: Outlook = field(default_factory=Outlook)
    change_cost: float | None = None
    """For each open request that goes to another robot. Infinity forbids it; None leaves it to the policy."""

    def __post_init__(self) -> None:
        checked_timing(self.objective)
        if named := len(self.instance.robots):
            store(self, max_robots=named if self.max_robots is None else min(self.max_robots, named))
        require_carriable(self)

    @property
    def load_ceiling(self) -> float:
        """What a sum of demands is compared with, for a robot of the instance's own capacity."""
        return self.load_limit * (1 + LOAD_TOLERANCE)

    def ceilings(self, robot_id: str | None = None) -> Ceilings:
        """What the stock of a trip and the parcels on board are compared with, for the robot `robot_id`."""
        robot = self.instance.robot_type(robot_id)
        stock = self.load_ceiling * (robot.capacity / self.instance.capacity)
        return Ceilings(stock, robot.parcel_capacity * (1 + LOAD_TOLERANCE))

    @cached_property
    def spare_robots(self) -> tuple[str | None, ...]:
        """The ids of the instance's `robots` that are not paid for. Without any, None stands for all."""
        paid = {robot.robot_id for robot in self.robots}
        named = tuple(robot.id for robot in self.instance.robots if robot.id not in paid)
        return named if self.instance.robots else (None,)

    @property
    def most_new_robots(self) -> int:
        return self.fleet_sizes.stop - 1 - len(self.robots)

    @property
    def is_stage_one(self) -> bool:
        under_way = self.robots or self.now is not None or self.rejected
        return not under_way and not any(map(self.instance.is_dynamic, self.requests))

    @cached_property
    def requests(self) -> tuple[Request, ...]:
        """All that is to be placed: the open requests, robot by robot, then the pending ones."""
        held = filter(None, chain.from_iterable(robot.open_stops for robot in self.robots))
        return (*map(self.instance.request, dict.fromkeys(held)), *self.pending)

    @cached_property
    def activities(self) -> tuple[Activity, ...]:
        """The delivery of each of `requests`, in their order, and then the pickups that are still open."""
        on_board = frozenset().union(*(robot.on_board for robot in self.robots))
        to_fetch = [request for request in self.requests if request.pickup and request.id not in on_board]
        deliveries = (activity_of(self.instance, request) for request in self.requests)
        return (*deliveries, *(activity_of(self.instance, request, pickup=True) for request in to_fetch))

    @property
    def fleet_sizes(self) -> range:
        """The numbers of robots that a plan can have. Each new one serves a request."""
        paid = len(self.robots)
        most = paid + len(self.pending if self.keep_order else self.requests)
        fewest = paid or int(not all(map(self.may_reject, self.requests)))
        return range(fewest, (most if self.max_robots is None else min(most, self.max_robots)) + 1)

    def may_reject(self, request: Request) -> bool:
        """Whether `request` may be turned down. Accepting is final, so only a pending one may."""
        return request.id in self.pending_ids and self.instance.is_optional(request)

    @cached_property
    def pending_ids(self) -> frozenset[str]:
        return frozenset(request.id for request in self.pending)

    def hold(self, robot: RobotState | None, next_stop: str | None) -> float | None:
        """The hold on a robot's anchor when `next_stop` follows it. `robot` is None for a new robot."""
        return hold_before(robot, next_stop, self.now)

    def plan(self, tails: Iterable[Iterable[str | None]], rejected: Iterable[str] = ()) -> Plan:
        """The whole plan in which each robot does its tail after its anchor, with the holds set.

        Args:
            tails: One for each of `robots`, in order, then one for each new robot. A tail lists request
                ids, with None for a reload; the final depot may be left out. A parcel's id stands twice,
                the pickup first, unless it is on board. Where the instance has `robots`, the new ones are
                `spare_robots`, in order, and an empty tail leaves one unused.
            rejected: The ids of the pending requests that are turned down.
        """
        tails = list(tails)
        if len(tails) < len(self.robots):
            raise IllegalPlanError(f"{len(self.robots)} robots need a tail each, but there are {len(tails)}")
        routes = [route_with_tail(robot, tail, self.now) for robot, tail in zip_longest(self.robots, tails)]
        robot_ids = None
        if self.instance.robots:
            if any(routes[len(self.instance.robots) :]):
                raise IllegalPlanError(f"there are {len(tails)} tails for {len(self.instance.robots)} robots")
            fleet = [*(robot.robot_id for robot in self.robots), *self.spare_robots]
            robot_ids = [name for name, route in zip(fleet, routes, strict=False) if name and route]
        return Plan([route for route in routes if route], (*self.rejected, *rejected), robot_ids)

    def tails(self, plan: Plan) -> list[tuple[str | None, ...]]:
        """Each robot's stops after its anchor in `plan`: the inverse of the method `plan`."""
        if not self.instance.robots:
            return [tail_of(robot, route) for robot, route in zip_longest(self.robots, plan.routes)]
        routes = dict(robots_and_routes(plan))
        paid = [tail_of(robot, routes.get(robot.robot_id, ())) for robot in self.robots]
        return paid + [tail_of(None, routes.get(name, ())) for name in self.spare_robots]

    def cost(self, plan: Plan) -> float:
        """The whole total of `plan`, in this task's objective."""
        return evaluate(self.instance, plan, self.objective).total

    def moved(self, plan: Plan) -> tuple[str, ...]:
        """The open requests that `plan` gives to another robot."""
        return moved_requests([robot.route for robot in self.robots], plan.routes)

    def with_objective(self, objective: Timing) -> "Task":
        """The same anchors, timed in another `objective`."""
        robots = tuple(
            replace(
                robot, anchor=schedule(self.instance, robot.route, objective, robot.robot_id)[robot.position]
            )
            for robot in self.robots
        )
        return replace(self, objective=objective, robots=robots)

    def verify(self, plan: Plan) -> None:
        """Raise IllegalPlanError unless `plan` answers this task. Unchanged routes are not read again."""
        require_legal(self, plan)
