"""For branch-and-price: a task without parcels and with identical robots, whose optimum is no higher.

A parcel becomes two unrelated stops that take no room. Every robot gets the best of the fleet: the nearest
depot on each leg, the most room, the longest shift and the lowest price. So each plan of the task is a plan
here too, and since every step of time is monotone, it costs no more.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wardroute.formulations.refusals import refuse_features
from wardroute.model.fields import LARGEST_NUMBER
from wardroute.model.plans.activity import Activity, activities_of
from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.legs import least_variances, legs_of
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route, Stop, stops_for
from wardroute.model.problem.instance import Instance, Matrix, locations_in_use, robot_types, with_robots
from wardroute.model.problem.request import Location, Request
from wardroute.model.problem.robot import RobotType
from wardroute.model.solver import Outcome, cost_tolerance
from wardroute.model.tasks.anchor import sunk_cost
from wardroute.model.tasks.fleet_cover import least_fleet_prices
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task
from wardroute.runtime.errors import InfeasibleError

_ANY_DEPOT = "0"
_MOST_CASES = 7


class Relaxation:
    def __init__(self, task: Task) -> None:
        self.task, instance = task, task.instance
        refuse_features(instance, "the relaxation for branch-and-price")
        self._start = self._first_shift = min(robot.start for robot in robot_types(instance))
        if any(request.release <= self._start for request in instance.dynamic_requests):
            self._start = instance.parameters.start  # Or they would turn static.
        self._places = {name: str(place) for place, name in enumerate(locations_in_use(instance), 1)}
        # Only a dynamic stop may be rejected. But a release on a delivery can raise its stochastic time,
        # even though the mean has passed it.
        has_optional_parcels = any(request.pickup and task.may_reject(request) for request in task.requests)
        self._timing = (
            "any holds" if task.objective == "stochastic" and has_optional_parcels else task.objective
        )
        site = self._site(instance.parameters.rejection_cost / (2 if has_optional_parcels else 1))
        pending = (_name(stop) for request in task.pending for stop in stops_for(request))
        self.relaxed = Task(
            instance=site,
            pending=tuple(map(site.request, pending)),
            load_limit=task.load_limit * (site.capacity / instance.capacity),
            max_robots=task.max_robots,
            objective=self._timing,
            robots=tuple(self._robot(site, robot) for robot in task.robots),
            now=task.now,
            keep_order=task.keep_order,
        )

    def relaxed_plan(self, plan: Plan) -> Plan:
        rejected = map(self.task.instance.request, plan.rejected[len(self.task.rejected) :])
        routes = list(map(_renamed, plan.routes))
        return Plan(routes, [_name(stop) for request in rejected for stop in stops_for(request)])

    def fleet_bounds(self, proof: Outcome) -> dict[int, float]:
        """For each number of robots in the true task, from a proof for the relaxed one."""
        known, objective = proof.fleet_bounds or {}, proof.objective or 0.0
        ruled_out = (
            max(proof.bound, objective - cost_tolerance(self.relaxed.instance, objective))
            if known
            else proof.bound
        )
        return self.true_bounds({size: known.get(size, ruled_out) for size in self.task.fleet_sizes})

    def true_bounds(self, relaxed: dict[int, float]) -> dict[int, float]:
        """By number of robots. It adds what their real prices and the committed legs cost more."""
        paid, sunk = len(self.task.robots), sunk_cost(self.task) - sunk_cost(self.relaxed)
        prices, price = least_fleet_prices(self.task), self.relaxed.instance.parameters.robot_cost
        return {
            size: bound + sunk + prices[size - paid] - price * (size - paid)
            for size, bound in relaxed.items()
        }

    def _site(self, rejection_cost: float) -> Instance:
        instance, fleet = self.task.instance, robot_types(self.task.instance)
        end, prices = (
            max(robot.end for robot in fleet),
            (instance.robot_type(name).cost for name in self.task.spare_robots),
        )
        parameters = replace(
            instance.parameters,
            rejection_cost=rejection_cost,
            robot_cost=min(prices, default=0.0),
            start=self._start,
            end=end if end < math.inf else None,
            parcel_capacity=None,
        )
        places = np.array(list(map(instance.place, self._places)))
        to_fetch = {stop.request.id for stop in self.task.activities if stop.is_pickup}
        stops = [
            (stop, request.id in to_fetch)
            for request in instance.requests
            for stop in activities_of(instance, request)
        ]
        return Instance(
            name=instance.name,
            capacity=max(robot.capacity for robot in fleet) or 1.0,
            depot=_ANY_DEPOT,
            locations=list(map(Location, [_ANY_DEPOT, *self._places.values()])),
            requests=[self._request(stop, is_to_fetch) for stop, is_to_fetch in stops],
            travel_times=self._with_any_depot(instance.travel[np.ix_(places, places)]),
            travel_variances=self._with_any_depot(least_variances(legs_of(instance), places)),
            parameters=parameters,
        )

    def _with_any_depot(self, legs: Matrix) -> Matrix:
        """`legs` are those among the locations in use."""
        names = list(self._places)
        depots = [names.index(robot.depot) for robot in robot_types(self.task.instance)]
        relaxed = np.zeros((len(legs) + 1,) * 2)
        relaxed[1:, 1:] = legs
        relaxed[0, 1:] = legs[depots].min(axis=0)
        relaxed[1:, 0] = legs[:, depots].min(axis=1)
        return relaxed

    def _request(self, stop: Activity, is_to_fetch: bool) -> Request:
        request, release = stop.request, stop.release
        if is_to_fetch and not stop.is_pickup and self._timing != "stochastic":
            pickup = activities_of(self.task.instance, request)[0]
            release = max(pickup.release, pickup.earliest) + pickup.service
        soonest = self._start if self._timing == "stochastic" else self._first_shift
        return Request(
            _name(stop.stop),
            self._places[stop.location],
            demand=stop.stock,
            earliest=max(stop.earliest, -LARGEST_NUMBER),
            latest=min(stop.latest, LARGEST_NUMBER),
            service=stop.service,
            release=min(max(release, soonest), LARGEST_NUMBER),
            priority="low" if self.task.may_reject(request) else "high",
            service_variance=stop.service_variance,
            lateness_cost=stop.lateness_cost,
        )

    def _robot(self, site: Instance, robot: RobotState) -> RobotState:
        route = _renamed(robot.route)
        return RobotState(route, robot.position, schedule(site, route, self._timing)[robot.position])


def fleet_cases(task: Task, ceiling: float) -> list[tuple[int, Task]]:
    """Tasks with fewer types of spare robot, whose relaxations are tighter; each after its number of types.

    A plan under `ceiling` uses exactly the types of one of them. If there are too many, it is the whole task.
    """
    instance, affordable = task.instance, ceiling - sunk_cost(task)
    types = list(dict.fromkeys(map(instance.robot_type, task.spare_robots)))
    subsets: list[tuple[RobotType, ...]] = [()]
    for kind in types:
        longer = [(*subset, kind) for subset in subsets if len(subset) < task.most_new_robots]
        subsets += [subset for subset in longer if sum(each.cost for each in subset) <= affordable]
        if len(subsets) > _MOST_CASES + 1:
            return [(0, task)]
    cases = []
    for subset in subsets[1:] if len(types) > 1 else ():
        dropped = {name for name in task.spare_robots if instance.robot_type(name) not in subset}
        fleet = [robot for robot in instance.robots if robot.id not in dropped]
        # These copies share the site's matrices. The second works out the types of its fleet anew.
        smaller = with_robots(instance, fleet).with_parameters()
        with suppress(InfeasibleError):
            cases.append((len(subset), replace(task, instance=smaller)))
    return cases or [(0, task)]


def _name(stop: Stop) -> str:
    return f"{'fetch' if stop.pickup else 'deliver'} {stop.request}"


def _renamed(route: Route) -> Route:
    """A report stays, since it can put a robot sooner than planned, and takes its variance away."""
    return tuple(
        replace(stop, request=stop.request and _name(stop), pickup=False, stranded_at=None) for stop in route
    )
