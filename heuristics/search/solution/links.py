"""Between plans and the links that the search stores them as: each slot's next stop, and any reload."""

from collections.abc import Iterator, Sequence

import numpy as np

from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.solution.state import END, LINK, slot_count
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.carriers import indispensable
from wardroute.model.tasks.network import Records, StopNumbers, node_names
from wardroute.model.tasks.task import Task


def links_of(task: Task, problem: Problem, plan: Plan | None = None) -> Records:
    """Those of `plan`, or the robots' open stops as they stand. `problem` may have nodes after the task's."""
    numbers, links = StopNumbers(task), np.zeros(slot_count(problem), dtype=LINK)
    following, reloads = links["next"], links["reload"]
    for anchor, tail in enumerate(
        task.tails(plan) if plan else _first_tails(task), len(problem.network.nodes)
    ):
        previous = anchor
        for node in numbers.of_tail(tail):
            if node == END:
                reloads[previous] = True
            else:
                following[previous] = node
                previous = node
    return links


def _first_tails(task: Task) -> list[Sequence[str | None]]:
    """Under a fleet limit, the robots that alone can carry some request are put to use before others are."""
    tails: list[Sequence[str | None]] = [robot.open_stops for robot in task.robots]
    if len(task.instance.robots) > (task.max_robots or 0) > 0:
        shares = indispensable(task)
        for name in task.spare_robots:
            tails.append([each.id for each in shares.get(name, ()) for _ in range(1 + bool(each.pickup))])
    return tails


def _tails(task: Task, links: Records) -> list[list[str | None]]:
    """One for each anchor."""
    names = node_names(task)
    following, reloads = links["next"].tolist(), links["reload"].tolist()

    def stops_after(slot: int) -> Iterator[str | None]:
        while following[slot] != END:
            if reloads[slot]:
                yield None
            slot = following[slot]
            yield names[slot]

    return [list(stops_after(anchor)) for anchor in range(len(names), len(links))]


def plan_of(task: Task, links: Records) -> Plan:
    """The plan with these links, rejecting the pending requests that they lack."""
    tails = _tails(task, links)
    placed = {stop for tail in tails for stop in tail}
    return task.plan(tails, [request.id for request in task.pending if request.id not in placed])


def links_of_routes(problem: Problem, routes: Records) -> Records:
    """For routes of the pool. A node that several have stays with the first."""
    links, placed, first_head = np.zeros(slot_count(problem), LINK), {END}, len(problem.network.nodes)
    following, reloads = links["next"], links["reload"]
    for previous, route in enumerate(routes[routes["robots"] > 0], first_head):
        for position, node in enumerate(route["nodes"][: route["length"]].tolist()):
            reloads[previous] |= bool(route["reloads"][position]) and previous < first_head
            if node not in placed:
                following[previous], previous = node, node
                placed.add(node)
    return links
