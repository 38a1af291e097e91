"""Requests as one node each, in which form the forecast samples and moves them."""

from collections.abc import Sequence

import numpy as np

from wardroute.model.plans.activity import activity_of
from wardroute.model.problem.request import Request
from wardroute.model.tasks.carrier import any_may_serve
from wardroute.model.tasks.network import NODE, Records, activity_nodes
from wardroute.model.tasks.situation import carriers_of
from wardroute.model.tasks.task import Task


class RequestRows:
    """A row is a delivery with its request's release. A parcel's `partner` counts among `pickups`, from 1."""

    def __init__(self, task: Task) -> None:
        self._task, self.pickups = task, np.zeros(1, dtype=NODE)
        """Their windows count from their delivery's `latest`, so they move with it."""

    def of(self, requests: Sequence[Request]) -> Records:
        """As they were before they were answered, without those that no robot may serve."""
        task, instance = self._task, self._task.instance
        fleet = set(carriers_of(task))
        requests = [request for request in requests if any_may_serve(fleet, request)]
        rows = activity_nodes(task, [activity_of(instance, request) for request in requests])
        rows["optional"] = list(map(instance.is_optional, requests))
        parcels = [index for index, request in enumerate(requests) if request.pickup]
        pickups = activity_nodes(task, [activity_of(instance, requests[index], True) for index in parcels])
        for time in ("earliest", "latest"):
            pickups[time] -= rows["latest"][parcels]
        rows["release"][parcels] = pickups["release"]
        rows["partner"][parcels] = len(self.pickups) + np.arange(len(parcels))
        self.pickups = np.concatenate([self.pickups, pickups])
        return rows

    def nodes(self, rows: Records, first: int) -> Records:
        """The stops of these rows, for a network in which they are numbered from `first`."""
        parcels = np.flatnonzero(rows["partner"])
        deliveries, pickups = rows.copy(), self.pickups[rows["partner"][parcels]]
        for time in ("earliest", "latest"):
            pickups[time] += rows["latest"][parcels]
        pickups["release"], pickups["optional"] = rows["release"][parcels], rows["optional"][parcels]
        pickups["partner"] = first + parcels
        deliveries["partner"][parcels] = first + len(rows) + np.arange(len(parcels))
        deliveries["release"][parcels] = -np.inf
        return np.concatenate([deliveries, pickups])
