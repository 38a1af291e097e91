"""An annealer that keeps a user's rules.

Each iteration is first done without them, at the kernels' speed. Only if its change would be accepted and
breaks a rule is the rebuilding done again, with the rules asked about each insertion. A broken route is no
dead end, as its parts may have to break a rule that the whole keeps. It just costs more than any plan.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.cooling import Cooling
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.rules import steps
from wardroute.heuristics.search.rules.options import (
    OPTION,
    Ways,
    cost_with_charging,
    list_options,
    take_option,
    write_tail,
    write_tail_with,
)
from wardroute.heuristics.search.rules.referee import Referee
from wardroute.heuristics.search.rules.trip_limit import NO_LIMIT
from wardroute.heuristics.search.solution.state import END, State
from wardroute.model.budget import Budget
from wardroute.model.plans.steps import PICKUP
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

# The options that an insertion looks at, and in a first plan.
OPTIONS, FIRST_OPTIONS = 40, 400
# A broken route costs this multiple of the first plan, and more for a larger breach.
BROKEN_MULTIPLE = 100.0
# A breach that events caused costs this share of that: worth mending, but not by breaking another route.
EXCUSED_SHARE = 0.02
# Options in one trip and by one way tend to fail alike. After one has, the others are tried by this
# multiple of the share that have not failed so far, and by at least this chance.
RETRY_MULTIPLE, LEAST_RETRY_CHANCE = 4.0, 0.03


class RuleAnnealer(Annealer):
    def __init__(
        self,
        task: Task,
        problem: Problem,
        budget: Budget,
        timer: Timer,
        iterations: int | None,
        errors: Callable[[Network, State, int], float] | None = None,
    ) -> None:
        """`errors` gives what a route's true cost adds to the search's own."""
        super().__init__(problem, replace(budget, workers=1), timer, iterations)
        self._state, self._referee, self._errors = self._states[0], Referee(task, problem), errors
        self._state.tally["keeps_reloads"] = True
        self._state.tally["varies_stays"] = False  # The referee knows a route only by its stops.
        slots, nodes = len(self._state.stops), self.network.nodes
        self._partners, self._is_optional = nodes["partner"].tolist(), nodes["optional"].tolist()
        self._is_pickup = (nodes["kind"] == PICKUP).tolist()
        self._tail, self._iteration = np.empty(2 * len(nodes), np.int64), np.zeros(1, steps.ITERATION)
        self._options = np.zeros(FIRST_OPTIONS + len(self.network.anchors), OPTION)
        # By an anchor's slot: what its accepted route adds to the kernels' cost, and the penalty in that.
        self._added, self._penalties = np.zeros(slots), np.zeros(slots)
        self._trip_limit = limit = self._referee.trip_limit
        one_each = np.zeros(1 + len(self.network.anchors) - self.network.paid_robots, OPTION)
        self._guess = steps.Guess(limit.most, limit.doubt, limit.done, np.zeros(slots), one_each)
        self._has_batteries = problem.has_batteries
        self._random = Random(budget.seed)
        self._broken_cost = self._usual_breach = self._best_penalty = 0.0
        self._dearest_robot = problem.cheapest_robot + float(self.network.anchors["price"].max())
        self._retried, self._retried_and_kept = 1, 1

    def _after_beginning(self, state: State, links: Records) -> None:
        """What the kernels have just placed is placed again, if they broke a rule with it."""
        tally, heads = state.tally[0], range(len(self.network.nodes), len(state.stops))
        self._broken_cost = self._broken_cost or BROKEN_MULTIPLE * (
            tally["best_total"] + self.network.rejection_cost + self._dearest_robot + 1
        )
        self._added[:] = 0.0
        tally["best_total"] = math.inf
        while not self._settle(self.network, list(heads), math.inf):
            pass  # The evaluator has corrected an answer.
        if self._penalties.any():
            is_leaving = _robots_of(links, heads) != state.stops["head"]
            steps.take_out(self.network, state, self._iteration, is_leaving)
            self._rebuild(self.network, math.inf, FIRST_OPTIONS, is_doubted=self._trip_limit.doubt == 1)

    def _cooling(self, state: State, heat: float) -> Cooling:
        """Without the penalties. One that cannot be got rid of would make the whole run a random walk."""
        tally = state.tally.copy()
        tally["best_total"] -= self._best_penalty
        return super()._cooling(state._replace(tally=tally), heat)

    def _anneal(
        self, network: Network, state: State, count: int, temperature: float, cooling: float, surcharge: float
    ) -> None:
        while count > 0:
            guess = self._guess._replace(most_stops=self._trip_limit.most)
            done = steps.propose(
                network, state, self._iteration, self._penalties, guess, count, temperature, surcharge
            )
            if not done:
                return
            count, temperature = count - done, temperature * cooling**done
            limit = float(self._iteration["limit"][0])
            if not self._settle(network, self._touched(), limit):
                steps.ruin_again(network, state, self._iteration, guess.done)
                limit += self._penalties[self._touched()].sum()
                self._rebuild(
                    network, limit, OPTIONS, is_doubted=self._iteration["most_stops"][0] == NO_LIMIT
                )

    def _touched(self) -> list[int]:
        return self._state.touched[: self._state.tally["touched"][0]].tolist()

    def _annealed_cost(self) -> float:
        tally = self._state.tally[0]
        robots = self._state.fleet_prices[tally["robots"]] if tally["charged"] else 0.0
        return float(tally["cost"] + robots)

    def _rebuild(self, network: Network, limit: float, width: int, *, is_doubted: bool) -> None:
        """Place the pool, and accept or undo the change. Its cost without penalties stays under `limit`.

        If the limit on a trip `is_doubted`, the rules are asked about longer trips too.
        """
        state, penalties = self._state, self._penalties.copy()
        for head in self._touched():
            penalties[head] = self._penalty(head, self._tail_of(head))
        options = self._options[: width + len(network.anchors)]
        pool = state.pool[: state.tally["pooled"][0]].tolist()
        is_whole = all(
            self._is_pickup[node]
            or self._place(network, node, limit - self._annealed_cost(), penalties, options, is_doubted)
            for node in pool
        )
        if not (is_whole and self._settle(network, self._touched(), float(self._iteration["limit"][0]))):
            steps.undo(state, self._iteration)

    def _place(
        self,
        network: Network,
        node: int,
        cutoff: float,
        penalties: Records,
        options: Records,
        is_doubted: bool,
    ) -> bool:
        """Where its cost and the change in penalties are least, or nowhere if that is cheaper and allowed."""
        state, is_optional = self._state, self._is_optional[node]
        ways = Ways(self._trip_limit.done, NO_LIMIT if is_doubted else self._trip_limit.most, True)
        count = list_options(network, state, node, cutoff, penalties, ways, options)
        least, best, failed = network.rejection_cost if is_optional else math.inf, None, set()
        for index, (cost, head, trip, _, way, _, pickup_way) in enumerate(options[:count].tolist()):
            if cost >= least:
                break
            if self._has_batteries:
                cost = cost_with_charging(network, state, node, options, index, penalties[head])
                if not cost < min(least, cutoff):
                    continue
            kind = head, trip, way, pickup_way
            is_retry = kind in failed
            if is_retry and self._random.random() > self._retry_chance():
                continue
            length = write_tail_with(state.stops, options, index, node, self._partners[node], self._tail)
            penalty = self._penalty(head, self._tail[:length])
            self._retried += is_retry
            self._retried_and_kept += is_retry and penalty < self._broken_cost
            if penalty >= self._broken_cost:
                failed.add(kind)
            if cost + penalty < least:
                least, best = cost + penalty, (index, head, penalty)
        if best is None:
            state.tally["cost"] += network.rejection_cost
            return is_optional
        index, head, penalties[head] = best
        take_option(network, state, node, options, index)
        return True

    def _retry_chance(self) -> float:
        return max(LEAST_RETRY_CHANCE, RETRY_MULTIPLE * self._retried_and_kept / self._retried)

    def _settle(self, network: Network, heads: list[int], limit: float) -> bool:
        """Accept the change to these routes, if with all that they add it stays under `limit`."""
        state = self._state
        penalties = [self._penalty(head, self._tail_of(head)) for head in heads]
        added = np.array(penalties)
        if self._errors is not None:
            added += [self._errors(network, state, head) for head in heads]
        change = float(added.sum() - self._added[heads].sum())
        if not self._annealed_cost() + change < limit:
            return False
        is_best = self._total() + change < state.tally["best_total"][0]
        if is_best and not self._is_confirmed(dict(zip(heads, penalties, strict=True))):
            return False
        self._added[heads], self._penalties[heads] = added, penalties
        if steps.accept(network, state, change):
            self._best_penalty = float(self._penalties.sum())
        return True

    def _total(self) -> float:
        """As the best plan's is counted, and a little lower for rounding."""
        tally, anchors = self._state.tally[0], self._state.stops[len(self.network.nodes) :]
        travel = anchors["tail_travel"][: tally["span"]].sum()
        total = tally["cost"] - tally["surcharge"] * travel + self._state.fleet_prices[tally["robots"]]
        return float(total - 1e-12 * abs(tally["cost"]))

    def _is_confirmed(self, new_penalties: dict[int, float]) -> bool:
        """Whether no route's penalty is too low. The evaluator is slow, so only a best plan is put to it."""
        first = len(self.network.nodes)
        for head in range(first, first + self._state.tally["span"][0]):
            tail = self._tail_of(head)
            self._referee.confirm(self._robot(head), tail)
            if self._penalty(head, tail) > new_penalties.get(head, self._penalties[head]):
                return False
        return True

    def _robot(self, head: int) -> int:
        return min(head - len(self.network.nodes), len(self.network.anchors) - 1)

    def _tail_of(self, head: int) -> Integers:
        return self._tail[: write_tail(self._state.stops, head, self._tail)]

    def _penalty(self, head: int, tail: Integers) -> float:
        """A rule's unit is unknown, so the first breach sets it. The logarithm keeps any other in range."""
        breach, share_left = self._referee.breach(self._robot(head), tail)
        multiple = EXCUSED_SHARE * share_left
        if breach:
            self._usual_breach = self._usual_breach or breach
            multiple += 1 + math.log1p(min(breach / self._usual_breach, 1e12))
        return self._broken_cost * multiple


def _robots_of(links: Records, heads: range) -> Integers:
    """For each slot, that of its anchor, or 0 if it is on no route."""
    robots, following = np.zeros(len(links), np.int64), links["next"].tolist()
    for head in heads:
        slot = head
        while slot != END:
            robots[slot], slot = head, following[slot]
    return robots
