"""Two robots swap the ends of their routes."""

from wardroute.heuristics.search.solution.routes import begin_change, end_change, may_serve, set_reload
from wardroute.heuristics.search.solution.state import END, State, anchor_of, below, is_spare
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel


@inline_kernel
def _first_without_parcels(stops: Records, slot: int) -> int:
    while stops[slot].parcels:
        slot = int(stops[slot].next)
    return slot


@inline_kernel
def _can_take_over(network: Network, stops: Records, head: int, cut: int) -> bool:
    """Whether the robot at `head` may serve each stop after `cut`, with the parcels then on board."""
    anchor, slot = anchor_of(network, head), int(stops[cut].next)
    while slot != END:
        if (
            not may_serve(network, network.nodes[slot], head)
            or stops[slot].parcel_load > anchor.parcel_ceiling
        ):
            return False
        slot = int(stops[slot].next)
    return True


@inline_kernel
def _reload_where_needed(network: Network, stops: Records, slot: int) -> None:
    load, ceiling = stops[slot].load, stops[slot].ceiling
    while stops[slot].next != END:
        demand = network.nodes[stops[slot].next].load_change
        set_reload(network, stops, slot, stops[slot].reload or not fits(load, demand, ceiling))
        load, slot = demand + (0.0 if stops[slot].reload else load), int(stops[slot].next)


@inner_kernel
def exchange_tails(network: Network, state: State, one: int, other: int) -> None:
    """Swap all that follows these stops, or the next ones with no parcel on board, reloading as needed."""
    stops, tally = state.stops, state.tally[0]
    one, other = _first_without_parcels(stops, one), _first_without_parcels(stops, other)
    first, second = stops[one], stops[other]
    if state.robots_differ and not (
        _can_take_over(network, stops, int(first.head), other)
        and _can_take_over(network, stops, int(second.head), one)
    ):
        return
    frees_a_robot = one == first.head and one >= len(network.nodes) + network.paid_robots
    if is_spare(network, stops, other) and not frees_a_robot and tally.robots >= tally.fleet:
        return
    begin_change(network, state, first.head)
    begin_change(network, state, second.head)
    first.next, second.next = second.next, first.next
    set_reload(network, stops, one, not fits(first.load, second.load_after, first.ceiling))
    set_reload(network, stops, other, not fits(second.load, first.load_after, second.ceiling))
    if state.robots_differ:
        _reload_where_needed(network, stops, one)
        _reload_where_needed(network, stops, other)
    end_change(network, state, one)
    end_change(network, state, other)


@inline_kernel
def exchange_robots(network: Network, state: State, head: int) -> None:
    """Give a whole route to a robot of another type, and take over any that it has."""
    other = len(network.nodes) + below(state, len(network.anchors))
    if anchor_of(network, other).type != anchor_of(network, head).type:
        exchange_tails(network, state, head, other)
