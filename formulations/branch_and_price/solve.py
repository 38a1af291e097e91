"""Branch-and-price for any task of either stage, in any objective."""

from wardroute.formulations.branch_and_price.graph import PricingGraph, build_graph
from wardroute.formulations.branch_and_price.memory import allowance
from wardroute.formulations.branch_and_price.pricing.pricer import Pricer
from wardroute.formulations.branch_and_price.tree.context import Context
from wardroute.formulations.branch_and_price.tree.incumbent import Incumbent
from wardroute.formulations.branch_and_price.tree.root import root_branches
from wardroute.formulations.branch_and_price.tree.rounds import work_on
from wardroute.formulations.branch_and_price.tree.tree import Tree, Work
from wardroute.formulations.scaled_solve import solve_scaled
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Outcome, conclude
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

# Kept back from a time limit for a step that cannot be stopped, such as building a grid.
RESERVED_SHARE, RESERVED_SECONDS, SECONDS_A_PAIR = 0.02, 0.3, 7e-7


def solve_exact(task: Task, budget: Budget, warm_start: Plan | None = None) -> Outcome:
    """The best plan found, and a bound for each number of robots. Without a time limit it runs to a proof."""
    return solve_scaled(task, budget, warm_start, search_tree)


def keep_back_a_step(timer: Timer, graph: PricingGraph) -> None:
    longest_step = (
        min(RESERVED_SHARE * timer.limit, RESERVED_SECONDS) + SECONDS_A_PAIR * len(graph.nodes) ** 2
    )
    timer.limit -= min(timer.limit / 2, longest_step)


def search_tree(task: Task, budget: Budget, start: Plan, work: Work = work_on) -> Outcome:
    """For a task in sane units."""
    timer, graph = Timer(budget.time_limit), build_graph(task)
    keep_back_a_step(timer, graph)
    context = Context(Pricer(graph, timer, allowance(task, budget.workers)), Incumbent(task, graph, start))
    bounds = Tree(root_branches(context), context, budget, work).search()
    return conclude(task, context.incumbent.plan, float(bounds.min()), dict(enumerate(bounds.tolist())))
