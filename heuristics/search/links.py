"""Between plans and the links that the search stores them as."""

import numpy as np

from wardroute.heuristics.search.state import END, LINK
from wardroute.model.network import Network, Records, node_names, node_numbers
from wardroute.model.plan import Plan
from wardroute.model.task import Task


def links_of(task: Task, network: Network) -> Records:
    """The robots' open stops as they stand. `network` may have further nodes after the task's."""
    numbers = node_numbers(task)
    slots = len(network.nodes) + network.max_robots
    following, reloads = [END] * slots, [False] * slots
    for slot, robot in enumerate(task.robots, len(network.nodes)):
        for node in map(numbers.__getitem__, robot.open_stops):
            if node == 0:
                reloads[slot] = True
            else:
                following[slot] = slot = node
    links = np.zeros(slots, dtype=LINK)
    links["next"], links["reload"] = following, reloads
    return links


def _tails(task: Task, links: Records) -> list[list[str | None]]:
    """One for each robot that is paid for, then one for each new robot in use."""
    names = node_names(task)
    following, reloads = links["next"].tolist(), links["reload"].tolist()
    tails = []
    for robot, slot in enumerate(range(len(names), len(links))):
        tail: list[str | None] = []
        while following[slot] != END:
            tail += [None, names[following[slot]]] if reloads[slot] else [names[following[slot]]]
            slot = following[slot]
        if tail or robot < len(task.robots):
            tails.append(tail)
    return tails


def plan_of(task: Task, links: Records) -> Plan:
    """The plan with these links, rejecting the pending requests that they lack."""
    tails = _tails(task, links)
    placed = {stop for tail in tails for stop in tail}
    return task.plan(tails, [request.id for request in task.pending if request.id not in placed])
