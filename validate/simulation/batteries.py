"""A battery's real level on sampled days. A plan keeps it above 0 only at the mean times."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wardroute.model.plans.levels import LEVEL_TOLERANCE
from wardroute.model.plans.stop import Route
from wardroute.model.problem.battery import Battery
from wardroute.validate.simulation.sampled_legs import Samples
from wardroute.validate.simulation.sampling import SampledStop

# The share of days for which `Endurance.reserve` is enough.
COVERED = 0.99


class Endurance(NamedTuple):
    """One robot's battery on the sampled days."""

    chance_flat: float
    reserve: float
    """How much more than its `battery` it needs, as a time, to last on 99% of days."""


class SampledBattery:
    """A flat robot goes on, and its level falls below 0. So the lowest level shows what it lacked."""

    def __init__(self, battery: Battery, samples: int) -> None:
        self._battery = battery
        self._lowest = np.full(samples, battery.full)

    def following(self, route: Route, stops: Iterable[SampledStop]) -> Iterator[SampledStop]:
        """Passes on the stops after the first, so that no more than one is in memory."""
        full, rate, idle_drain = self._battery
        level: Samples = np.full_like(self._lowest, full)
        before = None
        for position, stop in enumerate(stops, 1):
            if before is not None and route[position - 1].kind == "depot":
                level = np.minimum(full, level + rate * np.maximum(stop.departure - before.arrival, 0.0))
            elif before is not None:
                level = level - idle_drain * np.maximum(stop.departure - before.ready, 0.0)
            level = level - (stop.at_door - stop.departure) - idle_drain * (stop.arrival - stop.at_door)
            if route[position].kind != "depot":
                level = level - (stop.ready - stop.arrival)
            self._lowest, before = np.minimum(self._lowest, level), stop
            yield stop

    @property
    def endurance(self) -> Endurance:
        lacking = np.where(self._lowest < -LEVEL_TOLERANCE * self._battery.full, -self._lowest, 0.0)
        return Endurance(float(np.mean(lacking > 0)), float(np.quantile(lacking, COVERED)))
