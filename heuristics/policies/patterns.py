"""Two ways in which requests come. Each says how today's requests stand for those still to come."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.tasks.network import Records
from wardroute.model.tasks.task import Task

# Dynamic requests are taken for orders while nine in ten have been due within this share of the day.
ORDER_NOTICE = 1 / 3
# Orders are counted in periods of this share of the day, which is also how long a rush takes to fade.
PERIOD = 0.06
# The day is taken to have begun with this share of quiet, so that its first requests do not count too much.
QUIET_PRIOR = 0.05
# In a scenario a period is as busy as a random one of today's with this weight, and else as the usual.
BURSTINESS = 1 / 3
# Windows are moved by up to this share of the day, so that a few requests stand for many.
JITTER = 0.1
# A booking comes while a robot from the depot can still be on time by this many deviations.
LEAD_DEVIATIONS = 3
ESTIMATE_ROUNDS = 20


class Observed(NamedTuple):
    """The requests seen between the day's start and now."""

    nodes: Records
    start: float
    now: float
    end: float

    @property
    def is_dynamic(self) -> NDArray[np.bool_]:
        return self.nodes["release"] > self.start

    @property
    def dynamic(self) -> Records:
        return self.nodes[self.is_dynamic]

    @property
    def notice(self) -> NDArray[np.float64]:
        """From each dynamic request's release to its deadline."""
        return self.dynamic["latest"] - self.dynamic["release"]


class Orders:
    """They are due soon after they come. A rush that is under way fades, and rushes so far may recur."""

    def __init__(self, today: Observed) -> None:
        self._today, day = today, max(today.end - today.start, today.now - today.start, 1e-9)
        self._period, passed = PERIOD * day, today.now - today.start
        ages = np.maximum(today.now - today.dynamic["release"], 0.0)
        notice = max(0.0, float(np.mean(today.notice)))  # An order may be overdue when it comes.
        self._periods_left = max(0.0, today.end - notice - today.now) / self._period
        self._counts = np.bincount(
            (ages / self._period).astype(int), minlength=math.ceil(passed / self._period)
        )
        """Of the orders in each period, backwards from now."""
        self._usual = len(ages) * self._period / (passed + QUIET_PRIOR * day)
        recent = float(np.exp(-ages / self._period).sum())
        self._rush = max(0.0, recent - self._usual) * min(1.0, self._periods_left)
        """The orders that a rush under way has yet to bring, beyond the usual number."""

    @staticmethod
    def explain(today: Observed) -> bool:
        short = ORDER_NOTICE * (today.end - today.start)
        return len(today.dynamic) > 0 and bool(np.quantile(today.notice, 0.9) <= short)

    def weights(self) -> NDArray[np.float64]:
        """How many requests to come each seen one stands for."""
        count = self._usual * self._periods_left + self._rush
        return self._today.is_dynamic * count / len(self._today.dynamic)

    def move_to_future(self, nodes: Records, random: np.random.Generator) -> None:
        lengths = np.diff(np.minimum(np.arange(math.ceil(self._periods_left) + 1), self._periods_left))
        rates = lengths * (
            self._usual + BURSTINESS * (random.choice(self._counts, len(lengths)) - self._usual)
        )
        rates *= self._usual * self._periods_left / rates.sum()
        rates[0] += self._rush
        edges = np.r_[0.0, np.cumsum(rates)]
        periods = np.interp(random.uniform(0, edges[-1], len(nodes)), edges, np.r_[0.0, np.cumsum(lengths)])
        last = np.maximum(self._today.now, self._today.end - (nodes["latest"] - nodes["release"]))
        shift = np.minimum(self._today.now + self._period * periods, last) - nodes["release"]
        for time in ("earliest", "latest", "release"):
            nodes[time] += shift


class Bookings:
    """They have windows like the static requests', and come at any time before those close.

    While every booking has come before its window opened, the rest are taken to do so too.
    """

    def __init__(self, today: Observed, task: Task) -> None:
        instance = task.instance
        self._today, self._whole_day = today, task.outlook.expected_requests
        margin = LEAD_DEVIATIONS * math.sqrt(instance.parameters.travel_variance)
        self._lead_time = instance.travel[instance.place(instance.depot)] + margin
        """The least notice that a booking gives, by place."""
        booked = today.dynamic
        self._before_opening = len(booked) > 0 and bool((booked["release"] <= booked["earliest"]).all())

    def _last_release(self, nodes: Records) -> NDArray[np.float64]:
        reachable = nodes["latest"] - self._lead_time[nodes["place"]]
        return np.minimum(reachable, nodes["earliest"]) if self._before_opening else reachable

    def weights(self) -> NDArray[np.float64]:
        """How many requests to come each seen one stands for. Late windows have had less time to show up."""
        seen, start, now, end = self._today
        passed, static = now - start, len(seen) - len(self._today.dynamic)
        quiet = 0.0 if self._whole_day else QUIET_PRIOR * (end - start)
        open_for = np.maximum(self._last_release(seen) - start, max(passed, 1e-9))
        weights = np.zeros(len(seen))
        # Unless it is given, the day's number of requests and the weights follow from each other.
        for _ in range(1 if self._whole_day else ESTIMATE_ROUNDS):
            static_share = static / max(self._whole_day or len(seen) + weights.sum(), len(seen), 1)
            chance_seen = static_share + (1 - static_share) * (passed + quiet) / (open_for + quiet)
            weights = np.maximum(0.0, 1 / np.maximum(chance_seen, 1e-9) - 1)
        return weights

    def move_to_future(self, nodes: Records, random: np.random.Generator) -> None:
        _, start, now, end = self._today
        soonest = now + self._lead_time[nodes["place"]]
        shift = JITTER * (end - start) * random.uniform(-1, 1, len(nodes))
        latest = np.maximum(np.minimum(nodes["latest"] + shift, end), soonest)
        nodes["earliest"] += latest - nodes["latest"]
        nodes["latest"] = latest
        nodes["release"] = now + np.maximum(self._last_release(nodes) - now, 0.0) * random.random(len(nodes))
