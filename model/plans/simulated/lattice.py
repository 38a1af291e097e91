"""Probability masses on evenly spaced points."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.runtime.kernels import inline_kernel, inner_kernel

Masses = NDArray[np.float64]

POINTS = np.dtype([("first", np.float64), ("step", np.float64), ("count", np.int64)], align=True)


class Lattice(NamedTuple):
    points: NDArray[Any]
    """One record, which a kernel can change."""
    masses: Masses


def empty_lattice(capacity: int) -> Lattice:
    return Lattice(np.zeros(1, POINTS), np.empty(capacity))


@inline_kernel
def last_point(lattice: Lattice) -> float:
    points = lattice.points[0]
    return points.first + (points.count - 1) * points.step


@inline_kernel
def lay_out(lattice: Lattice, through: float, step: float, low: float, high: float) -> None:
    """Points without mass that cover `low` to `high`, on the lattice that has a point at `through`."""
    points = lattice.points[0]
    points.first, points.step = through + math.floor((low - through) / step) * step, step
    points.count = int((high - points.first) / step) + 2
    for index in range(np.uint64(points.count)):
        lattice.masses[index] = 0.0


@inline_kernel
def deposit(lattice: Lattice, time: float, mass: float) -> None:
    """Share `mass` between the points on either side of `time`."""
    points = lattice.points[0]
    position = min(max((time - points.first) / points.step, 0.0), points.count - 1.0)
    below = min(int(position), points.count - 2)
    lattice.masses[below] += mass * (below + 1 - position)
    lattice.masses[below + 1] += mass * (position - below)


@inner_kernel
def deposit_all(target: Lattice, source: Lattice) -> None:
    """The points of `target` cover those of `source`."""
    points, onto = source.points[0], target.points[0]
    if points.step != onto.step or onto.count <= points.count:
        for index in range(points.count):
            deposit(target, points.first + index * points.step, source.masses[index])
        return
    # With equal steps every mass is shared alike, in loops that the compiler can vectorise.
    position = max((points.first - onto.first) / onto.step, 0.0)
    below = min(int(position), onto.count - points.count - 1)
    add_scaled(target.masses, below, source.masses, points.count, below + 1 - position)
    add_scaled(target.masses, below + 1, source.masses, points.count, position - below)


@inline_kernel
def add_scaled(target: Masses, offset: int, source: Masses, count: int, factor: float) -> None:
    for index in range(np.uint64(count)):
        target[np.uint64(offset) + index] += factor * source[index]


@inner_kernel
def add_convolution(target: Masses, offset: int, one: Masses, other: Masses) -> None:
    """Add the distribution of a sum. Four rows go at a time, since storing takes longer than multiplying."""
    rows, columns = (one, other) if len(one) < len(other) else (other, one)
    whole, count = len(rows) - len(rows) % 4 if len(columns) > 3 else 0, len(columns)
    for row in range(0, whole, 4):
        first, second, third, fourth = rows[row], rows[row + 1], rows[row + 2], rows[row + 3]
        out = target[offset + row :]
        out[0] += first * columns[0]
        out[1] += first * columns[1] + second * columns[0]
        out[2] += first * columns[2] + second * columns[1] + third * columns[0]
        for at in range(np.uint64(count - 3)):
            out[at + np.uint64(3)] += (
                first * columns[at + np.uint64(3)]
                + second * columns[at + np.uint64(2)]
                + third * columns[at + np.uint64(1)]
                + fourth * columns[at]
            )
        out[count] += second * columns[count - 1] + third * columns[count - 2] + fourth * columns[count - 3]
        out[count + 1] += third * columns[count - 1] + fourth * columns[count - 2]
        out[count + 2] += fourth * columns[count - 1]
    for row in range(whole, len(rows)):
        add_scaled(target, offset + row, columns, count, rows[row])


@inline_kernel
def drop_first(lattice: Lattice, dropped: int) -> float:
    """Remove so many points, and return their mass."""
    points, masses, mass = lattice.points[0], lattice.masses, 0.0
    if dropped:
        for index in range(np.uint64(dropped)):
            mass += masses[index]
        points.first, points.count = points.first + dropped * points.step, points.count - dropped
        for index in range(np.uint64(points.count)):
            masses[index] = masses[index + np.uint64(dropped)]
    return mass


@inline_kernel
def points_up_to(lattice: Lattice, time: float) -> int:
    points = lattice.points[0]
    if not points.count or time < points.first:
        return 0
    return int(min((time - points.first) / points.step + 1, points.count))


@inline_kernel
def moments(lattice: Lattice, centre: float) -> tuple[float, float]:
    """The first two about `centre`."""
    points, first, second = lattice.points[0], 0.0, 0.0
    for index in range(points.count):
        distance = points.first - centre + index * points.step
        first += lattice.masses[index] * distance
        second += lattice.masses[index] * distance * distance
    return first, second


@inline_kernel
def excess_over(lattice: Lattice, time: float) -> float:
    points, excess = lattice.points[0], 0.0
    for index in range(points_up_to(lattice, time), points.count):
        excess += lattice.masses[index] * (points.first - time + index * points.step)
    return excess


@inline_kernel
def mass_after(lattice: Lattice, time: float) -> float:
    """A point stands for the half step on either side of it."""
    points, mass = lattice.points[0], 0.0
    for index in range(points_up_to(lattice, time - points.step), points.count):
        share = (points.first - time) / points.step + index + 0.5
        mass += lattice.masses[index] * min(max(share, 0.0), 1.0)
    return mass


@inline_kernel
def copy_lattice(source: Lattice, target: Lattice) -> None:
    target.points[0] = source.points[0]
    for index in range(np.uint64(source.points[0].count)):
        target.masses[index] = source.masses[index]
