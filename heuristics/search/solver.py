"""The default method: ruin and recreate under simulated annealing, with a race for the fleet size."""

from wardroute.heuristics.search.annealer import Annealer, Found
from wardroute.heuristics.search.fleet_race import RACE_SHARE, FleetRace
from wardroute.heuristics.search.hard_windows import fewer_robots_always_pay, has_hard_windows, smallest_fleet
from wardroute.heuristics.search.problem import Problem, problem_of
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.solution.route_pool import MOST_NODES
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.errors import InputError

# Of the budget, for a first plan in which each robot is charged for, and for a last, cooler run.
FIRST_SHARE = 0.05
POLISH_SHARE = 0.15
POLISH_HEAT = 0.3
# In iterations for each stop: the most for the first plan, and the least budget for recombining routes.
FIRST_ITERATIONS, RECOMBINING_FROM = 25, 1_500
# Likewise, for the race that comes before recombining, and for each of its runs.
SHORT_RACE, SHORT_TRIAL = 250, 30
# Routes are recombined from this many stops on, if a robot has at most so many on average.
FEWEST_TO_RECOMBINE, LONGEST_TO_RECOMBINE = 12, 27
# Of the budget, for the last run after recombining.
LAST_SHARE = 0.02


def default_iterations(requests: int) -> int:
    return min(10_000 + 2_000 * requests, 600_000)


def search(task: Task, budget: Budget, start: Plan | None = None) -> Plan:
    """The best plan found for any task, from `start` or else from its robots' open stops."""
    if task.keep_order:
        raise InputError("the search moves any open stop, so it cannot keep their order; use the method milp")
    timer = Timer(budget.time_limit)
    if not task.requests:
        return task.plan(robot.tail for robot in task.robots)
    problem, stops = problem_of(task), len(task.activities)
    network, iterations = problem.network, budget.iterations_or(default_iterations(stops))
    annealer = Annealer(problem, budget, timer, iterations, pooling=_can_recombine(problem))

    links, most = links_of(task, problem, start), FIRST_ITERATIONS * stops
    annealer.charge(0)  # Of a short limit, setting up would take all of the first plan's share.
    leader = annealer.run(links, network.max_robots, FIRST_SHARE, most=most, charged=True)
    are_windows_hard = has_hard_windows(network)
    if are_windows_hard and not leader.is_punctual:
        leader = _better(leader, annealer.fit(links_of(task, problem), network.max_robots, RACE_SHARE / 2))
    if are_windows_hard and leader.is_punctual and fewer_robots_always_pay(problem, leader):
        leader = smallest_fleet(annealer, leader, 1 - POLISH_SHARE)
        leader = _polished(annealer, leader, leader.robots)
    else:
        leader = _best_of_race(annealer, FleetRace(annealer, leader))
    return plan_of(task, leader.links)


def _can_recombine(problem: Problem) -> bool:
    are_alike = not (problem.robots_differ or problem.network.paid_robots)
    return are_alike and FEWEST_TO_RECOMBINE < len(problem.network.nodes) <= MOST_NODES


def _best_of_race(annealer: Annealer, race: FleetRace) -> Found:
    stops = len(annealer.network.nodes) - 1
    if _can_recombine(annealer.problem) and annealer.expected_iterations >= RECOMBINING_FROM * stops:
        race.run(annealer.spent + SHORT_RACE * stops / annealer.expected_iterations, SHORT_TRIAL * stops)
        fewest = min(race.leader.robots, min(race.rivals(), key=race.optimistic_total))
        if stops <= LONGEST_TO_RECOMBINE * fewest:
            with loading():  # A short search never pays for the LP solver.
                from wardroute.heuristics.search.recombination.restarts import Restarts
            Restarts(annealer, race).run(1 - LAST_SHARE)
            return _polished(annealer, race.leader, race.fleet)
    race.run(RACE_SHARE)
    share = 1 - POLISH_SHARE * annealer.smallness - annealer.spent
    race.note(race.fleet, annealer.run(race.leader.links, race.fleet, share))
    return _polished(annealer, race.leader, race.fleet)


def _polished(annealer: Annealer, leader: Found, fleet: int) -> Found:
    heat = POLISH_HEAT * annealer.smallness
    return _better(leader, annealer.run(leader.links, fleet, 1 - annealer.spent, heat=heat))


def _better(leader: Found, found: Found | None) -> Found:
    return found if found is not None and found.total < leader.total else leader
