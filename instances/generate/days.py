"""A dynamic day from a static instance."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from wardroute.instances.generate.draws import Draws
from wardroute.model.fields import number
from wardroute.model.plans.activity import Activity, activities_of
from wardroute.model.plans.legs import legs_of, timed_leg
from wardroute.model.plans.steps import Time, travel
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request
from wardroute.runtime.errors import InputError

# A request is released at least this many standard deviations of its leg before it is out of reach.
REACH_MARGIN = 3
# How late a release may be: while the request is within reach; also before its window opens; until it closes.
RELEASE_RULES = (REACHABLE := "reachable", "before-opening", "before-closing")


def make_day(
    instance: Instance, dynamism: float, seed: int = 0, low_share: float = 0.5, release_rule: str = REACHABLE
) -> Instance:
    """Release `dynamism` percent of the requests during the day, `low_share` of them with low priority.

    Releases and priorities that the instance had are replaced.
    """
    draws, size = Draws(seed), len(instance.requests)
    known = min(0.0, instance.parameters.start)
    requests = [replace(request, release=known, priority="high") for request in instance.requests]
    for index in draws.sample(range(size), dynamic_count(dynamism, size)):
        release = draws.whole(*_release_range(instance, requests[index], release_rule))
        requests[index] = replace(requests[index], release=release)
    return with_priorities(instance.with_requests(requests), draws, low_share)


def dynamic_count(dynamism: float, size: int) -> int:
    if not 0 <= number(dynamism, "dynamism") <= 100:
        raise InputError(f"dynamism is a percentage from 0 to 100, not {dynamism:g}")
    return round(dynamism * size / 100)


def checked_release_rule(rule: object) -> str:
    if rule not in RELEASE_RULES:
        raise InputError(f"release_rule is one of {', '.join(RELEASE_RULES)}, not {rule!r}")
    return str(rule)


def _release_range(instance: Instance, request: Request, rule: str) -> tuple[int, int]:
    if rule == "before-closing":
        last = min(stop.latest for stop in activities_of(instance, request))
    else:
        last = min(_last_within_reach(instance, request), math.inf if rule == REACHABLE else request.earliest)
    first = math.ceil(instance.parameters.start + 1)
    return first, math.floor(max(first, last))


def _last_within_reach(instance: Instance, request: Request) -> float:
    """A robot that leaves the depot by then can be in time for each of the request's stops."""
    stops, last = activities_of(instance, request), math.inf
    for count, stop in enumerate(stops, 1):
        if stop.latest < math.inf:
            margin = REACH_MARGIN * math.sqrt(_way_to(instance, stops[:count], stop.latest)[1])
            last = min(
                last, stop.latest - (_way_to(instance, stops[:count], stop.latest - margin)[0] + margin)
            )
    return last


def _way_to(instance: Instance, stops: Sequence[Activity], arrival: float) -> Time:
    """From the depot through the `stops`, for a robot that reaches the last at `arrival`."""
    places = [instance.place(name) for name in (instance.depot, *(stop.location for stop in stops))]
    services, legs = [0.0, *(stop.service for stop in stops[:-1])], []
    for (origin, destination), service in reversed(list(zip(pairwise(places), services, strict=True))):
        leaves, *leg = timed_leg(legs_of(instance), origin, destination, instance.parameters.start, arrival)
        legs.append((service, *leg))
        arrival = leaves - service
    mean = variance = 0.0
    for service, *leg in reversed(legs):
        mean, variance = travel((mean + service, variance), *leg)
    return mean, variance


def with_priorities(instance: Instance, draws: Draws, low_share: float) -> Instance:
    """Give `low_share` of the dynamic requests, rounded down, low priority."""
    if not 0 <= number(low_share, "low_share") <= 1:
        raise InputError(f"low_share is a share from 0 to 1, not {low_share:g}")
    dynamic = [request.id for request in instance.requests if instance.is_dynamic(request)]
    low = set(draws.sample(dynamic, math.floor(round(low_share * len(dynamic), 9))))
    return instance.with_requests(
        replace(request, priority="low") if request.id in low else request for request in instance.requests
    )
