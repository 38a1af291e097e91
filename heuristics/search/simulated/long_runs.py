"""Which size of fleet gets the budget. A fleet with time to spare is soon near its best; a tight one is not."""

from collections import Counter

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.fleet_race import FleetRace

# Shares of the budget: for each run of the race, and spent when it ends.
TRIAL_SHARE, RACE_SHARE = 0.04, 0.2
LONG_RUNS = 3
# The share of its lateness that a long run might take off a short one's.
REMOVABLE_LATENESS = 0.5


def run_at_length(annealer: Annealer, race: FleetRace, until: float) -> None:
    """A short race, and then long runs, each for the size that it may make the cheapest."""
    race.run(RACE_SHARE, TRIAL_SHARE)
    runs = Counter[int]()

    def optimistic_total(fleet: int) -> float:
        found = race.best_with(fleet)
        return found.total - REMOVABLE_LATENESS * found.lateness / (1 + runs[fleet]) ** 2

    for left in range(LONG_RUNS, 0, -1):
        fleet = min([race.fleet, *race.rivals()], key=optimistic_total)
        share = (until - annealer.spent) / left
        race.note(
            fleet,
            annealer.run(race.best_with(fleet).links, fleet, share, heat=REHEAT if runs[fleet] else 1.0),
        )
        runs[fleet] += 1


REHEAT = 1.0
