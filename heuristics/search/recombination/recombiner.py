"""Puts plans together from the routes of many annealing runs, and from routes that the duals suggest."""

import numpy as np

from wardroute.heuristics.search.annealer import Annealer, Found
from wardroute.heuristics.search.recombination.exact_cover import cheapest_cover
from wardroute.heuristics.search.recombination.partitioning import TOLERANCE, Partitioning
from wardroute.heuristics.search.recombination.route_beam import cheap_routes, empty_beam
from wardroute.heuristics.search.recombination.route_moves import pool_neighbours
from wardroute.heuristics.search.recombination.subset_rows import Duals
from wardroute.heuristics.search.solution.links import links_of_routes
from wardroute.heuristics.search.solution.route_pool import drain, incidence, rejections
from wardroute.model.tasks.network import Records

# Each cycle prices once by beam search, then by moves, and ends with cuts.
CYCLES, MOVE_ROUNDS = 3, 2
# Cycles end once pricing lowers the relaxation by less than this share of the gap.
STALL = 0.03
BEAM_ROUTES = 150
# Duals are shaken by this share of the gap, so that a beam search finds other routes than the last.
DUAL_NOISE = 0.03
# Moves start from so many of the cheapest routes, and may add any that would rank among so many.
MOVED_ROUTES, CHEAPEST_ROUTES, RANKED_ROUTES = 60, 500, 1400
# The gap counts as at least this share of the cost, or a degenerate relaxation would learn nothing.
LEAST_GAP = 3e-4
# In rounding, a route's share is multiplied by a random factor from this to 1.
ROUNDING_NOISE = 0.3


class Recombiner:
    """For robots that are all new and alike. There is a relaxation for each size of fleet."""

    def __init__(self, annealer: Annealer, random: np.random.Generator) -> None:
        self._annealer, self._problem, self._random = annealer, annealer.problem, random
        self._nodes = len(annealer.network.nodes)
        self._beam = empty_beam(self._nodes)
        self._relaxations = dict[int, Partitioning]()

    def estimate(self, fleet: int) -> float | None:
        """The relaxation's cost without its robots. It is no bound, as routes may be missing."""
        return self._relaxations[fleet].bound if fleet in self._relaxations else None

    def cheaper_plan(self, fleet: int, best: Found, until: float) -> Records | None:
        """The links of a plan that is cheaper than `best`. Pricing ends at the share `until` of the time."""
        problem, timer = self._problem, self._annealer.timer
        limit = best.total * (1 - TOLERANCE / 10) - problem.cheapest_robot * fleet
        relaxation = self._relaxation(fleet, limit)
        for _ in range(CYCLES):
            before = relaxation.bound
            for turn in range(0 if problem.has_parcels else 1 + MOVE_ROUNDS):
                gap = max(limit - relaxation.bound, 0.0) + LEAST_GAP * abs(limit)
                if timer.elapsed < until * timer.limit:
                    relaxation.add((self._moved if turn else self._from_beam)(relaxation, gap))
                    relaxation.solve()
            has_stalled = before - relaxation.bound < STALL * (limit - relaxation.bound)
            if timer.elapsed < until * timer.limit and relaxation.bound < limit:
                relaxation.cut()
            if has_stalled:
                break
        useful, reduced_costs = relaxation.cheapest(0.0 if timer.expired else limit - relaxation.bound)
        routes = relaxation.routes[useful]
        plan = cheapest_cover(routes, reduced_costs, relaxation.duals, fleet, relaxation.bound, limit)
        return None if plan is None else links_of_routes(problem, plan)

    def rounded(self, fleet: int) -> Records:
        """Routes of the relaxation's solution that overlap little. The annealing places what they lack."""
        relaxation = self._relaxations[fleet]
        routes = relaxation.routes[relaxation.used]
        weights = routes["robots"] * relaxation.shares * self._random.uniform(ROUNDING_NOISE, 1, len(routes))
        visits, is_open = incidence(routes, self._nodes)[:, 1:], np.ones(self._nodes - 1)
        chosen: list[int] = []
        while len(chosen) < fleet and (merits := weights * (visits @ is_open / routes["length"]) ** 4).any():
            chosen.append(int(merits.argmax()))
            is_open *= 1 - visits[chosen[-1]]
        return links_of_routes(self._problem, routes[chosen])

    def _relaxation(self, fleet: int, limit: float) -> Partitioning:
        """That of this fleet, solved. All of them take in the routes that the annealing has seen since."""
        if fleet not in self._relaxations:
            fewest = fleet if self._problem.cheapest_robot else 0
            known = next((each.routes for each in self._relaxations.values()), None)
            self._relaxations[fleet] = Partitioning(
                self._nodes, fewest, fleet, 2 * limit if limit > 0 else 1.0
            )
            self._relaxations[fleet].add(rejections(self._problem.network) if known is None else known)
        for routes in map(drain, self._annealer.pools):
            for relaxation in self._relaxations.values():
                relaxation.add(routes)
        self._relaxations[fleet].solve()
        return self._relaxations[fleet]

    def _from_beam(self, relaxation: Partitioning, gap: float) -> Records:
        noise = DUAL_NOISE * gap * self._random.random() * self._random.standard_normal(self._nodes)
        duals = Duals(relaxation.duals.rows + noise, *relaxation.duals[1:])
        # Other periods sort the partial routes into other cells.
        stretch = self._random.uniform(1, 1.2)
        return cheap_routes(
            self._problem.network, self._beam, duals, self._annealer.last_time, stretch, BEAM_ROUTES
        )

    def _moved(self, relaxation: Partitioning, gap: float) -> Records:
        cheapest, reduced_costs = relaxation.cheapest(gap)
        limit = float(reduced_costs[RANKED_ROUTES]) if len(cheapest) > RANKED_ROUTES else gap
        routes = relaxation.routes[self._random.permutation(cheapest[:CHEAPEST_ROUTES])[:MOVED_ROUTES]]
        pool = self._annealer.pools[0]
        pool_neighbours(self._problem.network, routes[routes["robots"] > 0], relaxation.duals, limit, pool)
        return drain(pool)
