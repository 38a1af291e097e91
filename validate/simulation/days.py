"""`simulate`: what a plan costs on sampled days, beside what an objective predicts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wardroute.model.categories import CategoryService, service_by_category
from wardroute.model.fields import whole_number
from wardroute.model.plans.evaluate import Cost, cost_of, lateness_price, schedules
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.plans.timing import TIME_TOLERANCE
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.problem.parameters import Objective, checked_distribution, checked_objective
from wardroute.model.result import Result, require_no_events
from wardroute.runtime.errors import InputError
from wardroute.runtime.notebook import html_table
from wardroute.runtime.unstated import Unstated
from wardroute.validate.checker.verdict import require_valid
from wardroute.validate.simulation.batteries import Endurance, SampledBattery
from wardroute.validate.simulation.intervals import Estimate, estimate
from wardroute.validate.simulation.sampled_legs import Samples
from wardroute.validate.simulation.sampling import CommonRandomNumbers, lateness_at_deadlines, sampled_stops

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
SAMPLES, MAX_SAMPLES = 10_000, 10_000_000
OF_THE_INSTANCE = Unstated("normal")


class Punctuality(NamedTuple):
    """One stop: its sampled figures, and the predicted ones."""

    robot: int
    chance_on_time: float
    predicted_chance_on_time: float
    lateness: float
    predicted_lateness: float


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Money throughout, but for the stops. Intervals are 95% ones, for the sampling error alone."""

    cost: Estimate
    lateness_cost: Estimate
    predicted: Cost
    quantiles: Mapping[float, float]
    requests: Mapping[str, Punctuality] = field(repr=False)
    """At each request's delivery."""
    pickups: Mapping[str, Punctuality] = field(default_factory=dict, repr=False)
    returns: Mapping[int, Punctuality] = field(default_factory=dict, repr=False)
    """At the last stop of each robot that has an `end`."""
    categories: tuple[CategoryService, ...] = field(default=(), repr=False)
    """With the sampled share on time. Empty if no request has a category."""
    predicted_categories: tuple[CategoryService, ...] = field(default=(), repr=False)
    batteries: Mapping[int, Endurance] = field(default_factory=dict, repr=False)
    """For each robot that has one: `chance_flat`, and the `reserve` with which it lasts on 99% of days."""
    costs: Samples = field(repr=False, compare=False)
    """The total of each sampled day."""
    random_numbers: CommonRandomNumbers = field(repr=False)
    objective: Objective = "stochastic"
    """That of every predicted figure: the paper's formula, or "simulated"."""

    @property
    def luck(self) -> CommonRandomNumbers:
        """What release 0.1.0 calls `random_numbers`."""
        return self.random_numbers

    def minus(self, other: "Simulation") -> Estimate:
        """This plan's cost less that of `other`, paired day by day."""
        if not isinstance(other, Simulation) or other.random_numbers != self.random_numbers:
            raise InputError("only simulations with the same seed, samples and distribution can be paired")
        return estimate(self.costs - other.costs)

    def _repr_html_(self) -> str:
        rows = {
            "mean cost": "{:,.2f} ({:,.2f} to {:,.2f})".format(*self.cost),
            f"in the {self.objective} objective": self.predicted.total,
            **{f"{share:.0%} quantile": cost for share, cost in self.quantiles.items()},
            **{
                f"on time: {each.category or '(no category)'}": f"{each.on_time:.1%}"
                for each in self.categories
            },
            **{
                f"route {robot} runs flat": f"{each.chance_flat:.1%}"
                for robot, each in self.batteries.items()
            },
        }
        return html_table(
            f"{len(self.costs):,} days with {self.random_numbers.distribution} times", rows.items()
        )


def checked_random_numbers(seed: int, samples: int, distribution: str) -> CommonRandomNumbers:
    checked_distribution(distribution)
    if whole_number(samples, "samples", least=2) > MAX_SAMPLES:
        raise InputError(f"samples must be at most {MAX_SAMPLES:,}, not {samples}")
    return CommonRandomNumbers(whole_number(seed, "the seed", least=0), int(samples), distribution)


def with_distribution(instance: Instance, distribution: str) -> Instance:
    """So that the simulated objective is about the times that are drawn."""
    if distribution is OF_THE_INSTANCE or distribution == instance.parameters.distribution:
        return instance
    return instance.with_parameters(distribution=distribution)


def simulate(
    instance: Instance,
    plan: Plan | Result,
    *,
    samples: int = SAMPLES,
    distribution: str = OF_THE_INSTANCE,
    seed: int = 0,
    objective: Objective | None = None,
) -> Simulation:
    """Carry out a plan under sampled travel and service times.

    Args:
        instance: Has the times' means and variances.
        plan: A Plan or a Result, such as the day that `run` returned.
        samples: The number of sampled days.
        distribution: "normal" or "lognormal". By default the instance's.
        seed: Plans that are simulated with one seed meet the same days, and `Simulation.minus` pairs them.
        objective: What predicts the figures: "stochastic", or "simulated" with the distribution that is
            drawn. By default the second for a Result in that objective, and else the first.
    """
    if not isinstance(instance, Instance) or not isinstance(plan, Plan | Result):
        raise InputError(
            "simulate takes an Instance, then a Plan or a Result; load and load_result read files"
        )
    instance = with_distribution(instance, distribution)
    random_numbers = checked_random_numbers(seed, samples, instance.parameters.distribution)
    if objective is None:
        is_simulated = isinstance(plan, Result) and plan.objective_kind == "simulated"
        objective = "simulated" if is_simulated else "stochastic"
    if checked_objective(objective) == "mean":
        raise InputError("simulate predicts by the objective 'stochastic' or 'simulated', not 'mean'")
    if isinstance(plan, Result):
        require_no_events(plan, "simulate samples the times of a plan, and cannot take")
    plan = plan.plan if isinstance(plan, Result) else plan
    require_valid(instance, Result(plan=plan))
    return carry_out(instance, spelt_out(instance, plan), random_numbers, objective)


def sampled_lateness_cost(instance: Instance, plan: Plan, random_numbers: CommonRandomNumbers) -> float:
    """The mean that `carry_out` gives, without its figures for each stop."""
    lateness = np.zeros(random_numbers.samples)
    for robot_id, route in robots_and_routes(plan):
        stops = sampled_stops(instance, route, robot_id, random_numbers)
        for position, late in lateness_at_deadlines(instance, route, robot_id, stops):
            lateness += lateness_price(instance, route[position].request) * late
    return estimate(lateness).mean


def carry_out(
    instance: Instance, plan: Plan, random_numbers: CommonRandomNumbers, objective: Objective
) -> Simulation:
    """`simulate` for a plan that has been checked."""
    lateness, requests, pickups, returns = np.zeros(random_numbers.samples), {}, {}, {}
    timed, batteries = schedules(instance, plan, objective), {}
    for robot, (robot_id, route) in enumerate(robots_and_routes(plan)):
        stops = sampled_stops(instance, route, robot_id, random_numbers)
        if battery := battery_of(instance, robot_id):
            batteries[robot] = SampledBattery(battery, random_numbers.samples)
            stops = batteries[robot].following(route, stops)
        for position, late in lateness_at_deadlines(instance, route, robot_id, stops):
            stop, visit = route[position], timed[robot][position]
            lateness += lateness_price(instance, stop.request) * late
            on_time = float(np.mean(late <= TIME_TOLERANCE))
            figures = Punctuality(robot, on_time, visit.chance_on_time, float(late.mean()), visit.lateness)
            if stop.request is None:
                returns[robot] = figures
            elif stop.pickup:
                pickups[stop.request] = figures
            else:
                requests[stop.request] = figures
    predicted = cost_of(instance, plan, timed)
    costs = predicted.travel + lateness + predicted.robots + predicted.rejections
    chances = {name: figures.chance_on_time for name, figures in requests.items()}
    predicted_chances = {name: figures.predicted_chance_on_time for name, figures in requests.items()}
    return Simulation(
        cost=estimate(costs),
        lateness_cost=estimate(lateness),
        predicted=predicted,
        quantiles=dict(zip(QUANTILES, np.quantile(costs, QUANTILES).tolist(), strict=True)),
        requests=requests,
        pickups=pickups,
        returns=returns,
        categories=service_by_category(instance, Result(plan=plan), chances),
        predicted_categories=service_by_category(instance, Result(plan=plan), predicted_chances),
        batteries={robot: each.endurance for robot, each in batteries.items()},
        costs=costs,
        random_numbers=random_numbers,
        objective=objective,
    )
