"""Scenarios of the requests still to come, from past days or else from today's requests so far."""

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.policies.patterns import Bookings, Observed, Orders
from wardroute.heuristics.policies.request_rows import RequestRows
from wardroute.model.tasks.network import Records
from wardroute.model.tasks.task import Task

# The expected count is at most this many times what today's requests suggest.
MOST_EXTRAPOLATION = 2.5
# Today's level is drawn towards that of past days, as if both had had this many more requests.
LEVEL_PRIOR = 20
# A leg between two requests, as a share of the way from the depot.
LEG_SHARE = 0.4


class Forecast:
    """Draws scenarios: a row for each request released after now."""

    def __init__(self, task: Task) -> None:
        instance, outlook = task.instance, task.outlook
        self.now = instance.parameters.start if task.now is None else task.now
        self.rows = RequestRows(task)
        self._past = [
            self.rows.of([request for request in day if request.release > self.now])
            for day in outlook.past_days
        ]
        so_far = [
            sum(instance.parameters.start < request.release <= self.now for request in day)
            for day in (instance.requests, *outlook.past_days)
        ]
        self._level = (so_far[0] + LEVEL_PRIOR) / (float(np.mean(so_far[1:] or so_far)) + LEVEL_PRIOR)
        """How busy today has been, against the past days at this hour."""
        self._seen = seen = self.rows.of(instance.requests)
        closings = [each["latest"].max() for each in (seen, *self._past) if len(each)]
        self.end = max(closings, default=self.now) if outlook.day_end is None else outlook.day_end
        from_depot = instance.travel[instance.place(instance.depot)]
        stops = self.rows.nodes(seen, 0)
        self.stops_a_request = max(1.0, len(stops) / max(1, len(seen)))
        self.work = float(
            np.sum(stops["service"] + LEG_SHARE * from_depot[stops["place"]]) / max(1, len(seen))
        )
        """About how much of a robot's time a request takes."""

        today = Observed(seen, instance.parameters.start, self.now, self.end)
        self.notice = float(np.mean(today.notice)) if len(today.dynamic) else self.end - today.start
        """The usual time from a request's release to its deadline."""
        self._pattern = Orders(today) if Orders.explain(today) else Bookings(today, task)
        self._weights = self._pattern.weights()
        self._place_chances = _chances_of_places(task, seen[seen["partner"] == 0])
        self._low_share = (today.dynamic["optional"].sum() + 0.5) / (len(today.dynamic) + 1)
        self.count = self._expected_count(outlook.expected_requests)
        """How many requests are still to come."""

    def _expected_count(self, whole_day: int | None) -> float:
        if self.now >= self.end:
            return 0.0
        if self._past:
            return self._level * float(np.mean([len(day) for day in self._past]))
        suggested = float(self._weights.sum())
        if whole_day is None:
            return min(suggested, MOST_EXTRAPOLATION * len(self._seen))
        return min(max(0, whole_day - len(self._seen)), MOST_EXTRAPOLATION * suggested)

    def draw(self, random: np.random.Generator) -> Records:
        """What a past day had left, at today's level, or else today's requests at other places and times."""
        if self._past:
            day = self._past[random.integers(len(self._past))]
            count = round(self._level * len(day))
            return day[np.sort(_systematic_sample(np.ones(len(day)), count, random))] if count else day[:0]
        count = round(self.count)
        if count == 0:
            return self._seen[:0]
        nodes = self._seen[_systematic_sample(self._weights, count, random)]
        places = random.permutation(_systematic_sample(self._place_chances, count, random))
        nodes["place"] = np.where(nodes["partner"], nodes["place"], places)  # A parcel keeps to its way.
        nodes["optional"] = random.random(count) < self._low_share
        self._pattern.move_to_future(nodes, random)
        return nodes


def _chances_of_places(task: Task, seen: Records) -> NDArray[np.float64]:
    """A place that has had a request is as likely to have another as such repeats have been so far."""
    depot = task.instance.place(task.instance.depot)
    visits = np.bincount(seen["place"], minlength=len(task.instance.locations))
    wards, requests = max(1, len(visits) - 1), len(seen)
    repeats_by_chance = requests - wards * (1 - (1 - 1 / wards) ** requests)
    repeats = requests - np.count_nonzero(visits)
    weights = np.where(visits > 0, (repeats + 0.5) / (repeats_by_chance + 0.5), 1.0)
    weights[depot] *= visits[depot] > 0 or wards == 1
    return weights / weights.sum()


def _systematic_sample(
    weights: NDArray[np.float64], count: int, random: np.random.Generator
) -> NDArray[np.intp]:
    """Each index comes about as often as its weight says, so scenarios vary less than independent draws."""
    order = random.permutation(len(weights))
    edges = np.cumsum(weights[order])
    marks = (np.arange(count) + random.random()) * edges[-1] / count
    return order[np.minimum(np.searchsorted(edges, marks, side="right"), len(weights) - 1)]
