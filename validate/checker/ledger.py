"""The checker's own account of a day under way: its routes, and how far each robot has come."""

from dataclasses import replace

from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Route
from wardroute.model.problem.instance import Instance
from wardroute.validate.checker.pricing import Leg, legs

TIME_TOLERANCE = 1e-6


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

    def settled(self, robot: int) -> int:
        """The last stop that a report or a breakdown has put beyond doubt."""
        stops = enumerate(self.route(robot))
        return max((k for k, stop in stops if stop.done_at is not None or stop.out_at is not None), default=0)

    def anchor(self, robot: int) -> int:
        settled, timed, before = self.settled(robot), self.legs(robot), self.now - TIME_TOLERANCE
        if not self.reported:
            return max(
                (k for k in range(settled, len(timed)) if timed[k].departure < before), default=settled
            )
        if settled + 1 >= len(timed):
            return settled
        is_overdue = self.route(robot)[settled + 1].overdue_at is not None
        return settled + (timed[settled + 1].earliest_departure < before or is_overdue)

    def finished(self, robot: int) -> int:
        """The last stop that the robot is through with: its anchor, or the one before."""
        anchor = self.anchor(robot)
        by_clock = not self.reported and self.legs(robot)[anchor].finish <= self.now + TIME_TOLERANCE
        return anchor if by_clock or anchor == self.settled(robot) else anchor - 1

    def advance(self, time: float) -> None:
        """Where robots report, a stop that is due and not reported is marked as overdue."""
        self.now = time
        for robot, route in enumerate(self.routes if self.reported else ()):
            due = self.settled(robot) + 1
            if due < len(route) and self.legs(robot)[due].finish < time - TIME_TOLERANCE:
                self.routes[robot] = (*route[:due], replace(route[due], overdue_at=time), *route[due + 1 :])
