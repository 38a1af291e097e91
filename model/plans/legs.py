"""How long a leg takes from a given moment, and what is paid for it.

The evaluator, the simulation and the kernels all ask here. Places are rows of the instance's matrices.
"""

from typing import Any, NamedTuple

import numpy as np

from wardroute.model.plans.steps import Time
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.runtime.kernels import inline_kernel

_NO_MATRIX = np.empty((0, 0))


class Legs(NamedTuple):
    travel: Matrix
    """The ordinary times. They are what is paid for, and serve as a measure of distance."""
    variances: Matrix
    """Empty when every leg between two places has `uniform_variance`."""
    uniform_variance: float


def legs_of(instance: Instance, uncertain: bool = True) -> Legs:
    """Unless times are `uncertain`, every variance is 0."""
    if not uncertain:
        return Legs(instance.travel, _NO_MATRIX, 0.0)
    variances = _NO_MATRIX if instance.travel_variances is None else instance.travel_variances
    return Legs(instance.travel, variances, instance.parameters.travel_variance)


@inline_kernel
def leg_time(legs: Legs, origin: int, destination: int, departure: Any) -> Time:
    """The mean and the variance of a leg that begins at `departure`. The paper's do not depend on that."""
    mean = float(legs.travel[origin, destination])
    if len(legs.variances):
        return mean, float(legs.variances[origin, destination])
    return mean, 0.0 if origin == destination else legs.uniform_variance


@inline_kernel
def paid_travel(legs: Legs, origin: int, destination: int) -> float:
    return float(legs.travel[origin, destination])


@inline_kernel
def least_time(legs: Legs, origin: Any, destination: Any) -> float:
    """For bounds and lower estimates: the leg never takes less, and is not paid for as less."""
    return legs.travel[origin, destination]


def least_times(legs: Legs) -> Matrix:
    """`least_time` for every leg."""
    return legs.travel


def least_variances(legs: Legs, places: Any) -> Matrix:
    """Likewise, for the legs among these places."""
    if len(legs.variances):
        return legs.variances[np.ix_(places, places)]
    return legs.uniform_variance * (places[:, None] != places)
