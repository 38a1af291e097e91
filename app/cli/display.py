"""A result for people: each robot's schedule, then the cost and the service."""

import math
from collections.abc import Iterator, Mapping
from statistics import median

from rich.console import Console

from wardroute.cli.console import output, table
from wardroute.model.categories import categories_of, service_by_category
from wardroute.model.live.delays import periods_at_start
from wardroute.model.plans.activity import Activity, activity_at
from wardroute.model.plans.evaluate import Cost, evaluate, schedule
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, with_periods
from wardroute.model.problem.parameters import Objective, stated
from wardroute.model.result import Result, service_rates, shown_objective
from wardroute.results.busy_hours import period_text
from wardroute.results.captions import certificate, robot_name, skills_text, words_text
from wardroute.results.charging import percent_text, shown_levels
from wardroute.results.escaping import printable
from wardroute.results.shown import difference_note, simulated_total
from wardroute.results.tables import category_table

# On a narrower terminal, a request's category and needs go under its name and not in columns.
_WIDE = 120
_MOST_PERIODS = 8


def show_result(instance: Instance, result: Result) -> None:
    console, objective = output(), shown_objective(result)
    for robot in range(len(result.plan.routes)):
        _show_route(console, instance, result.plan, robot, objective)
    show_setting(console, instance)
    record = result.provenance
    if record:
        policy = f", policy {record.policy}" if record.policy else ""
        loading = f" and {record.loading_seconds:.1f} s of loading" * (record.loading_seconds >= 0.05)
        console.print(f"Method {record.method}{policy}, seed {record.seed}, {record.seconds:.1f} s{loading}")
    if result.rules:
        console.print(f"Under your rules: {printable(', '.join(result.rules))}")
    console.print()
    formula = evaluate(instance, result.plan)
    if objective == "simulated":
        note = None
        show_simulated_cost(
            console, instance, result.plan, evaluate(instance, result.plan, objective), formula
        )
    else:
        simulated = simulated_total(instance, result)
        note = difference_note(formula.total, simulated)
        beside = (
            {} if simulated is None else {f"simulated, {instance.parameters.distribution} times": simulated}
        )
        show_cost(console, result.plan, formula, beside)
    show_categories(console, instance, result)
    for line in (*_proof(result), *_service(instance, result)):
        console.print(line, soft_wrap=True)
    if note:
        console.print(note, style="yellow", soft_wrap=True)


def show_setting(console: Console, instance: Instance) -> None:
    static, dynamic = len(instance.static_requests), len(instance.dynamic_requests)
    heading = f"{printable(instance.name)}: {static} static and {dynamic} dynamic requests"
    fleet = f"a fleet of {len(instance.robots)}" if instance.robots else f"capacity {instance.capacity:g}"
    console.print(f"{heading}, {fleet}", style="bold", soft_wrap=True)
    values = {name: value for name, value in stated(instance.parameters).items() if value is not None}
    shown = {name: value if isinstance(value, str) else f"{value:g}" for name, value in values.items()}
    shown |= {
        name: _time(instance, values[name]).removesuffix(".0") for name in ("start", "end") if name in values
    }
    console.print("Parameters: " + " ".join(f"{name}={value}" for name, value in shown.items()))
    if instance.periods:
        console.print("Busy hours and delays:")
    for period in instance.periods[:_MOST_PERIODS]:
        console.print(f"  {period_text(instance, period)}", soft_wrap=True)
    if len(instance.periods) > _MOST_PERIODS:
        console.print(f"  and {len(instance.periods) - _MOST_PERIODS} more")


def show_simulated_cost(console: Console, instance: Instance, plan: Plan, cost: Cost, formula: Cost) -> None:
    title = f"Simulated cost, {instance.parameters.distribution} times"
    show_cost(console, plan, cost, {"by the paper's formula": formula.total}, title)


def show_cost(
    console: Console, plan: Plan, cost: Cost, beside: Mapping[str, float], title: str = "Cost"
) -> None:
    """`beside` has totals in other objectives, by their captions."""
    parts, robots, rejected = table(title, ""), len(plan.routes), len(plan.rejected)
    parts.add_row("travel", f"{cost.travel:,.2f}")
    parts.add_row("expected lateness", f"{cost.lateness:,.2f}")
    parts.add_row(f"robots ({robots})", f"{cost.robots:,.2f}")
    parts.add_row(f"rejections ({rejected})", f"{cost.rejections:,.2f}")
    parts.add_row("total", f"{cost.total:,.2f}", style="bold")
    for caption, total in beside.items():
        parts.add_row(caption, f"{total:,.2f}")
    console.print(parts)
    console.print()


def show_categories(console: Console, instance: Instance, result: Result) -> None:
    if service := service_by_category(instance, result):
        header, *texts = category_table.category_texts(service)
        rows = table(*header, title=category_table.TITLE)
        for row in texts:
            rows.add_row(*row)
        console.print(rows)
        console.print()


def _time(instance: Instance, time: float) -> str:
    if not instance.clock_times:
        return f"{time:.1f}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours:02}:{minutes:02}"


def _window(instance: Instance, earliest: float, latest: float) -> str:
    opens, ends = (_time(instance, time) if math.isfinite(time) else "" for time in (earliest, latest))
    return f"{opens} to {ends}" if opens and ends else f"from {opens}" if opens else ends and f"by {ends}"


def _label(instance: Instance, activity: Activity) -> str:
    request = activity.request
    remarks = ["pickup"] * activity.is_pickup + ["new", request.priority] * instance.is_dynamic(request)
    return printable(request.id) + (f" ({', '.join(remarks)})" if remarks else "")


def _request_cells(instance: Instance, activity: Activity, word_columns: list[str]) -> list[str]:
    label, request = _label(instance, activity), activity.request
    words = {"category": printable(request.category or ""), "needs": words_text(request.needs)}
    if word_columns:
        return [label, *(words[name] for name in word_columns)]
    lines = words["category"], words["needs"] and f"needs {words['needs']}"
    return ["\n".join([label, *filter(None, lines)])]


def _word_columns(instance: Instance) -> list[str]:
    in_use = {
        "category": bool(categories_of(instance)),
        "needs": any(each.needs for each in instance.requests),
    }
    return [name for name, is_used in in_use.items() if is_used]


def _delay(visit: Visit) -> str:
    """What periods add to the leg."""
    return f"{added:+.1f}" if (added := round(visit.duration - visit.travel, 1)) else ""


def _show_route(console: Console, instance: Instance, plan: Plan, robot: int, objective: Objective) -> None:
    (robot_id, route), name = robots_and_routes(plan)[robot], printable(robot_name(plan, robot))
    kind, has_parcels = instance.robot_type(robot_id), any(stop.pickup for stop in route)
    loads = ["stock", "parcels"] if has_parcels else ["on board"]
    word_columns = _word_columns(instance) if console.width >= _WIDE else []
    skills = skills_text(instance, plan, robot)
    texts = ["request", *word_columns, "location"]
    title = f"{name} (skills: {skills})" if skills else name
    timed = schedule(instance, route, objective, robot_id)
    visits, levels = timed[1:], shown_levels(instance, route, timed, robot_id)[1:]
    is_delayed = any(_delay(visit) for visit in visits)
    site = ["delay"] * is_delayed + ["battery"] * any(levels)
    rows = table(*texts, "window", "arrival", "on time", *loads, *site, title=title, left=len(texts))
    depot = [*("" for _ in word_columns), printable(kind.depot)]
    full = f"{kind.capacity:g}"

    def add_row(cells: list[str], delay: str, battery: str, style: str | None) -> None:
        padding = [""] * (len(rows.columns) - len(site) - len(cells))
        rows.add_row(*cells, *padding, *[delay] * is_delayed, *[battery] * any(levels), style=style)

    if visits:
        leaving = percent_text(levels[0].leaving) if levels[0] else ""
        add_row(["(leaves)", *depot, "", _time(instance, visits[0].departure), "", full], "", leaving, "dim")
    for position, (stop, visit, level) in enumerate(zip(route[1:], visits, levels, strict=True), 1):
        arrival, chance = _time(instance, visit.arrival), f"{visit.chance_on_time:.0%}"
        parcels = [f"{round(visit.parcel_load, 9) + 0:g}"] * has_parcels
        at_risk = "yellow" if visit.chance_on_time <= 1 - instance.parameters.epsilon else None
        battery, style = percent_text(level.level) if level else "", "dim"
        if activity := activity_at(instance, stop):
            where = *_request_cells(instance, activity, word_columns), printable(activity.location)
            window, left = (
                _window(instance, activity.earliest, activity.latest),
                kind.capacity - visit.delivered,
            )
            cells, style = [*where, window, arrival, chance, f"{left:g}", *parcels], at_risk or ""
        elif visit is visits[-1]:
            window = _window(instance, -math.inf, kind.end)
            cells, style = ["(returns)", *depot, window, arrival, window and chance], at_risk or style
        elif level and level.charging:
            until = f"until {_time(instance, visits[position].departure)}"
            cells = ["(charges)", *depot, until, arrival, "", full, *parcels]
            battery += f" to {percent_text(level.charging.level)}"
        else:
            cells = ["(reloads)", *depot, "", arrival, "", full, *parcels]
        add_row(cells, _delay(visit), battery, "red" if level and level.is_flat else style or None)
    console.print(rows if visits else f"{name} is paid for, but stays at the depot.")
    console.print()


def _proof(result: Result) -> list[str]:
    if result.objective is None or (result.objective_kind == "simulated" and result.bound is None):
        return []
    line = f"In the {result.objective_kind} objective: {result.objective:,.2f}"
    if result.bound is not None:
        line += f", bound {result.bound:,.2f}, gap {result.gap:.2%}, status {result.status}"
    caveat = ["The mean objective ignores variance. The cost above is the stochastic one of the same plan."]
    return [line, *filter(None, [certificate(result)]), *(caveat if result.objective_kind == "mean" else [])]


def _service(instance: Instance, result: Result) -> list[str]:
    if result.is_hindsight:
        return [
            "This is the whole day in hindsight, with every request known at the start.",
            *_rates(instance, result),
        ]
    if result.prior is None:
        return ["This is stage 1 alone; wardroute run also answers the dynamic requests."] * bool(
            instance.dynamic_requests
        )
    limit = "no limit" if result.max_robots is None else f"a limit of {result.max_robots}"
    at_start = with_periods(instance, periods_at_start(instance.periods, result.events))
    prior_cost, robots = (
        evaluate(at_start, result.prior, shown_objective(result)).total,
        len(result.prior.routes),
    )
    lines = [f"The static plan cost {prior_cost:,.2f} with {robots} robot(s); the day had {limit}."]
    lines += _rates(instance, result)
    if result.decisions:
        lines.append(
            f"The median decision took {1000 * median(each.seconds for each in result.decisions):.1f} ms."
        )
    return lines


def _rates(instance: Instance, result: Result) -> Iterator[str]:
    dynamic, low = service_rates(instance, result.plan)
    if dynamic is not None:
        of_low = "" if low is None else f", {low:.0%} of the low-priority ones"
        yield f"Service rate: {dynamic:.0%} of the dynamic requests{of_low}."
    if result.plan.rejected:
        yield "Rejected: " + ", ".join(map(printable, result.plan.rejected))
