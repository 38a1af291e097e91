"""What a task starts from: the robots as they stand, the requests to place, and the limits."""

from dataclasses import dataclass, field
from functools import cached_property

from wardroute.model.fields import store
from wardroute.model.plans.activity import Activity, activity_of
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance, robot_skills
from wardroute.model.problem.parameters import Timing, checked_timing
from wardroute.model.problem.request import Request
from wardroute.model.tasks.carrier import LOAD_TOLERANCE, Carrier, Ceilings
from wardroute.model.tasks.changes import moved_requests
from wardroute.model.tasks.outlook import Outlook
from wardroute.model.tasks.reach import reach_of
from wardroute.model.tasks.robot_state import RobotState, hold_before
from wardroute.model.tasks.user_rules import Rule, checked_rules


@dataclass(frozen=True, kw_only=True)
class Situation:
    """The data of a `Task`. The rules that a task applies to itself are written on this."""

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
    rules: tuple[Rule, ...] = ()
    """The user's own. A route that changes may break none by more than is `excused`, timed in `objective`."""

    def __post_init__(self) -> None:
        checked_timing(self.objective)
        store(self, rules=checked_rules(self.rules))
        if named := len(self.instance.robots):
            store(self, max_robots=named if self.max_robots is None else min(self.max_robots, named))

    @property
    def load_ceiling(self) -> float:
        """What a sum of demands is compared with, for a robot of the instance's own capacity."""
        return self.load_limit * (1 + LOAD_TOLERANCE)

    def ceilings(self, robot_id: str | None = None) -> Ceilings:
        """What the stock of a trip and the parcels on board are compared with, for the robot `robot_id`."""
        robot = self.instance.robot_type(robot_id)
        stock = self.load_ceiling * (robot.capacity / self.instance.capacity)
        return Ceilings(stock, robot.parcel_capacity * (1 + LOAD_TOLERANCE))

    def may_serve(self, robot_id: str | None, request: Request) -> bool:
        """Whether the robot `robot_id` has the room, the skills and the range for `request`."""
        return carrier_of(self, robot_id).may_serve(request)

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
        held = [stop.request for robot in self.robots for stop in robot.tail if stop.request is not None]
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

    def moved(self, plan: Plan) -> tuple[str, ...]:
        """The open requests that `plan` gives to another robot."""
        return moved_requests([robot.route for robot in self.robots], plan.routes)


def carrier_of(situation: Situation, robot_id: str | None) -> Carrier:
    instance = situation.instance
    return Carrier(
        situation.ceilings(robot_id), robot_skills(instance, robot_id), reach_of(instance, robot_id)
    )


def carriers_of(situation: Situation) -> list[Carrier]:
    """Of the robots that are paid for, then of `spare_robots`."""
    names = [*(robot.robot_id for robot in situation.robots), *situation.spare_robots]
    return [carrier_of(situation, name) for name in names]


def barred_nodes(situation: Situation) -> list[frozenset[int]]:
    """For each of those robots, the `activities` that it may not do, counted from 1."""
    stops = list(enumerate(situation.activities, 1))
    return [
        frozenset(node for node, stop in stops if not robot.may_serve(stop.request))
        for robot in carriers_of(situation)
    ]
