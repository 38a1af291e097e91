"""Small random changes. The estimate cannot see that they may pay, so no insertion would make them."""

from wardroute.heuristics.search.solution.routes import (
    RELOAD_AROUND,
    begin_change,
    end_change,
    link,
    may_serve,
    reloads_after,
    reloads_before,
    remove_next,
    set_reload,
)
from wardroute.heuristics.search.solution.state import UNPLACED, State, below, is_spare, signed
from wardroute.heuristics.search.solution.timing import is_parcel
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel, inner_kernel


@inner_kernel
def _take_out(network: Network, state: State, node: int) -> None:
    before = signed(state.stops[node].previous)
    begin_change(network, state, signed(state.stops[node].head))
    remove_next(network, state, before)
    end_change(network, state, before)


@inline_kernel
def reject(network: Network, state: State, node: int) -> None:
    """`node` is either stop of a request that is served, and need not be."""
    _take_out(network, state, node)
    if network.nodes[node].partner:
        _take_out(network, state, signed(network.nodes[node].partner))
    state.tally[0].cost += network.rejection_cost


@inner_kernel
def nudge(network: Network, state: State, node: int) -> bool:
    """Add or drop the reload after a random stop, or move `node` there. False if that is not legal."""
    stops, tally, stop = state.stops, state.tally[0], network.nodes[node]
    slot = 1 + below(state, len(network.nodes) + tally.span - 1)
    here, head = stops[slot], signed(stops[slot].head)
    if head == UNPLACED:
        return False
    if slot == node or is_parcel(stop) or stops[node].head == UNPLACED or below(state, 3) == 0:
        begin_change(network, state, head)
        set_reload(network, stops, slot, not (here.reload and fits(here.load, here.load_after, here.ceiling)))
        end_change(network, state, slot)
        return True

    _take_out(network, state, node)
    way = below(state, RELOAD_AROUND + 1)
    earlier, later = 0.0 if reloads_before(way) else here.load, 0.0 if reloads_after(way) else here.load_after
    is_one_too_many = is_spare(network, stops, head) and tally.robots >= tally.fleet
    if is_one_too_many or not (
        may_serve(network, stop, head) and fits(earlier, later + stop.load_change, here.ceiling)
    ):
        return False
    begin_change(network, state, head)
    link(network, stops, node, slot, way)
    end_change(network, state, slot)
    return True
