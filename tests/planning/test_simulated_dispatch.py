"""A dispatcher that minimises the simulated objective."""

import pytest

from support.corridor import at, corridor, plan_of
from wardroute import Dispatcher, InputError, check, evaluate, generate, run, schedule, simulate, solve


def hospital(distribution="lognormal", **shape):
    return generate("hospital", size=24, seed=5, dynamism=50, **shape).with_parameters(
        distribution=distribution
    )


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_each_answers_chance_is_that_of_sampled_days(policy):
    instance = hospital().with_parameters(max_robots=1, travel_variance=60)
    prior = solve(instance, objective="simulated", iterations=500)
    dispatcher = Dispatcher(instance, prior, policy, iterations=100, objective="simulated")
    formula_errors = []
    for request in instance.dynamic_requests:
        if (answer := dispatcher.submit(request)).accepted:
            sampled = simulate(dispatcher.instance, dispatcher.plan, samples=20_000).requests[request.id]
            assert answer.chance_on_time == pytest.approx(sampled.chance_on_time, abs=0.012)
            formula_errors.append(sampled.predicted_chance_on_time - sampled.chance_on_time)
    assert max(formula_errors) > 0.012


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_it_rejects_an_order_that_only_the_formula_finds_worth_taking(policy):
    order = at("a", 10, earliest=100, latest=100, release=5, priority="low")
    instance = corridor(at("s", 1), order, travel_variance=9, lateness_cost=1000, max_robots=1)
    for objective, is_accepted in (("stochastic", True), ("simulated", False)):
        dispatcher = Dispatcher(instance, plan_of("s"), policy, objective=objective)
        assert dispatcher.submit(order).accepted is is_accepted


def test_reports_and_breakdowns_keep_its_figures_true(tmp_path):
    instance = hospital(parcels=30, fleet=3)
    prior = solve(instance, objective="simulated", iterations=300)
    dispatcher = Dispatcher(instance, prior, "replan", iterations=50, reported=True, objective="simulated")
    robot = dispatcher.plan.robot_ids[0]
    for turn, request in enumerate(instance.dynamic_requests[:8]):
        dispatcher.submit(request)
        if turn == 3:
            dispatcher.out_of_service(robot, dispatcher.time)
            dispatcher.save(tmp_path / "state.json")
            dispatcher = Dispatcher.restore(tmp_path / "state.json")
        elif turn == 5:
            dispatcher.back_in_service(robot, dispatcher.time)
        elif turn != 4 and dispatcher.remaining_stops(robot):
            dispatcher.done(robot, dispatcher.time)
        result = dispatcher.result()
        assert result.objective == pytest.approx(
            evaluate(dispatcher.instance, result.plan, "simulated").total
        )
    assert check(dispatcher.instance, result).valid


def test_remaining_stops_have_simulated_times_and_the_departures_that_commit_them():
    instance = hospital()
    dispatcher = Dispatcher(instance, solve(instance, iterations=100), "replan", objective="simulated")
    route, stops = dispatcher.plan.routes[0], dispatcher.remaining_stops(0)
    simulated, stochastic = (schedule(instance, route, each)[1:] for each in ("simulated", "stochastic"))
    assert [visit.chance_on_time for visit in stops] == [visit.chance_on_time for visit in simulated]
    assert [visit.departure for visit in stops] == [visit.departure for visit in stochastic]


def test_a_users_policy_is_given_tasks_in_that_objective():
    seen = set()

    def append(task, budget):
        seen.add(task.objective)
        return task.plan(
            [[*task.robots[0].open_stops, task.pending[0].id], *(each.tail for each in task.robots[1:])]
        )

    assert run(hospital(), policy=append, objective="simulated", iterations=50).objective_kind == "simulated"
    assert seen == {"simulated"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"policy": "eiadr", "objective": "simulated"},
            "eiadr minimises .* use the policy 'lookahead' or 'replan'",
        ),
        ({"method": "tabu", "objective": "simulated"}, "tabu minimises .* use the method 'search'"),
        ({"objective": "mean"}, "a day's objective is 'stochastic' or 'simulated'"),
    ],
)
def test_what_cannot_minimise_it_says_so(options, message):
    with pytest.raises(InputError, match=message):
        run(hospital(), **options)
