"""What stands in for a proof that has no time or no memory: the simple bound, or else no bound."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from wardroute.formulations.branch_and_price import memory
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.instances.reading.errors import note
from wardroute.model.plans.plan import Plan
from wardroute.model.result import Result
from wardroute.model.solver import Outcome, restated
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.bound_limits import has_time_for_simple_bound

Answer = TypeVar("Answer")

OUT_OF_MEMORY = "the proof ran out of memory. It takes more memory, or fewer requests (--first N)"


def unless_out_of_memory(work: Callable[[], Answer]) -> Answer | None:
    try:
        return work()
    except Exception as error:
        if not memory.is_out_of_memory(error):
            raise
    return None


def attempted(proof: Callable[[], Answer]) -> Answer | None:
    """None if memory runs out. Libraries stay loaded even then, so room is kept for finishing the plan."""

    def with_room_kept() -> Answer:
        with memory.kept_free(memory.FINISHING_BYTES):
            memory.require_room_for_code()
            return proof()

    return unless_out_of_memory(with_room_kept)


def bounds_instead(task: Task, reason: str, seconds: float | None = None) -> dict[int, float] | None:
    """The simple bounds, if even they fit. A note gives the `reason` why there is no better one."""
    if not has_time_for_simple_bound(task, seconds):
        note(f"There is no bound: {reason}. Even a simple bound needs a longer --time-limit.")
        return None
    bounds = unless_out_of_memory(lambda: simple_bounds(task))
    note(f"{'There is no bound' if bounds is None else 'The bound is only a simple one'}: {reason}.")
    return bounds


def outcome_with(task: Task, plan: Plan, cost: float, bounds: Mapping[int, float] | None) -> Outcome:
    """`bounds` has every size of fleet, or is None for no bound."""
    if bounds is None:
        return Outcome("unknown", plan, cost, 0.0)
    return restated(task, plan, cost, Outcome("feasible", plan, cost, min(bounds.values()), bounds))


def has_bound(outcome: Outcome) -> bool:
    return outcome.status != "unknown" or outcome.bound > 0


def with_claims(result: Result, outcome: Outcome) -> Result:
    """Without a bound the plan is only feasible, and has no gap."""
    if not has_bound(outcome):
        return replace(result, status="feasible")
    return replace(result, status=outcome.status, bound=outcome.bound, fleet_bounds=outcome.fleet_bounds)
