"""For a long budget and short routes: many short annealing runs, whose routes are put together again."""

from collections import Counter

import numpy as np

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.fleet_race import FleetRace
from wardroute.heuristics.search.recombination.recombiner import Recombiner
from wardroute.model.tasks.network import Records

# In iterations for each stop: a run, the settling of a recombined plan, and what recombining counts as.
RUN, SETTLING, RECOMBINING = 45, 5, 200
RUNS_A_TURN = 4
# A run starts from nothing or from the best plan by these chances, and else from the rounded relaxation.
FRESH_CHANCE, BEST_CHANCE = 0.15, 0.25
# Each is varied at random by up to the factor HEAT_SPREAD.
BEST_HEAT, ROUNDED_HEAT, HEAT_SPREAD = 0.6, 0.42, 2.0
SETTLING_HEAT = 0.05
# Another size of fleet than the leader's gets at most one turn in so many.
RIVAL_TURN = 5
# The share of a relaxation's cost that more routes might remove after its first turn.
REMOVABLE_COST = 0.3
# As a share of the cost.
LEAST_GAIN = 1e-4


class Restarts:
    def __init__(self, annealer: Annealer, race: FleetRace) -> None:
        self._annealer, self._race, self._stops = annealer, race, len(annealer.network.nodes)
        self._random = np.random.default_rng(annealer.budget.seed)
        self._recombiner, self._turns = Recombiner(annealer, self._random), Counter[int]()

    def run(self, until: float, patience: float = 1.0) -> None:
        """Enter plans in the race until this share of the budget is spent, or `patience` without a gain."""
        annealer, race = self._annealer, self._race
        best, last_gain = race.leader.total, annealer.spent
        while not annealer.has_spent(min(until, last_gain + patience)):
            fleet = self._next_fleet()
            self._turns[fleet] += 1
            links = self._recombiner.cheaper_plan(fleet, race.best_with(fleet), until)
            annealer.charge(RECOMBINING * self._stops)
            if links is not None:
                self._anneal(links, SETTLING_HEAT, fleet, SETTLING, 1.0)
            for _ in range(RUNS_A_TURN):
                if not annealer.has_spent(until):
                    self._anneal(*self._start(fleet), fleet, RUN, until)
            if race.leader.total < best * (1 - LEAST_GAIN):
                best, last_gain = race.leader.total, annealer.spent

    def _anneal(self, links: Records, heat: float, fleet: int, length: int, until: float) -> None:
        share = until - self._annealer.spent
        self._race.note(fleet, self._annealer.run(links, fleet, share, most=length * self._stops, heat=heat))

    def _start(self, fleet: int) -> tuple[Records, float]:
        """Links and a heat."""
        best, chance = self._race.best_with(fleet).links, self._random.random()
        spread = HEAT_SPREAD ** self._random.uniform(-1, 1)
        if chance < FRESH_CHANCE:
            return np.zeros_like(best), 1.0
        if chance < FRESH_CHANCE + BEST_CHANCE:
            return best, BEST_HEAT * spread
        return self._recombiner.rounded(fleet), ROUNDED_HEAT * spread

    def _next_fleet(self) -> int:
        race = self._race
        if self._turns.total() % RIVAL_TURN == 1:
            hopeful = {size: self._optimistic_total(size) for size in race.rivals() if size != race.fleet}
            if hopeful and min(hopeful.values()) < race.leader.total:
                return min(hopeful, key=hopeful.__getitem__)
        return race.fleet

    def _optimistic_total(self, fleet: int) -> float:
        if (estimate := self._recombiner.estimate(fleet)) is None:
            return self._race.optimistic_total(fleet, runs=1)
        robots = self._annealer.problem.cheapest_robot * fleet
        return robots + estimate * (1 - REMOVABLE_COST / self._turns[fleet] ** 2)
