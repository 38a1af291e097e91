"""The index k of the paper's variables, added to the arc model for one robot at a time.

Robots count as in `Task.plan`: those that are paid for, then the spare ones.
"""

from collections import defaultdict

from pulp import LpConstraint, LpVariable, lpSum

from wardroute.formulations.milp.arcs import END, Arc
from wardroute.formulations.milp.two_index import TwoIndexModel
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.network import NodeNumbers
from wardroute.model.tasks.task import tails_of


class RobotIndex:
    def __init__(self, model: TwoIndexModel) -> None:
        self.model, self.task = model, model.part.task
        graph, paid = model.graph, len(self.task.robots)
        self._starts = list(graph.paid)
        if self.task.instance.robots:
            start_of = {spare: start for start, spares in graph.new.items() for spare in spares}
            self._starts += [start_of[spare] for spare in range(len(start_of))]
        else:
            self._starts += [-1 - paid] * model.part.most
        self._serves: dict[int, dict[int, LpVariable]] = {}
        self._first: dict[int, dict[int, LpVariable]] = {}
        """By new robot and node: whether its route begins there."""
        self.row_names: set[str] = set()

    def __len__(self) -> int:
        return len(self._starts)

    def start_of(self, robot: int) -> int:
        return self._starts[robot]

    def firsts(self) -> list[LpVariable]:
        return [variable for first in self._first.values() for variable in first.values()]

    def beyond(self, new_robots: int) -> list[LpVariable]:
        """The variables that are 0 in a plan with at most so many new robots."""
        if self.task.instance.robots:
            return []
        unused = [robot for robot in self._first if robot >= len(self.task.robots) + new_robots]
        return [
            each for robot in unused for each in (*self._first[robot].values(), *self._serves[robot].values())
        ]

    def serves(self, robot: int) -> dict[int, LpVariable]:
        """By node: whether it is on this robot's route."""
        if robot not in self._serves:
            self._serves[robot] = {
                node: self.model.problem.add_variable(
                    f"on_robot_{node}_{robot}_{self.model.cite(14)}", cat="Binary"
                )
                for node in self.model.graph.requests
            }
            self._begin_route(robot)
            self._follow_route(robot)
        return self._serves[robot]

    def _add(self, row: LpConstraint, name: str) -> None:
        self.model.problem.addConstraint(row, name)
        self.row_names.add(name)

    def _begin_route(self, robot: int) -> None:
        model, start = self.model, self._starts[robot]
        if start in model.graph.new:
            self._take_one_route(robot)
        for node, serves in self._serves[robot].items():
            entering = model.entering[node]
            begins = model.count([arc for arc in entering if arc.origin == start])
            if robot in self._first:
                begins = self._first[robot].get(node, 0)
            continues = model.count([arc for arc in entering if arc.origin > 0])
            self._add(serves >= begins, f"robot_{robot}_begins_at_{node}")
            self._add(serves <= begins + continues, f"robot_{robot}_reaches_{node}")

    def _take_one_route(self, robot: int) -> None:
        """Robots that are alike share a start. The routes that nobody takes go to those without variables."""
        model, start = self.model, self._starts[robot]
        arcs = model.leaving[start]
        self._first[robot] = {
            arc.target: model.problem.add_variable(
                f"first_{arc.target}_{robot}_{model.cite(22)}", cat="Binary"
            )
            for arc in arcs
        }
        alike = [first for other, first in self._first.items() if self._starts[other] == start]
        for arc in arcs:
            takers = lpSum(first[arc.target] for first in alike)
            self._add(takers <= model.used[arc], f"robot_{robot}_alone_at_{arc.target}")
        is_used = lpSum(self._first[robot].values())
        self._add(is_used <= 1, f"robot_{robot}_has_one_route")
        if self.task.instance.robots:
            left_over = model.count(arcs) - lpSum(variable for first in alike for variable in first.values())
            self._add(left_over <= self._starts.count(start) - len(alike), f"robot_{robot}_leaves_enough")
        else:
            # A plan numbers its routes without gaps, so the number of robots says whether this one is used.
            before = robot - len(self.task.robots)
            self._add(model.new_robots >= (before + 1) * is_used, f"robot_{robot}_is_counted")
            self._add(
                model.new_robots <= before + (model.part.most - before) * is_used, f"robot_{robot}_is_used"
            )

    def _follow_route(self, robot: int) -> None:
        serves = self._serves[robot]
        between: defaultdict[tuple[int, int], list[Arc]] = defaultdict(list)
        for arc in self.model.arcs:
            if arc.origin > 0 and arc.target != END:
                between[min(arc.origin, arc.target), max(arc.origin, arc.target)].append(arc)
        for (one, other), arcs in between.items():
            apart = 1 - self.model.count(arcs)
            self._add(serves[one] - serves[other] <= apart, f"robot_{robot}_links_{one}_{other}")
            self._add(serves[other] - serves[one] <= apart, f"robot_{robot}_links_{other}_{one}")

    def values_at(self, plan: Plan) -> dict[LpVariable, float]:
        routes = dict(enumerate(map(NodeNumbers(self.task).of, tails_of(self.task, plan))))
        values: dict[LpVariable, float] = {}
        for robot, serves in self._serves.items():
            route = routes.get(robot, [])
            values |= {variable: float(node in route) for node, variable in serves.items()}
            for node, variable in self._first.get(robot, {}).items():
                values[variable] = float(route[:1] == [node])
        return values

    def rearranged(self, plan: Plan, values: dict[LpVariable, float]) -> Plan:
        """The same routes, each with the robot that takes it at these values."""
        numbers, tails = NodeNumbers(self.task), tails_of(self.task, plan)
        tails += [()] * (len(self) - len(tails))
        for start in self.model.graph.new:
            robots = [robot for robot, its_start in enumerate(self._starts) if its_start == start]
            routes = {numbers.of(tails[robot])[0]: tails[robot] for robot in robots if tails[robot]}
            for robot in sorted(robots, key=lambda robot: robot not in self._first):
                if robot in self._first:
                    begins = [node for node, first in self._first[robot].items() if values[first] > 0.5]
                else:
                    begins = list(routes)
                tails[robot] = routes.pop(begins[0], ()) if begins else ()
        return self.task.plan(tails, plan.rejected[len(self.task.rejected) :])
