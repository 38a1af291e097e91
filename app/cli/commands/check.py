"""`wardroute check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import output, print_json, print_note
from wardroute.cli.rule_files import RuleFlag, load_rules
from wardroute.results.escaping import printable

if TYPE_CHECKING:
    from wardroute.model.problem.instance import Instance
    from wardroute.model.result import Result
    from wardroute.validate.checker.verdict import Verdict


@flags.with_instance_options
def command(
    source: flags.Source,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A result or plan in JSON, or a .sol file.")],
    options: flags.InstanceOptions,
    objective: Annotated[
        str, typer.Option(help="With simulated, price and show any plan in that objective.")
    ] = "stochastic",
    rule: RuleFlag = None,
    out: flags.Out = None,
    as_json: flags.Json = False,
    seed: Annotated[
        int | None, typer.Option(help="The seed that drew the day's releases and priorities.")
    ] = None,
) -> None:
    """Verify and price a plan, and replay a day's decisions. Exits with 1 if a rule is broken."""
    from dataclasses import replace

    from wardroute.cli.delivery import vet_outputs, write_outputs
    from wardroute.cli.recorded import changed_parameters, instance_for
    from wardroute.instances.warnings.collect import warnings_with
    from wardroute.model.plans.shorthand import spelt_out
    from wardroute.model.problem.parameters import checked_objective
    from wardroute.results.loading import load_result
    from wardroute.results.sol.cost_line import cost_remark
    from wardroute.results.sol.reading import renumbered
    from wardroute.validate.checker.verdict import check

    wanted, result = checked_objective(objective), load_result(plan)
    instance = instance_for(result, source, options, seed)
    vet_outputs(out, source, [plan, *options.files()])
    if changed_parameters(result, instance):
        print_note("Its stated costs and bound belong to those parameters, so they are not compared.")
        result = replace(result, cost=None, stated_total=None, prior_cost=None)
        result = replace(result, status=None, objective=None, bound=None, fleet_bounds=None)
    result = renumbered(result, instance, plan)
    verdict = check(instance, result, objective=wanted, rules=load_rules(rule))
    result = replace(result, plan=spelt_out(instance, result.plan))
    if verdict.valid:
        warnings = result.warnings + warnings_with(instance, result.plan) + verdict.broken_by_events
        result = replace(result, warnings=tuple(dict.fromkeys(warnings)))
        if wanted == "simulated" and result.objective_kind != wanted:
            result = _as_simulated(instance, result)
    if as_json:
        print_json(_document(instance, result, verdict))
    else:
        _show(instance, result, verdict)
    if verdict.cost and (remark := cost_remark(plan, instance, result.plan)):
        print_note(remark)
    if verdict.unchecked_rules:
        names = ", ".join(verdict.unchecked_rules)
        print_note(
            f"It was planned under rules that were not checked: {names}. Give each as --rule FILE.py:NAME."
        )
    if not verdict.valid:
        raise typer.Exit(1)
    write_outputs(instance, result, out)


def _as_simulated(instance: "Instance", result: "Result") -> "Result":
    """For showing and writing. What was proven in another objective is left out."""
    from dataclasses import replace

    from wardroute.model.plans.evaluate import evaluate

    total = evaluate(instance, result.plan, "simulated").total
    # A later check has to know the parameters that this figure belongs to.
    record = result.provenance and replace(result.provenance, parameters=instance.parameters)
    unproven = replace(result, status=None, bound=None, fleet_bounds=None, provenance=record)
    return replace(unproven, objective_kind="simulated", objective=total)


def _document(instance: "Instance", result: "Result", verdict: "Verdict") -> dict[str, Any]:
    from wardroute.model.categories import service_by_category

    categories = service_by_category(instance, result) if verdict.valid else ()
    costs = {"cost": verdict.cost, "mean_cost": verdict.mean_cost}
    costs |= {"simulated_cost": verdict.simulated_cost} if verdict.simulated_cost else {}
    return {
        "format": "wardroute-check",
        "version": 1,
        "valid": verdict.valid,
        "stage": verdict.stage,
        "violations": [violation._asdict() for violation in verdict.violations],
        **{name: cost and {"total": cost.total, **vars(cost)} for name, cost in costs.items()},
        "robots": len(result.plan.routes),
        "decisions_replayed": len(result.decisions or ()),
        **({"events_replayed": len(result.events)} if result.events else {}),
        **({"categories": [each._asdict() for each in categories]} if categories else {}),
        **({"unchecked_rules": verdict.unchecked_rules} if verdict.unchecked_rules else {}),
        **({"broken_by_events": verdict.broken_by_events} if verdict.broken_by_events else {}),
        **({"warnings": result.warnings} if result.warnings else {}),
    }


def _show(instance: "Instance", result: "Result", verdict: "Verdict") -> None:
    from wardroute.cli.display import show_categories, show_cost, show_setting, show_simulated_cost

    console = output()
    show_setting(console, instance)
    console.print()
    if verdict.cost and verdict.mean_cost:
        totals = f"Total {verdict.cost.total:.6f}; in the mean objective {verdict.mean_cost.total:.6f}"
        if verdict.simulated_cost:
            show_simulated_cost(console, instance, result.plan, verdict.simulated_cost, verdict.cost)
            totals = (
                f"Total {verdict.simulated_cost.total:.2f} in the simulated objective; in the stochastic one "
                f"{verdict.cost.total:.6f}, in the mean one {verdict.mean_cost.total:.6f}"
            )
        else:
            show_cost(console, result.plan, verdict.cost, {})
        if verdict.valid:
            show_categories(console, instance, result)
        console.print(totals, soft_wrap=True)
        if verdict.valid and result.objective_kind == "simulated" and result.objective is not None:
            console.print(f"That is on the checker's own grid. Other commands show {result.objective:.2f}.")
    for rule, message in verdict.violations:
        console.print(f"{rule}: {printable(message)}", style="red", soft_wrap=True)
    for warning in verdict.broken_by_events:
        console.print(printable(warning), style="yellow", soft_wrap=True)
    scope = "a static plan" if verdict.stage == "static" else "a whole day"
    steps = {"decisions": result.decisions, "events": result.events}
    counts = " and ".join(f"{len(each)} {name}" for name, each in steps.items() if each)
    replayed = counts and f", with {counts} replayed"
    console.print(f"{'Valid' if verdict.valid else 'Not valid'} as {scope}{replayed}.", style="bold")
