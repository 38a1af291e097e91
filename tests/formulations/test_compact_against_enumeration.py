"""The quick part of benchmarks/compact_enumeration.py, and numbers at the edges of what solvers take."""

from dataclasses import replace

import pytest

from support.enumeration import cheapest_plan
from support.models import MODELS, faults, models_for
from support.scopes import SCOPES, awkward_task, starts
from wardroute import Budget, Instance, Location, Parameters, Request
from wardroute.model.tasks.stages import static_task


def assert_all_prove(task, seed, names):
    assert faults(task, seed, names) == dict.fromkeys(names, "")


@pytest.mark.parametrize("seed", range(1000, 1012))
@pytest.mark.parametrize("scope", SCOPES)
def test_every_model_proves_the_enumerated_optimum(scope, seed):
    size = 3 + seed % 2 if scope == "static" else 4 + seed % 2
    assert_all_prove(awkward_task(scope, seed, size), seed, models_for(scope))


def test_the_case_that_cp_sats_presolve_gets_wrong():
    task = awkward_task("static", 38, 3)
    optimum = cheapest_plan(task)
    outcome = MODELS["cpsat"](task, Budget(), starts(task, 38, optimum)["poor"])
    assert outcome.objective == pytest.approx(task.cost(optimum))


def retimed(instance, factor, shift):
    def moved(request):
        times = {name: factor * getattr(request, name) + shift for name in ("earliest", "latest", "release")}
        return replace(request, service=factor * request.service, **times)

    return replace(
        instance,
        requests=list(map(moved, instance.requests)),
        travel_times=factor * instance.travel,
        parameters=replace(instance.parameters, start=factor * instance.parameters.start + shift),
    )


EXTREMES = {
    "free lateness": lambda instance: instance.with_parameters(lateness_cost=0),
    "all but hard windows": lambda instance: instance.with_parameters(lateness_cost=10_000),
    "priceless robots": lambda instance: instance.with_parameters(robot_cost=1e7),
    "free rejection": lambda instance: instance.with_parameters(rejection_cost=0),
    "seconds since 1970": lambda instance: retimed(instance, 60, 1.7e9),
    "hours": lambda instance: retimed(instance, 1 / 60, 7),
    "no deadlines": lambda instance: instance.with_requests(
        [replace(request, latest=1e9) for request in instance.requests]
    ),
}


@pytest.mark.parametrize("extreme", EXTREMES)
@pytest.mark.parametrize(("seed", "scope"), list(enumerate(SCOPES)))
def test_extreme_numbers_do_not_mislead_a_model(extreme, seed, scope):
    seed += 10 * len(extreme)
    assert_all_prove(awkward_task(scope, seed, 4, EXTREMES[extreme]), seed, models_for(scope))


@pytest.mark.parametrize("requests", [0, 1, 3])
def test_requests_that_take_no_time_form_no_free_cycle(requests):
    """A cycle among the far ward's requests would save the journey there."""
    names = [("near", "hall"), *((f"far{k}", "ward") for k in range(3))][: requests and requests + 1]
    instance = Instance(
        name="one ward",
        capacity=10,
        depot="store",
        locations=[Location("store", 0, 0), Location("hall", 1, 0), Location("ward", 50, 0)],
        requests=[Request(*name, demand=0, earliest=0, latest=500, service=0) for name in names],
        parameters=Parameters(),
    )
    assert_all_prove(static_task(instance, "mean"), 0, list(MODELS))
