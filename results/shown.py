"""The objective in which a result is shown, and the cost in the other one that stands beside it."""

from wardroute.model.plans.clocks import clock_for
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result, shown_objective

# The share of the formula's cost by which the simulated one may differ from it without a note.
NOTABLE_DIFFERENCE = 0.02


def is_uncertain(instance: Instance) -> bool:
    """Whether any time may have a variance. If none has, all objectives agree."""
    parameters, matrix = instance.parameters, instance.travel_variances
    stops = (stop for request in instance.requests for stop in (request, request.pickup) if stop is not None)
    services = (
        parameters.service_variance if stop.service_variance is None else stop.service_variance
        for stop in stops
    )
    periods = (each.travel_variances is not None and each.travel_variances.any() for each in instance.periods)
    return (
        bool(parameters.travel_variance if matrix is None else matrix.any()) or any(services) or any(periods)
    )


def simulated_total(instance: Instance, result: Result) -> float | None:
    """To stand beside the formula's. None where it would only repeat a figure."""
    if shown_objective(result) == "simulated" or not is_uncertain(instance):
        return None
    return evaluate(instance, result.plan, "simulated").total


def load_simulated_kernels(instance: Instance) -> None:
    clock = clock_for(instance, "simulated", 0.0)
    clock.travel(1.0, 1.0, 0.0)
    clock.arrive(0.0, 1.0)


def difference_note(formula: float, simulated: float | None) -> str | None:
    """Where the formula's total is far from the simulated one."""
    # Less than half a cent could not be seen in the figures.
    if simulated is None or abs(simulated - formula) <= max(NOTABLE_DIFFERENCE * formula, 0.005):
        return None
    direction = "more" if simulated > formula else "less"
    share = abs(simulated - formula) / formula if formula else float("inf")
    by = f"{share:.1%} {direction}" if share < 10 else "far more"
    return (
        f"On average this plan really costs {simulated:,.2f}, which is {by} than the {formula:,.2f} of the "
        "paper's formula. To plan for the real cost, use --objective simulated."
    )
