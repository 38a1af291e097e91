"""The flags that `run` and `serve` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.rule_files import RuleFlag, load_rules
from wardroute.planning.methods import POLICIES, in_words
from wardroute.runtime.errors import InputError

DecisionIterations = Annotated[int | None, flags.budget_flag("Iterations for each decision.")]
ChangeCost = Annotated[
    float | None,
    typer.Option(metavar="COST", help="Of moving an open request to another robot; inf pins them all."),
]


@dataclass(frozen=True)
class DayOptions:
    method: Annotated[str | None, typer.Option(help=f"Stage 1: {flags.METHOD_NAMES}. Default search.")] = None
    prior: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A static plan, in place of --method.")
    ] = None
    policy: Annotated[str, typer.Option(help=f"Stage 2: {in_words(POLICIES)}.")] = "lookahead"
    objective: Annotated[
        str, typer.Option(help="What both stages minimise: stochastic (the paper's formula) or simulated.")
    ] = "stochastic"
    rule: RuleFlag = None
    past_day: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="An earlier day, for lookahead. May be repeated.")
    ] = None
    day_end: Annotated[str | None, typer.Option(metavar="TIME", help="When the last window closes.")] = None
    change_cost: ChangeCost = None
    seed: flags.Seed = 0
    iterations: flags.Iterations = None
    time_limit: flags.TimeLimit = None
    workers: flags.Workers = 1
    decision_iterations: DecisionIterations = None
    deadline: Annotated[float | None, flags.budget_flag("Time for each decision.", metavar="SECONDS")] = None

    def files(self) -> list[object]:
        return [self.prior, *(self.past_day or ())]

    def budget(self) -> dict[str, Any]:
        """The keywords of stage 1's budget."""
        return {name: getattr(self, name) for name in ("seed", "iterations", "time_limit", "workers")}

    def settings(self, options: flags.InstanceOptions) -> dict[str, Any]:
        """The other keywords of `run`, with their files read."""
        from wardroute.instances.loading import load
        from wardroute.instances.reading.errors import located
        from wardroute.instances.tables.cells.times import parse_time
        from wardroute.results.loading import load_result

        if self.method and self.prior:
            raise InputError("give --method or --prior, not both")
        with located("--day-end"):
            day_end = None if self.day_end is None else parse_time(self.day_end)
        past_days = [
            load(day, strict=bool(options.strict), **options.site()).requests for day in self.past_day or ()
        ]
        return {
            "method": self.method or "search",
            "prior": load_result(self.prior) if self.prior else None,
            "rules": load_rules(self.rule),
            "day_end": day_end,
            "past_days": past_days,
            **{
                name: getattr(self, name)
                for name in ("policy", "objective", "change_cost", "decision_iterations", "deadline")
            },
        }


with_day_options = flags.with_flags_of(DayOptions, "day")
