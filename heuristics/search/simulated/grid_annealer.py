"""An annealer whose totals are those of the grid."""

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.cooling import Cooling
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.simulated.grid_annealing import anneal_on_grid, correct_estimates
from wardroute.heuristics.search.simulated.grid_prices import grid_prices
from wardroute.heuristics.search.solution.state import State
from wardroute.model.budget import Budget
from wardroute.model.plans.simulated.delays import Resolution
from wardroute.model.tasks.network import Network
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

QUICK = Resolution(points_a_deviation=2.0, near_points=128, far_points=0, negligible=1e-6, compensates=True)
# Where lateness costs more than travel, most ruins take short strings. A long one seldom goes back as well.
SHORT_STRING_CHANCE = 0.9
HOT_SHARE, COLD_SHARE, MOST_TRAVEL_WEIGHT = 0.75, 1.0, 12.0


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

    def _after_beginning(self, state: State) -> None:
        correct_estimates(self.network, state, self._prices[id(state)])

    def _cooling(self, state: State, heat: float) -> Cooling:
        hot, cold, weight = super()._cooling(state, heat)
        return Cooling(
            hot * HOT_SHARE, min(cold * COLD_SHARE, hot * HOT_SHARE), min(weight, MOST_TRAVEL_WEIGHT)
        )

    def _anneal(
        self, network: Network, state: State, steps: int, temperature: float, cooling: float, surcharge: float
    ) -> None:
        tally = state.tally[0]
        lateness, travel = tally["best_lateness"], self.network.travel_cost * tally["best_travel"]
        tally["short_string_chance"] = (
            SHORT_STRING_CHANCE * lateness / (lateness + EVEN * travel) if lateness > 0 else 0.0
        )
        anneal_on_grid(network, state, self._prices[id(state)], steps, temperature, cooling, surcharge)


EVEN = 0.3
