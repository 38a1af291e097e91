from dataclasses import replace

import pytest

import wardroute
from support.awkward import awkward_instance

SHAPES = {
    "mixed": lambda seed: awkward_instance(seed, 12, 0.5),
    "one request": lambda seed: awkward_instance(seed, 1, 0.5),
    "no request": lambda seed: awkward_instance(seed, 0),
    "no static request": lambda seed: awkward_instance(seed, 6, 1),
    "a fleet of one": lambda seed: awkward_instance(seed, 9, 0.5).with_parameters(max_robots=1),
    "no variance": lambda seed: replace(
        awkward_instance(seed, 9, 0.5).with_parameters(travel_variance=0, service_variance=0),
        travel_variances=None,
    ),
}
PIPELINES = [("greedy", "eiadr"), ("tabu", "eiadr"), ("tabu", "eiadr-tabu"), ("tabu", "eiadr-tabu-last")]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("method", "policy"), PIPELINES)
def test_every_day_is_legal_and_costs_what_the_checker_says(shape, method, policy):
    for seed in range(12):
        instance = SHAPES[shape](seed)
        result = wardroute.run(instance, method, policy, iterations=10, seed=seed)
        verdict = wardroute.check(instance, result)
        assert verdict.violations == ()
        assert vars(result.cost) == pytest.approx(vars(verdict.cost), abs=1e-6)


@pytest.mark.parametrize(("method", "policy"), PIPELINES)
def test_the_same_seed_and_iterations_give_the_same_day(method, policy):
    instance = wardroute.load("demo", first=30)
    first, second = (wardroute.run(instance, method, policy, iterations=15, seed=3) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("name", ["days/R101_90.json", "days/C204_50.json", "van-veen/rc105-0.5.txt"])
def test_benchmark_days(data, name):
    instance = wardroute.load(data / name)
    result = wardroute.run(instance, "tabu", "eiadr", iterations=20)
    assert wardroute.check(instance, result).valid
    assert len(result.decisions) == len(instance.dynamic_requests) > 0
