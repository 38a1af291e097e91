"""Small random changes. The estimate cannot see that they may pay, so no insertion would make them."""

from wardroute.heuristics.search.solution.routes import begin_change, end_change, set_reload
from wardroute.heuristics.search.solution.state import END, UNPLACED, State, below, signed, uniform
from wardroute.heuristics.search.solution.timing import is_parcel
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inner_kernel


@inner_kernel
def nudge(network: Network, state: State) -> None:
    """After a random stop: swap the next two deliveries of one trip, or else add or drop a reload."""
    stops = state.stops
    slot = 1 + below(state, len(network.nodes) + state.tally[0].span - 1)
    here = stops[slot]
    if here.head == UNPLACED or here.next == END:
        return
    first = signed(here.next)
    second = signed(stops[first].next)
    is_stock = not (is_parcel(network.nodes[first]) or is_parcel(network.nodes[second]))
    begin_change(network, state, signed(here.head))
    if second != END and is_stock and not stops[first].reload and uniform(state) < 0.5:
        stops[first].next, stops[first].reload = stops[second].next, stops[second].reload
        stops[second].next, stops[second].reload = first, False
        here.next = second
    else:
        set_reload(network, stops, slot, not (here.reload and fits(here.load, here.load_after, here.ceiling)))
    end_change(network, state, slot)
