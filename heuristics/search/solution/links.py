"""Between plans and the links that the search stores them as: each slot's next stop, and any reload."""

from collections.abc import Iterator

import numpy as np

from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.solution.state import END, LINK, empty_links, slot_count
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Route, Stop
from wardroute.model.tasks.fleet_cover import indispensable, tail_for
from wardroute.model.tasks.network import NodeNumbers, Records, node_stops
from wardroute.model.tasks.task import Task, plan_rejecting_the_rest, tails_of


def links_of(task: Task, problem: Problem, plan: Plan | None = None) -> Records:
    """Those of `plan`, or the robots' open stops as they stand. `problem` may have nodes after the task's."""
    numbers = NodeNumbers(task)
    links = empty_links(problem)
    following, reloads = links["next"], links["reload"]
    tails = tails_of(task, plan) if plan else _first_tails(task)
    for previous, tail in enumerate(tails, len(problem.network.nodes)):
        for node in numbers.of(tail):
            if node == END:
                reloads[previous] = True
            else:
                following[previous] = node
                previous = node
    return links


def _first_tails(task: Task) -> list[Route]:
    """Under a fleet limit, the robots that alone can serve some request are put to use before others are."""
    tails = [robot.tail for robot in task.robots]
    if len(task.instance.robots) > (task.max_robots or 0) > 0:
        shares = indispensable(task)
        for name in task.spare_robots:
            tails.append(tuple(tail_for(shares.get(name, ()))))
    return tails


def plan_of(task: Task, links: Records) -> Plan:
    """The plan with these links, rejecting the pending requests that they lack."""
    stops = node_stops(task)
    following, reloads = links["next"].tolist(), links["reload"].tolist()

    charges = links["charge"].tolist() if "charge" in (links.dtype.names or ()) else [0.0] * len(links)
    for head, robot in enumerate(task.robots, len(stops)):
        # A depot stop at the head of a tail says how long the robot stays where it is.
        reloads[head] = reloads[head] or robot.route[robot.position].charge > 0

    def stops_after(slot: int) -> Iterator[Stop]:
        while following[slot] != END:
            if reloads[slot] or charges[slot]:
                yield Stop(None, charge=charges[slot]) if charges[slot] else DEPOT
            slot = following[slot]
            yield stops[slot]

    return plan_rejecting_the_rest(task, [list(stops_after(head)) for head in range(len(stops), len(links))])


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
