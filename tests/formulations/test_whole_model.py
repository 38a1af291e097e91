"""The whole model has every legal plan, and with a change it has the optimum that enumeration finds."""

import math

import pytest

from support.side_constraints import CHANGES, Facts, every_plan, fault, in_extreme_units, small_task
from wardroute import milp_model
from wardroute.formulations.milp.whole.retest import retest
from wardroute.formulations.milp.whole.variant import Variant
from wardroute.runtime.clock import Timer


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(CHANGES, 3)))
def test_a_change_has_the_enumerated_optimum(seed, kind):
    """A sample of benchmarks/own_model.py."""
    assert fault(kind, seed, 3 + seed % 2) == ""


@pytest.mark.parametrize("seed", range(8))
def test_no_claim_is_wrong_in_extreme_units(seed):
    """Seed 6 has numbers that no solver can be trusted with."""
    assert in_extreme_units(seed) == ("open" if seed == 6 else "proven")


@pytest.mark.parametrize("seed", range(10))
def test_every_legal_plan_is_a_solution_with_its_own_cost_times_and_loads(seed):
    task = next(small_task(seed, 3))
    model = milp_model(task)
    robots = range(len(task.instance.robots) or task.fleet_sizes[-1])
    on_robot = {(each.id, k): model.on_robot(each.id, k) for each in task.requests for k in robots}
    variant, plans = Variant(model._model, 1.0), list(every_plan(task))
    for plan in plans:
        facts, values = Facts(task, plan), model._model.values_at(plan)
        for variable, value in values.items():
            variable.varValue = value
            assert variable.valid(1e-9), variable
        assert [row.name for row in model.problem.constraints() if row.value() and not row.valid(1e-9)] == []
        assert model.problem.objective.value() == pytest.approx(facts.cost)
        assert model._model.plan_at(values) == plan
        for (name, pickup), visit in facts.visits.items():
            figures = [
                each(name, pickup=pickup).value() for each in (model.arrival, model.lateness, model.load)
            ]
            assert figures == pytest.approx([visit.arrival, visit.lateness, visit.delivered], abs=1e-9)
        assert all(each.value() == (facts.robot_of.get(name) == k) for (name, k), each in on_robot.items())
    # The flows of parcels and of a kept order are not among those values, so a solver has to find them.
    assert retest(variant, max(plans, key=task.cost), None, "cbc", Timer()).value < math.inf
