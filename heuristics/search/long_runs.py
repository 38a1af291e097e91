"""The simulated objective's budget. A fleet with time to spare is soon near its best; a tight one is not."""

from collections import Counter
from dataclasses import replace

from wardroute.heuristics.search.annealer import Annealer, Found
from wardroute.heuristics.search.annealers import annealer_for
from wardroute.heuristics.search.fleet_race import FleetRace
from wardroute.heuristics.search.solution.links import links_of
from wardroute.heuristics.search.solution.state import FEW_NODES
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

# Shares of the budget: for each short run, spent when the race ends, and after which no new size is tried.
TRIAL_SHARE, RACE_SHARE, LAST_TRIAL_SHARE = 0.04, 0.2, 0.65
LONG_RUNS = 3
# The share of its lateness that a long run might take off a short one's.
REMOVABLE_LATENESS = 0.5
# Of a long run's budget, for a last and cooler one. They serve every objective.
POLISH_SHARE, POLISH_HEAT = 0.15, 0.3
# With few stops, short and ever cooler runs on the evaluator's own grid tell near ties apart.
FINE_ITERATIONS, FINE_HEATS = 500, (0.1, 0.01, 0.001, 0.0)


def polish(annealer: Annealer, leader: Found, fleet: int, until: float) -> Found:
    return annealer.run(leader.links, fleet, until - annealer.spent, heat=POLISH_HEAT * annealer.smallness)


def best_of_long_runs(task: Task, annealer: Annealer, race: FleetRace) -> Found:
    race.run(RACE_SHARE, TRIAL_SHARE)
    _run_at_length(task, annealer, race, 1 - POLISH_SHARE * annealer.smallness)
    leader, share = race.leader, 1 - annealer.spent
    if len(annealer.network.nodes) > FEW_NODES:
        race.note(race.fleet, polish(annealer, leader, race.fleet, 1.0))
        return race.leader
    budget = replace(annealer.budget.within(annealer.timer), progress=None)
    iterations = annealer.iterations and round(share * annealer.iterations)
    fine = annealer_for(task, annealer.problem, budget, Timer(budget.time_limit), iterations, is_fine=True)
    fleet, share = fine.network.max_robots, 1 / len(FINE_HEATS)
    for heat in FINE_HEATS:
        fine.run(leader.links, fleet, share, most=FINE_ITERATIONS, charged=True, heat=heat)
        leader = fine.best or leader
    return leader


def _run_at_length(task: Task, annealer: Annealer, race: FleetRace, until: float) -> None:
    """Each long run is for the size of fleet that it may make the cheapest."""
    runs = Counter[int]()

    def optimistic_total(fleet: int) -> float:
        found = race.best_with(fleet)
        return found.total - REMOVABLE_LATENESS * found.lateness / (1 + runs[fleet])

    for left in range(LONG_RUNS, 0, -1):
        while not annealer.has_spent(LAST_TRIAL_SHARE) and (size := race.untried_rival()) is not None:
            race.note(size, annealer.run(race.leader.links, size, TRIAL_SHARE))
        fleet = min([race.fleet, *filter(race.has_run, race.rivals())], key=optimistic_total)
        # Annealing seldom leaves a poor choice among robots that differ, so some of their runs start afresh.
        is_fresh = annealer.problem.robots_differ and left > 1
        links = links_of(task, annealer.problem) if is_fresh else race.best_with(fleet).links
        race.note(fleet, annealer.run(links, fleet, (until - annealer.spent) / left))
        runs[fleet] += 1
