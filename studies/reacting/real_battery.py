"""A robot's real battery on one sampled day. A flat robot goes on driving, so that its day can be priced."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from wardroute.model.plans.levels import LEVEL_TOLERANCE, charged, drained
from wardroute.model.problem.battery import Battery
from wardroute.studies.reacting.mishaps import Pause


class Course(NamedTuple):
    """When a robot really leaves for a stop, is at its door, begins, and is done but for any loading."""

    departure: float
    at_door: float
    arrival: float
    finish: float


STAYING = Course(math.inf, math.inf, math.inf, math.inf)


def ran_flat(lowest: float) -> bool:
    """`lowest` is a share of full."""
    return lowest < -LEVEL_TOLERANCE


class RealBattery:
    """The plans know of it all but the share `reserve`. It charges as quickly as they take it to."""

    def __init__(self, planned: Battery, reserve: float) -> None:
        self._planned, self._full = planned, planned.full / (1 - reserve)
        self._level, self._time, self._is_home = self._full, -math.inf, True
        self.lowest = 1.0
        """As a share of the real battery. It is below 0 if the robot has run flat."""

    @property
    def reported(self) -> float:
        """The share of the planned battery that is left above the reserve."""
        return min(max(1 - (self._full - self._level) / self._planned.full, 0.0), 1.0)

    def follow(self, course: Course, until: float, repairs: Sequence[Pause] = ()) -> None:
        """Along a course, or a part of it. A stoppage only makes a trip longer, but a repair uses nothing."""

        def between(begin: float, end: float) -> float:
            begin, end = max(begin, self._time), min(end, until)
            broken = sum(max(min(end, pause.end) - max(begin, pause.begin), 0.0) for pause in repairs)
            return max(end - begin - broken, 0.0)

        stay, waiting = between(-math.inf, course.departure), between(course.at_door, course.arrival)
        if self._is_home:
            self._level = charged(self._level, stay, self._full, self._planned.rate)
        else:
            waiting += stay
        working = between(course.departure, course.at_door) + between(course.arrival, course.finish)
        self._level = drained(self._level, working, waiting, self._planned.idle_drain)
        self._time, self.lowest = until, min(self.lowest, self._level / self._full)

    def stand(self, time: float, is_home: bool) -> None:
        """Where the robot is from `time` on. Until then its level stays as it is."""
        self._time, self._is_home = time, is_home
