import math
import os
import signal
from dataclasses import replace

import pytest

import wardroute
from support.awkward import awkward_instance
from support.enumeration import cheapest_cost, cheapest_plan
from wardroute import IllegalPlanError, InputError, Plan, SolverError
from wardroute.model.live.day import Day
from wardroute.model.solver import Outcome
from wardroute.model.tasks.stages import fixed_hindsight_task, fleet_limit, free_hindsight_task, static_task
from wardroute.planning.methods import EXACT_METHODS
from wardroute.studies.gaps import bounds

QUICK = {"seeds": 1, "iterations": 20, "time_limit": 600}


@pytest.fixture(scope="module")
def day():
    return wardroute.load("demo-small").with_parameters(robot_cost=300)


@pytest.fixture(scope="module")
def small(day):
    """Noisy enough for the two objectives to differ."""
    return day.with_requests(day.static_requests[:5]).with_parameters(travel_variance=200)


def one_robot_each(task, budget):
    return task.plan([[request.id] for request in task.pending])


def row(table, **wanted):
    (found,) = (each for each in table.itertuples() if all(getattr(each, k) == v for k, v in wanted.items()))
    return found


@pytest.mark.parametrize("objective", ["mean", "stochastic"])
def test_a_heuristic_is_measured_against_the_optimum_of_the_objective_it_was_given(small, objective):
    def perfect(task, budget):
        return cheapest_plan(task)

    table = wardroute.gap(small, methods=[one_robot_each, perfect], **QUICK)
    task = static_task(small, objective)
    optimum, cost = cheapest_cost(task), task.cost(one_robot_each(task, None))
    poor = row(table, objective=objective, method="custom:one_robot_each")
    assert (poor.cost, poor.bound, poor.gap) == pytest.approx((cost, optimum, 1 - optimum / cost))
    assert (poor.gap_is, poor.at_optimum, poor.bound_by) == ("exact", 0, "exact")
    assert row(table, objective=objective, method="custom:perfect").at_optimum == 1


def test_a_mean_bound_gives_only_an_upper_limit_on_a_stochastic_gap(small):
    table = wardroute.gap(small, methods="greedy", exact="milp", **QUICK)
    stochastic = row(table, objective="stochastic")
    assert stochastic.bound == pytest.approx(cheapest_cost(static_task(small, "mean")))
    assert (stochastic.gap_is, stochastic.bound_by) == ("upper limit", "milp (mean)")
    assert row(table, objective="mean").gap_is == "exact"


def test_a_bound_that_is_not_met_is_an_upper_limit():
    table = wardroute.gap("demo", methods="greedy", policies=(), exact="milp", seeds=1, time_limit=1e-3)
    assert set(table.gap_is) == {"upper limit"}
    assert (table.bound < table.cost).all()


def test_seeds_give_the_mean_and_the_range(small):
    def by_seed(task, budget):
        return cheapest_plan(task) if budget.seed == 5 else one_robot_each(task, budget)

    task = static_task(small, "mean")
    best, poor = cheapest_cost(task), task.cost(one_robot_each(task, None))
    found = row(wardroute.gap(small, methods=by_seed, seed=4, seeds=3), objective="mean")
    assert (found.runs, found.at_optimum) == (3, 1)
    assert (found.least_cost, found.cost, found.most_cost) == pytest.approx(
        (best, (best + 2 * poor) / 3, poor)
    )
    assert (found.gap, found.worst_gap) == pytest.approx((2 / 3 * (1 - best / poor), 1 - best / poor))


@pytest.mark.parametrize("seed", [2, 5, 11])
def test_each_decision_and_the_day_are_measured_against_enumeration(seed):
    instance = awkward_instance(seed, 5, dynamic_share=0.5)
    prior = wardroute.solve(instance, "greedy").plan
    state, expected = Day.begin(instance, prior, fleet_limit(instance, len(prior.routes))), {}
    for request in instance.dynamic_requests:
        task = state.task(request)
        state = state.after(task, cheapest_plan(replace(task, keep_order=True)))
        mean = task.with_objective("mean")
        expected["decision", request.id] = mean.cost(state.plan), cheapest_cost(mean)
        in_order = cheapest_cost(replace(mean, keep_order=True))
        expected["decision in order", request.id] = mean.cost(state.plan), in_order
    final = wardroute.evaluate(instance, state.plan, "mean").total
    expected["day", ""] = final, cheapest_cost(free_hindsight_task(instance, "mean"))
    expected["day in order", ""] = final, cheapest_cost(fixed_hindsight_task(instance, prior, "mean"))

    def best_insertion(task, budget):
        return cheapest_plan(replace(task, keep_order=True))

    table = wardroute.gap(
        instance, methods=(), policies=best_insertion, prior_method="greedy", each=True, **QUICK
    )
    rows = table[table.objective == "mean"].fillna({"request": ""})
    found = {(each.scope, each.request): (each.cost, each.bound) for each in rows.itertuples()}
    assert found == {key: pytest.approx(value, rel=1e-6) for key, value in expected.items()}
    assert set(rows.gap_is) == {"exact"}


def test_a_decision_has_its_exact_stochastic_gap_and_a_day_the_bound_for_any_holds():
    instance = awkward_instance(11, 5, dynamic_share=0.5)
    table = wardroute.gap(instance, methods=(), prior_method="greedy", each=True, **QUICK)
    prior = wardroute.solve(instance, "greedy").plan
    first = Day.begin(instance, prior, fleet_limit(instance, len(prior.routes))).task(
        instance.dynamic_requests[0]
    )
    decision = row(table, scope="decision", objective="stochastic", request=first.pending[0].id)
    assert (decision.gap_is, decision.bound) == ("exact", pytest.approx(cheapest_cost(first)))
    day = row(table, scope="day", objective="stochastic")
    assert day.bound == pytest.approx(cheapest_cost(free_hindsight_task(instance, "any holds")))


def test_a_policy_that_moves_stops_is_not_measured_against_a_kept_order(day):
    def scatter(task, budget):
        return task.plan([[] for _ in task.robots] + [[request.id] for request in task.requests])

    roomy = day.with_requests([*day.static_requests[2:], day.dynamic_requests[0]]).with_parameters(
        max_robots=9
    )
    table = wardroute.gap(roomy, methods=(), policies=scatter, **QUICK)
    assert set(table.scope) == {"decision", "day"}


def test_a_saved_day_has_the_gaps_of_the_policy_that_made_it(day, tmp_path):
    short = day.with_requests(day.requests[3:8])
    wardroute.save(tmp_path / "mine.json", short, wardroute.run(short, "greedy", "eiadr"))
    table = wardroute.gap(short, methods=(), prior_method="greedy", plans=tmp_path / "mine.json", **QUICK)
    own, saved = (table[table.method == name] for name in ("eiadr", "plan:mine.json"))
    assert len(saved) >= 4
    assert list(saved.gap) == list(own.gap)


def test_a_given_plan_is_priced_in_both_objectives(small):
    plan = one_robot_each(static_task(small), None)
    table = wardroute.gap(small, methods=(), plans=[plan], **QUICK)
    assert list(table.cost) == [wardroute.evaluate(small, plan, kind).total for kind in table.objective]
    assert list(table.objective) == ["mean", "stochastic"]


def test_namesakes_keep_their_own_rows(small):
    methods = [lambda task, budget: cheapest_plan(task), lambda task, budget: one_robot_each(task, budget)]
    table = wardroute.gap([small, small], methods=methods, **QUICK)
    assert list(table.method) == ["custom:<lambda>", "custom:<lambda> (2)"] * 4
    assert list(table.at_optimum) == [1, 0] * 4


def test_an_illegal_plan_or_heuristic_gets_no_gap(small):
    with pytest.raises(IllegalPlanError, match="plan is not valid for demo-small"):
        wardroute.gap(small, plans=Plan.from_ids([["R1"]]))
    with pytest.raises(IllegalPlanError, match="leaves out"):
        wardroute.gap(small, methods=lambda task, budget: task.plan([]))


def test_a_bound_above_a_known_plan_is_an_error_and_not_a_gap(small, monkeypatch):
    monkeypatch.setattr(bounds, "prove", lambda *_: Outcome("unknown", None, None, 1e9))
    with pytest.raises(SolverError, match="exceeds"):
        wardroute.gap(small, methods="greedy", **QUICK)


def test_a_task_too_large_for_stage_two_keeps_its_cost(day, monkeypatch, caplog):
    monkeypatch.setitem(EXACT_METHODS, "cpsat", replace(EXACT_METHODS["cpsat"], most_requests=0))
    table = wardroute.gap(day, methods=(), exact="cpsat", **QUICK)
    assert table.bound.isna().all()
    assert all(map(math.isfinite, table.cost))
    assert "no bound for day" in caplog.text


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_keeps_the_finished_instances_and_drops_the_run_it_cut_short(small):
    def interrupting(task, budget):
        if len(task.requests) == 4:
            signal.raise_signal(signal.SIGINT)
        return one_robot_each(task, budget)

    second = replace(small.with_requests(small.requests[:4]), name="second")
    table = wardroute.gap([small, second, small], methods=interrupting, **QUICK)
    assert list(table.instance) == ["demo-small"] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": "milp"}, "unknown heuristic 'milp'"),
        ({"policies": ["eaidr"]}, "unknown policy"),
        ({"exact": "tabu"}, "unknown exact method"),
        ({"exact": ()}, "needs an exact method"),
        ({"seeds": 0}, "seeds"),
        ({"plans": [3]}, "not int"),
        ({"methods": ()}, "nothing to measure"),
        ({"methods": (), "policies": ()}, "nothing to compare"),
        ({"instances": [7]}, "takes an Instance"),
        ({"instances": ["demo", "demo"], "plans": Plan([])}, "one instance"),
        ({"instances": "demo", "exact": "milp-paper"}, "up to 25"),
    ],
)
def test_bad_arguments_are_named(small, arguments, message):
    with pytest.raises(InputError, match=message):
        wardroute.gap(**{"instances": small, **arguments})


def test_in_the_simulated_objective_each_method_minimises_what_it_can(small):
    asked = set()

    def perfect(task, budget):
        asked.add(task.objective)
        return cheapest_plan(task)

    four = small.with_requests(small.requests[:4])
    table = wardroute.gap(four, objective="simulated", methods=[perfect, "greedy"], **QUICK)
    assert set(table.objective) == asked == {"simulated"}
    greedy = wardroute.evaluate(four, wardroute.solve(four, "greedy").plan, "simulated").total
    assert row(table, method="greedy").cost == pytest.approx(greedy)
    best = row(table, method="custom:perfect")
    assert cheapest_cost(static_task(four, "mean")) < best.bound < best.cost
    assert (best.gap_is, best.bound_by) == ("upper limit", "exact")


def test_a_day_is_measured_in_the_simulated_objective_at_every_scope():
    instance = awkward_instance(11, 4, dynamic_share=0.5).with_parameters(distribution="lognormal")
    table = wardroute.gap(instance, objective="simulated", methods=[], policies=["eiadr", "replan"], **QUICK)
    assert {"decision", "day"} <= set(table.scope)
    assert set(table.objective) == {"simulated"}
    least, best = (cheapest_cost(free_hindsight_task(instance, kind)) for kind in ("mean", "simulated"))
    for policy in ("eiadr", "replan"):
        assert least * (1 - 1e-5) <= row(table, scope="day", method=policy).bound <= best * (1 + 1e-8)


def test_a_compact_model_lends_the_simulated_objective_its_mean_bound(small):
    table = wardroute.gap(small, objective="simulated", methods="greedy", exact="milp", **QUICK)
    only = row(table, method="greedy")
    assert only.bound == pytest.approx(cheapest_cost(static_task(small, "mean")))
    assert (only.gap_is, only.bound_by) == ("upper limit", "milp (mean)")


def test_the_mean_objective_is_not_asked_for_by_itself(small):
    with pytest.raises(InputError, match="rows in the mean objective too"):
        wardroute.gap(small, objective="mean")
