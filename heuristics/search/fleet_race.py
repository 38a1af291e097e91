"""A race between fleet sizes. A robot costs more than all the travel, so their number decides."""

import math
from collections import Counter
from copy import copy

from wardroute.heuristics.search.annealer import Annealer, Found
from wardroute.heuristics.search.problem import Problem

# Shares of the budget: for one run, and spent when the race ends.
RUN_SHARE = 0.1
RACE_SHARE = 0.5
# The shares of a plan's travel that another robot might remove, and of its lateness that more search might.
REMOVABLE_TRAVEL = 0.5
REMOVABLE_LATENESS = 0.92
# A large fleet is first varied by this fraction of itself.
FIRST_STEP = 1 / 12


def running_cost(problem: Problem, found: Found) -> float:
    """With the premiums of its robots."""
    return found.total - problem.cheapest_robot * found.robots


class FleetRace:
    """The best plan for each limit on the fleet. Where robots are free, the task's own is the only one."""

    def __init__(self, annealer: Annealer, first: Found) -> None:
        self._annealer, self._problem, self._first = annealer, annealer.problem, first
        self.leader = first
        self._entries, self._runs = {self.fleet: first}, Counter[int]()
        self._step = max(1, int(FIRST_STEP * first.robots))

    @property
    def fleet(self) -> int:
        """The leader's."""
        network = self._problem.network
        return max(1, self.leader.robots) if network.robot_cost > 0 else network.max_robots

    def has_run(self, fleet: int) -> bool:
        return fleet in self._entries

    def best_with(self, fleet: int) -> Found:
        """The leader, if this size has not run yet."""
        return self._entries.get(fleet, self.leader)

    def note(self, fleet: int, found: Found) -> None:
        if fleet not in self._entries or found.total < self._entries[fleet].total:
            self._entries[fleet] = found
        if found.total < self.leader.total:
            self.leader = found
            self._entries[self.fleet] = found

    def copy(self) -> "FleetRace":
        """One that goes on from here by itself."""
        race = copy(self)
        race._entries = dict(self._entries)
        race._runs = Counter(self._runs)
        return race

    def take_in(self, other: "FleetRace") -> None:
        for fleet, found in other._entries.items():
            self.note(fleet, found)

    def rivals(self) -> list[int]:
        """The leader's size and those a step away, unless added robots cost more than they could save."""
        problem, network, leader = self._problem, self._problem.network, self.leader
        if not network.robot_cost > 0:
            return [self.fleet]
        rejections = network.rejection_cost * network.nodes["optional"].sum()
        travel = running_cost(problem, leader) - leader.lateness
        savings = leader.lateness + rejections + REMOVABLE_TRAVEL * travel
        affordable = int(savings / problem.cheapest_robot) if problem.cheapest_robot else self._step
        added = min(self._step, network.max_robots - leader.robots, affordable)
        fewest = max(1, network.paid_robots)
        return sorted({max(fewest, leader.robots + change) for change in (-self._step, 0, added)})

    def untried_rival(self) -> int | None:
        """If all have run, the step shrinks."""
        while self._step > 1 and all(map(self.has_run, self.rivals())):
            self._step //= 2
        return next((size for size in self.rivals() if not self.has_run(size)), None)

    def optimistic_total(self, fleet: int, runs: int = 0) -> float:
        """A total that this size may yet reach. Short runs leave much lateness that others remove.

        The more `runs` it has had, by default those of the race, the less is expected of more.
        """
        if fleet not in self._entries:
            return self._problem.cheapest_robot * fleet
        found = self._entries[fleet]
        total = self._problem.cheapest_robot * fleet + running_cost(self._problem, found)
        return total - REMOVABLE_LATENESS * found.lateness / math.sqrt(runs or max(1, self._runs[fleet]))

    def run(self, until: float, share: float, most_iterations: float = math.inf) -> None:
        """Give runs of a `share` of the budget to the size that may yet be cheapest, up to `until`."""
        self._runs.clear()  # Those of an earlier race were shorter, and say little of what these will reach.
        while not self._annealer.has_spent(until) and len(rivals := self.rivals()) > 1:
            if self._step > 1 and all(size in self._entries for size in rivals):
                self._step //= 2
                continue
            fleet = min(rivals, key=self.optimistic_total)
            # Every other run starts afresh, as a tight fleet's plan may be of a shape that it cannot leave.
            start = self._first if self._runs[fleet] % 2 else self.best_with(fleet)
            self.note(fleet, self._annealer.run(start.links, fleet, share, most=most_iterations))
            self._runs[fleet] += 1
