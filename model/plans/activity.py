"""What a robot does at a request's stop: it delivers stock, or fetches or delivers a parcel."""

import math
from typing import NamedTuple

from wardroute.model.plans.plan import Stop
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request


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


def activity_of(instance: Instance, request: Request, pickup: bool = False) -> Activity:
    """Stock has one activity, whatever `pickup` says."""
    known = instance._activities.get((request.id, pickup))
    if known is None or known.request is not request:
        known = instance._activities[request.id, pickup] = _activity(instance, request, pickup)
    return known


def _activity(instance: Instance, request: Request, pickup: bool) -> Activity:
    parameters, fetch = instance.parameters, request.pickup
    price = parameters.lateness_cost if request.lateness_cost is None else request.lateness_cost
    release = floor_of(request.release, parameters.start)
    if fetch is None or not pickup:
        window, service = (
            (request.earliest, request.latest),
            (request.service, instance.service_variance(request)),
        )
        rest = (
            (release, price, request.demand, 0.0)
            if fetch is None
            else (-math.inf, price, 0.0, -request.demand)
        )
        return Activity(request, False, request.location, *window, *service, *rest)
    usual_variance = parameters.service_variance if fetch.service else 0.0
    return Activity(
        request=request,
        is_pickup=True,
        location=fetch.location,
        earliest=-math.inf if fetch.earliest is None else fetch.earliest,
        latest=math.inf if fetch.latest is None else fetch.latest,
        service=fetch.service,
        service_variance=usual_variance if fetch.service_variance is None else fetch.service_variance,
        release=release,
        lateness_cost=price,
        stock=0.0,
        parcel_change=request.demand,
    )


def activities_of(instance: Instance, request: Request) -> list[Activity]:
    """In the order in which they are done."""
    return [
        activity_of(instance, request, pickup) for pickup in ((True, False) if request.pickup else (False,))
    ]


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
