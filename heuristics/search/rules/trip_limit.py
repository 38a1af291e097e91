"""What the rules' answers show of the stops that a trip may have.

The kernels gain by long trips, so under a rule against those nearly all that they propose would be broken.
The limit is only a guess that steers them. The rules are still asked about every route that is accepted.
"""

from collections import Counter
from itertools import takewhile

import numpy as np

from wardroute.heuristics.search.solution.routes import begin_change, end_change
from wardroute.heuristics.search.solution.state import END, State, signed
from wardroute.model.plans.steps import fits
from wardroute.model.problem.instance import has_batteries
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

NO_LIMIT = 2**31
# So many routes with a trip of one more stop must have broken the rules, and none with a longer kept them.
EVIDENCE = 30
# The share of the iterations that ignore the limit, and so can refute it: all up to this many stops, then
# falling with their square to a floor.
FEW_STOPS, LEAST_DOUBT = 10, 0.005


class TripLimit:
    def __init__(self, task: Task) -> None:
        self.most = NO_LIMIT
        self.doubt = max(LEAST_DOUBT, (FEW_STOPS / max(FEW_STOPS, len(task.activities))) ** 2)
        behind = (reversed(robot.route[: robot.position + 1]) for robot in task.robots)
        done = [len(list(takewhile(lambda stop: stop.request is not None, stops))) for stops in behind]
        self.done = np.array([*done, 0], np.int64)
        """For each robot that is paid for, and then for any other: the stops of its trip up to its anchor."""
        self._applies = not (has_batteries(task.instance) or any(request.pickup for request in task.requests))
        self._longest_kept, self._broken = 1, Counter[int]()

    def note(self, robot: int, tail: Integers, is_kept: bool) -> None:
        if self._applies:
            longest = _longest_trip(tail, self.done[min(robot, len(self.done) - 1)])
            if is_kept:
                self._longest_kept = max(self._longest_kept, longest)
            else:
                self._broken[longest] += 1
            self.most = self._longest_kept if self._broken[self._longest_kept + 1] >= EVIDENCE else NO_LIMIT


@kernel
def _longest_trip(tail: Integers, done: int) -> int:
    """Of those with an open stop."""
    longest, stops = 0, done
    for node in tail:
        stops = stops + 1 if node else 0
        longest = max(longest, stops)
    return longest


@inline_kernel
def stops_done(network: Network, done: Integers, head: int) -> int:
    return done[min(head - len(network.nodes), len(done) - 1)]


@inline_kernel
def stops_to_reload(stops: Records, slot: int) -> int:
    """From the stop after `slot` to the end of that stop's trip."""
    count, slot = 0, signed(stops[slot].next)
    while slot != END:
        count, slot = count + 1, END if stops[slot].reload else signed(stops[slot].next)
    return count


@inner_kernel
def fit_trips(network: Network, state: State, head: int, done: Integers, most: int, merges: bool) -> None:
    """After a ruin: split the trips that are too long and, if it `merges`, join those that fit together."""
    stops, first = state.stops, END
    slot, count, load = head, stops_done(network, done, head), stops[head].load
    while stops[slot].next != END:
        here, was = stops[slot], state.accepted[slot]
        reloads = here.reload or count >= most
        if here.reload and merges and count + stops_to_reload(stops, slot) <= most:
            reloads = not fits(load, here.load_after, here.ceiling)
        elif count and not reloads and (was.reload or was.head != state.accepted[here.next].head):
            reloads = count + stops_to_reload(stops, slot) > most  # Here the ruin has joined two trips.
        if reloads != here.reload and first == END:
            first = slot
            begin_change(network, state, head)
        here.reload, slot = reloads, signed(here.next)
        count, load = (0, 0.0) if reloads else (count, load)
        count, load = count + 1, load + network.nodes[slot].load_change
    if first != END:
        end_change(network, state, first)
