"""Instances to work out by hand: one corridor with the depot at 0, and no variance unless it is asked for."""

from wardroute.model.live.day import Day
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Pickup, Request


def at(name, position, **fields):
    """A request for one unit that takes no time and is never late, unless `fields` say otherwise."""
    return Request(name, str(position), **{"demand": 1, "earliest": 0, "latest": 999, "service": 0, **fields})


def parcel(name, origin, position, pickup=(), **fields):
    """Fetched at `origin`, with the fields in `pickup`."""
    return at(name, position, pickup=Pickup(str(origin), **dict(pickup)), **fields)


def corridor(*requests, robots=(), **parameters):
    """Robots carry 10, and keep no safety stock."""
    others = [
        *(each.pickup.location for each in requests if each.pickup),
        *(each.depot or "0" for each in robots),
    ]
    places = dict.fromkeys(["0", *(request.location for request in requests), *others])
    return Instance(
        capacity=10,
        depot="0",
        locations=[Location(place, float(place), 0) for place in places],
        requests=requests,
        robots=robots,
        parameters=Parameters(
            **{"travel_variance": 0, "service_variance": 0, "safety_stock": 0, **parameters}
        ),
    )


def plan_of(text, rejected=(), robot_ids=None):
    """ "a 0 b | c" is a robot that reloads between a and b, and another that serves c."""
    routes = [[None if name == "0" else name for name in part.split()] for part in text.split("|")]
    return Plan.from_ids(routes if text else [], rejected, robot_ids)


def text_of(plan):
    """The inverse of `plan_of`."""
    return " | ".join(" ".join(stop.request or "0" for stop in route[1:-1]) for route in plan.routes)


def first_decision(instance, prior, max_robots=None):
    return Day.begin(instance, plan_of(prior), max_robots).task(instance.dynamic_requests[0])
