"""`replan`: at each request, optimise all open stops as if no other were to come."""

from wardroute.heuristics.search.solver import search
from wardroute.model.budget import Budget
from wardroute.model.plan import Plan
from wardroute.model.task import Task


def replan(task: Task, budget: Budget) -> Plan:
    return search(task, budget)
