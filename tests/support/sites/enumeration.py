"""The optimum of a small task with periods and batteries, where each charge is one of a grid.

Every order of stops and every choice of depot stops is listed. The evaluator prices a route, and
`battery_fault` judges it. A route is left out only if a lower bound on it is too high; nothing dominates.
"""

import math
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product

import numpy as np

from support.enumeration import keeps_rules
from support.sites.plans import charge_grid
from wardroute import Stop
from wardroute.model.plans.activity import location_of
from wardroute.model.plans.evaluate import lateness_price, schedule
from wardroute.model.plans.legs import least_variances, legs_of, quickest_times, timed_leg
from wardroute.model.plans.stop import DEPOT
from wardroute.model.problem.instance import battery_of, robot_skills, without_batteries
from wardroute.model.tasks.charging import battery_fault
from wardroute.model.tasks.robot_state import route_with_tail

# A route that can gain no more than this share is not tried.
TIE = 1e-10


def cheapest_site_plan(task):
    """None if it has no plan."""
    return min(_cheapest_plans(task), key=task.cost, default=None)


def site_optima(task):
    """The least total for each number of robots that has a plan."""
    return {len(plan.routes): task.cost(plan) for plan in _cheapest_plans(task)}


@lru_cache(16)
def _cheapest_plans(task):
    """For each number of robots. Ways to share the requests are tried from the lowest bound up."""
    paid = [_Tails(task, robot, robot.robot_id) for robot in task.robots]
    new = [_Tails(task, None, name) for name in task.spare_robots]
    fleet = paid + (new if task.instance.robots else new * task.most_new_robots)
    names = [request.id for request in task.requests]
    choices = [range(-task.may_reject(request), len(fleet)) for request in task.requests]
    ways = []
    for owners in product(*choices):
        rejected, *shares = (
            frozenset(name for name, owner in zip(names, owners, strict=True) if owner == robot)
            for robot in range(-1, len(fleet))
        )
        size = len(paid) + sum(map(bool, shares[len(paid) :]))
        if size in task.fleet_sizes:
            fixed = task.instance.parameters.rejection_cost * len(rejected)
            bounds = [tails.bound(share) for tails, share in zip(fleet, shares, strict=True)]
            ways.append((fixed + sum(bounds), fixed, size, shares, rejected))
    best = {}
    for bound, fixed, size, shares, rejected in sorted(ways, key=lambda way: way[0]):
        least = best.get(size, (math.inf,))[0]
        if bound < least:
            found = [tails.cheapest(share) for tails, share in zip(fleet, shares, strict=True)]
            if (cost := fixed + sum(each for each, _ in found)) < least:
                best[size] = cost, task.plan([tail for _, tail in found], sorted(rejected))
    for _, plan in best.values():
        task.verify(plan)
    return [plan for _, plan in best.values()]


def _monotone(instance, objective):
    """An instance and an objective in which no stop costs more, and a longer charge makes none cheaper."""
    instance = without_batteries(instance)
    if not instance.periods or objective == "mean":
        return instance, objective
    if objective == "simulated":
        return replace(instance, periods=(), travel_times=quickest_times(instance)), "mean"
    variances = [least_variances(legs_of(replace(instance, periods=())), np.arange(len(instance.locations)))]
    variances += [each.travel_variances for each in instance.periods if each.travel_variances is not None]
    periods = [replace(each, travel_variances=None) for each in instance.periods]
    return replace(instance, periods=periods, travel_variances=np.min(variances, axis=0)), objective


class _Tails:
    """Of one robot. Costs are those of its whole route, with its price."""

    def __init__(self, task, robot, robot_id):
        self.task, self.robot, self.robot_id = task, robot, robot_id
        self.unlimited = without_batteries(task.instance)
        self.lower = _monotone(task.instance, task.objective)
        self.is_monotone = not task.instance.periods or task.objective == "mean"
        self.behind = robot.route[: robot.position + 1] if robot else (DEPOT,)
        self.price = task.instance.robot_type(robot_id).cost
        self.charges = charge_grid(task.instance, robot_id)
        self.orders = {}
        self._list_orders()
        self.cheapest = cache(self._cheapest)

    def bound(self, share):
        if not share and self.robot is None:
            return 0.0
        return min((bound for bound, _ in self.orders.get(share, ())), default=math.inf)

    def _list_orders(self):
        """Tails without charges, each with its cost if times are certain and no robot is held."""
        task, robot, instance = self.task, self.robot, self.task.instance
        prices, kind = instance.parameters, instance.robot_type(self.robot_id)
        legs = legs_of(self.lower[0], uncertain=False)
        leg = cache(lambda *question: timed_leg(legs, *question)[1])
        quickest, depot = quickest_times(instance), instance.place(kind.depot)
        battery, ceilings = battery_of(instance, self.robot_id), task.ceilings(self.robot_id)
        longest_trip = 1.001 * battery.full if battery else math.inf
        own = [stop for stop in robot.tail if stop.request] if robot and task.keep_order else []
        own = [(stop.request, stop.pickup) for stop in own]
        elsewhere = {name for other in task.robots if other is not robot for name in other.on_board}
        stops = [
            (stop, (stop.request.id, stop.is_pickup), instance.place(stop.location))
            for stop in task.activities
            if stop.request.id not in elsewhere
            and {*stop.request.needs} <= {*robot_skills(instance, self.robot_id)}
        ]

        def extend(tail, done, on_board, at_depot, place, time, load, work, cost):
            still_own = [key for key in own if key not in done]
            if at_depot:
                if not still_own and not on_board:
                    is_repaired = not tail and self.behind[-1].out_at is not None
                    late = 0.0 if is_repaired else prices.lateness_cost * max(time - kind.end, 0.0)
                    self.orders.setdefault(frozenset(key[0] for key in done), []).append((cost + late, tail))
                time += prices.loading_time
            elif not tail or work + quickest[place, depot] <= longest_trip:
                home = time + leg(place, depot, time, -math.inf)
                paid = prices.travel_cost * instance.travel[place, depot]
                extend((*tail, DEPOT), done, on_board, True, depot, home, 0.0, 0.0, cost + paid)
            for stop, key, there in stops:
                name = key[0]
                in_turn = not task.keep_order or name in task.pending_ids or [key] == still_own[:1]
                is_fetched = stop.is_pickup or not stop.request.pickup or name in on_board
                if key in done or not in_turn or not is_fetched or load + stop.stock > ceilings.stock:
                    continue
                carried = on_board | {name} if stop.is_pickup else on_board - {name}
                if sum(instance.request(each).demand for each in carried) > ceilings.parcels:
                    continue
                ready = max(time, stop.release)
                arrival = max(ready + leg(place, there, ready, -math.inf), stop.earliest)
                more = prices.travel_cost * instance.travel[place, there]
                more += stop.lateness_cost * max(arrival - stop.latest, 0.0)
                extend(
                    (*tail, stop.stop),
                    done | {key},
                    carried,
                    False,
                    there,
                    arrival + stop.service,
                    load + stop.stock,
                    work + quickest[place, there] + stop.service,
                    cost + more,
                )

        visits = schedule(instance, self.behind, task.objective, self.robot_id)
        anchor, at_depot = visits[-1], self.behind[-1].request is None
        spent = self.price + sum(self._costs(visits, visits)[:-1]) + prices.travel_cost * anchor.travel
        spent += 0.0 if at_depot else lateness_price(instance, anchor.request) * anchor.lateness
        place = instance.place(location_of(instance, self.behind[-1], self.robot_id))
        time, on_board = anchor.arrival if at_depot else anchor.finish, robot.on_board if robot else set()
        extend((), frozenset(), on_board, at_depot, place, time, anchor.delivered, 0.0, spent)

    def _costs(self, visits, paid):
        instance = self.task.instance
        return [
            instance.parameters.travel_cost * leg.travel
            + lateness_price(instance, visit.request) * visit.lateness
            for visit, leg in zip(visits, paid, strict=True)
        ]

    def _cheapest(self, share):
        """The cost and the tail."""
        if not share and self.robot is None:
            return 0.0, ()
        self._best = math.inf, ()
        for bound, tail in sorted(self.orders.get(share, ()), key=lambda each: (each[0], len(each[1]))):
            if not self._may_gain(bound):
                break
            if self.behind[-1].request is None and tail:
                for charge in sorted({*self.charges, self.behind[-1].charge}):
                    self._try_charges((Stop(None, charge=charge), *tail), 1)
            else:
                self._try_charges(tail, 0)
        return self._best

    def _may_gain(self, bound):
        return bound < self._best[0] * (1 - TIE)

    def _try_charges(self, tail, decided):
        """At each depot stop from `decided` on. False if a longer charge at the one before is no use."""
        task, robot_id = self.task, self.robot_id
        route = route_with_tail(self.robot, tail, task.now)
        open_depots = [at for at in range(decided, len(tail) - 1) if tail[at].request is None]
        open_depots = open_depots if len(self.charges) > 1 else []
        known = len(route) - (len(tail) - 1 - open_depots[0] if open_depots else 0)

        def timed(stops, instance, objective):
            return schedule(instance, stops, objective, robot_id)

        paid = timed(route, self.unlimited, "mean")
        lower = self._costs(paid if task.objective == "mean" else timed(route, *self.lower), paid)
        if not self._may_gain(self.price + sum(lower)):
            return False
        if battery_fault(task.instance, self.robot, robot_id, route[:known]):
            return True
        costs = lower
        if not self.is_monotone:
            # The last of these is priced as a depot stop on the way, unless the route ends there.
            visits = timed(route[: known + 1], self.unlimited, task.objective)[:known]
            costs = self._costs(visits, paid[:known]) + lower[known:]
        if not self._may_gain(cost := self.price + sum(costs)):
            return True
        if open_depots:
            at = open_depots[0]
            for charge in self.charges:
                if not self._try_charges((*tail[:at], Stop(None, charge=charge), *tail[at + 1 :]), at + 1):
                    break
        elif keeps_rules(task, self.robot, robot_id, tail):
            self._best = cost, tail
        return True
