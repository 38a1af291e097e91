"""Duals for one number of robots, which bound every plan that has a given route."""

import math

import numpy as np

from wardroute.formulations.branch_and_price.completion.completion import Completion
from wardroute.formulations.branch_and_price.completion.resolutions import Grids
from wardroute.formulations.branch_and_price.completion.tables import Tables
from wardroute.formulations.branch_and_price.graph import Floats, build_graph, possible_arcs
from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.memory import allowance
from wardroute.formulations.branch_and_price.neighbourhoods import forbidding_cycles, nearest_neighbours
from wardroute.formulations.branch_and_price.pricing.pricer import FIRST_NEIGHBOURS, Pricer
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.formulations.branch_and_price.tree.ascent import ascend
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.formulations.branch_and_price.tree.generation import Relaxation
from wardroute.formulations.branch_and_price.tree.incumbent import Incumbent
from wardroute.formulations.branch_and_price.tree.root import root_branches
from wardroute.formulations.milp_routes.lower_model import LowerModel
from wardroute.formulations.scaling import Scaling
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.anchor import sunk_cost
from wardroute.runtime.clock import Timer

# Of the ceiling: what is given up for rounding. It is far below the tolerance of a proof.
MARGIN = 1e-8
MOST_RELAXATIONS = 6


class _Ceiling(Incumbent):
    """It takes no plan. One of the lower model may break a rule, or cost more in truth."""

    @property
    def robots(self) -> int:
        return self._sizes[0]

    def offer(self, routes: Routes) -> None:
        pass

    def offer_plan(self, plan: Plan) -> None:
        pass


class FleetDuals:
    """For the true plans of so many `robots` that cost less than `ceiling`, which may be infinite.

    In the graph's units, such a plan costs at least `offset` plus the reduced cost of any one of its routes.
    """

    def __init__(self, model: LowerModel, robots: int, ceiling: float, timer: Timer) -> None:
        self.model, self.robots, self._timer = model, robots, timer
        task, guide, self._fixed = model.task, model.guide, model.fixed_cost(robots)
        self._unit, self._rounding = 1.0, 0.0
        if ceiling < math.inf:
            prices = task.instance.parameters.robot_cost * (robots - len(task.robots))
            open_cost = max(ceiling - self._fixed, MARGIN * ceiling)
            scaling = Scaling(task, guide, sunk_cost(task) + prices + open_cost)
            task, guide = scaling.scaled, scaling.scaled_plan(guide)
            self._unit, self._rounding = scaling.money_unit, scaling.rounding_error + MARGIN * ceiling
        self.graph = graph = build_graph(task)
        self.allowed, self.neighbourhoods = possible_arcs(graph), nearest_neighbours(graph, FIRST_NEIGHBOURS)
        self._share, self._fixed_here = allowance(task).share, graph.sunk_cost + robots * graph.robot_cost
        self.duals, self.offset = np.zeros(len(graph.nodes)), self._fixed_here - graph.robot_cost
        self.bound = min(self._fixed, ceiling)
        self._has_duals = ceiling < math.inf
        if self._has_duals:
            incumbent = _Ceiling(task, graph, guide)
            incumbent.keep_to(range(robots, robots + 1), self.in_graph(ceiling))
            self._find(Context(Pricer(graph, timer, allowance(task)), incumbent), ceiling)

    def in_graph(self, cost: float) -> float:
        """A true plan under this cost is under the result in the graph."""
        return self._fixed_here + (cost - self._fixed + self._rounding) / self._unit

    def in_truth(self, cost: float) -> float:
        """The inverse."""
        return self._fixed + (cost - self._fixed_here) * self._unit - self._rounding

    def least_open_costs(self, route_costs: Floats) -> Floats:
        """What routes of these costs in the graph truly add to their robots' committed costs, at least."""
        return (route_costs - self.graph.robot_cost) * self._unit * (1 - MARGIN) - self._rounding

    def completion(self, ceiling: float, work: float) -> tuple[Floats, Completion | None]:
        """The deadlines, and a table of completion bounds that takes about `work` to fill."""
        if not self._has_duals:
            return np.full(len(self.duals), math.inf), None
        grids = Grids(self.graph, self.neighbourhoods, self.robots, self.in_graph(ceiling))
        filled = Tables(self.graph, self._timer, self._share).filled(grids, work, self.duals, self.allowed)
        return grids.deadlines, filled.completion if filled else None

    def _find(self, context: Context, ceiling: float) -> None:
        root, fleets = root_branches(context)[-1], np.array([self.robots])
        root.bounds = np.where(np.arange(len(root.bounds)) == self.robots, root.bounds, math.inf)
        for _ in _generate_columns(context, root) if len(context.open_fleets(root)) else ():
            if self._timer.expired:
                break
        if root.bound < context.incumbent.cost and not self._timer.expired:
            duals, grids = root.centre, context.grids(fleets)
            attempts = context.pricer.attempts(root, grids, duals, duals.robot)
            least = max(attempt.least_possible for attempt in attempts)
            root.tighten(duals, least, grids.fewest)
            if math.isfinite(least):
                self.duals, self.offset = duals.requests, duals.total + (self.robots - 1) * least
        is_closed = root.bound >= context.incumbent.cost
        self.bound = ceiling if is_closed else max(self.bound, self.in_truth(root.bound))


def _generate_columns(context: Context, root: Branch) -> Steps[None]:
    """Without cuts, which the tables of completion bounds ignore."""
    yield from ascend(context, root)
    for _ in range(MOST_RELAXATIONS):
        if (solution := (yield from Relaxation(context, root).solve())) is None:
            return
        before = root.neighbourhoods
        root.neighbourhoods = forbidding_cycles(before, solution.routes)
        if root.neighbourhoods is before:
            return
