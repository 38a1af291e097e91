"""One route on many sampled days at once."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.activity import activity_at, time_at_depot
from wardroute.model.plans.legs import legs_of, ordinary_time
from wardroute.model.plans.stop import DEPOT, Route, Stop
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import Instance

Samples = NDArray[np.float64]

MOST_REMEMBERED = 8_000_000  # numbers, of 8 bytes each


@dataclass(frozen=True)
class CommonRandomNumbers:
    """Random numbers that belong to a stop and not to a plan, so that every plan meets the same days."""

    seed: int
    samples: int
    distribution: str

    def delay(self, step: str, stop: Stop, mean: float, variance: float) -> Samples | float:
        """How much longer than its mean a step towards, at or from `stop` takes on each day."""
        if variance == 0 or (mean == 0 and self.distribution == "lognormal"):
            return 0.0  # A time that is never negative and has mean 0 is always 0.
        name = f"{self.seed} {'pickup-' * stop.pickup}{step} {stop.request}"
        key = hashlib.sha256(name.encode(errors="surrogatepass")).digest()
        normal = np.random.default_rng(int.from_bytes(key[:16])).standard_normal(self.samples)
        if self.distribution == "normal":
            return math.sqrt(variance) * normal
        log_variance = np.logaddexp(0.0, math.log(variance) - 2 * math.log(mean))
        return mean * np.expm1(math.sqrt(log_variance) * normal - log_variance / 2)


@dataclass(frozen=True)
class RememberedRandomNumbers(CommonRandomNumbers):
    """The same numbers, for many plans that share most of their steps."""

    _delays: dict[object, Samples | float] = field(default_factory=dict, compare=False, repr=False)

    def delay(self, step: str, stop: Stop, mean: float, variance: float) -> Samples | float:
        key = step, stop.request, stop.pickup, variance, self.distribution == "normal" or mean
        if key not in self._delays:
            if len(self._delays) * self.samples > MOST_REMEMBERED:
                self._delays.clear()
            self._delays[key] = super().delay(step, stop, mean, variance)
        return self._delays[key]


def lateness_at_deadlines(
    instance: Instance, route: Route, robot_id: str | None, random_numbers: CommonRandomNumbers
) -> Iterator[tuple[int, Samples]]:
    """The position of each stop that can be late, with its lateness on each day."""
    end = instance.robot_type(robot_id).end
    for position, arrival in enumerate(arrivals(instance, route, robot_id, random_numbers), 1):
        activity = activity_at(instance, route[position])
        if activity or (position == len(route) - 1 and end < math.inf):
            yield position, np.maximum(arrival - (activity.latest if activity else end), 0.0)


def arrivals(
    instance: Instance, route: Route, robot_id: str | None, random_numbers: CommonRandomNumbers
) -> Iterator[Samples]:
    """For each stop after the first: when its service begins, or its depot is reached, on each day."""
    parameters, robot = instance.parameters, instance.robot_type(robot_id)
    depot = place = instance.place(robot.depot)
    legs = legs_of(instance)
    ready = np.full(
        random_numbers.samples, robot.start + time_at_depot(instance, route[0] if route else DEPOT)
    )
    for previous, stop in pairwise(route):
        activity = activity_at(instance, stop)
        origin, place = place, instance.place(activity.location) if activity else depot
        floor = max(
            floor_of(previous.hold_until, parameters.start), activity.release if activity else -math.inf
        )
        departure = np.maximum(ready, floor)
        leg = ordinary_time(legs, origin, place)
        due = departure + leg[0]
        if activity is None:
            arrival = due + random_numbers.delay("return", previous, *leg)
            ready = arrival + time_at_depot(instance, stop)
        else:
            # It leaves so as to be there at `earliest` on average, and waits at the door if it is early.
            at_door = np.maximum(due, activity.earliest) + random_numbers.delay("travel", stop, *leg)
            arrival = np.maximum(at_door, activity.earliest)
            service = activity.service, activity.service_variance
            ready = arrival + activity.service + random_numbers.delay("service", stop, *service)
        yield arrival
