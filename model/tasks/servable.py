"""Refusing a task that has no legal plan, with the cause."""

import math
from collections.abc import Sequence

from wardroute.model.problem.instance import robot_skills
from wardroute.model.problem.request import Request
from wardroute.model.problem.skills import meets, needs_in_words, why_unmet
from wardroute.model.tasks.carrier import any_may_serve
from wardroute.model.tasks.fleet_cover import indispensable
from wardroute.model.tasks.reach import Reach
from wardroute.model.tasks.situation import Situation, carrier_of
from wardroute.runtime.errors import InfeasibleError, UnservableError, WardrouteError

_MOST_NAMED = 20


def require_servable(task: Situation) -> None:
    if not task.pending:
        return
    named = len(task.instance.robots)
    has_room = task.max_robots is None or len(task.robots) < task.max_robots or not named
    names = [*(robot.robot_id for robot in task.robots), *(task.spare_robots if has_room else ())]
    fleet = [carrier_of(task, name) for name in dict.fromkeys(names)]
    unserved = [each for each in task.pending if not any_may_serve(fleet, each) and not task.may_reject(each)]
    if unserved:
        is_limited = not has_room and bool(task.spare_robots)
        raise _refusal(
            task, unserved, names, f"within the fleet limit of {task.max_robots}, " if is_limited else ""
        )
    if named and task.most_new_robots < len(task.spare_robots):
        needed = [repr(requests[0].id) for requests in indispensable(task).values()]
        if len(needed) > task.most_new_robots:
            raise InfeasibleError(
                f"the requests {', '.join(needed[:-1][:_MOST_NAMED])} and {needed[-1]} fit only different "
                f"robots, but the fleet limit is {task.max_robots}; raise --max-robots"
            )


def _refusal(
    task: Situation, unserved: Sequence[Request], names: Sequence[str | None], within: str
) -> WardrouteError:
    """It speaks of those requests that have the first one's needs."""
    instance, needs = task.instance, unserved[0].needs
    if beyond := _beyond_range(task, unserved, names, within):
        return UnservableError(beyond)
    unserved = [request for request in unserved if request.needs == needs]
    skilled = [instance.robot_type(name) for name in names if meets(robot_skills(instance, name), needs)]
    if not skilled:
        others = f", like {len(unserved) - 1} more," if len(unserved) > 1 else ""
        subject = f"request {unserved[0].id!r}{others} needs {needs_in_words(needs)}"
        if within and any(meets(robot_skills(instance, name), needs) for name in task.spare_robots):
            return UnservableError(f"{subject}, but {within}no robot has that; raise --max-robots")
        cause = why_unmet(needs, [robot_skills(instance, robot.id) for robot in instance.robots])
        return UnservableError(f"{subject}, but {cause}")

    robots = f"{within}no robot with {needs_in_words(needs)}" if needs else f"{within}no robot"
    if parcels := [request for request in unserved if request.pickup]:
        room = max(robot.parcel_capacity for robot in skilled)
        return UnservableError(
            f"{robots} can carry {_named(parcels, 'parcel')} a robot takes at most {room:g} of parcels; "
            "raise its parcel_capacity (--parcel-capacity), or send several parcels"
        )
    message = _too_heavy(task, robots, unserved, max(robot.capacity for robot in skilled))
    return UnservableError(message) if needs else InfeasibleError(message)


def _beyond_range(
    task: Situation, unserved: Sequence[Request], names: Sequence[str | None], within: str
) -> str | None:
    """The message, if only their batteries keep the robots from the first of these requests."""
    fleet = [carrier_of(task, name) for name in names]

    def otherwise_able(request: Request) -> list[Reach]:
        return [each.reach for each in fleet if each.reach and each._replace(reach=None).may_serve(request)]

    request = unserved[0]
    if not (able := otherwise_able(request)):
        return None
    nearest = min(able, key=lambda reach: reach.work_for(request) - reach.battery)
    others = sum(bool(otherwise_able(each)) for each in unserved[1:])
    subject = f"request {request.id!r} at {request.location!r}{f', like {others} more,' if others else ''}"
    return (
        f"{within}{subject} is beyond the range of every robot that may carry it: going there, serving it "
        f"and coming back takes {nearest.work_for(request):g}, and a full battery lasts {nearest.battery:g}"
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
