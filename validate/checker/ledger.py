"""The checker's own account of a day under way: its routes, and how far each robot has come."""

import math
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace

from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Route
from wardroute.model.problem.instance import Instance, with_periods
from wardroute.model.problem.period import Period
from wardroute.validate.checker.batteries import flat_stops
from wardroute.validate.checker.pricing import Leg, legs

TIME_TOLERANCE = 1e-6
# Two correct readings of a time differ by less than this, plus so many units in its last place.
ROUNDING, ROUNDING_ULPS = 1e-9, 16

CloseCall = tuple[int, float, float]
"""A robot, a time of its route, and the limit that this is compared with."""


class Ledger:
    def __init__(self, instance: Instance, prior: Plan, final: Plan, reported: bool) -> None:
        self.instance, self.reported = instance, reported
        self.routes, self.names = list(prior.routes), dict(enumerate(final.robot_ids or ()))
        self.now = instance.parameters.start
        self.released = {request.id for request in instance.requests if request.release <= self.now}
        self.rejected: list[str] = []
        self.waiting: set[str] = set()
        self.out: set[int | str] = set()
        self.stranded: dict[str, str] = {}
        self._timed: dict[int, tuple[Route, list[Leg]]] = {}
        self._flat: dict[int, tuple[Route, dict[int, float]]] = {}
        self.close_calls: dict[CloseCall, None] = {}
        self._overruled: Collection[CloseCall] = ()

    def for_next_step(self, overruled: Collection[CloseCall] = ()) -> "Ledger":
        """A copy to enter a step into, in which these close calls go the other way."""
        ledger = copy(self)
        for name in ("routes", "released", "rejected", "waiting", "out", "stranded"):
            setattr(ledger, name, copy(getattr(self, name)))
        ledger.close_calls, ledger._overruled = {}, overruled
        return ledger

    def change_periods(self, periods: Sequence[Period]) -> None:
        self.instance, self._timed, self._flat = with_periods(self.instance, periods), {}, {}

    def is_past(self, robot: int, time: float) -> bool:
        """Whether a time of this robot's route is before now, by more than the tolerance."""
        limit = self.now - TIME_TOLERANCE
        return self._unless_overruled(time < limit, (robot, time, limit))

    def _is_due(self, robot: int, time: float) -> bool:
        limit = self.now + TIME_TOLERANCE
        return self._unless_overruled(time <= limit, (robot, time, limit))

    def _unless_overruled(self, verdict: bool, call: CloseCall) -> bool:
        _, time, limit = call
        if abs(time - limit) > ROUNDING + ROUNDING_ULPS * math.ulp(limit):
            return verdict
        self.close_calls[call] = None
        return not verdict if call in self._overruled else verdict

    def route(self, robot: int) -> Route:
        """A new robot stands at its depot."""
        return self.routes[robot] if 0 <= robot < len(self.routes) else (DEPOT,)

    def name(self, robot: int) -> int | str:
        return self.names.get(robot, robot)

    def legs(self, robot: int) -> list[Leg]:
        route = self.route(robot)
        if robot not in self._timed or self._timed[robot][0] is not route:
            self._timed[robot] = route, legs(self.instance, route, self.names.get(robot))
        return self._timed[robot][1]

    def flat_stops(self, robot: int, route: Route) -> dict[int, float]:
        """Those of a route that it has or is given, committed or not."""
        if robot not in self._flat or self._flat[robot][0] is not route:
            self._flat[robot] = route, flat_stops(self.instance, route, self.names.get(robot))
        return self._flat[robot][1]

    def due(self, robot: int, position: int) -> float:
        """When the stop should be reported. At a depot the charge comes afterwards."""
        leg = self.legs(robot)[position]
        if self.route(robot)[position].charge and leg.finish > leg.arrival:
            return leg.arrival + self.instance.parameters.loading_time
        return leg.finish

    def settled(self, robot: int) -> int:
        """The last stop that a report or a breakdown has put beyond doubt."""
        stops = enumerate(self.route(robot))
        return max((k for k, stop in stops if stop.done_at is not None or stop.out_at is not None), default=0)

    def anchor(self, robot: int) -> int:
        settled, timed = self.settled(robot), self.legs(robot)
        if not self.reported:
            return max(
                (k for k in range(settled, len(timed)) if self.is_past(robot, timed[k].departure)),
                default=settled,
            )
        if settled + 1 >= len(timed):
            return settled
        is_overdue = self.route(robot)[settled + 1].overdue_at is not None
        return settled + (self.is_past(robot, timed[settled + 1].earliest_departure) or is_overdue)

    def finished(self, robot: int) -> int:
        """The last stop that the robot is through with: its anchor, or the one before."""
        anchor = self.anchor(robot)
        by_clock = not self.reported and self._is_due(robot, self.due(robot, anchor))
        return anchor if by_clock or anchor == self.settled(robot) else anchor - 1

    def advance(self, time: float) -> None:
        """Where robots report, a stop that is due and not reported is marked as overdue."""
        self.now = time
        for robot, route in enumerate(self.routes if self.reported else ()):
            due = self.settled(robot) + 1
            if due < len(route) and self.is_past(robot, self.due(robot, due)):
                self.routes[robot] = (*route[:due], replace(route[due], overdue_at=time), *route[due + 1 :])
