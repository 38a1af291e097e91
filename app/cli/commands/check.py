"""`wardroute check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import output, print_json, print_note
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
    out: flags.Out = None,
    as_json: flags.Json = False,
    seed: Annotated[
        int | None, typer.Option(help="The seed that drew the day's releases and priorities.")
    ] = None,
) -> None:
    """Verify and price a plan, and replay a day's decisions. Exits with 1 if a rule is broken."""
    from dataclasses import replace

    from wardroute.cli.delivery import vet_outputs, write_outputs
    from wardroute.cli.recorded import instance_for
    from wardroute.instances.warnings.collect import warnings_with
    from wardroute.model.plans.shorthand import spelt_out
    from wardroute.results.loading import load_result
    from wardroute.results.sol.cost_line import cost_remark
    from wardroute.results.sol.reading import renumbered
    from wardroute.validate.checker.verdict import check

    result = load_result(plan)
    instance = instance_for(result, source, options, seed)
    vet_outputs(out, source, [plan, *options.files()])
    if result.provenance and result.provenance.parameters != instance.parameters:
        print_note("Its stated costs and bound belong to those parameters, so they are not compared.")
        result = replace(result, cost=None, stated_total=None, prior_cost=None)
        result = replace(result, status=None, objective=None, bound=None, fleet_bounds=None)
    result = renumbered(result, instance, plan)
    verdict = check(instance, result)
    result = replace(result, plan=spelt_out(instance, result.plan))
    if verdict.valid:
        result = replace(
            result, warnings=tuple(dict.fromkeys(result.warnings + warnings_with(instance, result.plan)))
        )
    if as_json:
        print_json(_document(instance, result, verdict))
    else:
        _show(instance, result, verdict)
    if verdict.cost and (remark := cost_remark(plan, instance, result.plan)):
        print_note(remark)
    if not verdict.valid:
        raise typer.Exit(1)
    write_outputs(instance, result, out)


def _document(instance: "Instance", result: "Result", verdict: "Verdict") -> dict[str, Any]:
    from wardroute.model.categories import service_by_category

    categories = service_by_category(instance, result) if verdict.valid else ()
    costs = {"cost": verdict.cost, "mean_cost": verdict.mean_cost}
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
        **({"warnings": result.warnings} if result.warnings else {}),
    }


def _show(instance: "Instance", result: "Result", verdict: "Verdict") -> None:
    from wardroute.cli.display import show_categories, show_cost, show_setting

    console = output()
    show_setting(console, instance)
    console.print()
    if verdict.cost and verdict.mean_cost:
        show_cost(console, verdict.cost, len(result.plan.routes), len(result.plan.rejected))
        if verdict.valid:
            show_categories(console, instance, result)
        console.print(f"Total {verdict.cost.total:.6f}; in the mean objective {verdict.mean_cost.total:.6f}")
    for rule, message in verdict.violations:
        console.print(f"{rule}: {printable(message)}", style="red", soft_wrap=True)
    scope = "a static plan" if verdict.stage == "static" else "a whole day"
    steps = {"decisions": result.decisions, "events": result.events}
    counts = " and ".join(f"{len(each)} {name}" for name, each in steps.items() if each)
    replayed = counts and f", with {counts} replayed"
    console.print(f"{'Valid' if verdict.valid else 'Not valid'} as {scope}{replayed}.", style="bold")
