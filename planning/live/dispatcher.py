"""The live dispatcher: one request or event in, one checked answer out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import EllipsisType
from typing import Any

import numpy as np

from wardroute.instances.reading.documents import as_flag
from wardroute.instances.reading.errors import located, quoted, warn
from wardroute.instances.reading.limits import MAX_PERIODS
from wardroute.model.budget import Budget
from wardroute.model.fields import number, whole_number
from wardroute.model.live import delays, events
from wardroute.model.live.day import Day, changed_routes
from wardroute.model.live.flat_routes import flat_homecomings
from wardroute.model.plans.evaluate import cost_of, evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, has_batteries, relabelled, with_periods
from wardroute.model.problem.parameters import Objective, checked_day_objective
from wardroute.model.problem.period import Period
from wardroute.model.problem.request import Request
from wardroute.model.result import LIVE_METHOD, Decision, Event, EventKind, Result
from wardroute.model.solver import Policy
from wardroute.model.tasks.changes import change_options, checked_change_cost, moved_requests
from wardroute.model.tasks.outlook import Outlook
from wardroute.model.tasks.user_rules import Rule, checked_rules, rule_options
from wardroute.planning.live.answer import Answer, answer_to
from wardroute.planning.live.opening import (
    load_kernels,
    may_get_parcels,
    prior_and_settings,
    require_same_rules,
    require_static_plan,
    sound_day,
)
from wardroute.planning.live.replanning import replanned
from wardroute.planning.methods import POLICIES, record_of
from wardroute.planning.provenance import objective_options, provenance_of
from wardroute.results.stored.dispatcher_json import SavedDay, read_saved_day, write_saved_day
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.collector import collector_paused
from wardroute.runtime.errors import ConflictError, DayFullError, InputError, RuleError
from wardroute.validate.checker.user_rules import warnings_of_events

# The policy's share of a deadline. The rest is for verifying and timing its answer.
POLICY_SHARE = 0.8


class Dispatcher:
    """Answers requests as they come, starting from a static plan. Use it from one thread at a time.

    Args:
        instance: The site and the static requests. Its dynamic requests are dropped unseen.
        prior: The static plan.
        policy: A policy's name, or a `Policy` of your own.
        max_robots: The day's fleet limit, by default the instance's.
        expected_requests: About how many the whole day has, static ones included, for `lookahead`.
        day_end: When the last window closes, for `lookahead`.
        past_days: The requests of earlier days on the same site, for `lookahead`.
        change_cost: What the policy pays for moving an open request to another robot. Infinity pins them
            all. By default it is small for `lookahead`, and 0 for the others.
        seed: Seeds every random choice.
        iterations: Of each decision, by default the policy's own number.
        deadline: The seconds for each decision.
        reported: Whether only `done` finishes a stop. Otherwise the clock does, and `done` corrects it.
        objective: "stochastic" or "simulated": what the policy minimises, and the answers' times are in.
        rules: Your own `Rule`s. The static plan must keep them, and no decision breaks one.
    """

    def __init__(
        self,
        instance: Instance,
        prior: Plan | Result,
        policy: str | Policy = "lookahead",
        max_robots: int | None = None,
        *,
        expected_requests: int | None = None,
        day_end: float | None = None,
        past_days: Sequence[Sequence[Request]] = (),
        seed: int = 0,
        iterations: int | None = None,
        deadline: float | None = None,
        change_cost: float | None = None,
        reported: bool = False,
        objective: Objective = "stochastic",
        rules: Iterable[Rule] = (),
    ) -> None:
        chosen = record_of(policy, POLICIES, "policy")
        chosen.require_minimises(checked_day_objective(objective))
        chosen.require_keeps(rules := checked_rules(rules))
        self._method = chosen
        self._budget = Budget(seed=seed, iterations=iterations, time_limit=deadline)
        if not isinstance(instance, Instance):
            raise InputError(
                f"a dispatcher takes an Instance, not {type(instance).__name__}; load reads a file"
            )
        chosen.require_supports(instance.with_requests(instance.static_requests))
        prior = prior.plan if isinstance(prior, Result) else prior
        self._prior = spelt_out(instance, prior) if isinstance(prior, Plan) else prior
        if max_robots is None:
            max_robots = instance.parameters.max_robots
        else:
            max_robots = whole_number(max_robots, "max_robots", least=1)
        if instance.robots:
            max_robots = min(max_robots or len(instance.robots), len(instance.robots))
        require_static_plan(instance, self._prior, max_robots, rules, objective)
        outlook = Outlook(expected_requests=expected_requests, day_end=day_end, past_days=past_days)
        for past_day in outlook.past_days:
            instance.with_requests(past_day)  # Refuses a location that this site does not have.
        day = Day.begin(instance, self._prior, max_robots, outlook, objective)
        change_cost, reported = checked_change_cost(change_cost), as_flag(reported, "reported")
        self._day = replace(day, change_cost=change_cost, reported=reported, rules=rules)
        self._at_start = day.instance
        self._origin = instance.name, instance.derivation
        # Tuples, so that a shallow copy of the dispatcher can take a step on its own.
        self._decisions: tuple[Decision, ...] = ()
        self._events: tuple[Event, ...] = ()
        self._may_get_parcels = "parcels" in chosen.features and may_get_parcels(instance, outlook)
        self._load_kernels(self._day)

    def _load_kernels(self, day: Day) -> None:
        if self._method.name in POLICIES:
            load_kernels(self._method.function, day, with_parcels=self._may_get_parcels)

    def _prepare_for(self, day: Day) -> None:
        """The first delay of a plain day calls for another feature, and other kernels."""
        if day.instance.periods and not self._day.instance.periods:
            self._method.require_supports(day.instance)
            if not has_batteries(day.instance):
                with loading():
                    self._load_kernels(day)

    @property
    def instance(self) -> Instance:
        """The site with every request so far, and with the periods as they now are."""
        return relabelled(self._day.instance, *self._origin)

    @property
    def plan(self) -> Plan:
        """The plan as it stands, committed legs included."""
        return self._day.plan

    @property
    def time(self) -> float:
        """That of the last request or event. The next one may not be earlier."""
        return self._day.now

    @property
    def waiting(self) -> tuple[str, ...]:
        """The accepted requests that no robot in service can take, within any rules."""
        return self._day.waiting

    def submit(self, request: Request, time: float | None = None) -> Answer:
        """Answer a request. An error changes nothing.

        Args:
            request: The new request.
            time: When it comes, by default its release.
        """
        timer = Timer(self._budget.time_limit)
        if not isinstance(request, Request):
            raise InputError(f"submit takes a Request, not {type(request).__name__}")
        with collector_paused():
            self._require_new(request.id)
            request = request if time is None else replace(request, release=number(time, "the time"))
            day = self._day.receiving(request)
            self._method.require_supports(day.instance.with_requests([request]))
            day = replanned(day, self._method, self._next_budget(timer), request.id)
            changes = self._changes(day)
            answer = answer_to(request.id, day, changes["changed"], changes["moved"])
            decision = Decision(
                request=request.id, time=day.now, accepted=answer.accepted, seconds=timer.elapsed, **changes
            )
            self._warn_of_batteries(day)
            self._day, self._decisions = day, (*self._decisions, decision)
            return answer

    def _require_new(self, request_id: str) -> None:
        if self._day.instance.has_request(request_id):
            if any(event.kind == "cancel" and event.request == request_id for event in self._events):
                raise ConflictError(f"request {request_id!r} was cancelled; order it again under a new id")
            raise ConflictError(f"request id {request_id!r} is used twice: there is another request with it")

    def cancel(self, request: str | Request, time: float) -> Event:
        """Withdraw a request that is neither served nor on board as a parcel. An error changes nothing.

        Args:
            request: The request, or its id.
            time: When it is withdrawn.
        """
        name = request.id if isinstance(request, Request) else request
        return self._react("cancel", partial(events.cancel, self._day, name), time, request=name)

    def done(
        self,
        robot: int | str,
        time: float,
        *,
        request: str | EllipsisType | None = ...,
        pickup: bool = False,
        level: float | None = None,
    ) -> Event:
        """Report that a robot has finished its next stop: the first of its `remaining_stops`.

        Args:
            robot: Its index in the plan, or its id.
            time: When it finished.
            request: Names the stop, with None for the depot. If the clock has passed it, it is put back.
            pickup: Whether the named stop is the request's pickup.
            level: The battery's real level then, as a share of full.
        """
        name = events.robot_name(self._day, robot)
        stop = None if request is ... else (request, as_flag(pickup, "pickup"))
        step = partial(events.done, self._day, name, stop=stop, level=level)
        return self._react("done", step, time, robot=name)

    def out_of_service(self, robot: int | str, time: float) -> Event:
        """Give a robot no more work. What it has not finished goes to the others, or waits.

        Args:
            robot: Its index in the plan, or its id.
            time: When it stopped.
        """
        name = events.robot_name(self._day, robot)
        return self._react(
            "out_of_service", partial(events.out_of_service, self._day, name), time, robot=name
        )

    def back_in_service(self, robot: int | str, time: float, *, level: float | None = None) -> Event:
        """Put a robot to work again. It stands at its depot, with no parcel.

        Args:
            robot: Its index in the plan, or its id.
            time: From when.
            level: The battery's real level then, as a share of full. By default it is as it was.
        """
        name = events.robot_name(self._day, robot)
        is_unused = events.route_index(self._day, name) is None
        step = partial(events.back_in_service, self._day, name, level=level)
        event = self._react("back_in_service", step, time, robot=name)
        if is_unused and event.level is not None and event.level < 1:
            warn(f"Robot {name!r} has had no route today, so it is planned as full, not at {event.level:.0%}")
        return event

    def add_delay(self, period: Period, time: float) -> Event:
        """Make some legs take longer, as when a lift is out of order. Robots under way are slowed too.

        Args:
            period: A `Period` with a `delay` and an `id`, and not daily. It starts no earlier than `time`.
            time: When it becomes known.
        """
        if len(self._day.instance.periods) >= MAX_PERIODS:  # A saved day with more could not be read.
            raise DayFullError(f"the day has {MAX_PERIODS:,} periods, which is the limit")
        return self._react("add_delay", partial(delays.add_delay, self._day, period), time)

    def withdraw_delay(self, id: str, time: float) -> Event:
        """End a delay early, or remove one that has not begun.

        Args:
            id: That of a delay that was added, or that the instance has.
            time: When it ends.
        """
        return self._react("withdraw_delay", partial(delays.withdraw_delay, self._day, id), time)

    def _react(
        self, kind: EventKind, step: Callable[[float], events.Step], time: float, **about: Any
    ) -> Event:
        timer = Timer(self._budget.time_limit)
        with collector_paused():
            day, found = step(number(time, "the time"))
            self._prepare_for(day)
            day = replanned(day, self._method, self._next_budget(timer))
            about |= found | self._changes(day)
            event = Event(
                kind=kind, time=day.now, decisions_before=len(self._decisions), seconds=timer.elapsed, **about
            )
            self._warn_of_batteries(day)
            self._day, self._events = day, (*self._events, event)
            return event

    def _warn_of_batteries(self, day: Day) -> None:
        """Once for each way home."""
        if warnings := _battery_warnings(day):
            given = _battery_warnings(self._day)
            for stop in sorted(warnings.keys() - given.keys()):
                warn(warnings[stop])

    def _changes(self, day: Day) -> dict[str, Any]:
        before, after = self.plan.routes, day.plan.routes
        return {"changed": changed_routes(before, after), "moved": moved_requests(before, after)}

    def _next_budget(self, timer: Timer) -> Budget:
        """The seed follows from the step's number, so a restored dispatcher draws the same numbers."""
        steps = len(self._decisions) + len(self._events)
        seed = int(np.random.SeedSequence([self._budget.seed, steps]).generate_state(1)[0])
        return replace(self._budget, seed=seed).within(timer, POLICY_SHARE)

    def remaining_stops(self, robot: int | str, time: float | None = None) -> tuple[Visit, ...]:
        """The stops that a robot has still to finish.

        Args:
            robot: Its index in the plan, or its id. A robot of the instance that is not in use has none.
            time: As of when, by default the time of the last request or event.
        """
        name = events.robot_name(self._day, robot)
        return events.remaining_visits(
            self._day, name, self.time if time is None else number(time, "the time")
        )

    def result(self) -> Result:
        """The day so far, as `check` and `save` take it together with `instance`."""
        day, options = self._day, change_options(self._day.change_cost)
        result = Result(
            plan=self.plan,
            cost=evaluate(self.instance, self.plan),
            prior=self._prior,
            prior_cost=evaluate(self._at_start, self._prior),
            max_robots=self._day.max_robots,
            decisions=self._decisions,
            events=self._events,
            reported=self._day.reported,
            waiting=self.waiting,
            provenance=provenance_of(
                self.instance,
                LIVE_METHOD,
                self._budget,
                policy=self._method.name,
                options=options | objective_options(day.objective) | rule_options(day.rules),
            ),
            warnings=(
                *self.instance.file_notes.warnings,
                *_rule_warnings(day),
                *_battery_warnings(day).values(),
            ),
        )
        if day.simulated is None:
            return result
        simulated = cost_of(day.instance, day.plan, day.simulated)
        return replace(result, objective_kind="simulated", objective=simulated.total)

    def save(self, path: str | Path) -> None:
        """Write the whole state.

        Args:
            path: A JSON file. If writing fails, a file that is already there stays as it was.
        """
        write_saved_day(saved_day_of(self), path)

    @staticmethod
    def restore(
        path: str | Path, policy: str | Policy | None = None, *, rules: Iterable[Rule] = ()
    ) -> "Dispatcher":
        """Go on from a saved state.

        Args:
            path: What `save` wrote.
            policy: By default the saved one. A policy of your own is not in the file, so pass it again.
            rules: Those that the day began with. The file has only their names.
        """
        saved, rules = read_saved_day(path), checked_rules(rules)
        with located(path):
            require_same_rules(saved.result, rules, "pass the same to restore, as rules=[...]")
            saved, lost = sound_day(saved)
            dispatcher = resume(saved, policy, rules)
        if lost:
            recover(dispatcher, lost, dispatcher.time)
        return dispatcher


def _battery_warnings(day: Day) -> dict[tuple[int, int], str]:
    return flat_homecomings(day.instance, day.plan, day.schedules)


def _rule_warnings(day: Day) -> tuple[str, ...]:
    try:
        return warnings_of_events(day.instance, day.plan, day.rules, day.objective)
    except RuleError as error:  # On a broken robot's route, say. The day must still be shown and saved.
        return (str(error),)


def recover(dispatcher: Dispatcher, lost: Sequence[str], time: float) -> Event:
    """Plan the requests that a saved day had lost."""
    event = dispatcher._react("recover", lambda time: events.Step(dispatcher._day.at(time), {}), time)
    warn(f"The saved day had accepted and then lost {quoted(list(lost))}, which is put back")
    return event


def day_of(dispatcher: Dispatcher) -> Day:
    return dispatcher._day


def last_decision(dispatcher: Dispatcher) -> Decision:
    return dispatcher._decisions[-1]


def saved_day_of(dispatcher: Dispatcher) -> SavedDay:
    return SavedDay(dispatcher.instance, dispatcher.result(), dispatcher._day.outlook)


def resume(saved: SavedDay, policy: str | Policy | None = None, rules: Sequence[Rule] = ()) -> Dispatcher:
    """The dispatcher that was saved."""
    instance, result, outlook = saved
    prior, record = prior_and_settings(result)
    if policy is None and record.policy not in POLICIES:
        raise InputError(f"it was saved with the policy {record.policy}; pass it to restore")
    dispatcher = Dispatcher(
        with_periods(instance, delays.periods_at_start(instance.periods, result.events)),
        prior,
        policy or str(record.policy),
        result.max_robots,
        **vars(outlook),
        seed=record.seed,
        iterations=record.iterations,
        deadline=record.time_limit,
        change_cost=record.options.get("change_cost"),
        reported=result.reported,
        objective=record.options.get("objective", "stochastic"),
        rules=rules,
    )
    day = events.resumed(dispatcher._day, instance, result)
    dispatcher._prepare_for(day)
    dispatcher._day = day
    dispatcher._decisions, dispatcher._events = result.decisions or (), result.events
    return dispatcher
