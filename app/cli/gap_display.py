"""A gap table for people: a few lines on each method, and on request every block."""

from collections.abc import Callable, Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

from wardroute.cli.console import output, table
from wardroute.model.problem.parameters import Objective
from wardroute.results.escaping import printable
from wardroute.studies.gaps.rows import Measurement, Summary, block_order, summarise

HEADLINE_SCOPES = {"static": "static plan", "decision": "each decision", "day": "whole day"}


def show_headline(measured: list[list[Measurement]], objective: Objective, rules: Sequence[str]) -> None:
    """Over all the instances."""
    finished = [rows for rows in measured if rows]
    if not finished:
        return
    title = (
        printable(finished[0][0].instance) if len(finished) == 1 else f"Means over {len(finished)} instances"
    )
    wanted = [
        row
        for rows in finished
        for row in rows
        if row.objective == objective and row.scope in HEADLINE_SCOPES
    ]
    built, console = table("", "", "gap", "worst", "optimal", left=2), output()
    for scope, group in groupby(summarise(wanted, title), key=lambda row: row.scope):
        for place, row in enumerate(group):
            gaps = [_percent(gap, row.gap_is, "at most ") or "no bound" for gap in (row.gap, row.worst_gap)]
            built.add_row(
                HEADLINE_SCOPES[scope] * (not place),
                printable(row.method),
                *gaps,
                f"{row.at_optimum} of {row.runs}",
            )
    console.print(
        f"{title}: how far each method's cost is from the best possible, in the {objective} objective",
        style="bold",
        soft_wrap=True,
    )
    console.print(built)
    console.print()
    if any(row.gap_is == "upper limit" for row in wanted):
        console.print('"At most" is measured against a bound, as the optimum is not known.')
    if any(row.scope == "day" for row in wanted):
        console.print("A whole day is set against one with every request known at the start.")
    if rules:
        console.print(f"Under your rules: {printable(', '.join(rules))}")
    if any((row.bound_by or "").endswith("without rules") and row.gap_is != "exact" for row in wanted):
        console.print("Some bounds are those without the rules, so their gaps include what the rules cost.")
    also = ", the mean objective" if objective == "stochastic" and not rules else ""
    console.print(f"--details adds costs, bounds, times{also} and the other scopes.")


def show_details(measured: list[list[Measurement]], each: bool) -> None:
    finished = [rows for rows in measured if rows]
    for rows in finished:
        if each:
            _show_each(rows)
        else:
            _show_summaries(summarise(rows))
    everything = [row for rows in finished for row in rows]
    if len(finished) > 1:
        _show_summaries(summarise(everything, f"Means over {len(finished)} instances"))
    if any(row.gap_is == "upper limit" for row in everything):
        output().print("<= marks an upper limit: the optimum of that objective may lie above the bound.")


def _show_summaries(rows: Sequence[Summary]) -> None:
    def cells(row: Summary) -> list[str]:
        return [f"{row.at_optimum}/{row.runs}", *_figures(row), _percent(row.worst_gap, row.gap_is)]

    _show_table(rows, ["optimal", "cost", "bound", "gap", "worst"], cells)


def _show_each(rows: Sequence[Measurement]) -> None:
    def cells(row: Measurement) -> list[str]:
        return [printable(row.request or ""), "" if row.seed is None else str(row.seed), *_figures(row)]

    _show_table(sorted(rows, key=block_order), ["request", "seed", "cost", "bound", "gap"], cells)


def _show_table(rows: Sequence[Any], columns: list[str], cells: Callable[[Any], list[str]]) -> None:
    """The scope and the objective head a block of rows, so that the table fits a narrow terminal."""
    built = table("", *columns, "seconds", title=printable(rows[0].instance))
    for (scope, objective), group in groupby(rows, key=lambda row: (row.scope, row.objective)):
        block = list(group)
        built.add_row(f"{scope}, {objective}", style="bold")
        for row in block:
            built.add_row(f"  {printable(row.method)}", *cells(row), _seconds(row.seconds))
        if bounded := [row for row in block if row.bound_by]:
            sources = ", ".join(sorted({name for row in bounded for name in row.bound_by.split(", ")}))
            seconds = _seconds(fmean(row.bound_seconds for row in bounded))
            built.add_row(f"  bound by {sources}", *[""] * len(columns), seconds, style="dim")
    console = output()
    console.print(built)
    console.print()


def _figures(row: Summary | Measurement) -> list[str]:
    return [
        f"{row.cost:,.2f}",
        "" if row.bound is None else f"{row.bound:,.2f}",
        _percent(row.gap, row.gap_is),
    ]


def _percent(gap: float | None, kind: str | None, upper_limit: str = "<= ") -> str:
    return "" if gap is None else f"{'' if kind == 'exact' else upper_limit}{gap:.2%}"


def _seconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:.3f}"
