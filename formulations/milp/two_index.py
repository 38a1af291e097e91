"""The strong MILP, for stage 1 and for stage 2, (13) to (24), at every scope.

It has no index for trips, and none for robots that are alike. Time and load flow along the chosen arcs,
each within its own range, which gives a far tighter relaxation than the one constant H of (17) and (21).
"""

import math
from itertools import combinations

from pulp import LpAffineExpression, LpConstraint, LpVariable, lpSum

from wardroute.formulations.milp.arc_model import ArcModel
from wardroute.formulations.milp.arcs import END, Arc, ArcGraph
from wardroute.formulations.milp.cliques import Clique
from wardroute.formulations.milp.parcels import carry_parcels
from wardroute.formulations.milp.pruning import prune
from wardroute.formulations.proof import Part

# A cycle of arcs that are quicker than this share of the day could hide in the solver's tolerances.
INSTANT = 1e-4


class TwoIndexModel(ArcModel):
    def __init__(self, part: Part) -> None:
        graph, arcs, cliques = self._choose_arcs(part)
        super().__init__(part, graph, arcs)
        self.rejected: dict[int, LpVariable] = {}
        self.late: dict[Arc, LpAffineExpression] = {}
        self.delivered: dict[Arc, LpAffineExpression] = {}
        self.waiting: dict[int, LpAffineExpression] = {}
        """By request: how much later the next stop is reached than the work alone would make it."""
        self._route()
        self._limit_fleet()
        self._carry_time(cliques)
        if self.graph.load_matters:
            self._carry_load()
        if self.graph.sources:
            carry_parcels(self)
        if self.graph.follower:
            self._keep_order()
        self._forbid_cycles()
        self._enter_clusters()
        self.problem.setObjective(self.costs)

    def _choose_arcs(self, part: Part) -> tuple[ArcGraph, list[Arc], list[Clique]]:
        graph = ArcGraph(part.task)
        return graph, *prune(graph, part)

    def cite(self, equation: int) -> str:
        """For a name, from the equation's number in stage 2."""
        return f"eq{equation}"

    def _route(self) -> None:
        graph, rejected = self.graph, self.rejected
        for arc, used in self.used.items():
            self.costs.addterm(used, graph.least_cost(arc))
        for node in graph.requests:
            self.part.check_time()
            for layer in range(len(graph.layers)):
                coming, going = (
                    self.count([arc for arc in side[node] if arc.layer == layer])
                    for side in (self.entering, self.leaving)
                )
                in_layer = f"_layer{layer}" if layer else ""
                self.problem += coming == going, f"{self.cite(15)}_flow_{node}{in_layer}"
            visits = self.count(self.entering[node])
            if graph.optional[node] and not graph.is_pickup(node):
                rejected[node] = self.problem.add_variable(f"rejected_{node}", cat="Binary")  # 1 - y of (23)
                self.costs.addterm(rejected[node], graph.network.rejection_cost)
            if graph.optional[node]:
                visits += rejected[graph.partner[node] if graph.is_pickup(node) else node]
            self.problem += visits == 1, f"{self.cite(14)}_serve_{node}"
        for start in graph.paid:
            self.problem += self.count(self.leaving[start]) == 1, f"eq24_keep_{self.label(start)}"

    def _limit_fleet(self) -> None:
        robots = self.problem.add_variable("new_robots", self.part.fewest, self.part.most, cat="Integer")
        self.new_robots = robots
        graph = self.graph
        self.problem += (
            self.count([arc for start in graph.new for arc in self.leaving[start]]) == robots,
            f"{self.cite(24)}_fleet",
        )
        prices = {start: graph.network.anchors["price"].item(-1 - start) for start in graph.new}
        cheapest = min(prices.values(), default=0.0)
        self.costs.addterm(robots, cheapest)
        for start, spares in graph.new.items() if graph.task.instance.robots else ():
            self.costs += (prices[start] - cheapest) * self.count(self.leaving[start])
            self.problem += self.count(self.leaving[start]) <= len(spares), f"available_{self.label(start)}"

    def _carry_time(self, cliques: list[Clique]) -> None:
        """(18) to (21). An arrival is the arc's soonest, plus a delay up to the deadline, plus one beyond."""
        graph, delay, late = self.graph, self.delay, self.late
        for arc in self.arcs:
            due = self.due(arc)
            late[arc] = self._flow("late", arc, 0.0, arc.last - due)
            delay[arc] = self._flow("delay", arc, 0.0, due - arc.soonest) + late[arc]
        self.costs += lpSum(graph.price[arc.target] * lateness for arc, lateness in late.items())
        for node in graph.requests:
            self.part.check_time()
            entering, leaving = self.entering[node], self.leaving[node]
            zero = min((arc.soonest for arc in entering), default=0.0)
            moving_on = lpSum(delay[arc] for arc in leaving) + self.weigh(
                {arc: arc.soonest - arc.duration - zero for arc in leaving}
            )
            self.waiting[node] = moving_on - self.arrival(node, zero)
            self.problem += -self.waiting[node] <= 0, f"{self.cite(21)}_time_{node}"
        for index, (nodes, lateness) in enumerate(cliques if self.arcs else []):
            self.problem += self.lateness(nodes) >= lateness, f"clique_{index}"

    def due(self, arc: Arc) -> float:
        """The arrival at which the arc's `delay` variable is used up, and its `late` one begins."""
        return min(arc.last, max(arc.soonest, self.graph.deadline(arc)))

    def lateness(self, nodes: list[int]) -> LpAffineExpression:
        arcs = [arc for node in nodes for arc in self.entering[node]]
        certain = self.weigh({arc: self.graph.least_lateness(arc) for arc in arcs})
        return lpSum(self.late[arc] for arc in arcs) + certain

    @property
    def load_unit(self) -> float:
        return self.graph.largest_load or 1.0

    def _load_balance(self, arriving: LpAffineExpression, leaving: LpAffineExpression) -> LpConstraint:
        return arriving <= leaving

    def _carry_load(self) -> None:
        """(16) and (17). An arc carries what its trip has delivered so far, in multiples of `load_unit`."""
        graph, unit, delivered = self.graph, self.load_unit, self.delivered
        size = max(1.0, graph.largest_load / unit)
        for arc in self.arcs:
            if arc.origin < 0:
                least = most = graph.carried[arc.origin]
            else:
                least, most = (
                    graph.demand[arc.origin],
                    graph.layers[arc.layer].load_ceiling - (0 if arc.reloads else graph.demand[arc.target]),
                )
            delivered[arc] = self._flow("load", arc, least / unit, most / unit, size)
        for node in graph.requests:
            self.part.check_time()
            before = lpSum(delivered[arc] for arc in self.entering[node] if not arc.reloads)
            here = graph.demand[node] / unit * self.count(self.entering[node])
            after = lpSum(delivered[arc] for arc in self.leaving[node])
            self.problem += self._load_balance(before + here, after), f"{self.cite(17)}_load_{node}"

    def _keep_order(self) -> None:
        """A run of pending requests passes on the number of the kept request that must follow it."""
        graph = self.graph
        due = {}
        for arc in self.arcs:
            if not graph.is_pending(arc.origin):
                least = most = graph.follower.get(arc.origin, END)
            elif not graph.is_pending(arc.target):
                least = most = arc.target
            else:
                least, most = END, max(graph.leader)
            due[arc] = self._flow("next_kept", arc, least, most)
        for node in filter(graph.is_pending, graph.requests):
            self.part.check_time()
            before, after = (lpSum(due[arc] for arc in side[node]) for side in (self.entering, self.leaving))
            self.problem += before == after, f"keep_order_{node}"

    def _forbid_cycles(self) -> None:
        """Time rules out a cycle unless it takes none, so requests joined by instant arcs get ranks."""
        between: dict[tuple[int, int], list[Arc]] = {}
        for arc in self.arcs:
            if arc.origin > 0 and arc.target != END:
                between.setdefault((arc.origin, arc.target), []).append(arc)
        for one, other in combinations(self.graph.requests, 2):
            self.part.check_time()
            if (one, other) in between and (other, one) in between:
                both = self.count(between[one, other] + between[other, one])
                self.problem += both <= 1, f"one_way_{one}_{other}"
        day = max((arc.last for arc in self.arcs), default=0.0) - min(
            (arc.soonest for arc in self.arcs), default=0.0
        )
        instant = {
            pair: quick
            for pair, arcs in between.items()
            if (quick := [arc for arc in arcs if arc.duration <= INSTANT * max(1.0, day)])
        }
        nodes = sorted({node for pair in instant for node in pair})
        rank: dict[int, LpVariable] = {
            node: self.problem.add_variable(f"rank_{node}", 1, len(nodes)) for node in nodes
        }
        for (one, other), arcs in instant.items():
            self.part.check_time()
            slack = len(nodes) * (1 - self.count(arcs))
            self.problem += rank[other] >= rank[one] + 1 - slack, f"no_free_cycle_{one}_{other}"

    def _enter_clusters(self) -> None:
        """Robots must enter a group of neighbours, and bring it enough loads. Whole plans do so anyway,
        but the relaxation would rather circle within it."""
        graph, limit = self.graph, self.graph.largest_load
        for index, cluster in enumerate(graph.clusters()):
            self.part.check_time()
            arcs = [arc for node in sorted(cluster) for arc in self.entering[node]]
            entries = [arc for arc in arcs if arc.origin not in cluster]
            self.problem += self.count(entries) >= 1, f"enter_cluster_{index}"
            if (demand := sum(graph.demand[node] for node in cluster)) > limit:
                trips = entries + [arc for arc in arcs if arc.origin in cluster and arc.reloads]
                self.problem += (
                    self.count(trips) >= math.ceil(demand / limit - 1e-9),
                    f"supply_cluster_{index}",
                )
