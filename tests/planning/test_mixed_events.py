"""Any mix of requests and events keeps the day legal, loses no request, and can be saved and restored."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import wardroute
from support.busy import recharging
from support.corridor import at, corridor, parcel
from wardroute import Budget, Dispatcher, InfeasibleError, InputError, Period, Robot, check
from wardroute.model.live.commitment import last_report
from wardroute.model.plans.activity import activity_at
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.live.dispatcher import day_of
from wardroute.planning.live.live_start import open_live_day
from wardroute.results.stored.journal import Journal
from wardroute.runtime.errors import BrokenRuleError, ConflictError, NoPlaceError, UnknownNameError

PLACES = st.sampled_from([0, 4, 9, 15])
# Within a millionth of its departure, a leg is not yet committed.
WAITS = st.sampled_from([0, 0, 1e-6, 1e-6, 0.5, 3, 8, 25, 90, -1])
PICKS = st.integers(0, 11)
NAMED = [
    Robot("Ada", capacity=10, parcel_capacity=2, end=60, skills=["clean"]),
    Robot("Bo", depot="9", capacity=3, parcel_capacity=6, cost=40, skills=["clean", "locked"]),
    Robot("Cy", depot="4", capacity=4, start=20, skills=["dirty"]),
]
STOCK = [
    at("a", 4, demand=3, latest=20, service=2),
    at("b", 15, demand=6, earliest=25, latest=40),
    at("c", 9),
]
PARCELS = [
    parcel("p", 9, 4, {"latest": 15, "service": 1}, latest=40),
    parcel("q", 0, 15, demand=2, service=3),
]
# A long service makes the two readings of a reported time round differently.
ORDERS = [
    at("swab", 15, latest=5, priority="low"),
    at("gauze", 0, service=300, needs=["clean"]),
    parcel("blood", 0, 15, {"service": 70}, latest=300, priority="low"),
]
SET_UPS = [
    ("lookahead", True, NAMED, None),
    ("replan", True, NAMED, 2),
    ("replan", True, NAMED[:1], None),
    ("replan", True, (), 2),
    ("lookahead", True, (), None),
    ("eiadr", False, (), 2),
    ("eiadr-tabu", False, (), 3),
]
SITE_SET_UPS = [
    *(set_up for set_up in SET_UPS if set_up[1]),
    (recharging, True, NAMED, None),
    (recharging, True, (), None),
]
BATTERIES = [
    {},
    {"battery": 40, "charging_time": 20, "idle_drain": 0.25},
    {"battery": 36, "charging_time": 90, "idle_drain": 1},
    {"battery": 70, "charging_time": 5},
]
LEVELS = st.sampled_from([None, None, 0, 0.03, 0.2, 0.5, 1])
DELAY_IDS = st.sampled_from(["lift", "doors"])


def few_stops(visits, instance, robot):
    return sum(visit.kind != "depot" for visit in visits) - 8


def in_time(visits, instance, robot):
    """It reads what a policy is not shown after a breakdown: priorities and stranded pickups."""
    stops = [visit for visit in visits if visit.request and not visit.skipped]
    prices = [
        1 + (instance.request(each.request).priority == "low") + bool(each.stranded_at) for each in stops
    ]
    return sum(price * max(0, visit.lateness - 45) for price, visit in zip(prices, stops, strict=True))


def busy_hours(instance):
    return [
        Period(10, 35, travel_times=2 * instance.travel, travel_variances=instance.travel / 3),
        Period(35 - 1440, 60 - 1440, daily=True, travel_times=instance.travel / 2),
        Period(5, 120, delay=3, locations=["9"], id="doors"),
    ]


def finished_stops(dispatcher, time):
    """Each robot's, with their times."""
    day = day_of(dispatcher)
    for route, visits in zip(day.plan.routes, day.schedules, strict=True):
        by_clock = (k for k, visit in enumerate(visits) if visit.finish < time - 2e-6 and not day.reported)
        past = list(zip(route, visits, strict=True))[: max([last_report(route), *by_clock]) + 1]
        # A leg on which the robot broke down is timed to its end, which may still lie ahead.
        yield list(takewhile(lambda each: not (each[0].skipped and each[1].arrival >= time - 2e-6), past))


def assert_same_past(before, dispatcher, event):
    day = day_of(dispatcher)
    for robot, (past, route, visits) in enumerate(zip(before, day.plan.routes, day.schedules, strict=False)):
        name = day.plan.robot_ids[robot] if day.plan.robot_ids else robot
        if getattr(event, "kind", None) in ("done", "back_in_service") and event.robot == name:
            past = past[: last_report(route)]  # A report corrects the clock.
        has_waited = True
        for (stop, old), new in zip(past, visits[: len(past)], strict=True):
            fields = ["request", "arrival", "arrival_variance", *["finish", "lateness"] * bool(stop.request)]
            # A report does not say when the robot left, and one before the window opens belies the plan.
            if stop.request and stop.done_at is not None:
                has_waited &= stop.done_at > activity_at(day.instance, stop).earliest
            fields += ["departure"] * (stop.done_at is None) + ["level"] * has_waited
            for field in fields:
                assert getattr(new, field) == pytest.approx(getattr(old, field), abs=1e-5), (field, stop)


class DayThatGoesWrong(RuleBasedStateMachine):
    @initialize(
        set_up=st.sampled_from(SET_UPS),
        has_static_requests=st.booleans(),
        reported=st.booleans(),
        variance=st.sampled_from([0, 2]),
        change_cost=st.sampled_from([None, "inf"]),
        has_rules=st.booleans(),
    )
    def begin(self, set_up, has_static_requests, reported, variance, change_cost, has_rules):
        self.open(
            set_up, has_static_requests, variance, has_rules, reported=reported, change_cost=change_cost
        )

    def open(self, set_up, has_static_requests, variance, has_rules, on_site=None, **options):
        self.policy, self.has_parcels, robots, limit = set_up
        can_keep_rules = self.has_parcels and isinstance(self.policy, str)
        self.rules = [few_stops, in_time] if has_rules and can_keep_rules else []
        parameters = {"travel_variance": variance, "service_variance": variance, "robot_cost": 60}
        parameters |= {"max_robots": limit, "loading_time": 1.5 * self.has_parcels}
        instance = corridor(*STOCK, *PARCELS * self.has_parcels, robots=robots, **parameters)
        if robots and not has_static_requests:
            instance = instance.with_requests([])
        instance = on_site(instance) if on_site else instance
        method = "search" if isinstance(self.policy, str) else self.policy
        prior = wardroute.solve(
            instance, method, objective=options.get("objective"), rules=self.rules, iterations=50
        )
        self.live = Dispatcher(instance, prior, self.policy, iterations=15, rules=self.rules, **options)
        self.accepted, self.cancelled = {request.id for request in instance.requests}, set()
        self.out, self.folder = set(), tempfile.TemporaryDirectory()

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def attempt(self, step, at_time, refusals=(ConflictError, UnknownNameError)):
        """On the live dispatcher and on a restored one. It returns None if the step is refused.

        An event may be one that cannot happen, but it is never refused for want of a plan.
        """
        path, before = Path(self.folder.name) / "day.json", self.live.result()
        self.live.save(path)
        restored, time = Dispatcher.restore(path, self.policy, rules=self.rules), self.live.time
        past = list(finished_stops(self.live, at_time))
        assert restored.result() == before
        try:
            outcome = step(self.live)
        except refusals:
            assert (self.live.result(), self.live.time) == (before, time)
            return None
        assert step(restored) == outcome and restored.result() == self.live.result()
        assert_same_past(past, self.live, outcome)
        return outcome

    def level(self, level):
        return level if self.live.instance.parameters.battery else None

    def robot(self, pick):
        names = [robot.id for robot in self.live.instance.robots] or range(len(self.live.plan.routes))
        return names[pick % len(names)]

    @rule(
        wait=WAITS,
        place=PLACES,
        origin=st.none() | PLACES,
        demand=st.sampled_from([1, 2, 5, 12]),
        low=st.booleans(),
        needs=st.sampled_from([(), (), ("clean",), ("locked",), ("dirty",), ("Ada",)]),
    )
    def submit(self, wait, place, origin, demand, low, needs):
        name, time = f"r{len(self.live.instance.requests)}", self.live.time + wait
        fields = {"demand": demand, "latest": time + 20, "service": 2, "priority": "low" if low else "high"}
        fields["needs"] = needs if self.live.instance.robots else ()
        is_parcel = origin is not None and self.has_parcels
        request = parcel(name, origin, place, **fields) if is_parcel else at(name, place, **fields)
        refusals = InputError, InfeasibleError, NoPlaceError
        if (
            answer := self.attempt(lambda day: day.submit(request, time), time, refusals)
        ) and answer.accepted:
            self.accepted.add(name)

    @precondition(lambda self: self.live.instance.requests)
    @rule(wait=WAITS, pick=PICKS)
    def cancel(self, wait, pick):
        requests, time = self.live.instance.requests, self.live.time + wait
        name = requests[-1 - pick % len(requests)].id
        if self.attempt(lambda day: day.cancel(name, time), time):
            self.cancelled.add(name)

    @rule(wait=WAITS, pick=PICKS, stops=st.integers(1, 3), level=LEVELS)
    def report(self, wait, pick, stops, level):
        for _ in range(stops):
            robot, time = self.robot(pick), self.live.time + wait
            expected = [(visit.request, visit.pickup) for visit in self.live.remaining_stops(robot)[:1]]
            event = self.attempt(
                partial(Dispatcher.done, robot=robot, time=time, level=self.level(level)), time
            )
            assert ([(event.request, event.pickup)] if event else []) == (expected if wait >= 0 else [])

    @precondition(lambda self: self.live.plan.routes)
    @rule(wait=WAITS, pick=PICKS, position=PICKS)
    def report_by_name(self, wait, pick, position):
        robot, time = pick % len(self.live.plan.routes), self.live.time + wait
        stop = self.live.plan.routes[robot][position % len(self.live.plan.routes[robot])]
        self.attempt(lambda day: day.done(robot, time, request=stop.request, pickup=stop.pickup), time)

    @rule(wait=WAITS, pick=PICKS, level=LEVELS)
    def break_down_or_return(self, wait, pick, level):
        robot, time = self.robot(pick), self.live.time + wait
        back = partial(Dispatcher.back_in_service, level=self.level(level))
        change = back if robot in self.out else Dispatcher.out_of_service
        assert bool(self.attempt(lambda day: change(day, robot, time), time)) == (wait >= 0)
        self.out ^= {robot} if wait >= 0 else set()

    @invariant()
    def the_day_is_legal_and_no_request_is_lost(self):
        result = self.live.result()
        assert check(self.live.instance, result, rules=self.rules).violations == ()
        assert sorted([*result.plan.served, *result.cancelled, *result.waiting]) == sorted(self.accepted)
        assert set(result.cancelled) == self.cancelled
        assert all(self.live.remaining_stops(robot) == () for robot in self.out)


class DayOnABusySite(DayThatGoesWrong):
    """With periods, batteries, reported levels, and delays that come and go."""

    @initialize(
        set_up=st.sampled_from(SITE_SET_UPS),
        has_static_requests=st.booleans(),
        reported=st.booleans(),
        variance=st.sampled_from([0, 2]),
        change_cost=st.sampled_from([None, None, "inf"]),
        has_rules=st.sampled_from([False, False, True]),
        battery=st.sampled_from(BATTERIES),
        has_periods=st.booleans(),
        objective=st.sampled_from(["stochastic", "stochastic", "simulated"]),
    )
    def begin(self, set_up, has_static_requests, variance, has_rules, battery, has_periods, **options):
        def on_site(instance):
            robots = [
                replace(each, battery=19) if battery and each.id == "Bo" else each for each in instance.robots
            ]
            periods = busy_hours(instance) * has_periods
            return replace(instance.with_parameters(**battery), robots=robots, periods=periods)

        try:
            self.open(set_up, has_static_requests, variance, has_rules, on_site, **options)
        except BrokenRuleError:  # With so much charging, no static plan keeps them.
            self.open(set_up, has_static_requests, variance, False, on_site, **options)

    @rule(
        wait=WAITS,
        name=DELAY_IDS,
        after=st.sampled_from([-5, 0, 0, 7]),
        length=st.sampled_from([6, 30, 400]),
        delay=st.sampled_from([0, 2, 9, 60]),
        places=st.sets(PLACES),
    )
    def add_delay(self, wait, name, after, length, delay, places):
        time, locations = self.live.time + wait, sorted(map(str, places)) or None
        period = Period(time + after, time + after + length, delay=delay, locations=locations, id=name)
        is_free = all(each.id != name or each.end <= time for each in self.live.instance.periods)
        assert bool(self.attempt(lambda day: day.add_delay(period, time), time)) == (is_free and wait >= 0)

    @precondition(
        lambda self: any(each.id and each.end > self.live.time for each in self.live.instance.periods)
    )
    @rule(wait=WAITS, pick=PICKS)
    def withdraw_delay(self, wait, pick):
        delays = [each for each in self.live.instance.periods if each.id and each.end > self.live.time]
        delay, time = delays[pick % len(delays)], self.live.time + wait
        event = self.attempt(lambda day: day.withdraw_delay(delay.id, time), time)
        assert bool(event) == (delay.end > time and wait >= 0)


class ServiceWithRepeats(RuleBasedStateMachine):
    """Clients post the same few orders again and again, and the server is restarted in between."""

    @initialize(
        robots=st.integers(1, 2),
        are_out=st.booleans(),
        reported=st.booleans(),
        policy=st.sampled_from(["replan", "lookahead"]),
    )
    def begin(self, robots, are_out, reported, policy):
        self.site = corridor(at("a", 15), at("b", 0), robots=NAMED[:robots]).with_requests([])
        self.settings, self.reported = DaySettings(policy=policy, budget=Budget(iterations=15)), reported
        self.folder, self.accepted = tempfile.TemporaryDirectory(), set()
        self.open()
        for robot in self.site.robots if are_out else ():
            self.day.out_of_service(robot.id, 1)

    def open(self):
        self.journal = Journal(Path(self.folder.name) / "day.db")
        self.day = open_live_day(self.journal, self.site, self.settings, self.reported)

    def teardown(self):
        if hasattr(self, "folder"):
            self.journal.close()
            self.folder.cleanup()

    def after(self, wait):
        return self.day.dispatcher.time + wait

    @rule()
    def restart(self):
        before = self.day.dispatcher.result()
        self.journal.close()
        self.open()
        assert self.day.dispatcher.result() == before

    @rule(wait=WAITS, order=st.sampled_from(ORDERS))
    def order(self, wait, order):
        with suppress(InputError):
            if self.day.submit(order, self.after(wait))["accepted"]:
                self.accepted.add(order.id)
                assert order.id in (*self.day.dispatcher.plan.served, *self.day.dispatcher.waiting)

    @rule(wait=WAITS, order=st.sampled_from(ORDERS))
    def cancel(self, wait, order):
        with suppress(InputError):
            self.day.cancel(order.id, self.after(wait))

    @rule(wait=WAITS, pick=PICKS)
    def report(self, wait, pick):
        robot = self.site.robots[pick % len(self.site.robots)].id
        for visit in self.day.dispatcher.remaining_stops(robot)[:1]:
            with suppress(InputError):
                self.day.done(robot, (visit.request, visit.pickup), self.after(wait))

    @rule(wait=WAITS, pick=PICKS)
    def break_down_or_return(self, wait, pick):
        robot = self.site.robots[pick % len(self.site.robots)].id
        is_out = robot in day_of(self.day.dispatcher).out_of_service
        with suppress(InputError):
            (self.day.back_in_service if is_out else self.day.out_of_service)(robot, self.after(wait))

    @rule(wait=WAITS, order=st.sampled_from(ORDERS))
    def order_during_a_repair(self, wait, order):
        self.break_down_or_return(1, 0)
        self.order(1, order)
        self.break_down_or_return(wait, 0)

    @rule(wait=st.sampled_from([0.1, 0.3, 0.7]), order=st.sampled_from(ORDERS))
    def break_down_a_millionth_after_a_report(self, wait, order):
        self.order(1, order)
        self.report(wait, 0)
        self.break_down_or_return(1e-6, 0)

    @invariant()
    def the_day_is_legal_and_no_order_is_lost(self):
        result = self.day.dispatcher.result()
        assert check(self.day.dispatcher.instance, result).violations == ()
        assert sorted([*result.plan.served, *result.cancelled, *result.waiting]) == sorted(self.accepted)


TestServiceWithRepeats = ServiceWithRepeats.TestCase
TestServiceWithRepeats.settings = settings(
    settings.get_profile("seeded"), max_examples=60, stateful_step_count=16
)
TestDayThatGoesWrong = DayThatGoesWrong.TestCase
TestDayThatGoesWrong.settings = settings(
    settings.get_profile("seeded"), max_examples=60, stateful_step_count=16
)
TestDayOnABusySite = DayOnABusySite.TestCase
TestDayOnABusySite.settings = settings(
    settings.get_profile("seeded"), max_examples=12, stateful_step_count=16
)
