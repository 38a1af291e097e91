"""A time whose delay depends on the day. Days with nearly one delay form a part, and the parts are mixed."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.simulated.delays import Grid, step_near, time_on
from wardroute.model.plans.simulated.grid_time import GridTime, set_certain
from wardroute.model.plans.simulated.lattice import (
    Lattice,
    copy_lattice,
    deposit,
    empty_lattice,
    last_point,
    lay_out,
)
from wardroute.runtime.kernels import called_kernel

DAYS = np.dtype(
    [
        ("time", np.float64),  # before the delay
        ("mass", np.float64),
        ("mean", np.float64),  # of the step whose delay it is
        ("variance", np.float64),
    ],
    align=True,
)
Days = NDArray[Any]
DAYS_A_POINT = 4


class Mixture(NamedTuple):
    """The room to mix in. One thread may use it at a time."""

    days: Days
    """In the order of their times."""
    part: GridTime
    total: Lattice
    """The near lattices of the parts so far."""
    spare: Lattice


def new_mixture(grid: Grid) -> Mixture:
    near, far = len(grid.near.masses), len(grid.far.masses)
    days = np.empty(DAYS_A_POINT * near, DAYS)
    return Mixture(days, time_on(grid, 0.0), empty_lattice(near), empty_lattice(max(near, far)))


@called_kernel
def first_part(days: Days, points_a_deviation: float, is_lognormal: bool) -> tuple[int, float, float, float]:
    """How many of the days it takes, their mass, and the average of their means and of their variances.

    Averaging errs with the square of how far the delays differ, and may do so about as much as the lattice.
    The root of the mass keeps the tails, where lateness comes from, more exact than their mass would.
    """
    count, mass, mean, variance = 0, 0.0, 0.0, 0.0
    least_mean, most_mean, least_variance, most_variance = math.inf, 0.0, math.inf, 0.0
    while count < len(days):
        day = days[count]
        least_mean, most_mean = min(least_mean, day.mean), max(most_mean, day.mean)
        least_variance, most_variance = min(least_variance, day.variance), max(most_variance, day.variance)
        if most_variance > 0.0:
            apart = 1.0 - math.sqrt(least_variance / most_variance)
            if is_lognormal:  # Its shape depends on its mean, but less.
                apart = max(apart, (1.0 - least_mean / most_mean) / 2)
            if math.sqrt(mass + day.mass) * (apart * points_a_deviation) ** 2 > 1.0:
                break
        count, mass = count + 1, mass + day.mass
        mean, variance = mean + day.mass * day.mean, variance + day.mass * day.variance
    return count, mass, mean / mass, variance / mass


@called_kernel
def gather(part: GridTime, days: Days, mass: float, old_step: float, finest: float, most_points: int) -> None:
    """The time on these days. They come from a lattice with `old_step`, and `finest` suits their delay."""
    low, high, heaviest = days[0].time, days[0].time, 0
    for index in range(1, len(days)):
        low, high = min(low, days[index].time), max(high, days[index].time)
        # The heaviest stays on its point. The first may be an atom, between the points of all the others.
        if days[index].mass > days[heaviest].mass or (not heaviest and days[0].mass < mass / 2):
            heaviest = index
    step = max(finest, (high - low) / most_points, min(old_step, (high - low) / max(len(days) - 1, 1)))
    set_certain(part, 0.0)
    part.head[0].atom = 0.0
    lay_out(part.near, days[heaviest].time, step_near(old_step, step if step else old_step), low, high)
    for index in range(len(days)):
        deposit(part.near, days[index].time, days[index].mass / mass)


@called_kernel
def mix_in(total: Lattice, part: Lattice, weight: float, most_points: int, spare: Lattice) -> None:
    """`total` gets the finer of the two steps, if it has the points for that."""
    ours, theirs = total.points[0], part.points[0]
    if not theirs.count:
        return
    if not ours.count:
        copy_lattice(part, total)
        for index in range(ours.count):
            total.masses[index] *= weight
        return
    low, high = min(ours.first, theirs.first), max(last_point(total), last_point(part))
    coarser = max(ours.step, theirs.step)
    step = step_near(ours.step, max(min(ours.step, theirs.step), (high - low + coarser) / most_points))
    margin = coarser / 2 if coarser > 1.5 * step else 0.0
    copy_lattice(total, spare)
    lay_out(total, ours.first, step, low - margin, high + margin)
    _spread(total, spare, 1.0)
    _spread(total, part, weight)


@called_kernel
def _spread(target: Lattice, source: Lattice, weight: float) -> None:
    """A point stands for the half step on either side of it, so it fills all the finer points there."""
    points = source.points[0]
    pieces = max(int(points.step / target.points[0].step + 0.5), 1)
    gap = points.step / pieces
    for index in range(points.count):
        first = points.first + index * points.step - (points.step - gap) / 2
        for piece in range(pieces):
            deposit(target, first + piece * gap, source.masses[index] * weight / pieces)
