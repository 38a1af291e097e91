"""For branch-and-price: a task in which no plan costs more than it does in the simulated objective."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr

from wardroute.formulations.refusals import refuse_features
from wardroute.model.plans.activity import activities_of
from wardroute.model.plans.evaluate import lateness_price, schedule
from wardroute.model.plans.legs import least_variances, legs_of
from wardroute.model.plans.timing import expected_lateness, normal_pdf
from wardroute.model.problem.instance import Instance, locations_in_use
from wardroute.model.problem.request import Location, Request
from wardroute.model.tasks.task import Task

# The standard normal quantile at which a lognormal time and its stand-in agree. Any negative one is valid:
# nearer to 0 it keeps more of the variance, and less of the mean. A leg's mean is paid for, so it keeps more.
LEG_QUANTILE, SERVICE_QUANTILE = -2.0, -1.0
# Under this deviation of the logarithm the formulas lose their digits, so the variance is given up.
LEAST_SPREAD = 1e-6


class Underestimate:
    """A plan of the given task is one of `task` too, and costs at least `correction` more than there."""

    def __init__(self, simulated: Task, timing: Literal["mean", "lower normal"]) -> None:
        instance = simulated.instance
        refuse_features(instance, "an underestimate of the simulated objective")
        if timing != "mean" and instance.parameters.distribution == "lognormal":
            instance = _with_normal_times(instance)
        pending = tuple(instance.request(request.id) for request in simulated.pending)
        self.task = replace(simulated, instance=instance, pending=pending).with_objective(timing)
        self.correction = committed_legs_cost(simulated) - committed_legs_cost(self.task)


def normal_below(mean: Any, variance: Any, quantile: float) -> tuple[Any, Any]:
    """The means and variances of normal times that are below these lognormal ones, as in `lower_normal`.

    The two agree in one quantile, and in their expected excess over it. A lognormal's quantiles are convex in
    a normal's, so it has at least the normal's excess over every other time too.
    """
    mean, variance = np.asarray(mean, float), np.asarray(variance, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.sqrt(np.logaddexp(0.0, np.log(variance) - 2 * np.log(mean)))
    spread = np.where((mean > 0) & (spread >= LEAST_SPREAD), spread, 0.0)
    delay = mean * np.expm1(spread * (quantile - spread / 2))
    excess = mean * (ndtr(spread - quantile) - ndtr(-quantile)) - delay * ndtr(-quantile)
    deviation = excess / expected_lateness(0.0, 1.0, quantile)
    shorter = np.clip(mean + delay - quantile * deviation, 0.0, mean)
    # A robot with time in hand leaves later for a shorter leg, so the delay by itself must be no worse.
    deviation = np.minimum(deviation, mean * (2 * ndtr(spread / 2) - 1) / normal_pdf(0.0))
    return shorter, deviation**2


def _with_normal_times(instance: Instance) -> Instance:
    names = locations_in_use(instance)
    places = np.array(list(map(instance.place, names)))
    means, variances = instance.travel[np.ix_(places, places)], least_variances(legs_of(instance), places)
    for row in range(len(places)):  # All at once would take many times the matrices' memory.
        means[row], variances[row] = normal_below(means[row], variances[row], LEG_QUANTILE)
    return replace(
        instance,
        locations=list(map(Location, names)),
        requests=[_with_normal_services(instance, request) for request in instance.requests],
        travel_times=means,
        travel_variances=variances,
        parameters=replace(instance.parameters, distribution="normal"),
    )


def _with_normal_services(instance: Instance, request: Request) -> Request:
    services = []
    for stop in activities_of(instance, request):
        mean, variance = normal_below(stop.service, stop.service_variance, SERVICE_QUANTILE)
        services.append({"service": mean.item(), "service_variance": variance.item()})
    pickup = request.pickup and replace(request.pickup, **services[0])
    return replace(request, pickup=pickup, **services[-1])


def committed_legs_cost(task: Task) -> float:
    """Of the legs up to each anchor. Whether a robot is late at a depot depends on what follows."""
    instance, costs = task.instance, []
    for robot in task.robots:
        for visit in schedule(instance, robot.route[: robot.position + 1], task.objective, robot.robot_id):
            costs.append(instance.parameters.travel_cost * visit.travel)
            if visit.request is not None:
                costs.append(lateness_price(instance, visit.request) * visit.lateness)
    return math.fsum(costs)
