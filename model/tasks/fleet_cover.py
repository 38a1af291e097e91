"""Which robots a task cannot do without, and what to say when there are none."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate

from wardroute.model.problem.request import Request
from wardroute.model.tasks.carrier import Carrier, Ceilings, any_may_serve
from wardroute.model.tasks.situation import Situation, carrier_of
from wardroute.runtime.errors import InfeasibleError, OversizedParcelError

_MOST_NAMED = 20


def _beyond_the_paid(task: Situation) -> list[Request]:
    """The largest stock and the largest parcel that must be placed, if no paid robot can carry them."""
    required = [request for request in task.pending if not task.may_reject(request)]
    kinds = [[each for each in required if (each.pickup is None) == is_stock] for is_stock in (True, False)]
    largest = [max(kind, key=lambda request: request.demand) for kind in kinds if kind]
    paid = [carrier_of(task, robot.robot_id) for robot in task.robots]
    return [request for request in largest if not any_may_serve(paid, request)]


def _covers(task: Situation) -> list[dict[str | None, list[Request]]]:
    """The cheapest spare robot for all of those requests, and the cheapest for each; with their shares."""
    left, spares = _beyond_the_paid(task), sorted(task.spare_robots, key=partial(_price, task))
    covers: list[dict[str | None, list[Request]]] = []
    for shares in ([left], [[request] for request in left]) if left else ([],):
        able = [
            [name for name in spares if all(map(carrier_of(task, name).may_serve, share))] for share in shares
        ]
        if all(able) and len({names[0] for names in able}) == len(able):
            covers.append({names[0]: share for names, share in zip(able, shares, strict=True)})
    return covers


def _price(task: Situation, robot_id: str | None) -> float:
    return task.instance.robot_type(robot_id).cost


def indispensable(task: Situation) -> dict[str | None, list[Request]]:
    """As few spare robots as can carry the largest requests that no paid robot can, each with its share.

    A plan that begins with these can be finished within the fleet limit.
    """
    return _covers(task)[0]


def least_fleet_prices(task: Situation) -> list[float]:
    """The least that each number of new robots costs, from none on. Too few for the loads cost infinity."""
    counts = range(task.most_new_robots + 1)
    if not task.instance.robots:
        return [count * _price(task, None) for count in counts]
    least = [math.inf] * len(counts)
    for cover in _covers(task):
        others = sorted(_price(task, name) for name in task.spare_robots if name not in cover)
        totals = accumulate(others, initial=sum(_price(task, name) for name in cover))
        for count, total in zip(counts[len(cover) :], totals, strict=False):
            least[count] = min(least[count], total)
    return least


def require_servable(task: Situation) -> None:
    has_room = task.max_robots is None or len(task.robots) < task.max_robots or not task.instance.robots
    names = [*(robot.robot_id for robot in task.robots), *(task.spare_robots if has_room else ())]
    fleet = {carrier_of(task, name) for name in dict.fromkeys(names)} or {Carrier(Ceilings(0.0, 0.0))}
    heavy = [each for each in task.pending if not any_may_serve(fleet, each) and not task.may_reject(each)]
    types = [task.instance.robot_type(name) for name in names] if heavy else []
    robots = (
        "no robot"
        if has_room or not task.spare_robots
        else f"within the fleet limit of {task.max_robots}, no robot"
    )
    if parcels := [request for request in heavy if request.pickup]:
        room = max(each.parcel_capacity for each in types)
        raise OversizedParcelError(
            f"{robots} can carry {_named(parcels, 'parcel')} a robot takes at most {room:g} of parcels; "
            "raise its parcel_capacity (--parcel-capacity), or send several parcels"
        )
    if heavy:
        raise InfeasibleError(_too_heavy(task, robots, heavy, max(each.capacity for each in types)))
    if task.instance.robots and len(needed := indispensable(task)) > task.most_new_robots:
        one, other = (requests[0].id for requests in needed.values())
        raise InfeasibleError(
            f"the requests {one!r} and {other!r} fit only different robots, but the fleet limit is "
            f"{task.max_robots}; raise --max-robots"
        )


def _named(heavy: Sequence[Request], kind: str) -> str:
    if len(heavy) == 1:
        return f"{kind} {heavy[0].id!r}: its demand is {heavy[0].demand:g} and"
    shown = ", ".join(f"{request.id!r} ({request.demand:g})" for request in heavy[:_MOST_NAMED])
    more = f" and {len(heavy) - _MOST_NAMED} more" if len(heavy) > _MOST_NAMED else ""
    return f"the demands of the {kind}s {shown}{more}:"


def _too_heavy(task: Situation, robots: str, heavy: Sequence[Request], capacity: float) -> str:
    limit, most = task.load_limit * (capacity / task.instance.capacity), max(each.demand for each in heavy)
    message = f"{robots} can carry {_named(heavy, 'request')} a trip takes at most {limit:g}"
    if stock := capacity - limit:
        message += f" (capacity {capacity:g} less {stock:g} of safety stock)"
    if most > capacity:
        raised = "a robot's capacity" if task.instance.robots else "--capacity"
        return f"{message}; split the load, or raise {raised}{' and lower --safety-stock' if stock else ''}"
    share = math.floor(round(1000 * (1 - most / capacity), 9)) / 1000
    return f"{message}; split the load, or lower --safety-stock to {share:g}"
