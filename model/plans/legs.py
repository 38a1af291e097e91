"""How long a leg takes from a given moment, and what is paid for it.

The evaluator, the simulation and the kernels all ask here. Places are rows of the instance's matrices.
"""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from wardroute.model.plans.steps import Time
from wardroute.model.plans.timetable import TimedLeg, Timetable, leg_in_periods, timetable_of
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.runtime.kernels import inline_kernel

_NO_MATRIX = np.empty((0, 0))


class Legs(NamedTuple):
    travel: Matrix
    """The ordinary times. They are what is paid for, and serve as a measure of distance."""
    variances: Matrix
    """Empty when every leg between two places has `uniform_variance`."""
    uniform_variance: float
    timetable: Timetable | None = None
    """None without periods. A kernel that tests an argument for None is compiled without the other branch."""


def legs_of(instance: Instance, uncertain: bool = True) -> Legs:
    """Unless times are `uncertain`, every variance is 0."""
    if not uncertain:
        return Legs(instance.travel, _NO_MATRIX, 0.0, timetable_of(instance, uncertain))
    variances = _NO_MATRIX if instance.travel_variances is None else instance.travel_variances
    return Legs(
        instance.travel, variances, instance.parameters.travel_variance, timetable_of(instance, uncertain)
    )


@inline_kernel
def ordinary_time(legs: Legs, origin: int, destination: int) -> Time:
    """The mean and the variance of a leg outside every period."""
    mean = float(legs.travel[origin, destination])
    if len(legs.variances):
        return mean, float(legs.variances[origin, destination])
    return mean, 0.0 if origin == destination else legs.uniform_variance


@inline_kernel
def leg_time(legs: Legs, origin: int, destination: int, departure: float) -> Time:
    """The mean and the variance of a leg that begins at `departure`."""
    return timed_leg(legs, origin, destination, departure, -math.inf)[1:]


@inline_kernel
def timed_leg(legs: Legs, origin: int, destination: int, ready: float, earliest: float) -> TimedLeg:
    """The robot leaves when it is `ready`, or as late as it can and still arrive by `earliest`: (8)."""
    ordinary = ordinary_time(legs, origin, destination)
    return _timed_leg(legs.timetable, origin, destination, ordinary, ready, earliest)


@inline_kernel
def _timed_leg(
    timetable: Timetable | None, origin: int, destination: int, ordinary: Time, ready: float, earliest: float
) -> TimedLeg:
    if timetable is None:
        return max(ready, earliest - ordinary[0]), ordinary[0], ordinary[1]
    return leg_in_periods(timetable, origin, destination, ordinary, ready, earliest)


def is_ordinary(duration: float, paid: float) -> bool:
    """Whether no period changes how long this leg takes."""
    return duration == paid or abs(duration - paid) <= 1e-9 * paid


@inline_kernel
def paid_travel(legs: Legs, origin: int, destination: int) -> float:
    return float(legs.travel[origin, destination])


@inline_kernel
def least_time(legs: Legs, origin: Any, destination: Any) -> float:
    """For bounds and lower estimates where there are no periods."""
    return legs.travel[origin, destination]


@inline_kernel
def soonest(timetable: Timetable | None, ordinary: Any) -> Any:
    """The least time that legs take at any hour, if their ordinary times add up to this."""
    if timetable is None:
        return ordinary
    return timetable.quickest_share * ordinary


def least_times(legs: Legs) -> Matrix:
    """`least_time` for every leg."""
    return legs.travel


def least_variances(legs: Legs, places: Any) -> Matrix:
    """Likewise, for the legs among these places."""
    if len(legs.variances):
        return legs.variances[np.ix_(places, places)]
    return legs.uniform_variance * (places[:, None] != places)


def quickest_times(instance: Instance) -> Matrix:
    """No leg takes less at any time of day."""
    busy = [period.travel_times for period in instance.periods if period.travel_times is not None]
    if busy and "quickest" not in instance._from_periods:
        instance._from_periods["quickest"] = reduce(np.minimum, busy, instance.travel)
    return instance._from_periods["quickest"] if busy else instance.travel
