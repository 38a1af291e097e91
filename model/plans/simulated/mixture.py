"""A time whose delay depends on the day: days with nearly the same delay form a part, and the parts are mixed."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.simulated.delays import Grid, add_delay, step_near, time_on
from wardroute.model.plans.simulated.grid_time import GridTime, set_certain
from wardroute.model.plans.simulated.lattice import (
    Lattice,
    Masses,
    copy_lattice,
    deposit,
    empty_lattice,
    last_point,
    lay_out,
)
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# How far the delays of a part may differ: `_blend` is at most this, over the square of the points a deviation.
MOST_BLEND = 1.0

PART = np.dtype(
    [
        ("count", np.int64),
        *((name, np.float64) for name in ("mass", "mean", "variance")),  # sums, the last two weighted by mass
        *((name, np.float64) for name in ("least_mean", "most_mean", "least_variance", "most_variance")),
        ("step", np.float64),  # of the lattice that the days come from
    ],
    align=True,
)


class Mixture(NamedTuple):
    """The room to mix in. One thread may use it at a time."""

    part: NDArray[Any]
    """One record, of the part that is being gathered."""
    times: Masses
    """That part's, before their delay and in rising order."""
    masses: Masses
    delayed: GridTime
    total: GridTime
    """Of the parts so far. It has no atom."""
    spare: Lattice


def new_mixture(grid: Grid) -> Mixture:
    points = grid.resolution.near_points
    return Mixture(
        part=np.zeros(1, PART),
        times=np.empty(points),
        masses=np.empty(points),
        delayed=time_on(grid, 0.0),
        total=time_on(grid, 0.0),
        spare=empty_lattice(max(len(grid.near.masses), len(grid.far.masses))),
    )


@inline_kernel
def begin_mixture(mixture: Mixture, step: float) -> None:
    set_certain(mixture.total, 0.0)
    mixture.part[0].count, mixture.part[0].step = 0, step


@inline_kernel
def add_days(grid: Grid, mixture: Mixture, time: float, mass: float, mean: float, variance: float) -> None:
    """Days with this `time`, which the delay of a step with this `mean` and `variance` is to be added to."""
    part = mixture.part[0]
    if part.count:
        most = MOST_BLEND / grid.resolution.points_a_deviation**2
        if part.count == len(mixture.times) or _blend(part, mass, mean, variance, grid.is_lognormal) > most:
            close_part(grid, mixture)
    if not part.count:
        part.mass = part.mean = part.variance = 0.0
        part.least_mean = part.most_mean = mean
        part.least_variance = part.most_variance = variance
    mixture.times[part.count], mixture.masses[part.count] = time, mass
    part.count, part.mass = part.count + 1, part.mass + mass
    part.mean, part.variance = part.mean + mass * mean, part.variance + mass * variance
    part.least_mean, part.most_mean = min(part.least_mean, mean), max(part.most_mean, mean)
    part.least_variance = min(part.least_variance, variance)
    part.most_variance = max(part.most_variance, variance)


@inline_kernel
def _blend(part: Any, mass: float, mean: float, variance: float, is_lognormal: bool) -> float:
    """A part gets the average of its delays, so the error goes with the square of how far they differ.

    The root of its mass keeps the tails, where lateness comes from, more exact than their mass would.
    """
    most = max(part.most_variance, variance)
    if most == 0.0:
        return 0.0
    apart = 1.0 - math.sqrt(min(part.least_variance, variance) / most)
    if is_lognormal:  # Its shape depends on its mean, but less.
        apart = max(apart, (1.0 - min(part.least_mean, mean) / max(part.most_mean, mean)) / 2)
    return math.sqrt(part.mass + mass) * apart * apart


@inner_kernel
def close_part(grid: Grid, mixture: Mixture) -> None:
    """Add its delay to the part, and the part to the total."""
    part, delayed, total, resolution = mixture.part[0], mixture.delayed, mixture.total, grid.resolution
    if not part.count:
        return
    variance = part.variance / part.mass
    low, high, heaviest = mixture.times[0], mixture.times[0], 0
    for index in range(1, part.count):
        low, high = min(low, mixture.times[index]), max(high, mixture.times[index])
        # The first may be an atom, which lies between the points of the others.
        if mixture.masses[index] > mixture.masses[heaviest] or (
            not heaviest and mixture.masses[0] < part.mass / 2
        ):
            heaviest = index
    step = max(math.sqrt(variance) / resolution.points_a_deviation, (high - low) / resolution.near_points)
    step = max(step, min(part.step, (high - low) / max(part.count - 1, 1)))

    set_certain(delayed, 0.0)
    delayed.head[0].atom = 0.0
    # The floor keeps the step of days that all have one time from being 0.
    lay_out(
        delayed.near, mixture.times[heaviest], step_near(part.step, max(step, part.step / 1024)), low, high
    )
    for index in range(part.count):
        deposit(delayed.near, mixture.times[index], mixture.masses[index] / part.mass)
    add_delay(grid, delayed, part.mean / part.mass, variance)

    mix_in(total.near, delayed.near, part.mass, resolution.near_points, mixture.spare)
    mix_in(total.far, delayed.far, part.mass, resolution.far_points, mixture.spare)
    total.head[0].cut_off += part.mass * delayed.head[0].cut_off
    part.count = 0


@inner_kernel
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


@inner_kernel
def _spread(target: Lattice, source: Lattice, weight: float) -> None:
    """A point stands for the half step on either side of it, so it fills all the finer points there."""
    points = source.points[0]
    pieces = max(int(points.step / target.points[0].step + 0.5), 1)
    gap = points.step / pieces
    for index in range(points.count):
        first = points.first + index * points.step - (points.step - gap) / 2
        for piece in range(pieces):
            deposit(target, first + piece * gap, source.masses[index] * weight / pieces)
