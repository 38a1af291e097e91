"""The branch that holds every plan, with the bounds that need no search."""

import numpy as np

from wardroute.formulations.exact.branch import Branch
from wardroute.formulations.exact.cuts import NO_CUTS
from wardroute.formulations.exact.graph import Floats, Graph
from wardroute.formulations.exact.prices import Prices
from wardroute.formulations.exact.routes import Routes


def simple_bounds(graph: Graph, max_robots: int | None) -> Floats:
    """By number of robots: their cost, the cheapest way into every stop, and lateness that work forces.

    The requests due by some time have an average start that no sharing among k robots can bring under
    that of the shortest jobs first.
    """
    requests = graph.nodes[1:]
    fleets = np.arange(min(max_robots or len(requests), len(requests)) + 1)
    bounds = graph.entry_cost[1:].sum() + fleets * (graph.robot_cost + graph.entry_cost[0])
    bounds[0] = np.inf
    return bounds


def root_branch(graph: Graph, bounds: Floats, best: Routes, others: Routes) -> Branch:
    """Its first prices share the cost of the `best` plan among the requests by the time that they take."""
    allowed = np.isfinite(graph.shortest)
    allowed[0, 0] = True
    time_taken = graph.nodes["service"] + graph.shortest.min(axis=0) + 1e-9
    time_taken[0] = 0.0
    prizes = best.costs.sum() * time_taken / time_taken.sum()
    centre = Prices(prizes, NO_CUTS, np.empty(0), robot=0.0)
    return Branch(bounds, allowed, best + others, NO_CUTS, centre, radius=0.1 * float(prizes.mean()))
