"""What solvers and policies are called with, and what an exact method may claim."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance, robot_types
from wardroute.model.tasks.task import Task
from wardroute.runtime.errors import SolverError

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

# Relative. It absorbs the solvers' rounding; none of them is allowed to stop early on a gap this wide.
OPTIMALITY_TOLERANCE = 1e-6


def cost_tolerance(instance: Instance, cost: float) -> float:
    """How far a bound may lie from `cost` and still meet it, whatever the currency.

    Next to nothing cannot be met to a share of itself. So a cost counts as at least 1, or as a thousandth
    of the cheapest thing that has a price if that is less.
    """
    if cost >= 1.0:
        return OPTIMALITY_TOLERANCE * cost
    prices = instance.parameters
    times = np.append(instance.travel, [request.service for request in instance.requests])
    shortest = float(times[times > 0].min(initial=1.0))
    things = [prices.robot_cost, prices.rejection_cost, *(robot.cost or 0.0 for robot in instance.robots)]
    things += [(request.lateness_cost or 0.0) * shortest for request in instance.requests]
    things += [prices.travel_cost * shortest, prices.lateness_cost * shortest]
    return OPTIMALITY_TOLERANCE * max(cost, min([1.0, *(price / 1000 for price in things if price)]))


class Solver(Protocol):
    """A static method: any function that answers stage 1's task."""

    def __call__(self, task: Task, budget: Budget, /) -> Plan: ...


class Policy(Protocol):
    """A dispatch policy: any function that answers the task of one decision."""

    def __call__(self, task: Task, budget: Budget, /) -> Plan: ...


@dataclass(frozen=True)
class Outcome:
    """An exact method's answer. `objective` and `bound` are whole-plan totals in the task's objective."""

    status: Status
    plan: Plan | None
    objective: float | None
    bound: float
    fleet_bounds: Mapping[int, float] | None = None
    """For plans with exactly so many robots: the plan's own number, and each other that is not ruled out."""


def restated(task: Task, plan: Plan, cost: float, *proofs: Outcome, idle_robots: bool = False) -> Outcome:
    """The bounds of `proofs`, for a plan of this `cost` that need not be theirs, or in their objective.

    With `idle_robots` a plan may have robots that are paid for and serve nothing, as a day can.
    """
    bound, by_size = max(proof.bound for proof in proofs), None
    for proof in proofs:
        if proof.fleet_bounds is not None and proof.objective is not None:
            # A size that a proof rules out has no plan that is cheaper than the proof's own.
            tolerance = cost_tolerance(task.instance, proof.objective)
            ruled_out = proof.objective - (tolerance if cost > proof.objective + tolerance else 0.0)
            price = min(robot.cost for robot in robot_types(task.instance))
            sizes = range(task.fleet_sizes.start, max(task.fleet_sizes.stop, len(plan.routes) + 1))
            by_size = {size: max(proof.fleet_bounds.get(size, ruled_out), price * size) for size in sizes}
            for size in sizes[1:] if idle_robots else ():
                by_size[size] = min(by_size[size], by_size[size - 1] + price)
    return _claims(task, plan, cost, bound, by_size)


def conclude(
    task: Task, plan: Plan | None, bound: float, fleet_bounds: Mapping[int, float] | None = None
) -> Outcome:
    """Verify and price `plan`, and call it optimal only if the proven `bound` meets that price.

    A number of robots that `fleet_bounds` lacks has no plan that is cheaper than `plan`.
    """
    if plan is None:
        return Outcome("unknown", None, None, bound)
    task.verify(plan)
    return _claims(task, plan, task.cost(plan), bound, fleet_bounds)


def _claims(
    task: Task, plan: Plan, objective: float, bound: float, fleet_bounds: Mapping[int, float] | None
) -> Outcome:
    tolerance = cost_tolerance(task.instance, objective)
    if bound > objective + tolerance:
        raise SolverError(
            f"the bound {bound} exceeds the cost {objective} of a legal plan; please report this"
        )
    status: Status = "optimal" if bound >= objective - tolerance else "feasible"
    if fleet_bounds is not None:
        own = len(plan.routes)
        by_size = {size: max(bound, each) for size, each in sorted({own: objective, **fleet_bounds}.items())}
        fleet_bounds = {
            size: min(each, objective)
            for size, each in by_size.items()
            if size == own or each < objective - tolerance
        }
    return Outcome(status, plan, objective, min(bound, objective), fleet_bounds)
