"""One pricing problem, as the labelling kernels take it."""

from typing import NamedTuple

from wardroute.formulations.branch_and_price.graph import Flags, Floats
from wardroute.formulations.branch_and_price.neighbourhoods import Neighbourhoods, lowest_bit
from wardroute.model.tasks.network import Integers
from wardroute.runtime.kernels import inline_kernel

# What a search is for: routes of low reduced cost; a bound on it; the best route for each set of requests;
# or the best route for them all.
FIND, PROVE, ENUMERATE, SERVE_ALL = range(4)
# Work is counted in units of about two nanoseconds.
ARC_WORK, CANDIDATE_WORK, TIMING_WORK = 3, 15, 60


class Search(NamedTuple):
    aim: int
    neighbourhoods: Neighbourhoods
    allowed: Flags
    deadlines: Floats
    """By node: no plan that beats the incumbent arrives later, in the mean."""
    duals: Floats
    cuts_of: Integers
    """For each node, a bit for each cut that has it."""
    cuts_remembered: Integers
    """For each node, a bit for each cut whose count a visit to it leaves standing."""
    penalties: Floats
    """For each cut, the price of every second visit to its requests."""
    width: int
    """The most labels that are kept from one bin."""
    period: float
    has_table: bool
    key_scales: tuple[float, float, float, float]
    """The greatest cost, time from the start, deviation and load that a label's key tells apart."""


@inline_kernel
def penalty(search: Search, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += search.penalties[lowest_bit(cuts)]
        cuts &= cuts - 1
    return total
