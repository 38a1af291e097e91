"""`wardroute simulate --react`."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import output, progress_bar, table
from wardroute.planning.methods import POLICIES
from wardroute.results.escaping import printable

if TYPE_CHECKING:
    from wardroute.model.problem.instance import Instance
    from wardroute.model.result import Result
    from wardroute.results.tables.spreadsheets import Rows
    from wardroute.studies.reacting.reaction import Reaction
    from wardroute.validate.simulation.intervals import Estimate


def _flag(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="With --react", show_default=False)


@dataclass(frozen=True)
class ReactOptions:
    """Keywords of `simulate_reacting`. None is a flag that was not given."""

    breakdowns: Annotated[float | None, _flag("The mean number in a day. Default 0.", "N")] = None
    repair_time: Annotated[float | None, _flag("How long a broken robot is out. Default 60.", "TIME")] = None
    stoppages: Annotated[
        float | None, _flag("The mean number in a day; each holds up all travel. Default 0.", "N")
    ] = None
    stoppage_time: Annotated[float | None, _flag("How long a stoppage lasts. Default 10.", "TIME")] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def settings(self) -> dict[str, Any]:
        """With the defaults."""
        from wardroute.studies.reacting.mishaps import Mishaps

        return vars(Mishaps(**self.given()))


with_react_options = flags.with_flags_of(ReactOptions, "mishaps")


def interval_text(estimate: "Estimate") -> str:
    return f"{estimate.mean:,.2f} ± {estimate.high - estimate.mean:,.2f}"


def _share_text(share: "Estimate") -> str:
    return f"{share.mean:.1%} ± {share.high - share.mean:.1%}"


def reactions_of(
    instance: "Instance",
    prior: "Result | None",
    method: str,
    policies: list[str],
    budget: dict[str, Any],
    deciding: dict[str, Any],
    settings: dict[str, Any],
    is_quiet: bool,
) -> tuple[dict[str, Any], "Rows"]:
    """As a document and as rows. Every policy starts from the same static plan, and meets the same days."""
    from wardroute.model.tasks.user_rules import rule_options
    from wardroute.planning.static import solve
    from wardroute.studies.reacting.reaction import day_rows, reactions_document, simulate_reacting

    reactions = {}
    with progress_bar() as progress:
        planning = {"objective": settings.get("objective"), "rules": deciding["rules"], **budget}
        prior = prior or solve(instance, method, progress=progress, **planning)
        for name in dict.fromkeys(policies):
            given = deciding | settings
            usual = POLICIES[name].default_iterations(len(instance.requests))
            if given["decision_iterations"] is None and usual and budget["iterations"] is not None:
                given["decision_iterations"] = min(usual, budget["iterations"])  # As in `run`.
            reactions[name] = simulate_reacting(instance, name, prior=prior, progress=progress, **given)
    if not is_quiet:
        _show(instance, reactions, settings)
    return reactions_document(reactions, settings | rule_options(deciding["rules"])), day_rows(reactions)


def _show(instance: "Instance", reactions: Mapping[str, "Reaction"], settings: Mapping[str, Any]) -> None:
    from wardroute.cli.display import show_setting
    from wardroute.results.tables.category_table import category_caption
    from wardroute.validate.simulation.intervals import estimate

    console = output()
    show_setting(console, instance)
    console.print("{samples:,} sampled days, {distribution} times, seed {seed}".format(**settings))
    if "objective" in settings:
        console.print("Planned in the {objective} objective".format(**settings))
    if settings["breakdowns"] or settings["stoppages"]:
        mishaps = (
            "{breakdowns:g} breakdowns of {repair_time:g} and {stoppages:g} stoppages of {stoppage_time:g}"
        )
        console.print(f"On average {mishaps.format(**settings)} in a day")
    for name, each in reactions.items():
        rows = table(
            "Mean of a day, with its 95% interval", "reacting", "not told", "saved", title=printable(name)
        )
        rows.add_row(
            "cost", *map(interval_text, (each.cost, each.untold_cost, each.cost_saved)), style="bold"
        )
        lateness = each.lateness_cost, each.untold_lateness_cost, each.lateness_saved
        rows.add_row("lateness alone", *map(interval_text, lateness))
        robots = (f"{fmean(day.robots for day in days):,.2f}" for days in (each.days, each.untold_days))
        rows.add_row("robots alone", *robots)
        rows.add_row("requests moved to another robot", f"{each.moves:.1f}", f"{each.untold_moves:.1f}")
        if each.flat_robots:
            flat = (interval_text(estimate(days)) for days in (each.flat_robots, each.untold_flat_robots))
            rows.add_row("robots that ran flat, and drove on", *flat)
        for category, told in each.on_time.items():
            shares = map(_share_text, (told, each.untold_on_time[category]))
            rows.add_row(f"on time: {category_caption(category)}", *shares)
        console.print()
        console.print(rows)
