"""One route on many sampled days at once."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wardroute.model.plans.activity import activity_at, time_at_depot
from wardroute.model.plans.legs import legs_of
from wardroute.model.plans.stop import DEPOT, Route, Stop
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import Instance
from wardroute.validate.simulation.sampled_legs import Samples, sampled_leg

MOST_REMEMBERED = 8_000_000  # numbers, of 8 bytes each


@dataclass(frozen=True)
class CommonRandomNumbers:
    """Random numbers that belong to a stop and not to a plan, so that every plan meets the same days."""

    seed: int
    samples: int
    distribution: str

    def standard_normal(self, step: str, stop: Stop) -> Samples:
        name = f"{self.seed} {'pickup-' * stop.pickup}{step} {stop.request}"
        key = hashlib.sha256(name.encode(errors="surrogatepass")).digest()
        return np.random.default_rng(int.from_bytes(key[:16])).standard_normal(self.samples)

    def delay(self, step: str, stop: Stop, mean: float, variance: float) -> Samples | float:
        """How much longer than its mean a step towards, at or from `stop` takes on each day."""
        if variance == 0 or (mean == 0 and self.distribution == "lognormal"):
            return 0.0  # A time that is never negative and has mean 0 is always 0.
        normal = self.standard_normal(step, stop)
        if self.distribution == "normal":
            return math.sqrt(variance) * normal
        log_variance = np.logaddexp(0.0, math.log(variance) - 2 * math.log(mean))
        return mean * np.expm1(math.sqrt(log_variance) * normal - log_variance / 2)

    def delays(
        self, step: str, stop: Stop, mean: Samples | float, variance: Samples | float
    ) -> Samples | float:
        """Likewise, for a step whose mean and variance may differ from day to day."""
        if isinstance(mean, float) and isinstance(variance, float):
            return self.delay(step, stop, mean, variance)
        normal = self.standard_normal(step, stop)
        if self.distribution == "normal":
            return np.sqrt(variance) * normal
        with np.errstate(divide="ignore"):  # The logarithm of no variance gives no delay.
            log_variance = np.logaddexp(0.0, np.log(variance) - 2 * np.log(np.where(mean, mean, 1.0)))
        return mean * np.expm1(np.sqrt(log_variance) * normal - log_variance / 2)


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


class SampledStop(NamedTuple):
    """A stop and the leg towards it, on each day."""

    departure: Samples
    at_door: Samples
    arrival: Samples
    """When its service begins, or its depot is reached."""
    ready: Samples
    """After its service, or any loading and charge."""


def lateness_at_deadlines(
    instance: Instance, route: Route, robot_id: str | None, stops: Iterable[SampledStop]
) -> Iterator[tuple[int, Samples]]:
    """The position of each stop that can be late, with its lateness on each day."""
    end = instance.robot_type(robot_id).end
    for position, sampled in enumerate(stops, 1):
        activity = activity_at(instance, route[position])
        if activity or (position == len(route) - 1 and end < math.inf):
            yield position, np.maximum(sampled.arrival - (activity.latest if activity else end), 0.0)


def sampled_stops(
    instance: Instance, route: Route, robot_id: str | None, random_numbers: CommonRandomNumbers
) -> Iterator[SampledStop]:
    """Each stop after the first."""
    parameters, robot = instance.parameters, instance.robot_type(robot_id)
    depot = place = instance.place(robot.depot)
    legs = legs_of(instance)
    ready = np.full(
        random_numbers.samples, robot.start + time_at_depot(instance, route[0] if route else DEPOT)
    )
    for previous, stop in pairwise(route):
        activity = activity_at(instance, stop)
        origin, place = place, instance.place(activity.location) if activity else depot
        release, earliest = (activity.release, activity.earliest) if activity else (-math.inf, -math.inf)
        if stop.left_at is None:
            floor = max(floor_of(previous.hold_until, parameters.start), release)
            leg = sampled_leg(legs, origin, place, np.maximum(ready, floor), earliest)
        else:
            leg = sampled_leg(legs, origin, place, np.full_like(ready, stop.left_at), -math.inf)
        if activity is None:
            arrival = at_door = leg.due + random_numbers.delays("return", previous, leg.mean, leg.variance)
            ready = arrival + time_at_depot(instance, stop)
        else:
            at_door = leg.due + random_numbers.delays("travel", stop, leg.mean, leg.variance)
            arrival = np.maximum(at_door, earliest)
            service = activity.service, activity.service_variance
            ready = arrival + activity.service + random_numbers.delay("service", stop, *service)
        yield SampledStop(leg.departure, at_door, arrival, ready)
