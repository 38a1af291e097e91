"""A time's whole distribution, and what waiting and a random delay do to it.

It has three parts. The atom is the chance that the last wait was needed. The near lattice is fine, and has
nearly all the rest. The far lattice is coarse, and has the long tail of lognormal times.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.simulated.lattice import (
    Lattice,
    copy_lattice,
    drop_first,
    empty_lattice,
    excess_over,
    mass_after,
    moments,
    points_up_to,
)
from wardroute.model.plans.timing import TIME_TOLERANCE
from wardroute.runtime.kernels import inline_kernel, kernel

HEAD = np.dtype(
    [
        ("origin", np.float64),  # where the atom is; the lattices count from here
        ("atom", np.float64),
        ("cut_off", np.float64),  # the mean of what lay beyond the last point; it counts as always late
    ],
    align=True,
)


class GridTime(NamedTuple):
    head: NDArray[Any]
    near: Lattice
    far: Lattice


def certain_time(moment: float, near_capacity: int, far_capacity: int) -> GridTime:
    head = np.array([(moment, 1.0, 0.0)], HEAD)
    return GridTime(head, empty_lattice(near_capacity), empty_lattice(far_capacity))


@inline_kernel
def set_certain(time: GridTime, moment: float) -> None:
    head = time.head[0]
    head["origin"], head["atom"], head["cut_off"] = moment, 1.0, 0.0
    time.near.points[0]["count"] = time.far.points[0]["count"] = 0


@inline_kernel
def copy_time(source: GridTime, target: GridTime) -> None:
    target.head[0] = source.head[0]
    copy_lattice(source.near, target.near)
    copy_lattice(source.far, target.far)


@inline_kernel
def postpone(time: GridTime, duration: float) -> None:
    time.head[0]["origin"] += duration


@kernel
def wait_until(time: GridTime, moment: float) -> None:
    head = time.head[0]
    offset = moment - head.origin
    if head.atom > 0.0 and offset <= 0.0:
        return
    head.atom += drop_first(time.near, points_up_to(time.near, offset))
    head.atom += drop_first(time.far, points_up_to(time.far, offset))
    if head.atom > 0.0:
        head.origin = moment
        time.near.points[0].first -= offset
        time.far.points[0].first -= offset


@inline_kernel
def expected_lateness(time: GridTime, latest: float) -> float:
    if latest == math.inf:
        return 0.0
    head = time.head[0]
    offset = latest - head.origin
    on_lattices = excess_over(time.near, offset) + excess_over(time.far, offset)
    return head.atom * max(-offset, 0.0) + on_lattices + head.cut_off


@kernel
def punctuality(time: GridTime, latest: float) -> tuple[float, float]:
    """The expected lateness, and the chance of none."""
    head = time.head[0]
    offset = latest - head.origin
    lateness = expected_lateness(time, latest)
    if head.atom > 0.0 and offset < -TIME_TOLERANCE:
        return lateness, 0.0
    late = mass_after(time.near, offset) + mass_after(time.far, offset)
    return lateness, max(head.atom, 1.0 - late) if late else 1.0


@kernel
def mean_and_variance(time: GridTime) -> tuple[float, float]:
    head = time.head[0]
    mean = moments(time.near, 0.0)[0] + moments(time.far, 0.0)[0]
    variance = head.atom * mean * mean + moments(time.near, mean)[1] + moments(time.far, mean)[1]
    return head.origin + mean + head.cut_off, variance
