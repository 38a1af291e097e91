"""A run's figures. Each follows from the stored result, so that it can be worked out again."""

from wardroute.instances.reading.documents import Document
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import DISTRIBUTIONS, Objective
from wardroute.model.result import Result, service_rates
from wardroute.validate.simulation.days import sampled_lateness_cost
from wardroute.validate.simulation.sampling import RememberedRandomNumbers


class Measurer:
    """For the runs on one drawn day, at any safety stock. They all meet the same sampled times."""

    def __init__(self, seed: int, samples: int) -> None:
        self._random_numbers = [RememberedRandomNumbers(seed, samples, name) for name in DISTRIBUTIONS]
        self._sampled: dict[Plan, Document] = {}

    def figures_of(self, day: Instance, result: Result, objective: Objective) -> Document:
        """The result has been checked."""
        if result.plan not in self._sampled:
            self._sampled[result.plan] = {
                f"lateness_sampled_{each.distribution}": sampled_lateness_cost(day, result.plan, each)
                for each in self._random_numbers
            }
        figures = _figures(day, result, self._sampled[result.plan])
        if objective == "simulated":
            figures["simulated_cost"] = evaluate(day, result.plan, objective).total
        return figures


def _figures(day: Instance, result: Result, sampled: Document) -> Document:
    plan, prior = result.plan, result.prior or result.plan
    cost = evaluate(day, plan)
    decisions = [decision.seconds for decision in result.decisions or ()]
    rates = service_rates(day, plan) if result.prior else (None, None)
    return {
        "requests": len(day.requests),
        "cost": cost.total,
        **{f"cost_of_{part}": money for part, money in vars(cost).items()},
        "robots": len(plan.routes),
        "rejected": len(plan.rejected),
        "service_rate": rates[0],
        "low_priority_service_rate": rates[1],
        "static_cost": evaluate(day, prior).total,
        "static_robots": len(prior.routes),
        "fleet_limit": result.max_robots,
        **{name: getattr(result, name) for name in ("status", "objective_kind", "objective", "bound")},
        **sampled,
        "seconds": result.provenance and result.provenance.seconds,
        "decisions": len(decisions),
        "decision_seconds": sum(decisions) if decisions else None,
        "slowest_decision_seconds": max(decisions, default=None),
    }
