"""The simulated objective's bound: its timing against the evaluator, and its proofs against enumeration."""

import numpy as np
import pytest
from scipy import stats

from support.scopes import random_plan
from support.simulated_bounds import faults, simulated_task
from wardroute import Budget, Instance, Location, Parameters, Request
from wardroute.formulations.underestimate import Underestimate, normal_below
from wardroute.model.plans.lower_normal import wait_below
from wardroute.model.plans.timing import expected_lateness
from wardroute.model.tasks.stages import static_task
from wardroute.planning.bounds.simulated import prove_simulated


@pytest.mark.parametrize("mean", [-9.0, -2.0, -0.1, 0.0, 3.0])
def test_a_wait_is_late_for_no_deadline_by_more_than_the_true_one(mean):
    """Waiting until 0, from a deviation of 3. At 0 itself nothing is lost."""
    below = wait_below((mean, 9.0), 0.0)
    for deadline in np.linspace(-10, 15, 51):
        true = expected_lateness(mean, 9.0, max(deadline, 0.0)) + max(-deadline, 0.0)
        assert expected_lateness(*below, deadline) <= true + 1e-12
    assert expected_lateness(*below, 0.0) == pytest.approx(expected_lateness(mean, 9.0, 0.0))


@pytest.mark.parametrize("quantile", [-2.0, -1.0, -0.3])
@pytest.mark.parametrize(("mean", "variance"), [(0.2, 30.0), (2.0, 10.0), (8.0, 10.0), (90.0, 1.0)])
def test_a_lognormal_time_is_above_its_stand_in(mean, variance, quantile):
    spread = np.sqrt(np.log1p(variance / mean**2))

    def excess(time):
        z = np.log(mean / time) / spread + spread / 2
        return mean * stats.norm.cdf(z) - time * stats.norm.cdf(z - spread)

    shorter, steadier = map(float, normal_below(mean, variance, quantile))
    assert steadier > 0
    for time in mean * np.exp(spread * np.linspace(-6, 5, 200)):
        assert expected_lateness(shorter, steadier, time) <= excess(time) + 1e-12
        if time >= mean:  # A robot that aims at a window gains nothing from the shorter mean.
            assert expected_lateness(mean, steadier, time) <= excess(time) + 1e-12


def test_a_lognormal_time_of_no_length_is_certain():
    assert normal_below(0.0, 10.0, -1.0) == (0.0, 0.0)


def test_no_plan_costs_more_in_the_underestimate():
    above_the_mean = 0
    for seed in range(120):
        # Few random plans with many parcels are legal, so those tasks are smaller.
        task = simulated_task(seed, 4 if seed % 3 == 2 else 4 + seed % 7)
        lower, plan = Underestimate(task, "lower normal"), random_plan(task, seed)
        bound = lower.task.cost(plan) + lower.correction
        assert bound <= task.cost(plan) * (1 + 1e-8) + 1e-8, seed
        above_the_mean += lower.task.cost(plan) > task.with_objective("mean").cost(plan) + 1e-3
    assert above_the_mean > 40


def test_a_way_through_the_depot_counts_where_waiting_there_takes_its_variance_away():
    """It is no quicker or steadier than the direct leg, and the load does not call for it."""
    instance = Instance(
        capacity=10,
        depot="store",
        locations=[Location(name, 0, 0) for name in ("store", "a", "b")],
        requests=[
            Request("a", "a", demand=0, earliest=0, latest=10, service=0),
            Request("b", "b", demand=0, earliest=200, latest=200, service=0),
        ],
        travel_times=[[0, 10, 10], [10, 0, 20], [10, 20, 0]],
        travel_variances=[[0, 0, 0], [100, 0, 100], [0, 0, 0]],
        parameters=Parameters(service_variance=0),
    )
    task = static_task(instance, "simulated")
    proof = prove_simulated(task, Budget(), task.plan([["a", "b"]]), searching=False)
    assert proof.bound == pytest.approx(task.cost(task.plan([["a", None, "b"]]))) == 3040


@pytest.mark.parametrize("seed", range(30))
def test_no_bound_exceeds_the_optimum_of_any_fleet(seed):
    assert faults(simulated_task(seed, 2 + seed % 4 // 3), seed) == []
