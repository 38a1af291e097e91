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
    excess_over,
    last_point,
    lay_out,
    points_up_to,
)
from wardroute.model.plans.simulated.mixture import Days, Mixture, first_part, gather, mix_in
from wardroute.model.plans.steps import Time
from wardroute.model.plans.timetable import TimedLeg, Timetable, leg_in_periods, next_change
from wardroute.runtime.kernels import called_kernel, inline_kernel, kernel

# Where a period draws a step's departures apart, they are followed in up to so many pieces.
MOST_PIECES = 32
# With more edges than this within a time, it is not worth asking whether any of them changes the leg.
MOST_EDGES = 8
# Less than this could not be divided by.
LEAST_MASS = 1e-200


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
    waits = leaves > soonest
    # Rounding must not make a robot late that has waited to leave.
    due = min(leaves + mean, earliest) if waits else leaves + mean
    _count_from(time, leaves)
    departure = leaves + excess_over(time.near, 0.0) + excess_over(time.far, 0.0) + head.cut_off
    head.origin = due
    if waits:
        head.atom += drop_first(time.far, points_up_to(time.far, 0.0))

    resolution, part, total = grid.resolution, mixture.part, mixture.total
    duration = mean + _move_far(time.far, mixture.spare, resolution.far_points, leg, leaves, mean)
    last = last_point(time.near) + near.step / 2 if near.count else 0.0
    if last <= 0.0 or _is_steady(leg, leaves, leaves + last, mean, variance):
        if waits:
            head.atom += drop_first(time.near, points_up_to(time.near, 0.0))
        add_delay(grid, time, mean, variance)
        return departure, duration

    count, waiting, longer = _list_days(
        mixture.days[1:], time.near, leg, leaves, leaves - soonest, mean, grid.is_lognormal
    )
    days, head.atom = mixture.days[: count + 1], head.atom + waiting
    if head.atom > 0.0 and _variance_of(mean, variance, grid.is_lognormal) > 0.0:
        days[0].time, days[0].mass, days[0].mean, days[0].variance = 0.0, head.atom, mean, variance
        head.atom = 0.0
    else:
        days = days[1:]
    total.points[0].count = 0
    # Each kernel between this one and `add_delay` would have that compiled once more.
    while len(days):
        count, mass, mean, variance = first_part(days, resolution.points_a_deviation, grid.is_lognormal)
        finest = math.sqrt(variance) / resolution.points_a_deviation
        gather(part, days[:count], mass, near.step, finest, resolution.near_points)
        add_delay(grid, part, mean, variance)
        mix_in(total, part.near, mass, resolution.near_points, mixture.spare)
        mix_in(time.far, part.far, mass, resolution.far_points, mixture.spare)
        head.cut_off += mass * part.head[0].cut_off
        days = days[count:]

    trim_start(total, resolution.negligible)
    head.cut_off += trim_end(total, resolution.negligible)
    near.count = 0
    if head.atom > 0.0 and (due <= earliest or _is_hardly_sooner(total, resolution.points_a_deviation)):
        head.atom += drop_first(total, points_up_to(total, 0.0))
        head.atom += drop_first(time.far, points_up_to(time.far, 0.0))
    elif head.atom > 0.0:  # No day may lie before an atom, so it joins the lattice.
        near.first, near.step, near.count = 0.0, total.points[0].step, 1
        time.near.masses[0], head.atom = head.atom, 0.0
    mix_in(time.near, total, 1.0, resolution.near_points, mixture.spare)
    return departure, duration + longer


@inline_kernel
def _soonest(time: GridTime) -> float:
    head, near, far = time.head[0], time.near.points[0], time.far.points[0]
    if head.atom > 0.0:
        return head.origin
    return head.origin + (min(near.first, far.first) if far.count else near.first)


@called_kernel
def _timed(leg: Leg, ready: float, earliest: float) -> TimedLeg:
    return leg_in_periods(leg.timetable, leg.origin, leg.destination, leg.ordinary, ready, earliest)


@inline_kernel
def _from(leg: Leg, departure: float) -> Time:
    return _timed(leg, departure, -math.inf)[1:]


@inline_kernel
def _variance_of(mean: float, variance: float, is_lognormal: bool) -> float:
    """A lognormal time with mean 0 is always 0."""
    return 0.0 if is_lognormal and mean == 0.0 else variance


@inline_kernel
def _count_from(time: GridTime, moment: float) -> None:
    """Move the origin, and any atom with it."""
    offset = moment - time.head[0].origin
    time.head[0].origin = moment
    time.near.points[0].first -= offset
    time.far.points[0].first -= offset


@inline_kernel
def _meets_no_edge(leg: Leg, first: float, last: float, mean: float) -> bool:
    """A leg that takes no time may have been timed on the very edge at which that ends."""
    return mean > 0.0 and next_change(leg.timetable, first) > last + mean


@called_kernel
def _is_steady(leg: Leg, first: float, last: float, mean: float, variance: float) -> bool:
    """Whether all these departures have one leg. Its time bends only where it begins or ends on an edge."""
    if _meets_no_edge(leg, first, last, mean):
        return True
    edge = first
    for _ in range(MOST_EDGES):
        edge = next_change(leg.timetable, edge)
        for departure in (edge - mean, edge, last):
            its_mean, its_variance = _from(leg, min(max(departure, first), last))
            if abs(its_mean - mean) > 1e-9 * mean or abs(its_variance - variance) > 1e-9 * variance:
                return False
        if edge > last + mean:
            return True
    return False


@called_kernel
def _move_far(far: Lattice, spare: Lattice, most_points: int, leg: Leg, origin: float, mean: float) -> float:
    """Move each far point by what its leg takes beyond `mean`. Returns the average of that.

    These days are so few, and so far out, that the variance of their leg does not matter.
    """
    first, last, step, longer = far.points[0].first, last_point(far), far.points[0].step, 0.0
    if not far.points[0].count or _meets_no_edge(leg, origin, origin + last, mean):
        return 0.0
    low = first + _from(leg, origin + first)[0] - mean
    high = max(low, last + _from(leg, origin + last)[0] - mean)
    copy_lattice(far, spare)
    lay_out(far, low, step_near(step, max(step, (high - low) / most_points)), low, high)
    for index in range(spare.points[0].count):
        extra = _from(leg, origin + first + index * step)[0] - mean
        deposit(far, first + index * step + extra, spare.masses[index])
        longer += spare.masses[index] * extra
    return longer


@called_kernel
def _list_days(
    days: Days, ready: Lattice, leg: Leg, origin: float, wait: float, first_mean: float, is_lognormal: bool
) -> tuple[int, float, float]:
    """Those on which the robot is `ready` after `origin`. At the soonest it is ready `wait` before.

    Returns their number, the chance of the others, and what they add to `first_mean` on average.
    """
    points, count, waiting, longer = ready.points[0], 0, 0.0, 0.0
    mean, variance, steady_until = first_mean, 0.0, -math.inf
    for index in range(points.count):
        # A point stands for the half step on either side of it, which an edge may cut through.
        offset, mass, pieces = points.first + index * points.step, ready.masses[index], 1
        half = min(points.step / 2, max(offset + wait, 0.0))
        low, high = max(offset - half, 0.0), max(offset + half, 0.0)
        if offset < half:
            share = high / (2 * half) if half else 0.0
            waiting, mass = waiting + (1.0 - share) * mass, share * mass
        if mass < LEAST_MASS:
            continue
        if high >= steady_until:
            mean, variance = _from(leg, origin + low)
            steady_until = next_change(leg.timetable, origin + low) - mean - origin
        is_steady = high < steady_until
        if not is_steady:
            drawn_apart = max(_from(leg, origin + high)[0] - mean, 0.0) / points.step
            room = (len(days) - count) // (points.count - index)
            pieces = int(min(2.0 * drawn_apart + 1.9, MOST_PIECES, room))
        for piece in range(pieces):
            leaves, day = low + (high - low) * (piece + 0.5) / pieces, days[count]
            if not is_steady:
                mean, variance = _from(leg, origin + leaves)
            day.time, day.mass = leaves + (mean - first_mean), mass / pieces
            day.mean, day.variance = mean, _variance_of(mean, variance, is_lognormal)
            count, longer = count + 1, longer + day.mass * (mean - first_mean)
    return count, waiting, longer


@inline_kernel
def _is_hardly_sooner(lattice: Lattice, points_a_deviation: float) -> bool:
    """Whether no more lies before 0 than sharing mass between points may have put there."""
    points, sooner = lattice.points[0], 0.0
    for index in range(points_up_to(lattice, 0.0)):
        sooner -= lattice.masses[index] * (points.first + index * points.step)
    return sooner <= points.step / points_a_deviation
