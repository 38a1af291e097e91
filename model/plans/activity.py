"""What a robot does at a request's stop: it delivers stock, or fetches or delivers a parcel."""

import math
from typing import NamedTuple

from wardroute.model.plans.stop import Stop, plain_stop, stops_for
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Pickup, Request


class Activity(NamedTuple):
    """A stop of a request, with every default filled in. A limit that is absent is infinite."""

    request: Request
    is_pickup: bool
    location: str
    earliest: float
    latest: float
    service: float
    service_variance: float
    release: float
    """The floor on the leg towards it."""
    lateness_cost: float
    stock: float
    parcel_change: float

    @property
    def stop(self) -> Stop:
        return plain_stop(self.request.id, self.is_pickup)


def activity_of(instance: Instance, request: Request, pickup: bool = False) -> Activity:
    """Stock has one activity, whatever `pickup` says."""
    known = instance._activities.get((request.id, pickup))
    if known is None or known.request is not request:
        if pickup and request.pickup:
            known = _pickup(instance, request, request.pickup)
        else:
            known = _delivery(instance, request)
        instance._activities[request.id, pickup] = known
    return known


def _delivery(instance: Instance, request: Request) -> Activity:
    is_stock = request.pickup is None
    return Activity(
        request=request,
        is_pickup=False,
        location=request.location,
        earliest=request.earliest,
        latest=request.latest,
        service=request.service,
        service_variance=instance.service_variance(request),
        release=floor_of(request.release, instance.parameters.start) if is_stock else -math.inf,
        lateness_cost=_lateness_price(instance, request),
        stock=request.demand if is_stock else 0.0,
        parcel_change=0.0 if is_stock else -request.demand,
    )


def _pickup(instance: Instance, request: Request, pickup: Pickup) -> Activity:
    usual_variance = instance.parameters.service_variance if pickup.service else 0.0
    return Activity(
        request=request,
        is_pickup=True,
        location=pickup.location,
        earliest=-math.inf if pickup.earliest is None else pickup.earliest,
        latest=math.inf if pickup.latest is None else pickup.latest,
        service=pickup.service,
        service_variance=usual_variance if pickup.service_variance is None else pickup.service_variance,
        release=floor_of(request.release, instance.parameters.start),
        lateness_cost=_lateness_price(instance, request),
        stock=0.0,
        parcel_change=request.demand,
    )


def _lateness_price(instance: Instance, request: Request) -> float:
    return instance.parameters.lateness_cost if request.lateness_cost is None else request.lateness_cost


def activities_of(instance: Instance, request: Request) -> list[Activity]:
    """In the order in which they are done."""
    return [activity_of(instance, request, stop.pickup) for stop in stops_for(request)]


def activity_at(instance: Instance, stop: Stop) -> Activity | None:
    """None at a depot."""
    if stop.request is None:
        return None
    activity = activity_of(instance, instance.request(stop.request), stop.pickup)
    if stop.stranded_at is not None:
        activity = activity._replace(location=stop.stranded_at, earliest=-math.inf, latest=math.inf)
    if stop.skipped:
        activity = activity._replace(
            latest=math.inf, service=0.0, service_variance=0.0, stock=0.0, parcel_change=0.0
        )
    return activity


def location_of(instance: Instance, stop: Stop, robot_id: str | None) -> str:
    activity = activity_at(instance, stop)
    return instance.robot_type(robot_id).depot if activity is None else activity.location


def loading_at(instance: Instance, stop: Stop) -> float:
    """0 unless that is a depot stop."""
    return instance.parameters.loading_time if stop.kind == "depot" else 0.0


def time_at_depot(instance: Instance, stop: Stop) -> float:
    """The certain time that a robot spends at `stop` before it can leave, in loading and charging."""
    return loading_at(instance, stop) + stop.charge
