"""The arc model with every legal plan in it, in the user's units."""

import math
from collections.abc import Iterator
from statistics import median

from pulp import LpAffineExpression, LpConstraint, LpVariable

from wardroute.formulations.milp.arc_model import NOISE
from wardroute.formulations.milp.arcs import END, Arc, ArcGraph
from wardroute.formulations.milp.cliques import Clique
from wardroute.formulations.milp.pruning import possible_arcs
from wardroute.formulations.milp.two_index import TwoIndexModel
from wardroute.formulations.milp.whole.exact_times import forbid_idling
from wardroute.formulations.milp.whole.robot_index import RobotIndex
from wardroute.formulations.milp.whole.rows import ROUNDING
from wardroute.formulations.proof import Part
from wardroute.model.plans.evaluate import schedules
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.visit import Visit
from wardroute.model.tasks.anchor import sunk_cost
from wardroute.model.tasks.network import NodeNumbers
from wardroute.model.tasks.task import Task, tails_of
from wardroute.runtime.clock import Timer

Values = dict[LpVariable, float]

# From an equation of stage 2 to the one that says the same in stage 1.
IN_STAGE_ONE = {13: 1, 14: 2, 15: 3, 17: 6, 21: 10, 22: 11, 24: 1}
# By the first word of a variable's name.
EQUATION_OF = {"x": 22, "delay": 21, "rank": 21, "late": 12, "load": 17, "rejected": 23, "new": 24}


class WholeModel(TwoIndexModel):
    def __init__(self, task: Task, *, exact_times: bool = False) -> None:
        """`task` is in the mean objective."""
        sizes, paid = task.fleet_sizes, len(task.robots)
        self._is_stage_one = task.is_stage_one
        super().__init__(
            Part(task, sizes.start - paid, sizes.stop - 1 - paid, math.inf, sunk_cost(task), Timer())
        )
        self.task, self.exact_times, self.numbers = task, exact_times, NodeNumbers(task)
        self._by_ends = {_ends(arc): arc for arc in self.arcs}
        # A copy, as the user may add terms in place.
        self.problem.setObjective(self.costs.copy())
        self.problem.objective.name = f"{self.cite(13)}_cost"
        for variable in self.problem.variables():
            if equation := EQUATION_OF.get(variable.name.partition("_")[0]):
                variable.name = f"{variable.name}_{self.cite(equation)}"
        if exact_times:
            forbid_idling(self)
        self.robot_index = RobotIndex(self)
        if task.change_cost == math.inf:
            self._pin_open_requests()
        self._built_in = {row.name for row in self.problem.constraints()}

    def _choose_arcs(self, part: Part) -> tuple[ArcGraph, list[Arc], list[Clique]]:
        graph = ArcGraph(part.task, every_reload=True)
        arcs = possible_arcs(graph, part)
        # The task is not scaled, so what counts as rounding has to follow its units.
        step = median([arc.duration for arc in arcs if arc.duration] or [1.0])
        self.noise = NOISE * min(1.0, step, graph.largest_load or 1.0)
        return graph, arcs, []

    def cite(self, equation: int) -> str:
        return super().cite(IN_STAGE_ONE.get(equation, equation) if self._is_stage_one else equation)

    @property
    def load_unit(self) -> float:
        return 1.0

    def _load_balance(self, arriving: LpAffineExpression, leaving: LpAffineExpression) -> LpConstraint:
        """An equation, so that a load in the model is the plan's real one."""
        return arriving == leaving

    def _pin_open_requests(self) -> None:
        for index, robot in enumerate(self.task.robots):
            for node in self.numbers.of(stop for stop in robot.tail if stop.kind == "delivery"):
                self.problem += self.robot_index.serves(index)[node] == 1, f"stay_on_robot_{node}"

    def users_constraints(self) -> list[LpConstraint]:
        built_in = self._built_in | self.robot_index.row_names
        return [row for row in self.problem.constraints() if row.name not in built_in]

    def same_arc(self, arc: Arc) -> Arc | None:
        """This model's arc for one that has another range of arrivals."""
        return self._by_ends.get(_ends(arc))

    def choices(self) -> list[LpVariable]:
        """The binary variables that make a plan."""
        return [*self.used.values(), *self.rejected.values(), *self.robot_index.firsts()]

    def plan_at(self, values: Values) -> Plan:
        plan = self.graph.plan(arc for arc, used in self.used.items() if values[used] > 0.5)
        return self.robot_index.rearranged(plan, values)

    def values_at(self, plan: Plan) -> Values:
        """Of the variables that a legal plan decides, with the evaluator's times and loads."""
        task, graph = self.task, self.graph
        values = dict.fromkeys(self.used.values(), 0.0) | {self.one: 1.0}
        values |= {more: 0.0 for (kind, _), more in self.above_least.items() if kind != "next_kept"}
        arrival = 0.0
        for arc, origin, target in self._legs(plan):
            values[self.used[arc]] = 1.0
            if origin is None:
                arrival = arc.soonest
                continue
            # The evaluator rounds large times. Where that is all the difference, the model's sum is nearer.
            arrival, real = max(arc.soonest, arrival + arc.duration), target.arrival - graph.start
            if abs(real - arrival) > ROUNDING * abs(target.arrival):
                arrival = real
            delay = max(0.0, arrival - arc.soonest)
            in_time = min(delay, self.due(arc) - arc.soonest)
            load = origin.delivered - graph.demand[arc.origin]
            for kind, value in (("delay", in_time), ("late", delay - in_time), ("load", load)):
                if (kind, arc) in self.above_least:
                    values[self.above_least[kind, arc]] = value
        for node, rejected in self.rejected.items():
            values[rejected] = float(task.requests[node - 1].id in plan.rejected)
        values[self.new_robots] = len(plan.routes) - len(task.robots)
        return values | self.robot_index.values_at(plan)

    def _legs(self, plan: Plan) -> Iterator[tuple[Arc, Visit | None, Visit]]:
        """Each arc of the plan, with the visit to its origin unless that is a start, and to its target."""
        timed = iter(schedules(self.task.instance, plan, "mean"))
        for index, tail in enumerate(tails_of(self.task, plan)):
            if not tail and index >= len(self.task.robots):
                continue
            visits, origin = next(timed), self.robot_index.start_of(index)
            layer, before, reloads = self.graph.layer_of[origin], None, False
            open_visits = visits[len(visits) - len(tail) :]
            for node, visit in zip(self.numbers.of(tail[:-1]), open_visits, strict=False):
                if node != END:
                    yield self._by_ends[origin, node, layer, reloads], before, visit
                    origin, before = node, visit
                reloads = node == END
            yield self._by_ends[origin, END, layer, False], before, visits[-1]


def _ends(arc: Arc) -> tuple[int, int, int, bool]:
    return arc.origin, arc.target, arc.layer, arc.reloads
