"""A binary variable for each arc, and the expressions that the constraints of the MILP are written in."""

from pulp import LpAffineExpression, LpProblem, LpVariable, lpSum

from wardroute.formulations.milp.arcs import Arc, ArcGraph, grouped
from wardroute.formulations.proof import Part
from wardroute.model.plans.plan import Plan

# Rounding leaves coefficients this small where 0 is meant, and CBC then cuts off legal plans.
NOISE = 5e-9


class ArcModel:
    noise = NOISE

    def __init__(self, part: Part, graph: ArcGraph, arcs: list[Arc]) -> None:
        self.part, self.graph = part, graph
        self.problem = LpProblem("wardroute")
        self.arcs = arcs
        self.entering, self.leaving = grouped(self.arcs, "target"), grouped(self.arcs, "origin")
        self.used = {arc: self.problem.add_variable(self._name("x", arc), cat="Binary") for arc in self.arcs}
        self.one = self.problem.add_variable("sunk", 1, 1)
        self.costs = LpAffineExpression({self.one: part.sunk})
        self.delay: dict[Arc, LpAffineExpression] = {}
        self.above_least: dict[tuple[str, Arc], LpVariable] = {}
        """By kind and arc: the variable of each flow that has a range."""

    def plan(self) -> Plan:
        return self.graph.plan(arc for arc, used in self.used.items() if used.value() > 0.5)

    def _name(self, kind: str, arc: Arc) -> str:
        layer = f"_layer{arc.layer}" if len(self.graph.layers) > 1 else ""
        return f"{kind}_{self.label(arc.origin)}_{'0_' * arc.reloads}{arc.target}{layer}"

    def label(self, node: int) -> str:
        if node in self.graph.new:
            return f"new{-1 - node}" if len(self.graph.new) > 1 else "new"
        return f"robot{-1 - node}" if node < 0 else str(node)

    def arrival(self, node: int, zero: float) -> LpAffineExpression:
        """Its time from `zero`, which keeps the numbers small; or 0 if it is rejected."""
        entering = self.entering[node]
        return lpSum(self.delay[arc] for arc in entering) + self.weigh(
            {arc: arc.soonest - zero for arc in entering}
        )

    def count(self, arcs: list[Arc]) -> LpAffineExpression:
        return self.weigh(dict.fromkeys(arcs, 1.0))

    def weigh(self, weights: dict[Arc, float]) -> LpAffineExpression:
        return LpAffineExpression({self.used[arc]: by for arc, by in weights.items() if abs(by) > self.noise})

    def _flow(self, kind: str, arc: Arc, least: float, most: float, size: float = 1.0) -> LpAffineExpression:
        """A quantity from `least` to `most` if the arc is used, and 0 if not. Its noise grows with `size`."""
        flow = self.weigh({arc: least})
        if most - least > self.noise * size:
            self.part.check_time()
            name, width = self._name(kind, arc), most - least
            self.above_least[kind, arc] = more = self.problem.add_variable(name, 0, width)
            self.problem += LpAffineExpression({more: 1, self.used[arc]: -width}) <= 0, f"range_of_{name}"
            flow.addterm(more, 1)
        return flow
