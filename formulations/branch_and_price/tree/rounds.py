"""One round of work on a branch: solve its relaxation, then tighten it or split it."""

import numpy as np

from wardroute.formulations.branch_and_price.master.branch import (
    Branch,
    forcing,
    fractional_arcs,
    has_fractional_fleet,
    split_on_arc,
    split_on_fleet,
)
from wardroute.formulations.branch_and_price.master.cuts import (
    MOST_PRICED_CUTS,
    merged,
    violated_cuts,
    with_full_memory,
)
from wardroute.formulations.branch_and_price.master.master import Solution
from wardroute.formulations.branch_and_price.neighbourhoods import forbidding_cycles
from wardroute.formulations.branch_and_price.tree.ascent import ascend
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.formulations.branch_and_price.tree.generation import Relaxation, likely_gap

CUTS_A_ROUND = 30
MOST_POOL_CUTS = 200
STALLED = 0.03  # A round that closes less than this share of the gap is the last before branching.


def work_on(context: Context, branch: Branch, *, diving: bool) -> Steps[list[Branch]]:
    """Returns what is left to do: nothing, the branch made tighter, or its two halves."""
    incumbent = context.incumbent
    if branch.is_root:
        branch.is_root = False
        yield from ascend(context, branch)
        return [branch]
    before, relaxation = branch.bound, Relaxation(context, branch)
    solution = yield from relaxation.solve()
    if solution is None or context.timer.expired:
        return []
    fleets, focus = context.open_fleets(branch), context.focus(branch)
    if len(focus) < len(fleets):
        return split_on_fleet(branch, focus[0])
    if relaxation.is_cut_short:
        branch.neighbourhoods = forbidding_cycles(branch.neighbourhoods, solution.routes)
        return [branch]
    if has_fractional_fleet(solution):
        return split_on_fleet(branch, solution.shares.sum())
    if diving:
        yield from dive(context, branch, solution)
    if branch.bound >= incumbent.cutoff:
        return []
    if _enumerate_routes(context, branch, solution):
        return [branch]
    progressing = branch.bound - before > STALLED * likely_gap(context, solution)
    neighbourhoods = branch.neighbourhoods
    branch.neighbourhoods = forbidding_cycles(neighbourhoods, solution.routes)
    if progressing and (_add_cuts(branch, solution) or branch.neighbourhoods is not neighbourhoods):
        return [branch]
    return split_on_arc(branch, relaxation.master, solution) if fractional_arcs(solution) else []


def _enumerate_routes(context: Context, branch: Branch, solution: Solution) -> bool:
    """Shrink the branch's pool, or try to give it one. True if it has a new one."""
    duals, cost = solution.duals, context.incumbent.cost
    fleets = context.open_fleets(branch)
    if not len(fleets):
        return False
    if branch.pool is not None:
        reduced = duals.reduced_costs(branch.pool)
        branch.pool = branch.pool[
            reduced < duals.most_reduced_cost(fleets, reduced.min(initial=duals.robot), cost)
        ]
        return False
    gap = cost - branch.bound
    if gap > 0.7 * branch.failed_enumeration_gap:
        return False
    branch.failed_enumeration_gap = gap
    branch.pool = context.pricer.enumerate_routes(branch, context.grids(fleets), duals, fleets, cost)
    if branch.pool is not None:
        branch.routes = branch.routes[branch.routes.visits.max(axis=0) <= 1]
        branch.cuts = with_full_memory(branch.cuts)
    return branch.pool is not None


def _add_cuts(branch: Branch, solution: Solution) -> bool:
    room = (MOST_PRICED_CUTS if branch.pool is None else MOST_POOL_CUTS) - len(branch.cuts)
    cuts = violated_cuts(solution.routes, solution.shares, min(room, CUTS_A_ROUND))
    branch.cuts = merged(branch.cuts, cuts if branch.pool is None else with_full_memory(cuts))
    return len(cuts) > 0


def dive(context: Context, branch: Branch, solution: Solution | None) -> Steps[None]:
    """The incumbent takes what it finds. `branch` is left as it is."""
    while solution is not None and (arcs := _arcs_to_fix(solution)):
        branch = forcing(branch, arcs)
        solution = yield from Relaxation(context, branch, quick=True).solve()


def _arcs_to_fix(solution: Solution) -> list[tuple[int, int]]:
    """Those of the largest share of a route that repeats no request, else the one of most flow."""
    by_flow = fractional_arcs(solution, nearest_to=1.0)
    routes, shares = solution.routes, solution.shares
    for route in np.argsort(-shares):
        arcs = list(zip(*(ends[route].tolist() for ends in routes.arcs()), strict=True))
        if routes.visits[:, route].max() == 1 and not set(by_flow).isdisjoint(arcs):
            return arcs
    return by_flow[:1]
