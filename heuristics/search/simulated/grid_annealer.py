"""An annealer whose totals are those of the grid."""

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.cooling import Cooling
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.simulated.grid_annealing import anneal_on_grid, correct_estimates
from wardroute.heuristics.search.simulated.grid_prices import grid_prices
from wardroute.heuristics.search.solution.state import FEW_NODES, SMALL_THOROUGH_CHANCE, State
from wardroute.model.budget import Budget
from wardroute.model.plans.simulated.delays import Resolution
from wardroute.model.tasks.network import Network, Records
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

QUICK = Resolution(points_a_deviation=2.0, near_points=128, far_points=0, negligible=1e-6, compensates=True)
# The chance of a ruin of short strings, as lateness outweighs this share of the travel. A tight fleet seldom
# has as good a way to put a long string back.
SHORT_STRING_CHANCE, TRAVEL_SHARE = 0.75, 0.3
# A cap on the cooling's weight on travel. Tight fleets did worse with more, and with much less.
MOST_TRAVEL_WEIGHT = 10.0


class GridAnnealer(Annealer):
    def __init__(
        self,
        task: Task,
        problem: Problem,
        budget: Budget,
        timer: Timer,
        iterations: int | None,
        *,
        pooling: bool = False,
        resolution: Resolution = QUICK,
    ) -> None:
        super().__init__(problem, budget, timer, iterations, pooling=pooling)
        self._prices = {id(state): grid_prices(task, problem, resolution) for state in self._states}
        for state in self._states if len(self.network.nodes) <= FEW_NODES else ():
            state.tally["thorough_chance"] = SMALL_THOROUGH_CHANCE

    def _after_beginning(self, state: State, links: Records) -> None:
        correct_estimates(self.network, state, self._prices[id(state)])

    def _cooling(self, state: State, heat: float) -> Cooling:
        hot, cold, weight = super()._cooling(state, heat)
        return Cooling(hot, cold, min(weight, MOST_TRAVEL_WEIGHT))

    def _anneal(
        self, network: Network, state: State, steps: int, temperature: float, cooling: float, surcharge: float
    ) -> None:
        tally = state.tally[0]
        lateness, travel = tally["best_lateness"], self.network.travel_cost * tally["best_travel"]
        tightness = lateness / (lateness + TRAVEL_SHARE * travel) if lateness > 0 else 0.0
        tally["short_string_chance"] = SHORT_STRING_CHANCE * tightness
        anneal_on_grid(network, state, self._prices[id(state)], steps, temperature, cooling, surcharge)
