"""The set-partitioning model: choose routes so that each request is served once, or rejected."""

import re
from collections import defaultdict
from collections.abc import Iterable

from pulp import LpAffineExpression, LpProblem, LpVariable

from wardroute.formulations.milp_routes.columns import Column, plan_of_columns
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.task import Task

LONGEST_NAME = 90  # PuLP writes no name of more than 100 characters.


def cheapest_of_each_set(columns: Iterable[Column]) -> list[Column]:
    """Rules are about one route each, so legal routes of one robot for the same requests are alike."""
    cheapest: dict[object, Column] = {}
    for column in sorted(columns, key=lambda column: column.cost):
        cheapest.setdefault((column.robot, column.requests), column)
    return list(cheapest.values())


class Partitioning:
    """For plans with a number of robots in `sizes`. Costs are divided by `unit`."""

    def __init__(self, task: Task, columns: Iterable[Column], sizes: range, unit: float = 1.0) -> None:
        self._task, self.problem = task, LpProblem("wardroute_routes")
        self._routes: list[tuple[Column, LpVariable]] = []
        serving: defaultdict[str | None, list[LpVariable]] = defaultdict(list)
        of_robot: defaultdict[int, list[LpVariable]] = defaultdict(list)
        for number, column in enumerate(columns):
            stops = [stop.request or "depot" for stop in column.tail]
            chosen = self.problem.add_variable(_name("route", number, *stops), cat="Binary")
            self._routes.append((column, chosen))
            of_robot[column.robot].append(chosen)
            for name in column.requests:
                serving[name].append(chosen)

        price = task.instance.parameters.rejection_cost / unit
        costs = [(chosen, column.cost / unit) for column, chosen in self._routes]
        costs.append((self.problem.add_variable("earlier_rejections", 1, 1), price * len(task.rejected)))
        for number, request in enumerate(task.requests):
            if task.may_reject(request):
                rejected = self.problem.add_variable(_name("rejected", number, request.id), cat="Binary")
                serving[request.id].append(rejected)
                costs.append((rejected, price))
            self.problem += _sum(serving[request.id]) == 1, _name("serve", number, request.id)
        self.problem += LpAffineExpression(costs)

        paid = len(task.robots)
        for index in range(paid):
            self.problem += _sum(of_robot[index]) == 1, _name("paid_robot", index)
        for index, name in enumerate(task.spare_robots, paid):
            if name is not None and of_robot[index]:
                self.problem += _sum(of_robot[index]) <= 1, _name("spare_robot", index, name)
        robots = self.problem.add_variable("robots", sizes[0], sizes[-1], cat="Integer")
        self.problem += _sum(chosen for _, chosen in self._routes) == robots, "count_robots"

    def plan(self) -> Plan:
        """What the solver's values say. It is not yet verified."""
        chosen = [column for column, variable in self._routes if (variable.varValue or 0.0) > 0.5]
        return plan_of_columns(self._task, chosen)


def _sum(variables: Iterable[LpVariable]) -> LpAffineExpression:
    return LpAffineExpression([(variable, 1) for variable in variables])


def _name(*parts: object) -> str:
    return re.sub(r"[^A-Za-z0-9]", "_", "_".join(map(str, parts)))[:LONGEST_NAME]
