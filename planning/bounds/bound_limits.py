"""Whether a bound can keep to its time and its memory, judged before any is spent."""

import math

from wardroute.formulations.branch_and_price import memory
from wardroute.model.problem.instance import locations_in_use
from wardroute.model.tasks.task import Task

# From the start of an exact method to its first table, in steps that cannot be stopped: for each pair of
# nodes, each pair of locations in use, and each stop of the instance.
SECONDS_A_PAIR, SECONDS_A_LEG, SECONDS_A_STOP = 2e-6, 2e-7, 3e-4
# Likewise for the simple bound.
SIMPLE_SECONDS_A_LEG, SIMPLE_SECONDS_A_STOP = 2e-9, 3e-5
# Work this short is done whatever the time limit, so that a small task always has its bound.
NEGLIGIBLE_SECONDS = 0.25


def start_seconds(task: Task) -> float:
    legs = len(locations_in_use(task.instance)) ** 2
    pairs = memory.node_count(task) ** 2
    return SECONDS_A_PAIR * pairs + SECONDS_A_LEG * legs + SECONDS_A_STOP * _all_stops(task)


def has_time_to_start(task: Task, seconds: float | None, runs: int = 1) -> bool:
    """For so many runs of an exact method."""
    needed = start_seconds(task)
    return seconds is None or needed <= max(seconds / runs, NEGLIGIBLE_SECONDS)


def has_time_for_simple_bound(task: Task, seconds: float | None) -> bool:
    legs = min(memory.node_count(task), len(task.instance.locations)) * len(task.instance.locations)
    needed = SIMPLE_SECONDS_A_LEG * legs + SIMPLE_SECONDS_A_STOP * _all_stops(task)
    return seconds is None or needed <= seconds or has_time_to_start(task, seconds)


def obstacle(task: Task, seconds: float | None) -> str | None:
    """Why no exact method can be started, and what would help. None if one can."""
    # A day has many decisions, and a note that is the same for all of them is printed once.
    is_decision = task.now is not None
    size = f"{len(task.activities):,} stops on {len(task.instance.locations):,} locations"
    what = "the larger decisions" if is_decision else size
    if not memory.fits_in_memory(task):
        return (
            f"a proof for {what} would need more than {memory.PROCESS_BYTES / 1e9:g} GB of memory. "
            "It takes fewer requests (--first N) or fewer locations"
        )
    if has_time_to_start(task, seconds):
        return None
    # A bound may get only three quarters of the limit, and the plan has to be checked.
    limit = "a longer --time-limit" if is_decision else f"--time-limit {math.ceil(1.5 * start_seconds(task))}"
    return f"a proof for {what} cannot begin in the time given. It can with {limit}"


def _all_stops(task: Task) -> int:
    """Those that are done count too, as each pricing of a plan reads them."""
    return sum(2 if request.pickup else 1 for request in task.instance.requests)
