"""Guesses at the requests still to come, from past days or else from today's requests so far."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wardroute.model.network import NODE, Records
from wardroute.model.request import Request
from wardroute.model.task import Task

# Dynamic requests are taken for orders once this many have all been due within this share of the day.
ORDERS_TO_TELL = 3
ORDER_NOTICE = 1 / 3
# The user's expected count gives way when it is this many times what the time left suggests.
MOST_SURPRISE = 2.5
# Windows are moved by up to this share of the day, so that a few requests stand for many.
JITTER = 0.1
# A booking comes while a robot from the depot can still be on time by this many deviations.
REACH_MARGIN = 3
# A leg between two requests, as a share of the way from the depot.
LEG_SHARE = 0.4
ESTIMATE_ROUNDS = 20


class Forecast:
    """Draws scenarios: nodes for the requests released after now. `count` is their expected number.

    Without past days it tells two kinds of day apart. *Orders* are due soon after they are placed, at any
    time of day. *Bookings* have windows like the static requests', and come at any time before those close.
    """

    def __init__(self, task: Task) -> None:
        instance, outlook = task.instance, task.outlook
        self._task, self._start = task, instance.parameters.start
        self.now = self._start if task.now is None else task.now
        self._past = [
            _nodes(task, [request for request in day if request.release > self.now])
            for day in outlook.past_days
        ]
        self._seen = seen = _nodes(task, instance.requests)
        self._dynamic = dynamic = seen[seen["release"] > self._start]
        closings = [each["latest"].max() for each in (seen, *self._past) if len(each)]
        self.end = max(closings, default=self.now) if outlook.day_end is None else outlook.day_end
        from_depot = instance.travel[instance.place(instance.depot)]
        self._reach = from_depot + REACH_MARGIN * math.sqrt(instance.parameters.travel_variance)
        self.effort = float(
            np.sum(seen["service"] + LEG_SHARE * from_depot[seen["place"]]) / max(1, len(seen))
        )
        """About how much of a robot's time a request takes."""
        notice = dynamic["latest"] - dynamic["release"]
        self._orders = len(dynamic) >= ORDERS_TO_TELL and bool(
            np.quantile(notice, 0.9) <= ORDER_NOTICE * (self.end - self._start)
        )
        self._odds = self._odds_of_being_unseen()
        self.count = self._expected_count()
        self._place_chances = self._chances_of_places()

    def _odds_of_being_unseen(self) -> NDArray[np.float64]:
        """How many requests to come each seen one stands for. Late windows have had less time to show up."""
        seen, passed = self._seen, self.now - self._start
        if self._orders:
            dynamic = seen["release"] > self._start
            notice = np.mean((seen["latest"] - seen["release"])[dynamic])
            return dynamic * max(0.0, self.end - notice - self.now) / passed
        open_for = np.maximum(seen["latest"] - self._reach[seen["place"]] - self._start, max(passed, 1e-9))
        expected, odds = self._task.outlook.expected_requests, np.zeros(len(seen))
        for _ in range(
            1 if expected else ESTIMATE_ROUNDS
        ):  # The day's total and the odds follow from each other.
            static_share = (len(seen) - len(self._dynamic)) / max(
                expected or len(seen) + odds.sum(), len(seen), 1
            )
            shown = static_share + (1 - static_share) * passed / open_for
            odds = np.maximum(0.0, 1 / np.maximum(shown, 1e-9) - 1)
        return odds

    def _expected_count(self) -> float:
        if self._past:
            return float(np.mean([len(day) for day in self._past]))
        expected, suggested = self._task.outlook.expected_requests, float(self._odds.sum())
        if expected is None:
            return min(suggested, MOST_SURPRISE * len(self._seen))
        return min(max(0, expected - len(self._seen)), MOST_SURPRISE * suggested)

    def _chances_of_places(self) -> NDArray[np.float64]:
        """A place that has had a request is as likely to have another as such repeats have been so far."""
        instance = self._task.instance
        visits = np.bincount(self._seen["place"], minlength=len(instance.locations))
        wards, requests = max(1, len(visits) - 1), len(self._seen)
        repeats_by_chance = requests - wards * (1 - (1 - 1 / wards) ** requests)
        repeats = requests - np.count_nonzero(visits)
        weights = np.where(visits > 0, (repeats + 0.5) / (repeats_by_chance + 0.5), 1.0)
        weights[instance.place(instance.depot)] *= visits[instance.place(instance.depot)] > 0 or wards == 1
        return weights / weights.sum()

    def draw(self, random: np.random.Generator) -> Records:
        if self._past:
            return self._past[random.integers(len(self._past))]
        count = round(self.count)
        if count == 0:
            return self._seen[:0]
        nodes = self._seen[_spread_draws(self._odds, count, random)]
        nodes["place"] = random.permutation(_spread_draws(self._place_chances, count, random))
        nodes["optional"] = random.random(count) < (self._dynamic["optional"].sum() + 0.5) / (
            len(self._dynamic) + 1
        )
        (self._time_orders if self._orders else self._time_bookings)(nodes, random)
        return nodes

    def _time_orders(self, nodes: Records, random: np.random.Generator) -> None:
        last = np.maximum(self.now, self.end - (nodes["latest"] - nodes["release"]))
        shift = random.uniform(self.now, last) - nodes["release"]
        for time in ("earliest", "latest", "release"):
            nodes[time] += shift

    def _time_bookings(self, nodes: Records, random: np.random.Generator) -> None:
        soonest = self.now + self._reach[nodes["place"]]
        shift = JITTER * (self.end - self._start) * random.uniform(-1, 1, len(nodes))
        latest = np.maximum(np.minimum(nodes["latest"] + shift, self.end), soonest)
        nodes["earliest"] += latest - nodes["latest"]
        nodes["latest"] = latest
        nodes["release"] = self.now + (latest - soonest) * random.random(len(nodes))


def _spread_draws(weights: NDArray[np.float64], count: int, random: np.random.Generator) -> NDArray[np.intp]:
    """Systematic sampling: each index comes about as often as its weight says, so scenarios vary less."""
    order = random.permutation(len(weights))
    edges = np.cumsum(weights[order])
    marks = (np.arange(count) + random.random()) * edges[-1] / count
    return order[np.minimum(np.searchsorted(edges, marks, side="right"), len(weights) - 1)]


def _nodes(task: Task, requests: Sequence[Request]) -> Records:
    instance, uncertain = task.instance, task.objective == "stochastic"
    rows = [
        (
            instance.place(request.location),
            request.demand,
            request.earliest,
            request.latest,
            request.service,
            instance.service_variance(request) * uncertain,
            request.release,
            instance.is_optional(request),
        )
        for request in requests
    ]
    nodes = np.array(rows, dtype=NODE)
    return nodes[nodes["demand"] <= task.load_ceiling]
