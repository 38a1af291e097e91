"""A bound that needs no search, and no array over pairs of stops: for tasks too large for anything better."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.legs import quickest_times
from wardroute.model.problem.instance import Matrix, has_batteries, without_batteries
from wardroute.model.tasks.anchor import anchors_of, sunk_cost
from wardroute.model.tasks.fleet_cover import least_fleet_prices
from wardroute.model.tasks.task import Task

Floats = NDArray[np.float64]


def simple_bounds(task: Task) -> dict[int, float]:
    """For each number of robots, in any objective: their price, the least travel and the least lateness."""
    instance, paid = task.instance, len(task.robots)
    entries = _least_entries(task, instance.travel)
    floor = sunk_cost(task) + _least_for_locations(task, entries)
    if (quickest := quickest_times(instance)) is not instance.travel:
        entries = _least_entries(task, quickest)
    if has_batteries(instance):  # By way of other stops, a robot may get to a ward that is beyond its range.
        task = replace(task, instance=without_batteries(instance))
    prices, lateness = least_fleet_prices(task), _least_lateness_costs(task, entries)
    return {size: floor + prices[size - paid] + lateness.get(size, 0.0) for size in task.fleet_sizes}


def _least_entries(task: Task, times: Matrix) -> dict[str, float]:
    """By location of a stop: the shortest leg from elsewhere. 0 where a robot may already be."""
    instance = task.instance
    starts = {name for anchor in anchors_of(task) for name in (anchor.location, anchor.type.depot)}
    names = list(starts | {stop.location for stop in task.activities})
    places = np.array(list(map(instance.place, names)), np.int64)
    least = np.full(len(instance.locations), math.inf)
    for origin in places:
        own = least[origin]
        np.minimum(least, times[origin], out=least)
        least[origin] = own
    return dict(zip(names, least[places].tolist(), strict=True)) | dict.fromkeys(starts, 0.0)


def _least_for_locations(task: Task, entries: dict[str, float]) -> float:
    """Each location is entered at least once, unless all its requests are rejected."""
    prices = task.instance.parameters
    rejecting: dict[str, float] = {}
    for stop in task.activities:
        # A parcel's two stops share the price of rejecting it.
        price = prices.rejection_cost / (2 if stop.request.pickup else 1)
        price = price if task.may_reject(stop.request) else math.inf
        rejecting[stop.location] = rejecting.get(stop.location, 0.0) + price
    return math.fsum(min(prices.travel_cost * entries[name], price) for name, price in rejecting.items())


def _least_lateness_costs(task: Task, entries: dict[str, float]) -> dict[int, float]:
    """For the fleets that are too small for the sheer work of the stops that must be served."""
    required = [stop for stop in task.activities if not task.may_reject(stop.request)]
    price = min((stop.lateness_cost for stop in required if stop.latest < math.inf), default=0.0)
    if not price:
        return {}
    # A stop that shares its location may be reached without a leg.
    stops_at = Counter(stop.location for stop in task.activities)
    takes = [
        stop.service + (entries[stop.location] if stops_at[stop.location] == 1 else 0.0) for stop in required
    ]
    work = np.cumsum(np.sort(takes))
    start = min(anchor.ready[0] for anchor in anchors_of(task))
    # The evaluator rounds each step of a large clock time, which can make a stop this much less late.
    rounding = 2 * len(task.activities) * math.ulp(abs(start) + work[-1])
    deadlines = np.sort([stop.latest - start for stop in required]) + rounding
    costs = {}
    for size in task.fleet_sizes:
        if not (lateness := least_lateness(work, 0.0, deadlines, size)):
            break
        costs[size] = price * lateness
    return costs


def least_lateness(work: Floats, start: float, deadlines: Floats, robots: int) -> float:
    """`work` is the running total of the stops' least times, shortest first. `deadlines` are in order too.

    With k robots, j - k stops are finished before the j-th begins, which takes at least their work divided
    by k. Lateness is convex, so it is least if the stops begin in the order of their deadlines.
    """
    begins = np.full(len(work), start)
    begins[robots:] += work[:-robots] / robots
    return float(np.maximum(0.0, begins - deadlines).sum())
