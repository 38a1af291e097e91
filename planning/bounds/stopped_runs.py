"""The note on an exact run that ends at its time limit without a proof."""

import math

from wardroute.instances.reading.errors import note
from wardroute.model.solver import Outcome
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.bound_limits import obstacle
from wardroute.planning.methods import METHODS, Method
from wardroute.runtime.clock import Timer
from wardroute.runtime.interrupts import interrupted

# A solver is told to stop early enough to hand over its plan, and an outside one as early as this.
LEAST_SHARE_USED = 0.5
# From the likeliest to finish, as measured on Solomon's instances and on small hospitals with parcels.
BY_STRENGTH = ("exact", "milp-routes", "cpsat", "milp")
STOPPED = "stopped at its time limit, so the plan is not proven optimal"


def ran_out(timer: Timer) -> bool:
    return timer.limit < math.inf and timer.elapsed >= LEAST_SHARE_USED * timer.limit and not interrupted()


def note_if_stopped(task: Task, method: Method, outcome: Outcome, timer: Timer) -> None:
    if not method.exact or outcome.status == "optimal" or not ran_out(timer):
        return
    if method.name == "exact" and obstacle(task, timer.limit):  # It never began, and a note has said so.
        return
    note(f"{method.name} {STOPPED}. {_advice(task, method)}")


def _advice(task: Task, method: Method) -> str:
    for name in BY_STRENGTH:
        if name == method.name:
            break
        if METHODS[name].may_prove(task):
            return f"The method {name!r} is likelier to finish."
    return (
        "No other method is likelier to finish: give it a longer --time-limit, or fewer requests (--first N)."
    )
