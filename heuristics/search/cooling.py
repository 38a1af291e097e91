"""The temperatures of an annealing run. They follow from the plan's cost, so no unit is assumed."""

import math
from typing import NamedTuple

from wardroute.heuristics.search.solution.state import END, UNPLACED, State
from wardroute.model.tasks.network import Network

# As multiples of the cost per request.
HOT, HOT_FOR_LATENESS, COLD = 1.8, 1.6, 0.2
# The last temperature follows this multiple of the cost without the depot's legs, but at least this share.
LOCAL_WEIGHT, LEAST_SHARE = 2.0, 0.15


class Cooling(NamedTuple):
    """A run's `progress` goes from 0 to 1. Meanwhile the temperature and the weight fall geometrically."""

    hot: float
    cold: float
    first_travel_weight: float

    def temperature_at(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** progress

    def factor(self, iterations: float) -> float:
        """By which each of a run's iterations lowers the temperature."""
        return (self.cold / self.hot) ** (1 / iterations)

    def travel_weight_at(self, progress: float) -> float:
        return self.first_travel_weight ** (1 - progress)


def cooling_for(network: Network, state: State, heat: float, smallness: float) -> Cooling:
    """For the best plan of `state`. `heat` scales both temperatures, and `smallness` the last.

    A fleet is squeezed until lateness rivals a robot's price, which then sets the barriers' height.
    At that heat travel would guide nothing, so it is weighted up, by less as the run cools.
    Not so while robots are charged for, since that would tilt the choice to buy one.
    """
    tally, requests = state.tally[0], max(len(network.nodes) - 1, 1)  # A flat robot may have none.
    robots = state.fleet_prices[tally["best_robots"]] + tally["best_premiums"]
    running = (tally["best_total"] - robots) / requests
    lateness = tally["best_lateness"] / requests
    travel = network.travel_cost * tally["best_travel"] / requests
    hot = HOT * running + HOT_FOR_LATENESS * math.sqrt(network.robot_cost * max(lateness, 0.0))
    finest = running
    if not network.paid_robots:  # With a distant depot, the order within a town is a small part of the cost.
        local = running - network.travel_cost * _depot_travel(network, state) / requests
        finest = min(running, max(LOCAL_WEIGHT * local, LEAST_SHARE * running))
    cold = max(heat * COLD * smallness * finest, 1e-9)
    weight = max(1.0, hot / (HOT * travel)) if travel and not tally["charged"] else 1.0
    return Cooling(max(heat * hot, cold), cold, float(weight))


def _depot_travel(network: Network, state: State) -> float:
    """Of the best plan's travel, what is not directly from one request to another."""
    places, links = network.nodes["place"], state.best[: len(network.nodes)]
    is_direct = (links["next"] != END) & ~links["reload"] & (state.stops["head"][: len(places)] != UNPLACED)
    direct = network.legs.travel[places[is_direct], places[links["next"][is_direct]]].sum()
    return float(state.tally["best_travel"][0] - direct)
