"""`wardroute simulate`."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import output, print_json, print_note, progress_bar, table
from wardroute.cli.day_options import ChangeCost, DecisionIterations
from wardroute.cli.reacting import ReactOptions, interval_text, reactions_of, with_react_options
from wardroute.cli.rule_files import RuleFlag, load_rules
from wardroute.planning.methods import POLICIES, in_words, require_known
from wardroute.results.escaping import printable
from wardroute.runtime.errors import IllegalPlanError, InputError

if TYPE_CHECKING:
    from rich.table import Table

    from wardroute.model.plans.evaluate import Cost
    from wardroute.model.problem.instance import Instance
    from wardroute.model.result import Result
    from wardroute.validate.simulation.days import Punctuality, Simulation

PREDICTORS = {"stochastic": "formula", "simulated": "simulated objective"}


@flags.with_instance_options
@with_react_options
def command(
    source: flags.Source,
    options: flags.InstanceOptions,
    mishaps: ReactOptions,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A stored plan or day. May be repeated.")
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(help=f"The day of {in_words(POLICIES)}. May be repeated. With no --plan, lookahead."),
    ] = None,
    method: Annotated[str | None, typer.Option(help="Stage 1 for the policies. Default search.")] = None,
    react: Annotated[
        bool,
        typer.Option("--react", help="Robots report each stop and the policy answers; beside it, untold."),
    ] = False,
    samples: Annotated[
        int | None, typer.Option(help="How many days to sample. Default 10,000, or 20 with --react.")
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(help="What the policies minimise and what predicts: stochastic or simulated."),
    ] = None,
    out: Annotated[
        list[Path] | None, typer.Option(help="Also write .json, or the requests as .csv. May be repeated.")
    ] = None,
    as_json: flags.Json = False,
    seed: flags.Seed = 0,
    iterations: flags.Iterations = None,
    time_limit: flags.TimeLimit = None,
    workers: flags.Workers = 1,
    decision_iterations: DecisionIterations = None,
    change_cost: ChangeCost = None,
    rule: RuleFlag = None,
) -> None:
    """Carry out plans under sampled travel and service times, all on the same random numbers."""
    from wardroute.cli.recorded import instance_for
    from wardroute.instances.reading.documents import laid_out
    from wardroute.instances.reading.files import refuse_overwriting
    from wardroute.model.problem.parameters import checked_day_objective
    from wardroute.results.export import require_known_format
    from wardroute.results.loading import load_result
    from wardroute.results.tables.spreadsheets import csv_text
    from wardroute.runtime.writing import write_whole
    from wardroute.studies.reacting.reaction import SAMPLES as REACTING_SAMPLES
    from wardroute.studies.simulations import request_rows, simulations_document
    from wardroute.validate.simulation.days import SAMPLES, checked_random_numbers, simulate

    samples = (REACTING_SAMPLES if react else SAMPLES) if samples is None else samples
    wanted = None if objective is None else checked_day_objective(objective)
    if mishaps.given() and not react:
        raise InputError("breakdowns and stoppages need --react")
    if react and len(plan or ()) + bool(method) > 1:
        raise InputError("--react starts from one static plan; give one --plan, or --method")
    policies = policy or ([] if plan and not method and not react else ["lookahead"])
    if rule and not policies:
        raise InputError("--rule is for the days that a --policy plans; wardroute check tests a stored plan")
    rules = load_rules(rule)
    for name in policies:
        require_known(name, POLICIES, "policy")
        POLICIES[name].require_minimises(wanted or "stochastic")
        POLICIES[name].require_keeps(rules)
    results = {str(path): load_result(path) for path in plan or ()}
    recorded = next((result for result in results.values() if result.provenance), None)
    # A stored day keeps the releases that it was made with, whichever seed samples its times.
    instance = instance_for(recorded, source, options, None) if recorded else options.load(source, seed)
    drawn = vars(checked_random_numbers(seed, samples, instance.parameters.distribution))
    for path in out or ():
        require_known_format(path, (".json", ".csv"))
        refuse_overwriting(path, plan or ())

    budget = {"seed": seed, "iterations": iterations, "time_limit": time_limit, "workers": workers}
    # A day that is planned here has the default objective, whatever the stored plans have.
    minimised = {"objective": wanted} if wanted == "simulated" else {}
    deciding = {"decision_iterations": decision_iterations, "change_cost": change_cost, "rules": rules}
    if react:
        prior = next(iter(results.values()), None)
        settings = drawn | minimised | mishaps.settings()
        document, rows = reactions_of(
            instance, prior, method or "search", policies, budget, deciding, settings, as_json
        )
    else:
        _require_comparable(instance, results, bool(policies))
        results |= _days(instance, method or "search", policies, budget | minimised, deciding)
        simulations = {
            name: simulate(instance, result, objective=wanted, **drawn) for name, result in results.items()
        }
        document, rows = simulations_document(simulations), request_rows(simulations)
        if not as_json:
            _show(instance, simulations, results)
    if as_json:
        print_json(document)
    for path in out or ():
        write_whole(path, laid_out(document) if path.suffix.lower() == ".json" else csv_text(rows))
        print_note(f"Wrote {path}")


def _require_comparable(instance: "Instance", results: Mapping[str, "Result"], with_policies: bool) -> None:
    from wardroute.model.result import require_no_events
    from wardroute.validate.checker.verdict import check

    stages = set()
    for name, result in results.items():
        require_no_events(result, f"{name}: simulate samples the times of a plan, and cannot take")
        verdict = check(instance, result.plan)
        if not verdict.valid:
            raise IllegalPlanError(f"{name} does not suit {instance.name}: {verdict.violations[0].message}")
        stages.add(verdict.stage)
    if instance.dynamic_requests and "static" in stages:
        if with_policies or "day" in stages:
            raise InputError(
                "a static plan cannot be compared with a whole day; wardroute run makes one of it"
            )
        print_note("This is stage 1 alone: the dynamic requests are left out.")


def _days(
    instance: "Instance", method: str, policies: list[str], budget: dict[str, Any], deciding: dict[str, Any]
) -> dict[str, "Result"]:
    """Every policy starts from the same static plan."""
    from wardroute.planning.static import solve
    from wardroute.planning.whole_day import run
    from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt

    if not policies:
        return {}
    with progress_bar() as progress, stopping_on_interrupt():
        prior = solve(instance, method, rules=deciding["rules"], progress=progress, **budget)
        given = {"prior": prior, "progress": progress, **budget, **deciding}
        days = {f"{method}+{name}": run(instance, policy=name, **given) for name in dict.fromkeys(policies)}
        if interrupted():
            print_note("Interrupted: the days were finished as fast as possible.")
    return days


def _show(
    instance: "Instance", simulations: Mapping[str, "Simulation"], results: Mapping[str, "Result"]
) -> None:
    from wardroute.cli.display import show_setting
    from wardroute.model.plans.evaluate import evaluate

    console, drawn = output(), next(iter(simulations.values())).random_numbers
    console.print(_punctuality(instance, simulations))
    console.print()
    show_setting(console, instance)
    console.print(f"{drawn.samples:,} sampled days, {drawn.distribution} times, seed {drawn.seed}")
    console.print()
    console.print(_costs(simulations, [evaluate(instance, results[name].plan) for name in simulations]))
    if any(each.categories for each in simulations.values()):
        console.print()
        console.print(_categories(simulations))
    if any(each.batteries for each in simulations.values()):
        console.print()
        console.print(_batteries(simulations, results))
        console.print("The reserve is the time, on top of the battery, with which it lasts on 99% of days.")


def _batteries(simulations: Mapping[str, "Simulation"], results: Mapping[str, "Result"]) -> "Table":
    by_robot: dict[str, dict[str, str]] = {}
    for name, simulation in simulations.items():
        ids = results[name].plan.robot_ids
        for robot, each in simulation.batteries.items():
            figures = by_robot.setdefault(ids[robot] if ids else f"route {robot}", {})
            figures[name] = f"{each.chance_flat:.1%} ({each.reserve:,.2f})"
    rows = table("robot", *map(printable, simulations), title="Runs flat (reserve)")
    for label, figures in by_robot.items():
        rows.add_row(printable(label), *(figures.get(name, "not used") for name in simulations))
    return rows


def _on_time_title(simulations: Mapping[str, "Simulation"]) -> str:
    predictors = dict.fromkeys(PREDICTORS[each.objective] for each in simulations.values())
    return f"On time: sampled ({' or '.join(predictors)})"


def _categories(simulations: Mapping[str, "Simulation"]) -> "Table":
    """Plans that can be compared answer the same requests, so they have the same categories."""
    from wardroute.results.tables.category_table import category_caption, share_text

    rows = table("category", "requests", *map(printable, simulations), title=_on_time_title(simulations))
    for index, first in enumerate(next(iter(simulations.values())).categories):
        pairs = ((each.categories[index], each.predicted_categories[index]) for each in simulations.values())
        shares = (
            f"{share_text(sampled.on_time)} ({share_text(formula.on_time)})" for sampled, formula in pairs
        )
        rows.add_row(category_caption(first.category), f"{first.requests:,}", *shares)
    return rows


def _punctuality(instance: "Instance", simulations: Mapping[str, "Simulation"]) -> "Table":
    def add(label: str, found: "Iterable[Punctuality | None]") -> None:
        figures = list(found)
        if any(figures):
            chances = (
                each and f"{each.chance_on_time:.1%} ({each.predicted_chance_on_time:.1%})"
                for each in figures
            )
            rows.add_row(label, *(chance or "not served" for chance in chances))

    rows = table("request", *map(printable, simulations), title=_on_time_title(simulations))
    for request in instance.requests:
        name = printable(request.id)
        if request.pickup and request.pickup.latest is not None:
            add(f"{name} (pickup)", (each.pickups.get(request.id) for each in simulations.values()))
        add(name, (each.requests.get(request.id) for each in simulations.values()))
    for robot in sorted({robot for each in simulations.values() for robot in each.returns}):
        add(f"(route {robot} is back)", (each.returns.get(robot) for each in simulations.values()))
    return rows


def _costs(simulations: Mapping[str, "Simulation"], by_formula: list["Cost"]) -> "Table":
    rows, first = table("Cost", *map(printable, simulations)), next(iter(simulations.values()))

    def add(label: str, text: Callable[..., str], *more: float, style: str | None = None) -> None:
        rows.add_row(label, *(text(each, *more) for each in simulations.values()), style=style)

    def add_predicted(part: str) -> None:
        figures = [
            f"{getattr(each.predicted, part):,.2f}" if each.objective == "simulated" else ""
            for each in simulations.values()
        ]
        if any(figures):
            rows.add_row("by the simulated objective", *figures)
        rows.add_row("by the formula", *(f"{getattr(cost, part):,.2f}" for cost in by_formula))

    add("mean, with its 95% interval", lambda each: interval_text(each.cost), style="bold")
    add_predicted("total")
    add("lateness alone", lambda each: interval_text(each.lateness_cost))
    add_predicted("lateness")
    for share in first.quantiles:
        add(f"{share:.0%} of days cost at most", lambda each, share: f"{each.quantiles[share]:,.2f}", share)
    if len(simulations) > 1:
        add(
            "less the first, day by day",
            lambda each: "" if each is first else interval_text(each.minus(first)),
        )
    return rows
