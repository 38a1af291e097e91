"""A leg on many sampled days. With periods, its mean and variance are those of each day's departure."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.legs import Legs, ordinary_time
from wardroute.model.plans.steps import Time
from wardroute.model.plans.timetable import Timetable, leg_in_periods
from wardroute.runtime.kernels import kernel

Samples = NDArray[np.float64]


class SampledLeg(NamedTuple):
    departure: Samples
    due: Samples
    """When the robot is at the door if the leg takes its mean."""
    mean: Samples | float
    variance: Samples | float


def sampled_leg(legs: Legs, origin: int, destination: int, ready: Samples, earliest: float) -> SampledLeg:
    """A robot that has the time leaves so as to be there at `earliest` on average."""
    mean, variance = ordinary_time(legs, origin, destination)
    if legs.timetable is None:
        due = np.maximum(ready + mean, earliest)
        return SampledLeg(np.maximum(ready, earliest - mean), due, mean, float(variance))
    timed = np.empty((3, len(ready)))
    _time_legs(legs.timetable, origin, destination, (mean, float(variance)), ready, float(earliest), timed)
    departure, means, variances = timed
    # Rounding must not make a robot late that has waited to leave.
    due = np.minimum(departure + means, np.where(departure > ready, earliest, np.inf))
    return SampledLeg(departure, due, means, variances)


@kernel
def _time_legs(
    timetable: Timetable,
    origin: int,
    destination: int,
    ordinary: Time,
    ready: Samples,
    earliest: float,
    timed: Samples,
) -> None:
    for day in range(len(ready)):
        leg = leg_in_periods(timetable, origin, destination, ordinary, ready[day], earliest)
        timed[0, day], timed[1, day], timed[2, day] = leg
