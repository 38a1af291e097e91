"""A user's rules through decisions and events, on days that can be worked out by hand."""

import json

import pytest

from support.corridor import at, corridor, parcel, plan_of, text_of
from support.ruled import most_stops
from wardroute import Dispatcher, InputError, SolverError, check, run, simulate_reacting

each_policy = pytest.mark.parametrize("policy", ["replan", "lookahead"])


def two_a_day(visits, instance, robot):
    return sum(visit.kind != "depot" and not visit.skipped for visit in visits) - 2


def punctual(visits, instance, robot):
    return sum(visit.lateness for visit in visits)


def dispatcher_of(instance, prior, rule, policy="replan", **options):
    return Dispatcher(instance, plan_of(prior), policy, iterations=100, rules=[rule], **options)


def verdict_on(dispatcher, rule):
    verdict = check(dispatcher.instance, dispatcher.result(), rules=[rule])
    assert verdict.violations == ()
    return verdict


@each_policy
@pytest.mark.parametrize("objective", ["stochastic", "simulated"])
def test_run_keeps_a_rule_in_both_stages(policy, objective):
    day = corridor(at("a", 1), at("b", 2), at("c", 3, release=1))
    result = run(day, policy=policy, objective=objective, rules=[most_stops(1)], iterations=100)
    assert (result.rules, result.cost.total) == (("short_trips",), 3000 + 2 + 4 + 6)


@pytest.mark.parametrize("policy", ["eiadr", "eiadr-tabu", "eiadr-tabu-last", "milp", lambda *_: None])
def test_other_policies_refuse_by_name(policy):
    refusal = "cannot keep rules of your own; use the policy 'lookahead' or 'replan'"
    with pytest.raises(InputError, match=refusal):
        run(corridor(at("a", 1)), policy=policy, rules=[punctual])
    with pytest.raises(InputError, match=refusal):
        dispatcher_of(corridor(at("a", 1)), "a", punctual, policy)


def test_the_static_plan_must_keep_them():
    with pytest.raises(InputError, match="in the static plan, robot 0 breaks the rule two_a_day by 1"):
        dispatcher_of(corridor(at("a", 1), at("b", 2), at("c", 3)), "a b c", two_a_day)


@each_policy
def test_a_request_without_a_place_is_rejected_or_refused(policy):
    live = dispatcher_of(corridor(at("a", 1), at("b", 2)), "a b", two_a_day, policy, max_robots=1)
    assert not live.submit(at("c", 2, priority="low"), 1).accepted
    before = live.result()
    with pytest.raises(SolverError, match=r"'d' must be served.* two_a_day by 1\. All 1 robots"):
        live.submit(at("d", 2), 2)
    assert (live.result(), live.time) == (before, 1)


@each_policy
def test_a_robot_that_was_late_goes_on_working_and_is_relieved_of_what_would_be_late(policy):
    site = corridor(at("a", 10, latest=10), at("b", -10, latest=35), lateness_cost=1)
    live = dispatcher_of(site, "a b", punctual, policy, reported=True)
    live.done(0, 20)
    assert text_of(live.plan) == "a | b"  # Without the rule, 5 minutes of lateness would not buy a robot.
    assert live.submit(at("c", 10, latest=25), 20).robot == 0
    warnings = ("Because of events, robot 0 breaks the rule punctual by 10",)
    assert verdict_on(live, punctual).broken_by_events == live.result().warnings == warnings


def test_check_blames_the_decision_that_adds_to_a_breach():
    site = corridor(at("a", 10, latest=10), at("b", 12), lateness_cost=1)
    live = Dispatcher(site, plan_of("a b"), "replan", iterations=0, reported=True)
    live.done(0, 20)
    live.submit(at("c", 12, latest=21), 20)
    verdict = check(live.instance, live.result(), rules=[punctual])
    message = "at 20, answering 'c': robot 0 breaks the rule punctual by 11, where events account for 10"
    assert (verdict.violations, verdict.broken_by_events) == ((("own-rule", message),), ())


def test_check_finds_a_breach_that_a_later_event_hides():
    live = Dispatcher(corridor(at("a", 10), at("b", 20)), plan_of("a b"), "replan", iterations=0)
    live.submit(at("c", 20), 1)
    live.cancel("c", 2)
    assert [rule for rule, _ in check(live.instance, live.result(), rules=[two_a_day]).violations] == [
        "own-rule"
    ]


def test_what_has_no_place_after_a_breakdown_waits_and_is_tried_again():
    site = corridor(at("a", 10), at("b", 20), at("c", -10), at("d", -20), at("e", 30), max_robots=3)
    live = dispatcher_of(site, "a b | c d | e", two_a_day)
    live.out_of_service(1, 0)
    assert (len(live.waiting), len(live.plan.served)) == (1, 4)
    live.cancel("b", 0)
    assert live.waiting == () and sorted(live.plan.served) == ["a", "c", "d", "e"]
    assert verdict_on(live, two_a_day).broken_by_events == ()


def test_a_rule_sees_what_a_robot_did_before_it_broke_down():
    live = dispatcher_of(corridor(at("a", 1), at("b", 2)), "a b", two_a_day, max_robots=1)
    live.out_of_service(0, 10)
    assert live.submit(at("c", 1), 11).accepted
    live.back_in_service(0, 12)
    assert live.waiting == ("c",)
    with pytest.raises(SolverError, match="'d' must be served"):
        live.submit(at("d", 1), 13)
    verdict_on(live, two_a_day)


def test_a_rule_that_fails_on_a_broken_robots_route_does_not_stop_the_saving(tmp_path):
    def naive(visits, instance, robot):
        delivered = {visit.request: visit.arrival for visit in visits if not visit.pickup}
        return sum(delivered[visit.request] > 500 for visit in visits if visit.pickup)

    live = dispatcher_of(corridor(parcel("p", 1, 20), max_robots=1), "p p", naive, reported=True)
    live.done(0, 1)
    live.out_of_service(0, 1)
    live.save(tmp_path / "day.json")
    assert "your rule naive failed" in live.result().warnings[0]


def test_a_saved_day_goes_on_only_under_its_rules(tmp_path):
    live, path = dispatcher_of(corridor(at("a", 1), at("b", 2)), "a b", two_a_day), tmp_path / "day.json"
    live.save(path)
    assert json.loads(path.read_text())["version"] == 3
    for rules, names in [((), "none"), ([two_a_day, punctual], "punctual, two_a_day")]:
        with pytest.raises(InputError, match=rf"began with \(two_a_day\), and it was given {names}; pass"):
            Dispatcher.restore(path, rules=rules)
    assert Dispatcher.restore(path, rules=[two_a_day]).submit(at("c", 2), 1).robot == 1


def test_a_sampled_day_that_leaves_a_request_unserved_has_no_cost():
    site = corridor(at("a", 50, latest=51), at("b", 50, latest=51), max_robots=1)
    with pytest.raises(SolverError, match=r"on sampled day \d+, no place that keeps the rules .* '[ab]'"):
        simulate_reacting(site, rules=[punctual], breakdowns=30, samples=5, decision_iterations=10)
