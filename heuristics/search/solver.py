"""The default method: ruin and recreate under simulated annealing, with a race for the fleet size."""

from wardroute.heuristics.search.annealer import Annealer, Found, require_found
from wardroute.heuristics.search.annealers import annealer_for
from wardroute.heuristics.search.fleet_race import RACE_SHARE, RUN_SHARE, FleetRace
from wardroute.heuristics.search.hard_windows import fewer_robots_always_pay, has_hard_windows, smallest_fleet
from wardroute.heuristics.search.long_runs import POLISH_SHARE, best_of_long_runs, polish
from wardroute.heuristics.search.problem import Problem, problem_of
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.solution.route_pool import MOST_NODES
from wardroute.heuristics.search.solution.state import FEW_NODES
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.legality import first_breach
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.errors import InputError, SolverError

# Of the budget, for a first plan in which each robot is charged for; and its most iterations for each stop.
FIRST_SHARE, FIRST_ITERATIONS = 0.05, 25
# In iterations for each stop: beyond this, another run gains more than a longer one.
LONG_RUN, MOST_LONG_RUNS = 1_500, 6

# In iterations for each stop: the least budget for recombining, the race before it, and each of its runs.
RECOMBINING_FROM, SHORT_RACE, SHORT_TRIAL = 1_500, 250, 30
# Routes are recombined from this many stops on, if a robot has at most so many on average.
FEWEST_TO_RECOMBINE, LONGEST_TO_RECOMBINE = 12, 27
# Shares of the budget: for each trial; that recombining may go on for without a gain; and for the very end.
TRIAL_SHARE, PATIENCE, LAST_SHARE = 0.08, 0.25, 0.02
# If recombining is at most this much dearer in the trial, it gets this share of what a long run might have.
CLOSE_SECOND, SECOND_SHARE = 0.005, 0.3
# The default budget is divided by this under a user's rules.
SLOWER_WITH_RULES = 5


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
    usual = default_iterations(stops) // (SLOWER_WITH_RULES if task.rules else 1)
    iterations = budget.iterations_or(usual if stops < FEW_NODES else problem.affordable(usual))
    pooling = _can_recombine(problem) and not task.rules
    annealer = annealer_for(task, problem, budget, timer, iterations, pooling=pooling)

    links, most = links_of(task, problem, start), FIRST_ITERATIONS * stops
    annealer.charge(0)  # Of a short limit, setting up would take all of the first plan's share.
    first = annealer.run(links, problem.network.max_robots, FIRST_SHARE, most=most, charged=True)
    plan = plan_of(task, _improved(task, annealer, require_found(first)).links)
    if task.rules and (broken := first_breach(task, plan)):
        raise SolverError(
            f"no plan that keeps the rules was found: in the best, {broken}. There may be none. A longer "
            "search may find one, and the method 'milp-routes' can tell for a small instance"
        )
    return plan


def _improved(task: Task, annealer: Annealer, leader: Found) -> Found:
    problem, network = annealer.problem, annealer.network
    are_windows_hard = has_hard_windows(network) and not task.rules
    if are_windows_hard and not leader.is_punctual:
        leader = _better(leader, annealer.fit(links_of(task, problem), network.max_robots, RACE_SHARE / 2))
    if are_windows_hard and leader.is_punctual and fewer_robots_always_pay(problem, leader):
        leader = smallest_fleet(annealer, leader, 1 - POLISH_SHARE)
        return _better(leader, polish(annealer, leader, leader.robots, 1.0))
    race = FleetRace(annealer, leader)
    if not task.rules and _is_worth_a_trial(annealer, race):
        _anneal_or_recombine(annealer, race)
    elif task.objective == "simulated" or (problem.has_batteries and len(network.nodes) <= FEW_NODES):
        return best_of_long_runs(task, annealer, race)
    else:
        _anneal_at_length(annealer, race, 1.0, _long_runs(annealer))
    return race.leader


def _can_recombine(problem: Problem) -> bool:
    are_alike = not (problem.robots_differ or problem.network.paid_robots)
    is_plain = problem.network.batteries is None  # Recombining times routes in a way of its own.
    return are_alike and is_plain and FEWEST_TO_RECOMBINE < len(problem.network.nodes) <= MOST_NODES


def _is_worth_a_trial(annealer: Annealer, race: FleetRace) -> bool:
    """Recombining takes a long budget and short routes. A short race shows how long they are."""
    stops = len(annealer.network.nodes) - 1
    if not _can_recombine(annealer.problem) or annealer.expected_iterations < RECOMBINING_FROM * stops:
        return False
    until = annealer.spent + SHORT_RACE * stops / annealer.expected_iterations
    race.run(until, RUN_SHARE, most_iterations=SHORT_TRIAL * stops)
    fewest = min(race.leader.robots, min(race.rivals(), key=race.optimistic_total))
    return stops <= LONGEST_TO_RECOMBINE * fewest


def _anneal_or_recombine(annealer: Annealer, race: FleetRace) -> None:
    """Many short runs with their routes recombined, or one long run: a trial of each shows which pays here.

    Short runs pack full trips badly, and then no choice among their routes makes up for it.
    """
    with loading():  # A short search never pays for the LP solver.
        from wardroute.heuristics.search.recombination.restarts import Restarts

    restarts, rival = Restarts(annealer, race), race.copy()
    restarts.run(annealer.spent + TRIAL_SHARE)
    _anneal_at_length(annealer, rival, annealer.spent + TRIAL_SHARE)
    recombined, annealed = race.leader.total, rival.leader.total
    race.take_in(rival)

    if recombined > annealed * (1 + CLOSE_SECOND):
        _anneal_at_length(annealer, race, 1.0)
        return
    if recombined <= annealed:
        restarts.run(1 - LAST_SHARE, PATIENCE)
    if not annealer.has_spent(1 - LAST_SHARE):
        _anneal_at_length(annealer, race, 1 - SECOND_SHARE * (1 - annealer.spent))
        restarts.run(1 - LAST_SHARE)
    race.note(race.fleet, polish(annealer, race.leader, race.fleet, 1.0))


def _anneal_at_length(annealer: Annealer, race: FleetRace, until: float, runs: int = 1) -> None:
    """Until this share of the budget is spent: the race, then long runs for its leader, each polished."""
    whole = until - annealer.spent
    race.run(annealer.spent + RACE_SHARE * whole, RUN_SHARE * whole)
    for left in range(runs, 0, -1):
        end = until - (until - annealer.spent) * (left - 1) / left
        share = end - POLISH_SHARE * annealer.smallness * whole / runs - annealer.spent
        race.note(race.fleet, annealer.run(race.leader.links, race.fleet, share))
        race.note(race.fleet, polish(annealer, race.leader, race.fleet, end))


def _long_runs(annealer: Annealer) -> int:
    """The routes of robots that differ are not recombined. On a small day, several runs make up for that."""
    if not annealer.problem.robots_differ:
        return 1
    affordable = annealer.expected_iterations / (LONG_RUN * len(annealer.network.nodes))
    return int(max(1, min(MOST_LONG_RUNS, affordable)))


def _better(leader: Found, found: Found | None) -> Found:
    return found if found is not None and found.total < leader.total else leader
