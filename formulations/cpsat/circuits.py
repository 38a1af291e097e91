"""Routes as circuits, with their times and their stock."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from wardroute.formulations.cpsat.units import Units, down
from wardroute.formulations.proof import Part
from wardroute.model.plans.activity import time_at_depot
from wardroute.model.plans.legs import least_times, legs_of
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Stop
from wardroute.model.tasks.anchor import Anchor, anchors_of
from wardroute.model.tasks.carrier import Ceilings
from wardroute.model.tasks.situation import barred_nodes
from wardroute.model.tasks.task import plan_rejecting_the_rest

# The node that every circuit passes through.
HUB = 0


class Kind(NamedTuple):
    """What matters of a robot once it is on its way."""

    depot: str
    ceilings: Ceilings
    end: float
    barred: frozenset[int]
    """The nodes that it may not serve."""


class CircuitModel:
    """Routes are circuits through node 0. Stops are the nodes from 1, and then comes one for each robot.

    New robots without names have no node, and begin at node 0 itself.
    """

    def __init__(self, part: Part) -> None:
        self.part, self.task = part, part.task
        self.instance, self.parameters = part.task.instance, part.task.instance.parameters
        self._legs = least_times(legs_of(self.instance))
        anchors = anchors_of(self.task)
        self.stops = dict(enumerate(self.task.activities, 1))
        self.starts = dict(enumerate(anchors, len(self.stops) + 1))
        self.kind_of = {
            node: Kind(anchor.type.depot, anchor.ceilings, anchor.type.end, barred)
            for (node, anchor), barred in zip(self.starts.items(), barred_nodes(self.task), strict=True)
        }
        if not self.instance.robots:
            new = max(self.starts)
            self.starts[HUB], self.kind_of[HUB] = self.starts.pop(new), self.kind_of.pop(new)
        self.kinds = list(dict.fromkeys(self.kind_of.values()))
        self.model, self.units = CpModel(), Units(part, anchors)
        self.legs: dict[tuple[int, int], IntVar] = {}
        self.directs: dict[tuple[int, int], IntVar] = {}
        self.reloads: defaultdict[tuple[int, int], list[IntVar]] = defaultdict(list)
        self.costs: list[LinearExpr] = []
        self.work: list[LinearExpr] = []
        self.durations: dict[int, list[tuple[int, IntVar]]] = {node: [] for node in self.stops}
        self._add_stops()
        self._add_kinds()
        for origin in (*sorted(self.starts), *self.stops):
            part.check_time()
            self._add_way_home(origin)
            self._add_legs(origin)
        self._add_circuits()

    def minimise_cost(self) -> None:
        """Once every constraint is in."""
        cost = LinearExpr.sum(self.costs)
        self.model.add(cost <= math.ceil((self.part.ceiling - self.part.sunk) * self.units.per_money))
        self.model.minimize(cost)

    def travel(self, origin: str, target: str) -> float:
        return self._legs.item(self.instance.place(origin), self.instance.place(target))

    def _location(self, node: int) -> str:
        return self.stops[node].location if node in self.stops else self.starts[node].location

    def _most_late(self, price: float) -> float:
        return self._spare / price if price else math.inf

    def _late(self, most: int, price: float, name: str) -> IntVar:
        """A lateness that is paid for."""
        most = max(0, min(most, down(min(self._most_late(price) * self.units.per_time, 1e15)) + 1))
        late = self.model.new_int_var(0, most, name)
        self.costs.append(self.units.lateness_cost(self.model, late, most, price))
        return late

    def _add_stops(self) -> None:
        model, units, self._spare = self.model, self.units, max(0.0, self.part.spare)
        self.limit = units.load(max(kind.ceilings.stock for kind in self.kinds))
        self.arrival: dict[int, IntVar] = {}
        self.delivered: dict[int, IntVar] = {}
        self.window: dict[int, tuple[int, int]] = {}
        self.due: dict[int, int] = {}
        self.late: dict[int, IntVar] = {}
        self.skipped: dict[int, IntVar] = {}
        rejected: dict[str, IntVar] = {}
        for node, stop in self.stops.items():
            first, due = units.time(stop.earliest), units.deadline(stop.latest)
            last = max(
                first, units.time(min(units.horizon, stop.latest + self._most_late(stop.lateness_cost))) + 1
            )
            self.window[node], self.due[node] = (first, last), due
            self.arrival[node] = model.new_int_var(first, last, f"arrival_{node}")
            self.delivered[node] = model.new_int_var(0, self.limit, f"delivered_{node}")
            self.late[node] = self._late(last - due, stop.lateness_cost, f"late_{node}")
            lateness = model.add(self.late[node] >= self.arrival[node] - due)
            if self.task.may_reject(stop.request):
                if not stop.is_pickup:
                    rejected[stop.request.id] = model.new_bool_var(f"rejected_{node}")
                    self.costs.append(units.money(self.parameters.rejection_cost) * rejected[stop.request.id])
                self.skipped[node] = rejected[stop.request.id]
                if first > due:
                    lateness.only_enforce_if(~self.skipped[node])

    def _add_kinds(self) -> None:
        """Each stop is served by one kind of robot that may serve it, and has that kind's room."""
        self.has_kind: dict[int, dict[Kind, IntVar]] = {}
        for node in self.stops if len(self.kinds) > 1 else ():
            self.has_kind[node] = flags = {kind: self.model.new_bool_var("") for kind in self.kinds}
            self.model.add_exactly_one(flags.values())
            room = sum(self.units.load(kind.ceilings.stock) * flag for kind, flag in flags.items())
            self.model.add(self.delivered[node] <= room)
            barred = [flag for kind, flag in flags.items() if node in kind.barred]
            if 0 < len(barred) < len(flags):  # If every kind is barred, no leg leads here.
                self.model.add_bool_and([~flag for flag in barred])

    def _kinds_at(self, node: int) -> list[Kind]:
        return self.kinds if node in self.stops else [self.kind_of[node]]

    def _add_way_home(self, origin: int) -> None:
        model, units, here, anchor = self.model, self.units, self._location(origin), self.starts.get(origin)
        if anchor is not None and anchor.robot is None:
            return
        ways = {kind: model.new_bool_var(f"home_{origin}") for kind in self._kinds_at(origin)}
        self.legs[origin, HUB] = self._any_of(list(ways.values()), f"home_{origin}")
        for kind, way in ways.items():
            leg, price = self.travel(here, kind.depot), self.parameters.lateness_cost
            cost = self.parameters.travel_cost * leg
            if origin in self.has_kind:
                model.add_implication(way, self.has_kind[origin][kind])
            if anchor is not None:
                lateness = max(0.0, self._ready(anchor, None) + leg - kind.end)
                cost += anchor.idle_cost if anchor.at_depot else price * lateness
            elif kind.end < math.inf:
                due = units.deadline(kind.end) - units.duration(self.stops[origin].service + leg)
                late = self._late(self.window[origin][1] - due, price, f"late_home_{origin}")
                model.add(late >= self.arrival[origin] - due).only_enforce_if(way)
            self.costs.append(units.money(cost) * way)

    def _any_of(self, ways: list[IntVar], name: str) -> IntVar:
        if len(ways) == 1:
            return ways[0]
        leg = self.model.new_bool_var(name)
        self.model.add_exactly_one(~leg, *ways)
        return leg

    def _add_legs(self, origin: int) -> None:
        at_depot = origin in self.starts and self.starts[origin].at_depot
        depots = [] if at_depot else list(dict.fromkeys(kind.depot for kind in self._kinds_at(origin)))
        for target in self.stops:
            if target == origin or all({origin, target} & kind.barred for kind in self._kinds_at(origin)):
                continue
            ways = []
            for depot in (
                None,
                *(each for each in depots if not self._direct_is_as_good(origin, target, each)),
            ):
                if (way := self._way(origin, target, depot)) is None:
                    continue
                ways.append(way)
                if depot is None:
                    self.directs[origin, target] = way
                else:
                    self.reloads[origin, target].append(way)
            if ways:
                self.legs[origin, target] = leg = self._any_of(ways, f"leg_{origin}_{target}")
                for kind in self._kinds_at(origin) if self.has_kind else ():
                    before = [~self.has_kind[origin][kind]] if origin in self.stops else []
                    self.model.add_bool_or(~leg, *before, self.has_kind[target][kind])

    def _direct_is_as_good(self, origin: int, target: int, depot: str) -> bool:
        """With room for everything, no release to await and no hold, a reload helps only as a short cut."""
        stop, here = self.stops[target], self._location(origin)
        if not self.units.all_fits or stop.release > -math.inf or origin in self.starts:
            return False
        return self.travel(here, stop.location) <= self.travel(here, depot) + self.travel(
            depot, stop.location
        )

    def _way(self, origin: int, target: int, depot: str | None) -> IntVar | None:
        """A literal for going directly, or by way of `depot`. None if load or cost rules the way out."""
        model, units, stop, here = self.model, self.units, self.stops[target], self._location(origin)
        last_leg = self.travel(depot or here, stop.location)
        travel = last_leg + (self.travel(here, depot) if depot else 0.0)
        takes = travel + (time_at_depot(self.instance, DEPOT) if depot else 0.0)
        soonest = max(self.window[target][0], units.time(stop.release + last_leg))
        demand = least = units.load(stop.stock)
        if (previous := self.stops.get(origin)) is None:
            anchor = self.starts[origin]
            soonest = max(
                soonest, units.time(self._ready(anchor, None if depot else stop.request.id) + takes)
            )
            least += 0 if depot else units.load(anchor.loads[0])
        else:
            duration = units.duration(previous.service + takes)
            soonest = max(soonest, self.window[origin][0] + duration)
            least += 0 if depot else units.load(previous.stock)
        if least > self.limit or soonest > self.window[target][1]:
            return None
        way = model.new_bool_var(f"{'reload' if depot else 'direct'}_{origin}_{target}")
        model.add(self.arrival[target] >= soonest).only_enforce_if(way)
        model.add(self.delivered[target] >= least).only_enforce_if(way)
        self.work.append((soonest if previous is None else duration) * way)
        if previous is not None:
            self.durations[origin].append((duration, way))
            model.add(self.arrival[target] >= self.arrival[origin] + duration).only_enforce_if(way)
            if not depot:
                model.add(self.delivered[target] >= self.delivered[origin] + demand).only_enforce_if(way)
            elif self.has_kind:
                model.add_bool_or(
                    ~way, *(flag for kind, flag in self.has_kind[origin].items() if kind.depot == depot)
                )
        self.costs.append(units.money(self.parameters.travel_cost * travel) * way)
        return way

    def _ready(self, anchor: Anchor, next_stop: str | None) -> float:
        hold = self.task.hold(anchor.robot, next_stop)
        return (
            anchor.ready[0] if hold is None or hold <= self.parameters.start else max(anchor.ready[0], hold)
        )

    def _add_circuits(self) -> None:
        model, part = self.model, self.part
        arcs: list[tuple[int, int, Any]] = [
            (origin, target, leg) for (origin, target), leg in self.legs.items()
        ]
        arcs += [(node, node, skipped) for node, skipped in self.skipped.items()]
        always, opened = model.new_constant(1), []
        self.new_robots = model.new_int_var(part.fewest, part.most, "new_robots")
        for node, anchor in self.starts.items():
            if anchor.robot is not None:
                arcs.append((HUB, node, always))
            elif node == HUB:
                opened += [leg for (origin, _), leg in self.legs.items() if origin == HUB]
                self.costs.append(self.units.money(anchor.type.cost) * self.new_robots)
            else:
                opened.append(is_used := model.new_bool_var(f"used_{node}"))
                arcs += [(HUB, node, is_used), (node, node, ~is_used)]
                self.costs.append(self.units.money(anchor.type.cost) * is_used)
                is_like_the_last = (
                    self.starts.get(node - 1) == anchor and self.kind_of[node - 1] == self.kind_of[node]
                )
                if is_like_the_last:  # Then they are taken in order.
                    model.add_implication(is_used, opened[-2])
        if not self.task.robots and not part.fewest:
            # A circuit of its own for one more node lets every request be rejected.
            idle = max(*self.stops, *self.starts) + 1
            arcs += [(HUB, idle, always), (idle, HUB, always)]
        model.add_multiple_circuit(arcs)
        model.add(self.new_robots == LinearExpr.sum(opened))

    def bound(self, solver: CpSolver) -> float:
        return self.part.sunk + solver.best_objective_bound / self.units.per_money

    def plan(self, solver: CpSolver) -> Plan:
        chosen = [pair for pair, leg in self.legs.items() if solver.value(leg)]
        following = dict(chosen)

        def tail(origin: int, target: int) -> Iterator[Stop]:
            while target != HUB:
                if any(map(solver.value, self.reloads.get((origin, target), ()))):
                    yield DEPOT
                yield self.stops[target].stop
                origin, target = target, following[target]

        firsts = [(node, following.get(node, HUB)) for node in self.starts if node != HUB]
        firsts += [pair for pair in chosen if pair[0] == HUB]
        return plan_rejecting_the_rest(self.task, [list(tail(*first)) for first in firsts])
