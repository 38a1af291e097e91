"""Instances to work out by hand: one corridor with the depot at 0, and no variance unless it is asked for."""

from wardroute.model.day import Day
from wardroute.model.instance import Instance
from wardroute.model.parameters import Parameters
from wardroute.model.plan import Plan
from wardroute.model.request import Location, Request


def at(name, position, **fields):
    """A request for one unit that takes no time and is never late, unless `fields` say otherwise."""
    return Request(name, str(position), **{"demand": 1, "earliest": 0, "latest": 999, "service": 0, **fields})


def corridor(*requests, **parameters):
    """Robots carry 10, and keep no safety stock."""
    places = dict.fromkeys(["0", *(request.location for request in requests)])
    return Instance(
        capacity=10,
        depot="0",
        locations=[Location(place, float(place), 0) for place in places],
        requests=requests,
        parameters=Parameters(
            **{"travel_variance": 0, "service_variance": 0, "safety_stock": 0, **parameters}
        ),
    )


def plan_of(text, rejected=()):
    """ "a 0 b | c" is a robot that reloads between a and b, and another that serves c."""
    routes = [[None if name == "0" else name for name in part.split()] for part in text.split("|")]
    return Plan.from_ids(routes if text else [], rejected)


def text_of(plan):
    """The inverse of `plan_of`."""
    return " | ".join(" ".join(stop.request or "0" for stop in route[1:-1]) for route in plan.routes)


def first_decision(instance, prior, max_robots=None):
    return Day.begin(instance, plan_of(prior), max_robots).task(instance.dynamic_requests[0])
