"""What a dispatcher needs before its first request: a static plan or a saved day, and warm kernels."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from wardroute.model.budget import Budget
from wardroute.model.live.day import Day
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.features import features_of
from wardroute.model.problem.instance import Instance, has_batteries
from wardroute.model.problem.parameters import Objective
from wardroute.model.problem.request import Pickup, Request
from wardroute.model.result import Event, Provenance, Result, steps_of
from wardroute.model.solver import Policy
from wardroute.model.tasks.outlook import Outlook
from wardroute.model.tasks.user_rules import Rule, rule_name
from wardroute.results.stored.dispatcher_json import SavedDay
from wardroute.runtime.errors import InputError
from wardroute.validate.checker.user_rules import broken_rules
from wardroute.validate.checker.verdict import check

# The kinds of day whose kernels this process has.
_loaded: set[object] = set()


def require_static_plan(
    instance: Instance, prior: Plan, max_robots: int | None, rules: Sequence[Rule], objective: Objective
) -> None:
    static = instance.with_requests(instance.static_requests)
    faults = check(static, prior).violations
    if faults:
        raise InputError(f"the static plan does not suit the static requests: {faults[0].message}")
    for fault in broken_rules(static, prior, rules, objective):
        raise InputError(f"in the static plan, {fault.message}; plan it under the same rules")
    if max_robots is not None and len(prior.routes) > max_robots:
        raise InputError(f"the static plan has {len(prior.routes)} robots, but max_robots is {max_robots}")


def prior_and_settings(result: Result) -> tuple[Plan, Provenance]:
    if result.provenance is None or result.prior is None or result.decisions is None:
        raise InputError("the saved day lacks its static plan, its decisions or its settings")
    return result.prior, result.provenance


def require_same_rules(saved: Result, rules: Sequence[Rule], how: str) -> None:
    """A file has only their names. `how` says how to give them."""
    if (given := sorted(map(rule_name, rules))) != sorted(saved.rules):
        had, has = (", ".join(names) or "none" for names in (saved.rules, given))
        raise InputError(
            f"its day goes on only under the rules that it began with ({had}), and it was given {has}; {how}"
        )


def sound_day(saved: SavedDay) -> tuple[SavedDay, list[str]]:
    """The day to go on with, and the requests that it had lost, which now wait. Other damage is refused.

    Release 0.2.0 could reject an accepted request of low priority when a robot came back into service.
    """
    prior_and_settings(saved.result)
    result = checked = saved.result
    if lost := _lost_requests(saved):
        rejected = [name for name in result.plan.rejected if name not in lost]
        plan = replace(result.plan, rejected=rejected)
        result = replace(result, plan=plan, waiting=(*result.waiting, *lost), cost=None, stated_total=None)
        time, decisions = steps_of(result)[-1].time, len(result.decisions or ())
        recovery = Event(kind="recover", time=time, decisions_before=decisions)
        checked = replace(result, events=(*result.events, recovery))
    if faults := check(saved.instance, checked).violations:
        raise InputError(f"the saved day is damaged: {faults[0].message}")
    return saved._replace(result=result), lost


def _lost_requests(saved: SavedDay) -> list[str]:
    result = saved.result
    answered = {*result.plan.served, *result.cancelled, *result.waiting}
    optional = {request.id for request in saved.instance.requests if saved.instance.is_optional(request)}
    accepted = [decision.request for decision in result.decisions or () if decision.accepted]
    return [name for name in accepted if name in optional and name not in answered]


def may_get_parcels(instance: Instance, outlook: Outlook) -> bool:
    requests = chain(instance.requests, *outlook.past_days)
    rooms = [instance.parameters.parcel_capacity, *(robot.parcel_capacity for robot in instance.robots)]
    has_room = any(room is not None for room in rooms)
    return has_room or any(request.pickup is not None for request in requests)


def load_kernels(policy: Policy, today: Day, *, with_parcels: bool) -> None:
    """Answer made-up requests and forget them, so that the first real one does not wait for numba."""
    features = features_of(today.instance) & {"periods", "batteries"}
    kind = policy, today.objective, with_parcels, bool(today.rules), features
    if kind in _loaded:
        return
    site, time = today.instance.with_requests(()), today.instance.parameters.start + 1
    day = Day.begin(site, Plan([]), None, Outlook(expected_requests=2, day_end=time + 100), today.objective)
    depot = site.robot_type(site.robots[0].id if site.robots else None).depot  # Within any battery's range.
    service = 0 if has_batteries(site) else 1
    for name, pickup in {"a": None, "b": None, **({"c": Pickup(depot)} if with_parcels else {})}.items():
        times: dict[str, Any] = {"earliest": time, "latest": time + 9, "service": service, "release": time}
        task = day.task(Request(name, depot, demand=0, pickup=pickup, **times))
        if today.rules:  # The user's own are not asked about made-up requests.
            policy(replace(task, rules=(_never_kept,)), Budget(iterations=50))
        day = day.after(task, policy(task, Budget(iterations=200)))
    _loaded.add(kind)


def _never_kept(visits: Sequence[Visit], instance: Instance, robot: str | None) -> float:
    """It takes the search through each of its steps under rules."""
    return 1 / len(visits)
