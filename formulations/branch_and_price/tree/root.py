"""The first branches, fewer robots than the incumbent's and the rest, with bounds that need no search."""

import math

import numpy as np

from wardroute.formulations.branch_and_price.completion.resolutions import least_request_costs
from wardroute.formulations.branch_and_price.graph import Floats, PricingGraph, possible_arcs
from wardroute.formulations.branch_and_price.master.branch import Branch, split_on_fleet
from wardroute.formulations.branch_and_price.master.cuts import no_cuts
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.routes import routes_of
from wardroute.formulations.branch_and_price.tree.context import Context
from wardroute.formulations.simple_bound import least_lateness
from wardroute.model.tasks.network import Integers


def root_branches(context: Context) -> list[Branch]:
    graph, incumbent = context.graph, context.incumbent
    task = incumbent.task
    if not task.robots and graph.nodes["optional"][1:].all():  # The one plan without a robot.
        incumbent.offer_plan(task.plan([], [request.id for request in task.pending]))
    running_cost = incumbent.cost - graph.sunk_cost - graph.robot_cost * incumbent.robots
    whole = Branch(
        bounds=_simple_bounds(context),
        allowed=possible_arcs(graph),
        rejectable=graph.nodes["optional"].copy(),
        neighbourhoods=context.pricer.neighbourhoods,
        routes=routes_of(task, graph, incumbent.plan),
        cuts=no_cuts(len(graph.nodes)),
        centre=Duals.without_cuts(least_request_costs(graph), graph.robot_cost, graph.sunk_cost),
        radius=max(0.1 * running_cost / len(graph.nodes), 100 * incumbent.tolerance),
        is_root=True,
    )
    return split_on_fleet(whole, incumbent.robots) if graph.robot_cost else [whole]


def _simple_bounds(context: Context) -> Floats:
    """By number of robots: their cost, and the cheapest way into every stop."""
    graph, task = context.graph, context.incumbent.task
    paid = len(task.robots)
    fleets = np.arange(task.fleet_sizes.stop)
    returns = (fleets - paid) * graph.cost[1 : graph.first_anchor, 0].min()
    bounds = graph.sunk_cost + least_request_costs(graph).sum() + fleets * graph.robot_cost + returns
    least_price = graph.nodes["lateness_cost"][1 : graph.first_anchor].min()
    bounds[1:] += least_price * _least_lateness(graph, fleets[1:])
    bounds[: max(1, paid)] = math.inf
    return bounds


def _least_lateness(graph: PricingGraph, fleets: Integers) -> Floats:
    """What each number of robots cannot avoid, for the sheer work of the requests that must be served."""
    required = np.flatnonzero(~graph.nodes["optional"][: graph.first_anchor])[1:]
    legs = np.where(np.eye(len(graph.nodes), dtype=bool), math.inf, graph.duration).min(axis=0)[required]
    work = np.cumsum(np.sort(legs + graph.nodes["service"][required]))
    deadlines = np.sort(graph.nodes["latest"][required])
    return np.array([least_lateness(work, graph.start, deadlines, robots) for robots in fleets.tolist()])
