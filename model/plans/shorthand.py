"""The plans of benchmark sets' solution files, which list customers and mark no pickups."""

from collections import Counter
from dataclasses import replace

from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route, Stop
from wardroute.model.problem.instance import Instance


def pickup_names(instance: Instance) -> dict[str, str]:
    """By parcel: the number of its pickup's location, if that stands for nothing else in such a file."""
    places = {request.id: request.pickup.location for request in instance.requests if request.pickup}
    uses = Counter([instance.depot, *places.values(), *(request.id for request in instance.requests)])
    return {parcel: place for parcel, place in places.items() if uses[place] == 1}


def spelt_out(instance: Instance, plan: Plan) -> Plan:
    """With a stop for every pickup. Any other plan is returned as it is.

    A pickup is named by its location's number, or else left out: one at the depot begins its parcel's trip.
    """
    if not plan.is_shorthand:
        return plan
    parcel_at = {place: parcel for parcel, place in pickup_names(instance).items()}
    routes = []
    for robot_id, route in robots_and_routes(plan):
        named = tuple(
            replace(stop, request=parcel_at[stop.request], pickup=True) if stop.request in parcel_at else stop
            for stop in route
        )
        depots = (robot.depot for robot in instance.robots if robot.id == robot_id)
        routes.append(_with_depot_pickups(instance, named, next(depots, None) or instance.depot))
    return Plan(routes, plan.rejected, plan.robot_ids)


def _with_depot_pickups(instance: Instance, route: Route, depot: str) -> Route:
    fetched = {stop.request for stop in route if stop.pickup}
    stops: list[Stop] = []
    loading = 0
    for stop in route:
        if stop.request is None:
            loading = len(stops) + 1
        elif stop.request not in fetched and instance.has_request(stop.request):
            pickup = instance.request(stop.request).pickup
            if pickup is not None and pickup.location == depot:
                stops.insert(loading, Stop(stop.request, pickup=True))
                loading += 1
        stops.append(stop)
    return tuple(stops)
