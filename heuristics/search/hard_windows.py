"""Where no lateness is worth a robot, the fleet shrinks for as long as all requests fit in on time."""

from wardroute.heuristics.search.annealer import Annealer, Found
from wardroute.heuristics.search.fleet_race import RACE_SHARE, running_cost
from wardroute.heuristics.search.problem import Problem
from wardroute.model.tasks.network import Network

# Windows are hard if being late by this share of a leg costs as much as that leg and a robot.
HARD_SHARE = 1e-3
# A smaller fleet is given up after this share of the budget, and this many times what the larger ones took.
FIT_SHARE, FIT_GROWTH = 0.2, 10
# A fresh start is worth it if each gets this many iterations for each pair of stops.
RESTART_ITERATIONS, MOST_RESTARTS = 4, 8


def has_hard_windows(network: Network) -> bool:
    """Whether times are certain, every request must be served, and a sliver of lateness outweighs a robot."""
    nodes, legs = network.nodes, network.legs
    if network.batteries is not None:
        return False
    is_certain = not (legs.uniform_variance or legs.variances.any() or nodes["service_variance"].any())
    leg = float(legs.travel[nodes["place"][0], nodes["place"]].mean())
    is_dear = HARD_SHARE * leg * network.lateness_cost >= network.robot_cost + network.travel_cost * leg
    return is_certain and is_dear and not nodes["optional"].any()


def fewer_robots_always_pay(problem: Problem, leader: Found) -> bool:
    return problem.cheapest_robot > running_cost(problem, leader) and not problem.robots_differ


def smallest_fleet(annealer: Annealer, first: Found, until: float) -> Found:
    """The best plan with the fewest robots, by the time that the share `until` of the budget is spent."""
    leader, fewest, began = first, max(1, annealer.network.paid_robots), annealer.spent
    while leader.robots > fewest and annealer.spent < RACE_SHARE:
        share = min(RACE_SHARE - annealer.spent, FIT_SHARE + FIT_GROWTH * (annealer.spent - began))
        found = annealer.fit(leader.links, leader.robots - 1, share)
        if found is None or found.total >= leader.total:
            break
        leader = found
    # The tighter the fleet, the fewer the shapes that annealing can reach from one plan.
    left = annealer.done * (until - annealer.spent) / max(annealer.spent, 1e-9)
    starts = int(max(1, min(MOST_RESTARTS, left / (RESTART_ITERATIONS * len(annealer.network.nodes) ** 2))))
    for turn in range(starts):
        end = annealer.spent + (until - annealer.spent) / (starts - turn)
        fresh = annealer.fit(first.links, leader.robots, (end - annealer.spent) / 2) if turn else None
        found = annealer.run((fresh or leader).links, leader.robots, max(0.0, end - annealer.spent))
        leader = min(leader, found, key=lambda each: each.total)
    return leader
