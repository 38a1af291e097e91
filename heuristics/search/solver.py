"""The default method: ruin and recreate under simulated annealing, with a race for the fleet size."""

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.fleet import race_fleets
from wardroute.heuristics.search.links import links_of, plan_of, tails_of
from wardroute.heuristics.search.tune import P
from wardroute.model.budget import Budget, Timer
from wardroute.model.errors import InputError
from wardroute.model.network import build_network
from wardroute.model.plan import Plan
from wardroute.model.task import Task


def default_iterations(requests: int) -> int:
    return min(10_000 + 2_000 * requests, 600_000)


def search(task: Task, budget: Budget) -> Plan:
    """The best plan found for any task, starting from its robots' open stops."""
    if task.keep_order:
        raise InputError("the search moves any open stop, so it cannot keep their order; use the method milp")
    timer = Timer(budget.time_limit)
    tails = [robot.open_stops for robot in task.robots]
    if not task.requests:
        return task.plan(tails)
    unlimited = budget.iterations is None and budget.time_limit is None
    iterations = default_iterations(len(task.requests)) if unlimited else budget.iterations
    network = build_network(task)
    annealer = Annealer(network, budget, timer, iterations)

    leader = annealer.run(links_of(task, network, tails), network.max_robots, P["first"], charged=True)
    fleet = network.max_robots
    if network.robot_cost > 0:
        fleet, leader = race_fleets(annealer, leader)
    for left in range(P["finals"], 0, -1):
        found = annealer.run(leader.links, fleet, (1 - annealer.spent) / left, heat=P["final_heat"])
        leader = min(leader, found, key=lambda each: each.total)
    return plan_of(task, tails_of(task, leader.links))
