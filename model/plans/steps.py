"""One step of a route: departing, travelling, arriving, serving, and the load.

The evaluator runs these functions as Python, and kernels compile them. Each is non-decreasing in both
mean and variance, which every dominance rule and bound relies on.
"""

from wardroute.model.plans.timing import expected_lateness, later
from wardroute.runtime.kernels import inline_kernel

Time = tuple[float, float]
"""The mean and the variance of a normal distribution."""

# The kinds of stop.
RELOAD, DELIVERY, PICKUP = 0, 1, 2


@inline_kernel
def departure_floor(hold: float, release: float) -> float:
    """A robot leaves after its own hold and the next stop's release. Each is -inf if there is none."""
    return max(hold, release)


@inline_kernel
def depart(time: Time, hold: float, release: float) -> Time:
    return later(time[0], time[1], departure_floor(hold, release))


@inline_kernel
def travel(time: Time, duration: float, variance: float) -> Time:
    """The time at the next stop's door: (7)."""
    return time[0] + duration, time[1] + variance


@inline_kernel
def arrive(time: Time, earliest: float, latest: float) -> tuple[Time, float]:
    """From the door: the arrival A of (8) and (9), and its expected lateness (12)."""
    arrival = later(time[0], time[1], earliest)
    return arrival, expected_lateness(arrival[0], arrival[1], latest)


@inline_kernel
def serve(time: Time, service: float, variance: float) -> Time:
    """From the arrival to being ready to leave."""
    return time[0] + service, time[1] + variance


@inline_kernel
def load_up(time: Time, loading_time: float) -> Time:
    """From the arrival at a depot to being ready to leave it."""
    return time[0] + loading_time, time[1]


@inline_kernel
def lateness_at_home(time: Time, end: float) -> float:
    """At a route's last depot stop. `end` is infinite if the robot has none."""
    return expected_lateness(time[0], time[1], end)


@inline_kernel
def parcels_after(parcel_load: float, parcel_change: float) -> float:
    """What is in the parcels' compartment. A depot stop changes nothing there."""
    return parcel_load + parcel_change


@inline_kernel
def load_after(load: float, kind: int, load_change: float) -> float:
    """A robot's load counts what its trip has delivered, so a reload sets it back to 0: (4) and (6)."""
    return 0.0 if kind == RELOAD else load + load_change


@inline_kernel
def fits(load: float, load_change: float, ceiling: float) -> bool:
    """Whether the trip can deliver `load_change` more: (5)."""
    return load + load_change <= ceiling
