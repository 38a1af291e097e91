"""A time's whole distribution through a leg whose mean and variance depend on when the robot leaves."""

import math
from typing import Any, NamedTuple

from wardroute.model.plans.legs import Legs, ordinary_time
from wardroute.model.plans.simulated.delays import Grid, add_delay, step_near, trim_end, trim_start
from wardroute.model.plans.simulated.grid_time import GridTime, postpone, wait_until
from wardroute.model.plans.simulated.lattice import (
    Lattice,
    copy_lattice,
    deposit,
    drop_first,
    last_point,
    lay_out,
    moments,
    points_up_to,
)
from wardroute.model.plans.simulated.mixture import Mixture, add_days, begin_mixture, close_part, mix_in
from wardroute.model.plans.steps import Time
from wardroute.model.plans.timetable import TimedLeg, Timetable, leg_in_periods, next_change
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

# Where a period draws a step's departures apart, they are followed in up to so many pieces.
MOST_PIECES = 32
# With more edges than this within a time, it is not worth asking whether any of them changes the leg.
MOST_EDGES = 8


class Leg(NamedTuple):
    timetable: Timetable
    origin: int
    destination: int
    ordinary: Time


@inline_kernel
def drive(
    grid: Grid,
    mixture: Mixture | None,
    time: GridTime,
    legs: Legs,
    origin: int,
    destination: int,
    floor: float,
    earliest: float,
) -> None:
    """To the door of a stop that opens at `earliest`, leaving no sooner than `floor`.

    `mixture` is None without periods, and the caller is then compiled without their code.
    """
    duration, variance = ordinary_time(legs, origin, destination)
    if mixture is None:
        postpone(time, duration)
        wait_until(time, max(floor + duration, earliest))
        add_delay(grid, time, duration, variance)
    else:
        timetable: Any = legs.timetable
        wait_until(time, floor)
        drive_in_periods(
            grid, mixture, time, Leg(timetable, origin, destination, (duration, variance)), earliest
        )


@kernel
def drive_in_periods(grid: Grid, mixture: Mixture, time: GridTime, leg: Leg, earliest: float) -> Time:
    """Returns the means of the departure and of the leg's duration."""
    head, near = time.head[0], time.near.points[0]
    soonest = _soonest(time)
    leaves, mean, variance = _timed(leg, soonest, earliest)
    due = leaves + mean
    if leaves > soonest:
        wait_until(time, leaves)
        due = min(due, earliest)  # Rounding must not make a robot late that has waited to leave.
    _count_from(time, leaves)
    departure = leaves + moments(time.near, 0.0)[0] + moments(time.far, 0.0)[0] + head.cut_off

    duration = mean + _move_far(grid, time, leg, mean, mixture.spare)
    if not near.count or _is_steady(leg, leaves, leaves + last_point(time.near), mean, variance):
        head.origin = due
        add_delay(grid, time, mean, variance)
        return departure, duration

    begin_mixture(mixture, near.step)
    if head.atom > 0.0 and _variance_of(grid, mean, variance) > 0.0:
        add_days(grid, mixture, 0.0, head.atom, mean, variance)
        head.atom = 0.0
    duration += _add_departures(grid, mixture, time, leg, mean)
    close_part(grid, mixture)
    head.origin = due
    _take_total(grid, mixture, time, earliest)
    return departure, duration


@inline_kernel
def _soonest(time: GridTime) -> float:
    head, near, far = time.head[0], time.near.points[0], time.far.points[0]
    if head.atom > 0.0:
        return head.origin
    return head.origin + (min(near.first, far.first) if far.count else near.first)


@inner_kernel
def _timed(leg: Leg, ready: float, earliest: float) -> TimedLeg:
    return leg_in_periods(leg.timetable, leg.origin, leg.destination, leg.ordinary, ready, earliest)


@inline_kernel
def _from(leg: Leg, departure: float) -> Time:
    return _timed(leg, departure, -math.inf)[1:]


@inline_kernel
def _variance_of(grid: Grid, mean: float, variance: float) -> float:
    """A lognormal time with mean 0 is always 0."""
    return 0.0 if grid.is_lognormal and mean == 0.0 else variance


@inline_kernel
def _count_from(time: GridTime, moment: float) -> None:
    """Move the origin. An atom is there already."""
    offset = moment - time.head[0].origin
    time.head[0].origin = moment
    time.near.points[0].first -= offset
    time.far.points[0].first -= offset


@inline_kernel
def _meets_no_edge(leg: Leg, first: float, last: float, mean: float) -> bool:
    """A leg that takes no time may have been timed on the very edge at which that ends."""
    return mean > 0.0 and next_change(leg.timetable, first) > last + mean


@inner_kernel
def _is_steady(leg: Leg, first: float, last: float, mean: float, variance: float) -> bool:
    """Whether the leg is the same for all these departures. It bends only where it begins or ends on an edge."""
    if _meets_no_edge(leg, first, last, mean):
        return True
    edge = next_change(leg.timetable, first)
    for _ in range(MOST_EDGES):
        for departure in (edge - mean, edge, last):
            its_mean, its_variance = _from(leg, min(max(departure, first), last))
            if abs(its_mean - mean) > 1e-9 * mean or abs(its_variance - variance) > 1e-9 * variance:
                return False
        edge = next_change(leg.timetable, edge)
        if edge > last + mean:
            return True
    return False


@inner_kernel
def _move_far(grid: Grid, time: GridTime, leg: Leg, mean: float, spare: Lattice) -> float:
    """Move each far point by what its leg takes beyond `mean`. Returns the average of that.

    These days are so few, and so far out, that the variance of their leg does not matter.
    """
    far, origin = time.far.points[0], time.head[0].origin
    if not far.count or _meets_no_edge(leg, origin, origin + last_point(time.far), mean):
        return 0.0
    first, last, step, longer = far.first, last_point(time.far), far.step, 0.0
    low, high = first + _from(leg, origin + first)[0] - mean, last + _from(leg, origin + last)[0] - mean
    copy_lattice(time.far, spare)
    lay_out(
        time.far,
        low,
        step_near(step, max(step, (high - low) / grid.resolution.far_points)),
        low,
        max(low, high),
    )
    for index in range(spare.points[0].count):
        extra = _from(leg, origin + first + index * step)[0] - mean
        deposit(time.far, first + index * step + extra, spare.masses[index])
        longer += spare.masses[index] * extra
    return longer


@inner_kernel
def _add_departures(grid: Grid, mixture: Mixture, time: GridTime, leg: Leg, first_mean: float) -> float:
    """Those of the near lattice. Returns how much longer than `first_mean` that makes the leg on average."""
    origin, near = time.head[0].origin, time.near.points[0]
    mean, variance, steady_until, longer = first_mean, 0.0, -math.inf, 0.0
    for index in range(near.count):
        offset, mass, pieces = near.first + index * near.step, time.near.masses[index], 1
        if mass <= 0.0:
            continue
        # A point stands for the half step on either side of it, but no robot leaves before the origin.
        half = min(near.step / 2, offset)
        if offset + half >= steady_until:
            mean, variance = _from(leg, origin + offset - half)
            steady_until = next_change(leg.timetable, origin + offset - half) - mean - origin
        is_steady = offset + half < steady_until
        if not is_steady:
            drawn_apart = (_from(leg, origin + offset + half)[0] - mean) / near.step
            pieces = int(min(max(2.0 * drawn_apart, 0.0) + 1.9, MOST_PIECES))
        for piece in range(pieces):
            leaves = offset + half * ((2 * piece + 1) / pieces - 1.0)
            if not is_steady:
                mean, variance = _from(leg, origin + leaves)
            extra = mean - first_mean
            add_days(grid, mixture, leaves + extra, mass / pieces, mean, _variance_of(grid, mean, variance))
            longer += mass / pieces * extra
    return longer


@inline_kernel
def _take_total(grid: Grid, mixture: Mixture, time: GridTime, earliest: float) -> None:
    """`time` still has its far lattice, and its atom if the leg has no variance from there."""
    head, total, resolution = time.head[0], mixture.total, grid.resolution
    copy_lattice(total.near, time.near)
    mix_in(time.far, total.far, 1.0, resolution.far_points, mixture.spare)
    trim_start(time.near, resolution.negligible)
    head.cut_off += total.head[0].cut_off + trim_end(time.near, resolution.negligible)
    if head.atom == 0.0:
        return

    # No day may lie before an atom. Unless the robot has to wait for it anyway, it then joins the lattice.
    near, sooner = time.near.points[0], 0.0
    for index in range(points_up_to(time.near, 0.0)):
        sooner -= time.near.masses[index] * (near.first + index * near.step)
    if head.origin <= earliest or sooner < near.step / resolution.points_a_deviation:
        head.atom += drop_first(time.near, points_up_to(time.near, 0.0))
        head.atom += drop_first(time.far, points_up_to(time.far, 0.0))
    else:
        atom = total.near.points[0]
        atom.first, atom.count, total.near.masses[0] = 0.0, 1, head.atom
        mix_in(total.near, time.near, 1.0, resolution.near_points, mixture.spare)
        copy_lattice(total.near, time.near)
        head.atom = 0.0
