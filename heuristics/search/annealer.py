"""Spends shares of a budget on annealing runs, on one thread for each worker."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from wardroute.heuristics.search.absences import reduce_absences
from wardroute.heuristics.search.annealing import anneal, begin
from wardroute.heuristics.search.cooling import Cooling, cooling_for
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.solution.route_pool import ROWS, RoutePool
from wardroute.heuristics.search.solution.state import State, empty_state
from wardroute.model.budget import Budget, Progress
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import SolverError

# The clock is read after this many iterations at most, and more often when a limit is near.
LONGEST_STRIDE = 512
SHORTEST_STRIDE = 4
# The temperatures follow the plan's cost for this many iterations a request, and are then fixed.
SETTLING_ITERATIONS = 5
# In stops. A larger plan ends colder.
SMALL_PLAN = 125
# A first plan that fails is tried again, until about so many stops have been placed.
PLACINGS_FOR_A_FIRST_PLAN = 300


class Found(NamedTuple):
    """The best solution of a run. Its costs are those of the open stops, from the tabulated functions."""

    total: float
    robots: int
    lateness: float
    links: Records

    @property
    def is_punctual(self) -> bool:
        return self.total < math.inf and self.lateness <= 1e-6 * self.total


def require_found(found: Found) -> Found:
    """For a run that may use the whole fleet. Only a battery can leave it without a plan."""
    if found.total == math.inf:
        raise SolverError(
            "no plan was found in which every battery lasts. Some request is within a robot's range only "
            "with each leg at its quickest, and the periods leave no such time for the whole trip"
        )
    return found


class Annealer:
    def __init__(
        self, problem: Problem, budget: Budget, timer: Timer, iterations: int | None, *, pooling: bool = False
    ) -> None:
        self.problem, self.network = problem, problem.network
        self.budget, self.timer, self.iterations = budget, timer, iterations
        self.spent = 0.0
        """The share of the budget that runs have been given."""
        self.done = 0
        """The iterations of one worker."""
        self._seconds_annealing = 0.0
        self.best: Found | None = None
        self._states = [empty_state(problem, ROWS * pooling) for _ in range(budget.workers)]
        seeds = np.random.SeedSequence(budget.seed).generate_state(budget.workers, np.uint64)
        for state, seed in zip(self._states, seeds, strict=True):
            state.tally["random"] = seed

    @property
    def smallness(self) -> float:
        """1 for a small plan. Heat keeps every part of a large one from its best, so that must end colder."""
        return min(1.0, SMALL_PLAN / len(self.network.nodes))

    @property
    def expected_iterations(self) -> float:
        """In the whole budget, at the pace so far."""
        in_time = self.timer.limit
        if in_time < math.inf:
            in_time *= self.done and self.done / self._seconds_annealing
        return min(in_time, math.inf if self.iterations is None else self.iterations)

    def has_spent(self, share: float) -> bool:
        return max(self.spent, self.timer.elapsed / self.timer.limit) >= share or self.timer.expired

    def charge(self, iterations: float) -> None:
        """Count work that is worth so many iterations, or the time that it took."""
        counted = self.spent + iterations / (self.iterations or math.inf)
        self.spent = min(1.0, max(counted, self.timer.elapsed / self.timer.limit))

    def run(
        self,
        links: Records,
        fleet: int,
        share: float,
        *,
        most: float = math.inf,
        charged: bool = False,
        heat: float = 1.0,
    ) -> Found:
        """Anneal from `links` for a `share` of the budget, or for `most` iterations if they are fewer.

        It uses at most `fleet` robots, which cost nothing meanwhile unless `charged`.
        """
        share, before, done = max(share, 0.0), self.spent, self.done
        self.spent = min(1.0, before + share)
        seconds = self.spent * self.timer.limit - self.timer.elapsed if self.spent else 0.0
        iterations = min(most, math.inf if self.iterations is None else round(share * self.iterations))
        stopwatch = Timer()

        def work(state: State) -> Found:
            timer = Timer(max(seconds, 1e-9))
            if self._has_begun(state, links, fleet, charged):
                self._after_beginning(state, links)
                self._cool(state, iterations, timer, share, heat)
            return _found(state)

        found = min(self._on_each_worker(work, self._states), key=lambda each: each.total)
        self._seconds_annealing += stopwatch.elapsed
        if self.done - done >= most:
            self.spent = before
            self.charge(most)
        return self._noted(found)

    def _has_begun(self, state: State, links: Records, fleet: int, charged: bool) -> bool:
        """Where a ward is in range only at some hours, whether all fit depends on the order of placing."""
        is_worth_retrying = self.problem.has_batteries and fleet == self.network.max_robots
        for _ in range(self._first_plans if is_worth_retrying else 1):
            begin(self.network, state, links, fleet, charged)
            if state.tally["best_total"][0] < math.inf:
                return True
        return False

    @property
    def _first_plans(self) -> int:
        return max(2, PLACINGS_FOR_A_FIRST_PLAN // len(self.network.nodes))

    @property
    def pools(self) -> list[RoutePool]:
        return [state.seen for state in self._states]

    @property
    def last_time(self) -> float:
        """At which a robot leaves a stop, in the plan at hand."""
        return float(self._states[0].stops["mean"].max())

    def fit(self, links: Records, fleet: int, share: float) -> Found | None:
        """A plan of at most `fleet` robots in which nothing is late, if it finds one within `share`."""
        network, states = _with_absences_allowed(self.network), self._states
        self._on_each_worker(lambda state: begin(network, state, links, fleet, False), states)
        leg_cost = (
            network.travel_cost * float(states[0].tally["best_travel"][0]) / len(network.nodes)
            or network.rejection_cost
        )
        scratch = [np.zeros((2, len(network.nodes)), np.int64) for _ in states]
        last, stride = self.spent + share, SHORTEST_STRIDE

        def work(state: State, arrays: Integers) -> int:
            return reduce_absences(network, state, arrays[0], arrays[1], leg_cost, stride)

        while self.spent < last and self.iterations != 0 and not self.timer.expired:
            steps = self._on_each_worker(work, states, scratch)
            done = stride if max(steps) < 0 else max(steps)
            self.done, self.spent = self.done + done, self.spent + done / (self.iterations or math.inf)
            self.spent = max(self.spent, self.timer.elapsed / self.timer.limit)
            if max(steps) >= 0:
                return self._noted(_found(states[steps.index(max(steps))]))
            stride = min(2 * stride, LONGEST_STRIDE // 8)
            self.budget.report(Progress("search", self.spent, self.best.total if self.best else None))
        return None

    def _on_each_worker(self, work: Callable[..., Any], *arguments: Sequence[Any]) -> list[Any]:
        if len(self._states) == 1:
            return list(map(work, *arguments))
        with ThreadPoolExecutor(len(self._states)) as threads:
            return list(threads.map(work, *arguments))

    def _noted(self, found: Found) -> Found:
        if self.best is None or found.total < self.best.total:
            self.best = found
        return found

    def _cool(self, state: State, iterations: float, timer: Timer, share: float, heat: float) -> None:
        """Anneal in strides, between which the clock is read and the temperature set."""
        done, stride = 0, SHORTEST_STRIDE
        cooling = self._cooling(state, heat)
        while done < iterations and not timer.expired:
            if 0 < done < SETTLING_ITERATIONS * len(self.network.nodes):
                cooling = self._cooling(state, heat)
            progress = max(done / iterations, timer.elapsed / timer.limit)
            steps = int(min(stride, iterations - done))
            surcharge = self.network.travel_cost * (cooling.travel_weight_at(progress) - 1)
            network = self.network._replace(travel_cost=self.network.travel_cost + surcharge)
            self._anneal(
                network, state, steps, cooling.temperature_at(progress), cooling.factor(iterations), surcharge
            )
            done += steps
            stride = _next_stride(stride, done, timer)
            if state is self._states[0]:
                self.done += steps
                self._report(state, self.spent - share * (1 - progress))

    def _after_beginning(self, state: State, links: Records) -> None:
        """For an annealer with prices of its own."""

    def _cooling(self, state: State, heat: float) -> Cooling:
        return cooling_for(self.network, state, heat, self.smallness)

    def _anneal(
        self, network: Network, state: State, steps: int, temperature: float, cooling: float, surcharge: float
    ) -> None:
        anneal(network, state, steps, temperature, cooling, surcharge)

    def _report(self, state: State, spent: float) -> None:
        cost = float(state.tally["best_total"][0])
        self.budget.report(Progress("search", spent, min(cost, self.best.total) if self.best else cost))


def _next_stride(stride: int, done: int, timer: Timer) -> int:
    """It grows, but at the pace so far takes at most half of the time left, or a sixteenth of the run."""
    affordable = done * min(timer.remaining, timer.limit / 8) / timer.elapsed / 2
    return int(max(SHORTEST_STRIDE, min(4 * stride, LONGEST_STRIDE, affordable)))


def _with_absences_allowed(network: Network) -> Network:
    nodes = network.nodes.copy()
    nodes["optional"][1:] = True
    any_detour = 8 * network.travel_cost * network.legs.travel.max() + network.anchors["price"].max()
    price = float(any_detour) or 1e-9 * network.lateness_cost
    return network._replace(nodes=nodes, rejection_cost=price)


def _found(state: State) -> Found:
    tally = state.tally[0]
    return Found(
        float(tally["best_total"]),
        int(tally["best_robots"]),
        float(tally["best_lateness"]),
        state.best.copy(),
    )
