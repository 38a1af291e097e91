"""Algorithms 2 and 3: the paper's policies for a new request."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from wardroute.heuristics.paper.insertion import (
    FORBID,
    SPLIT,
    TOLERATE,
    Rules,
    cheapest_position,
    price_alone,
    price_insertion,
)
from wardroute.heuristics.paper.sequence import to_sequence, trace
from wardroute.heuristics.paper.tabu import tabu
from wardroute.heuristics.paper.walk import STORED_WALK, TIE
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Stop, stops_for
from wardroute.model.tasks.network import Integers, build_network, node_stops
from wardroute.model.tasks.task import Task, steering_cost
from wardroute.runtime.errors import InputError


def eiadr(task: Task, budget: Budget) -> Plan:
    """Algorithm 2: insert the one pending request, or reject it."""
    (request,) = task.pending
    tails = [robot.tail for robot in task.robots]
    if request.demand > task.load_ceiling:
        return task.plan(tails, [request.id])
    network = build_network(task)
    node = len(task.requests)
    sequence = to_sequence(task, tails)
    walks = np.empty(len(sequence), dtype=STORED_WALK)
    trace(network, sequence, walks)
    tokens = np.empty(2 * len(sequence) + 2, dtype=np.int64)

    def cheapest(rules: Rules) -> tuple[int, float]:
        return cheapest_position(network, sequence, walks, node, rules, tokens)

    below_limit = len(task.robots) < network.max_robots
    if below_limit:  # Lines 6 to 10
        position, cost = cheapest(rules := Rules(FORBID, reload=True, property_one=True))
        if cost == math.inf:
            position, cost = cheapest(rules := Rules(SPLIT, reload=True, property_one=True))
            if price_alone(network, node) < cost - TIE:
                return task.plan([*tails, stops_for(request)])
    else:  # Lines 11 to 17. Rule 2 ranks the positions without Repair 1.
        position, cost = cheapest(Rules(TOLERATE, reload=False, property_one=True))
        if cost == math.inf:
            position, cost = cheapest(Rules(TOLERATE, reload=False, property_one=False))
        rules = Rules(TOLERATE, reload=True, property_one=False)

    price = price_insertion(network, sequence, walks, position, node, rules, tokens)
    if (
        not below_limit and task.may_reject(request) and price.lateness_cost >= network.rejection_cost
    ):  # Rule 1
        return task.plan(tails, [request.id])
    plan = _rewritten(task, sequence, position, tokens[: price.length])
    if task.change_cost and task.moved(plan):  # Only a split moves requests, and it adds a robot.
        return min(plan, task.plan([*tails, stops_for(request)]), key=partial(steering_cost, task))
    return plan


def _rewritten(task: Task, sequence: Integers, position: int, rest: Integers) -> Plan:
    """The plan in which `rest` follows `position`. A robot token in it starts a new robot."""
    stops = node_stops(task)
    begin = int(np.flatnonzero(sequence[: position + 1] < 0)[-1])
    pieces: list[list[Stop]] = [[]]
    for token in [*sequence[begin + 1 : position + 1].tolist(), *rest.tolist()]:
        if token < 0:
            pieces.append([])
        else:
            pieces[-1].append(stops[token])
    changed = -1 - sequence[begin]
    tails = [pieces[0] if index == changed else robot.tail for index, robot in enumerate(task.robots)]
    return task.plan([*tails, *pieces[1:]])


def eiadr_tabu(task: Task, budget: Budget, pairs: int | None = None) -> Plan:
    """Algorithm 3: tabu search on the open stops after every insertion."""
    inserted = eiadr(task, budget)
    improved = tabu(replace(task, change_cost=None), budget, inserted, pairs)
    # The search cannot see a change cost, so its plan is taken whole or not at all.
    return min(improved, inserted, key=partial(steering_cost, task)) if task.change_cost else improved


def eiadr_tabu_last(task: Task, budget: Budget, pairs: int | None = None) -> Plan:
    """EIADR+TS as in the paper's tables: tabu search once, with the day's last request."""
    if task.outlook.expected_requests is None:
        raise InputError(
            "the policy eiadr-tabu-last needs expected_requests, to know which request is the last"
        )
    is_last = len(task.instance.requests) == task.outlook.expected_requests
    return eiadr_tabu(task, budget, pairs) if is_last else eiadr(task, budget)
