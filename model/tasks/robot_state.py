"""A robot partway through its day, and the route that it gets when its open stops are replaced."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from wardroute.model.plans.stop import DEPOT, Route, Stop, as_planned, ids_of, without_empty_trips
from wardroute.model.plans.visit import Visit


@dataclass(frozen=True)
class RobotState:
    """A robot that is already paid for. Its route is fixed up to and including the stop at `position`."""

    route: Route
    position: int
    anchor: Visit
    """That stop's times, in the task's objective, and its loads."""
    robot_id: str | None = None
    earlier_visits: tuple[Visit, ...] = field(default=(), repr=False)
    """Those before its last breakdown, which `route` leaves out. A user's rules see them too."""
    excused: tuple[float, ...] = field(default=(), repr=False)
    """By how much events have made its route break each of the task's `rules`. Empty stands for zeros."""

    @cached_property
    def open_stops(self) -> tuple[str | None, ...]:
        """Request ids after the anchor, with None for a reload or the final depot.

        A parcel's id stands twice, unless it is on board.
        """
        return ids_of(self.tail)

    @cached_property
    def tail(self) -> Route:
        """The same as `Stop`s."""
        return self.route[self.position + 1 :]

    @cached_property
    def on_board(self) -> frozenset[str | None]:
        """The ids of the parcels that this robot has to deliver, as their pickups are committed."""
        fetched = [stop.request for stop in self.route[: self.position + 1] if stop.pickup]
        return frozenset(fetched).intersection(self.open_stops) if fetched else frozenset()


def hold_before(robot: RobotState | None, next_stop: str | None, now: float | None) -> float | None:
    """The hold on the anchor. A decision at `now` sets one only if it changes the stop that follows."""
    if robot is not None and (now is None or robot.open_stops[:1] == (next_stop,)):
        return robot.route[robot.position].hold_until
    return now


def route_with_tail(robot: RobotState | None, stops: Iterable[Stop], now: float | None) -> Route:
    """The whole route in which `stops` follow the anchor. It is empty for a new robot without any.

    Where the anchor is a depot stop, another at the head of `stops` gives it a new `charge`.
    """
    if robot is not None and stops is robot.tail:
        return robot.route
    *behind, anchor = (DEPOT,) if robot is None else robot.route[: robot.position + 1]
    planned = list(map(as_planned, stops))
    tail = without_empty_trips(anchor, planned)
    if not tail:
        return () if robot is None else (*behind, replace(anchor, charge=0.0) if anchor.charge else anchor)
    restates_charge = anchor.kind == planned[0].kind == "depot" if planned else False
    charge = planned[0].charge if restates_charge else anchor.charge
    hold = hold_before(robot, tail[0].request, now) if charge == anchor.charge or now is None else now
    return (*behind, replace(anchor, hold_until=hold, charge=charge), *tail)


def tail_of(robot: RobotState | None, route: Route) -> Route:
    """The inverse of `route_with_tail`."""
    position, charge = (robot.position, robot.route[robot.position].charge) if robot else (0, 0.0)
    tail = route[position + 1 :]
    return (as_planned(route[position]), *tail) if tail and route[position].charge != charge else tail
