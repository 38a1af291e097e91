"""Small random changes to where and for how long a robot charges.

A charge is by default the least that its trip needs. A longer `stay` can pay: the trip may have time to spare
that a later one lacks, or leave after a busy hour.
"""

import math

from wardroute.heuristics.search.charging.planner import plan_charges
from wardroute.heuristics.search.solution.charges import list_calls
from wardroute.heuristics.search.solution.routes import begin_change, end_change, route_cost, set_reload
from wardroute.heuristics.search.solution.state import (
    END,
    FEW_NODES,
    UNPLACED,
    State,
    anchor_of,
    below,
    robot_of,
    signed,
    uniform,
)
from wardroute.model.plans.steps import fits
from wardroute.model.plans.timetable import next_change
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import called_kernel, inline_kernel

# Of an iteration that is only a nudge; the second is for a small task, where the very optimum is expected.
NUDGE_CHANCE, SMALL_NUDGE_CHANCE = 0.15, 0.5
# That a ruin of a route drops the depot stop at the cut; and that it drops the route's stays.
DROP_RELOAD_CHANCE, DROP_STAYS_CHANCE = 0.5, 0.7
# A stay changes by a share of its scale that has up to so many leading zeros.
DIGITS = 5.0


@inline_kernel
def nudged(batteries: Records | None, network: Network, state: State, centre: int) -> bool:
    """Now and then change a depot stop near `centre`, and say so."""
    if batteries is None:
        return False
    head = signed(state.stops[centre].head)
    if head == UNPLACED or batteries[robot_of(network, head)].full == math.inf:
        return False
    is_small = len(network.nodes) <= FEW_NODES
    if uniform(state) >= (SMALL_NUDGE_CHANCE if is_small else NUDGE_CHANCE):
        return False
    _nudge(batteries, network, state, centre, is_small)
    return True


@called_kernel
def _nudge(batteries: Records, network: Network, state: State, centre: int, is_small: bool) -> None:
    stops, before = state.stops, signed(state.stops[centre].previous)
    head, kind = signed(stops[centre].head), below(state, 4)
    if kind < 2:
        begin_change(network, state, head)
        if kind == 1 and not stops[before].reload:
            set_reload(network, stops, before, True)
            _drop_nearby_reload(network, state, before)
        else:
            has_room = fits(stops[before].load, stops[before].load_after, stops[before].ceiling)
            set_reload(network, stops, before, not (stops[before].reload and has_room))
        end_change(network, state, head)
        if not (is_small and below(state, 2) and route_cost(network, stops, head) < math.inf):
            return

    while before != head and not stops[before].reload:
        before = signed(stops[before].previous)
    if not (state.tally[0].varies_stays and (stops[before].reload or anchor_of(network, head).at_depot)):
        return
    cost, stay = route_cost(network, stops, head), stops[before].stay
    _set_stay(network, state, before, _random_stay(batteries, network, state, before))
    if not (is_small or route_cost(network, stops, head) < cost - 1e-6):
        _set_stay(network, state, before, stay)  # Or needless ones would pile up.


@inline_kernel
def _drop_nearby_reload(network: Network, state: State, slot: int) -> None:
    """The last one before the leg that leaves `slot`, or the next, if the load allows it now."""
    stops, other, is_earlier = state.stops, slot, below(state, 2) == 0
    while other != (stops[slot].head if is_earlier else END):
        other = signed(stops[other].previous if is_earlier else stops[other].next)
        if other != END and stops[other].reload:
            if is_earlier:
                stops[other].reload = not fits(stops[other].load, stops[slot].load, stops[slot].ceiling)
            else:
                stops[other].reload = not fits(
                    stops[slot].load_after, stops[other].load_after, stops[slot].ceiling
                )
            return


@called_kernel
def _set_stay(network: Network, state: State, slot: int, stay: float) -> None:
    begin_change(network, state, signed(state.stops[slot].head))
    state.stops[slot].stay = stay
    end_change(network, state, slot)


@inline_kernel
def _random_stay(batteries: Records, network: Network, state: State, slot: int) -> float:
    """For the depot stop after `slot`: none, until a period ends, or a little more or less than now."""
    stops, calls, head = state.stops, state.calls, signed(state.stops[slot].head)
    battery = batteries[robot_of(network, head)]
    list_calls(network, stops, head, calls)
    plan_charges(network, batteries, calls, robot_of(network, head))
    call = calls[stops[head].stops_after - stops[slot].stops_after]

    kind, change = below(state, 8), next_change(network.legs.timetable, call.leaves)
    if kind == 0:
        return 0.0
    if kind == 1 and change < math.inf:
        later_change = next_change(network.legs.timetable, change)
        return (later_change if later_change < math.inf and below(state, 3) == 0 else change) - call.ready
    scale = max(battery.full / battery.rate, calls[stops[head].stops_after - 1].finish - call.ready)
    step = scale * (uniform(state) if kind < 4 else 10 ** (-DIGITS * uniform(state)))
    # A robot may be there for longer than its charge, if it has to wait anyway.
    stay = call.charge if below(state, 4) == 0 else call.leaves - call.ready
    return max(stay + (step if below(state, 2) else -step), 0.0)


@inline_kernel
def loosen_charging(batteries: Records | None, network: Network, state: State, cut: int) -> None:
    """Before a ruined route is timed again. A depot stop that it still needs will be put back."""
    if batteries is None:
        return
    stops, slot = state.stops, signed(state.stops[cut].head)
    if batteries[robot_of(network, slot)].full == math.inf:
        return
    if stops[cut].reload and uniform(state) < DROP_RELOAD_CHANCE:
        stops[cut].reload = not fits(
            stops[cut].load, _next_trips_load(network, stops, cut), stops[cut].ceiling
        )
    if uniform(state) < DROP_STAYS_CHANCE:
        while slot != END:
            stops[slot].stay, slot = 0.0, signed(stops[slot].next)


@inline_kernel
def _next_trips_load(network: Network, stops: Records, slot: int) -> float:
    load = 0.0
    while stops[slot].next != END:
        slot = signed(stops[slot].next)
        load += network.nodes[slot].load_change
        if stops[slot].reload:
            break
    return load
