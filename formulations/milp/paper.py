"""The static model (1) to (11) as printed, in the paper's symbols, with mean times.

A name that begins with `repair` fills a hole of the printed model; docs/exact.md lists them.
Node 0 is the depot, the requests are 1 to n, and n + 1 is the paper's 0'.
"""

import math
from itertools import pairwise, product

import numpy as np
from pulp import LpAffineExpression, LpProblem, LpVariable, lpSum

from wardroute.formulations.proof import Part
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Stop
from wardroute.model.tasks.network import build_network, node_stops
from wardroute.runtime.errors import InputError

MOST_ARCS = 60_000


class PaperModel:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.network = network = build_network(part.task)
        nodes = np.append(network.nodes, network.nodes[:1])
        self.start = part.task.instance.parameters.start
        self.q, self.S = nodes["load_change"].tolist(), nodes["service"].tolist()
        self.e = np.maximum(nodes["earliest"] - self.start, 0.0).tolist()
        self.h = (nodes["latest"] - self.start).tolist()
        self.T = network.legs.travel[np.ix_(nodes["place"], nodes["place"])]
        self.end = len(nodes) - 1
        self.R = range(1, self.end)
        self.arcs = [(i, j) for i in (0, *self.R) for j in (*self.R, self.end) if i != j and j - i < self.end]
        self.L = [range(self._most_trips(k)) for k in range(part.most)]
        self.trips = [(k, p) for k, trips in enumerate(self.L) for p in trips]
        if len(self.trips) * len(self.arcs) > MOST_ARCS:
            raise InputError(
                f"milp-paper would need {len(self.trips) * len(self.arcs):,} arc variables here, and builds "
                f"up to {MOST_ARCS:,}. Use the method 'milp', which solves the same problem, or --first N"
            )
        self.problem = LpProblem("wardroute_paper")
        self._add_variables()
        self._add_objective()
        self._add_robots_and_trips()
        for k, p in self.trips:
            self._add_trip(k, p)

    def _most_trips(self, k: int) -> int:
        """|L_k|, large enough for some optimal plan. Robots are numbered by their count of requests."""
        others = max(0, self.part.fewest - 1 - k)
        requests = (len(self.R) - others) // (k + 1)
        if (self.T[:, :1] + self.T[:1, :] < self.T - 1e-12).any():
            return requests
        # The depot is no short cut, so two trips in a row that fit into one may as well be one.
        full_loads = math.floor(sum(self.q) / self.network.load_ceiling) if any(self.q) else 0
        return min(requests, 2 * full_loads + 1)

    def _add_variables(self) -> None:
        add, Q = self.problem.add_variable, self.part.task.instance.capacity
        # H: no robot that leaves as soon as it can is still under way by then.
        self.horizon = max(self.e) + sum(self.S) + self.T.max(axis=0).sum() + self.T[:, 0].sum()
        self.x, self.u, self.A, self.late = {}, {}, {}, {}
        for k, p in self.trips:
            self.part.check_time()
            for i, j in self.arcs:
                self.x[k, p, i, j] = add(f"x_{k}_{p}_{i}_{j}", cat="Binary")  # (11)
            for i in (0, *self.R, self.end):
                self.u[k, p, i] = add(f"u_{k}_{p}_{i}", 0, Q)
                self.A[k, p, i] = add(f"A_{k}_{p}_{i}", 0, self.horizon)
            for i in self.R:
                self.late[k, p, i] = add(f"late_{k}_{p}_{i}", 0)
        self.m = add("m", self.part.fewest, self.part.most, cat="Integer")

    def _leaves(self, k: int, p: int, i: int) -> LpAffineExpression:
        return lpSum(self.x.get((k, p, i, j), 0) for j in (*self.R, self.end))

    def _enters(self, k: int, p: int, j: int) -> LpAffineExpression:
        return lpSum(self.x.get((k, p, i, j), 0) for i in (0, *self.R))

    def _add_objective(self) -> None:
        network = self.network
        travel = LpAffineExpression({x: self.T.item(i, j) for (_, _, i, j), x in self.x.items()})
        lateness = lpSum(self.late.values())
        cost = network.travel_cost * travel + network.lateness_cost * lateness + network.robot_cost * self.m
        self.problem += cost, "eq1_cost"

    def _add_robots_and_trips(self) -> None:
        for i in self.R:
            self.part.check_time()
            self.problem += lpSum(self._leaves(k, p, i) for k, p in self.trips) == 1, f"eq2_visit_{i}"
        robots = range(len(self.L))
        self.problem += lpSum(self._leaves(k, 0, 0) for k in robots) == self.m, "repair_count_robots"
        served = [lpSum(self._leaves(k, p, i) for p, i in product(self.L[k], self.R)) for k in robots]
        for k in robots:
            self.problem += self._leaves(k, 0, 0) <= 1, f"repair_one_departure_{k}"
            if k:
                self.problem += served[k] <= served[k - 1], f"repair_robots_in_order_{k}"
            for p, following in pairwise(self.L[k]):
                in_order = self._leaves(k, following, 0) <= self._leaves(k, p, 0)
                self.problem += in_order, f"repair_trips_in_order_{k}_{p}"
                self.problem += self.A[k, p, self.end] == self.A[k, following, 0], f"eq7_reload_{k}_{p}"

    def _add_trip(self, k: int, p: int) -> None:
        problem, q, S, n = self.problem, self.q, self.S, len(self.R)
        Q = self.part.task.instance.capacity
        stock = max(0.0, Q - self.network.load_ceiling)
        u, A = ({i: variables[k, p, i] for i in (0, *self.R, self.end)} for variables in (self.u, self.A))
        rank: dict[int, LpVariable] = {}
        problem += u[0] == Q, f"eq4_full_{k}_{p}"
        for i in self.R:
            visited = self._leaves(k, p, i)
            problem += visited == self._enters(k, p, i), f"eq3_flow_{k}_{p}_{i}"
            problem += u[i] - q[i] * visited >= stock, f"eq5_stock_{k}_{p}_{i}"
            problem += A[i] >= self.e[i] * visited, f"eq8_eq9_window_{k}_{p}_{i}"
            overdue_at_start = max(0.0, -self.h[i]) * (1 - visited)  # Only the visiting trip pays for it.
            problem += self.late[k, p, i] >= A[i] - self.h[i] - overdue_at_start, f"eq12_late_{k}_{p}_{i}"
            problem += visited <= self._leaves(k, p, 0), f"repair_trip_from_depot_{k}_{p}_{i}"
        for i, j in self.arcs:
            self.part.check_time()
            x, T = self.x[k, p, i, j], self.T.item(i, j)
            H = self.horizon + S[i]
            problem += u[j] <= u[i] - q[i] * x + Q * (1 - x), f"eq6_load_{k}_{p}_{i}_{j}"
            problem += A[i] + S[i] + T * x - H * (1 - x) <= A[j], f"eq10_time_{k}_{p}_{i}_{j}"
            if i in self.R and j in self.R and S[i] + T <= 1e-4 * self.horizon:
                for node in {i, j} - rank.keys():
                    rank[node] = problem.add_variable(f"rank_{k}_{p}_{node}", 1, n)
                problem += rank[j] >= rank[i] + 1 - n * (1 - x), f"repair_no_free_cycle_{k}_{p}_{i}_{j}"

    def plan(self) -> Plan:
        stops = node_stops(self.part.task)
        following = {(k, p, i): j for (k, p, i, j), x in self.x.items() if x.value() > 0.5}
        tails: list[list[Stop]] = [[] for _ in self.L]
        for k, p in self.trips:
            node = 0
            while (node := following.pop((k, p, node), self.end)) != self.end:
                tails[k].append(stops[node])
            tails[k].append(DEPOT)
        return self.part.task.plan(tails)
