"""Adding the delay of a leg or a service to a time: a convolution, on a lattice that suits them both."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.simulated.durations import (
    Duration,
    delay_at,
    duration_of,
    fill_masses,
    sharpen,
    tail,
)
from wardroute.model.plans.simulated.grid_time import GridTime, certain_time
from wardroute.model.plans.simulated.lattice import (
    Lattice,
    Masses,
    add_convolution,
    copy_lattice,
    deposit,
    deposit_all,
    drop_first,
    empty_lattice,
    last_point,
    lay_out,
)
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

# A lognormal time's tail goes to the far lattice from this chance on, or from so many deviations.
FAR_CHANCE, FAR_Z, NEAR_DEVIATIONS = 1e-5, 4.265, 32.0
# And it is cut off after so many.
FAR_DEVIATIONS = 500.0


class Resolution(NamedTuple):
    points_a_deviation: float
    near_points: int
    """A time that spreads over more points gets a longer step."""
    far_points: int
    """With none, a long tail is cut off where the far lattice would begin."""
    negligible: float
    """The chance that may be trimmed from either end."""
    compensates: bool = False
    """Whether a delay loses the variance that sharing its mass between points adds. It is then no bound."""


# That of every figure that is shown.
FINE = Resolution(points_a_deviation=24.0, near_points=1536, far_points=512, negligible=1e-10)

DELAY = np.dtype(
    [
        *((name, np.float64) for name in ("mean", "variance", "step")),  # the key
        ("first", np.int64),  # in steps
        ("count", np.int64),
        ("high", np.float64),  # the longest delay that it holds
        ("cut_off", np.float64),
    ],
    align=True,
)


class Grid(NamedTuple):
    """The settings, and the room that `add_delay` works in. One thread may use it at a time."""

    resolution: Resolution
    is_lognormal: bool
    negligible_z: float
    delays: NDArray[Any]
    delay_masses: Masses
    """A row for each of `delays`, which are remembered by a hash of their key."""
    near: Lattice
    far: Lattice
    coarsened: Lattice
    far_masses: Masses


def new_grid(resolution: Resolution, distribution: str, remembered: int = 32) -> Grid:
    """`remembered` is a power of 2."""
    is_lognormal, z = distribution == "lognormal", -NormalDist().inv_cdf(resolution.negligible)
    # A step is never under 1 / 1.42 of what was asked for.
    delay_points = (
        int(1.5 * resolution.points_a_deviation * (z + (NEAR_DEVIATIONS if is_lognormal else z))) + 8
    )
    near_points, far_points = int(1.5 * resolution.near_points) + delay_points + 8, 4 * resolution.far_points
    return Grid(
        resolution=resolution,
        is_lognormal=is_lognormal,
        negligible_z=z,
        delays=np.zeros(remembered, DELAY),
        delay_masses=np.empty((remembered, delay_points)),
        near=empty_lattice(near_points),
        far=empty_lattice(far_points),
        coarsened=empty_lattice(far_points),
        far_masses=np.empty(far_points),
    )


def time_on(grid: Grid, moment: float) -> GridTime:
    return certain_time(moment, len(grid.near.masses), len(grid.far.masses))


@kernel
def add_delay(grid: Grid, time: GridTime, mean: float, variance: float) -> None:
    """How much longer than its `mean` a step takes. A lognormal time with mean 0 is always 0."""
    if variance == 0.0 or (grid.is_lognormal and mean == 0.0):
        return
    head, has_far = time.head[0], grid.is_lognormal and grid.resolution.far_points > 0
    _gather_near(grid, time, math.sqrt(variance))
    before, after = grid.near.points[0], time.near.points[0]
    row = _remembered_delay(grid, mean if grid.is_lognormal else 0.0, variance, before.step, has_far)
    delay = grid.delays[row]

    after.first, after.step = before.first + delay.first * before.step, before.step
    after.count = before.count + delay.count - 1
    for index in range(np.uint64(after.count)):
        time.near.masses[index] = 0.0
    add_convolution(
        time.near.masses, 0, grid.near.masses[: before.count], grid.delay_masses[row, : delay.count]
    )
    head.atom, head.cut_off = 0.0, head.cut_off + delay.cut_off

    trim_start(time.near, grid.resolution.negligible)
    if has_far:
        _add_far_delay(grid, time, duration_of(mean, variance, True), delay.high)
    else:
        head.cut_off += trim_end(time.near, grid.resolution.negligible)


@inline_kernel
def step_near(step: float, wanted: float) -> float:
    """The old step times a power of 2, so that most points stay where they are."""
    if 0.71 < wanted / step < 1.41:
        return step
    return step * 2.0 ** math.floor(math.log2(wanted / step) + 0.5)


@inline_kernel
def _gather_near(grid: Grid, time: GridTime, deviation: float) -> None:
    """Put the atom and the near lattice together, in `grid.near`. The heavier of them stays on its points."""
    atom, points = time.head[0].atom, time.near.points[0]
    step = deviation / grid.resolution.points_a_deviation
    if not points.count:
        gathered = grid.near.points[0]
        gathered.first, gathered.step, gathered.count, grid.near.masses[0] = 0.0, step, 1, atom
        return
    low, high = min(0.0, points.first) if atom else points.first, last_point(time.near)
    step = step_near(points.step, max(step, (high - low) / grid.resolution.near_points))
    if not atom and step == points.step:
        copy_lattice(time.near, grid.near)
        return
    lay_out(grid.near, 0.0 if atom > 0.5 else points.first, step, low, high)
    deposit_all(grid.near, time.near)
    deposit(grid.near, 0.0, atom)


@inline_kernel
def _remembered_delay(grid: Grid, mean: float, variance: float, step: float, has_far: bool) -> int:
    """The row that has the delay's masses for the near lattice."""
    mixed = np.float64(mean * 1.618033988749 + variance * 2.718281828459 + step).view(np.uint64)
    row: Any = np.int64((mixed * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)) & (len(grid.delays) - 1)
    delay = grid.delays[row]
    if (delay.mean, delay.variance, delay.step) != (mean, variance, step):
        delay.mean, delay.variance, delay.step = mean, variance, step
        _fill_delay(grid, row, has_far)
    return row


@inner_kernel
def _fill_delay(grid: Grid, row: int, has_far: bool) -> None:
    delay = grid.delays[row]
    duration = duration_of(delay.mean, delay.variance, grid.is_lognormal)
    low = delay_at(duration, -grid.negligible_z)
    high = delay_at(duration, FAR_Z if has_far else grid.negligible_z)
    delay.high = min(max(high, duration.deviation), NEAR_DEVIATIONS * duration.deviation)
    delay.first = math.floor(low / delay.step)
    delay.count = math.ceil(delay.high / delay.step) - delay.first + 1
    masses = grid.delay_masses[row, : delay.count]
    fill_masses(masses, delay.first, delay.step, duration, low, delay.high)
    masses[0] += 1.0 - tail(duration, low)[0]
    delay.cut_off = 0.0
    if not has_far:
        chance, delay.cut_off = tail(duration, delay.high)
        masses[-1] += chance
    if grid.resolution.compensates:
        sharpen(masses)


@inner_kernel
def _add_far_delay(grid: Grid, time: GridTime, duration: Duration, near_high: float) -> None:
    """The far lattice gets each day on which the time was far out, or its delay is."""
    far, negligible = time.far.points[0], grid.resolution.negligible
    shortest = delay_at(duration, -grid.negligible_z)
    longest = delay_at(duration, grid.negligible_z + duration.log_deviation)
    longest = max(near_high, min(longest, FAR_DEVIATIONS * duration.deviation))
    low, high, through = grid.near.points[0].first, last_point(grid.near), 0.0
    if far.count:
        low, high, through = min(low, far.first), max(high, last_point(time.far)), far.first
    step = max(grid.near.points[0].step, max(high - low, longest - shortest) / grid.resolution.far_points)
    step = step_near(far.step, step) if far.count else step

    grid.far.points[0].count = 0
    if far.count:
        lay_out(grid.far, through, step, far.first, last_point(time.far))
        deposit_all(grid.far, time.far)
    lay_out(grid.coarsened, through, step, grid.near.points[0].first, last_point(grid.near))
    deposit_all(grid.coarsened, grid.near)
    first = math.floor(shortest / step)
    masses = grid.far_masses[: math.ceil(longest / step) - first + 1]
    lay_out(time.far, through, step, low + (first - 2) * step, high + (first + len(masses) + 2) * step)

    chance, cut_off = tail(duration, longest)
    for source, shortest_here in ((grid.far, shortest), (grid.coarsened, near_high)):
        points = source.points[0]
        if points.count:
            fill_masses(masses, first, step, duration, shortest_here, longest)
            masses[-1] += chance
            offset = round((points.first - far.first) / step) + first
            add_convolution(time.far.masses, offset, source.masses[: points.count], masses)

    _move_end_far(time)
    trim_start(time.far, negligible)
    time.head[0].cut_off += cut_off + trim_end(time.far, negligible)


@inline_kernel
def _move_end_far(time: GridTime) -> None:
    points, masses, moved = time.near.points[0], time.near.masses, 0.0
    while points.count > 1 and moved + masses[points.count - 1] < FAR_CHANCE:
        moved += masses[points.count - 1]
        deposit(time.far, last_point(time.near), masses[points.count - 1])
        points.count -= 1


@inline_kernel
def trim_start(lattice: Lattice, negligible: float) -> None:
    dropped, mass = 0, lattice.masses[0]
    while dropped + 1 < lattice.points[0].count and mass < negligible:
        dropped += 1
        mass += lattice.masses[dropped]
    drop_first(lattice, dropped)
    lattice.masses[0] = mass


@inline_kernel
def trim_end(lattice: Lattice, negligible: float) -> float:
    """Returns what that takes off the mean."""
    points, masses, cut_off = lattice.points[0], lattice.masses, 0.0
    while points.count > 1 and masses[points.count - 1] < negligible:
        points.count -= 1
        masses[points.count - 1] += masses[points.count]
        cut_off += masses[points.count] * points.step
    return cut_off
