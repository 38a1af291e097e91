"""Ever longer lists of routes, for the number of robots with the lowest bound, until a plan meets them all.

A list is complete below some cost. A plan under that cost is made of listed routes, so the solver's bound
holds for it; any other plan costs at least that much.
"""

import logging
import math
from collections.abc import Mapping

from wardroute.formulations.branch_and_price.memory import is_out_of_memory
from wardroute.formulations.milp_routes.best_plan import BestPlan
from wardroute.formulations.milp_routes.cheapest_routes import MOST_COLUMNS, CheapestRoutes
from wardroute.formulations.milp_routes.columns import priced
from wardroute.formulations.milp_routes.fleet_duals import FleetDuals
from wardroute.formulations.milp_routes.lower_model import LowerModel
from wardroute.formulations.milp_routes.route_list import list_routes
from wardroute.formulations.scaled_solve import FINEST_SHARE
from wardroute.model.budget import Budget, Progress
from wardroute.runtime.clock import Timer

FIRST_ROUTES, GROWTH = 1000, 4
MOST_ROUTES, MOST_STOPS = 4_000_000, 50_000_000  # of one list
# Duals and deadlines need a ceiling. While no legal plan is under it, it is raised to these multiples of
# the cost of a plan that ignores the rules. Only the last can prove that no plan keeps them.
CEILINGS = (1.25, 2.5, 8.0, 64.0, 1024.0, math.inf)
# Of the time that is left. The rest is for the solver, which may find a plan even in part of a list.
PRICING_SHARE = 0.9


class Rounds:
    """`bounds` has a first one for each number of robots."""

    def __init__(
        self, model: LowerModel, best: BestPlan, bounds: Mapping[int, float], budget: Budget
    ) -> None:
        self._model, self._best, self._budget = model, best, budget
        self._timer, self._task = Timer(budget.time_limit), model.true_task
        self.bounds, self.routes = dict(bounds), CheapestRoutes(model)
        self._rooms = dict.fromkeys(bounds, FIRST_ROUTES)
        self._most_routes = min(MOST_ROUTES, MOST_STOPS // (len(model.stops) + len(self._task.robots)))
        self._given_up: set[int] = set()
        # A route that stays as it is need not keep the rules, so it may be the only legal one.
        unchanged = (priced(self._task, index, robot.tail) for index, robot in enumerate(self._task.robots))
        self._unchanged = list(filter(None, unchanged))

    def run(self, usual_cost: float) -> None:
        """`usual_cost` is that of a plan which may break the rules."""
        try:
            for multiple in CEILINGS:
                ceiling = min(self._best.cost, multiple * (usual_cost or 1.0))
                while not self._settle_below(ceiling):
                    ceiling = self._best.cost
                if self._best.cost <= ceiling:
                    break
        except Exception as error:
            if not is_out_of_memory(error):
                raise
            _warn("milp-routes ran out of memory, and stopped with the bound that it had.")

    def _settle_below(self, ceiling: float) -> bool:
        """False if it found a plan so much cheaper that the units should be chosen again."""
        best, fleets = self._best, dict[int, FleetDuals]()
        while not self._timer.expired:
            if best.cost < FINEST_SHARE * ceiling:
                return False
            settled = min(ceiling, best.cost - 0.75 * best.tolerance)
            left = [size for size in self.bounds.keys() - self._given_up if self.bounds[size] < settled]
            if not left:
                break
            size = min(left, key=lambda size: (self.bounds[size], size))
            if size in fleets:
                # Stopping just short of the best plan leaves out the many routes that may tie with it.
                self._list_and_solve(fleets[size], min(ceiling, best.cost - best.tolerance / 2))
            else:
                fleets[size] = FleetDuals(self._model, size, min(ceiling, best.cost), self._timer)
                self.bounds[size] = max(self.bounds[size], fleets[size].bound)
            self._report()
        return True

    def _list_and_solve(self, fleet: FleetDuals, ceiling: float) -> None:
        size, best, timer = fleet.robots, self._best, self._timer
        room = min(self._rooms[size], self._most_routes)
        if (routes := list_routes(fleet, ceiling, room, timer)) is None:
            return
        columns, is_complete = self.routes.among(routes, Timer(PRICING_SHARE * timer.remaining))
        bound = best.partition([*self._unchanged, *columns], range(size, size + 1), timer)
        if is_complete:
            self.bounds[size] = max(self.bounds[size], min(bound, routes.complete_below))
        settled = min(ceiling, best.cost - 0.75 * best.tolerance)
        if self.bounds[size] >= settled:
            return
        self._rooms[size] *= GROWTH
        if not is_complete or bound < min(routes.complete_below, settled):
            self._given_up.add(size)  # Time or room has run out, or this solver proves nothing.
        if len(columns) > MOST_COLUMNS or (room == self._most_routes and size not in self._given_up):
            self._given_up.add(size)
            _warn(
                f"milp-routes has no room for all the routes of a fleet of {size}, so it proves no optimum. "
                "It takes fewer requests (--first N); the method 'search' may find a better plan."
            )

    def _report(self) -> None:
        timer, cost = self._timer, self._best.cost
        done = None if timer.limit == math.inf else min(1.0, timer.elapsed / timer.limit)
        figures = (each if each < math.inf else None for each in (cost, min(cost, *self.bounds.values())))
        self._budget.report(Progress("milp-routes", done, *figures))


def _warn(message: str) -> None:
    logging.getLogger("wardroute").warning(message)
