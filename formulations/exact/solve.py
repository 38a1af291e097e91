"""Branch-and-price for stage 1, in either objective."""

from collections.abc import Iterable

from wardroute.formulations.exact.graph import build_graph
from wardroute.formulations.exact.incumbent import Incumbent, first_plan
from wardroute.formulations.exact.pricing import Pricer
from wardroute.formulations.exact.root import root_branch, simple_bounds
from wardroute.formulations.exact.routes import routes_of
from wardroute.formulations.exact.tree import Tree
from wardroute.model.budget import Budget, Timer, stopping_on_interrupt
from wardroute.model.errors import InputError
from wardroute.model.plan import Plan
from wardroute.model.solver import Outcome, conclude
from wardroute.model.task import Task


def solve_exact(
    task: Task, budget: Budget, warm_start: Plan | None = None, *, columns: Iterable[Plan] = ()
) -> Outcome:
    """The best plan found and a bound on every plan. Without a time limit it runs until the two meet.

    `warm_start` and `columns` are legal plans for the task. They only make it faster.
    """
    timer = Timer(budget.time_limit)
    _require_stage_one(task)
    plans = [*([] if warm_start is None else [warm_start]), *columns]
    for plan in plans:
        task.verify(plan)
    if not task.requests:
        return conclude(task, task.plan([]), 0.0)
    with stopping_on_interrupt():
        graph = build_graph(task)
        plans.append(first_plan(task, graph))
        incumbent = Incumbent(task, min(plans, key=task.cost))
        bounds = simple_bounds(graph, task.max_robots)
        root = root_branch(graph, bounds, routes_of(task, graph, [incumbent.plan]), routes_of(task, graph, plans))
        bound = Tree(root, Pricer(graph, timer), incumbent, budget).search()
    return conclude(task, incumbent.plan, bound)


def _require_stage_one(task: Task) -> None:
    if task.robots or task.now is not None or task.rejected or any(map(task.instance.is_dynamic, task.requests)):
        raise InputError(
            "branch-and-price solves stage 1 only: static requests, and no robot under way; "
            "use the MILP for a decision of the day or for hindsight"
        )
