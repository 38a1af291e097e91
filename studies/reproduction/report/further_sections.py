"""The sections for what the paper lacks: other methods, and sampled lateness."""

from typing import Any

import pandas as pd

from wardroute.model.problem.parameters import DISTRIBUTIONS
from wardroute.studies.reproduction.findings.contrasts import percent_above
from wardroute.studies.reproduction.findings.records import DAY, Records
from wardroute.studies.reproduction.report.charts import bar_chart, lateness_chart, line_chart
from wardroute.studies.reproduction.report.sections import Chart, Section, scope_of
from wardroute.studies.reproduction.report.tables import Column, Table, mean_of

METHOD, RUNS = Column("approach", "Method"), Column("runs", "Runs", ".0f")


def comparison(records: Records) -> Section | None:
    runs = records.of("comparison")
    if runs.empty:
        return None
    setting = records.study.experiments["comparison"]
    swept, cost = list(setting.sweep), "Mean cost"
    if setting.objective == "simulated":
        runs, cost = runs.assign(cost=runs["simulated_cost"], formula=runs["cost"]), "Mean simulated cost"
    rows = [
        dict(zip([*swept, "dynamism"], point, strict=True)) | row
        for point, each in runs.groupby([*swept, "dynamism"], dropna=False)
        for row in _compared(each)
    ]
    columns = [
        *(Column(name, name, None if name == "distribution" else "g") for name in swept),
        Column("dynamism", "Dynamism, %", "g"),
        METHOD,
        RUNS,
        Column("cost", cost, ",.0f"),
        *([Column("formula", "By the formula", ",.0f")] if "formula" in runs else []),
        Column("against_first", "Against the first, %", "+.1f"),
        Column("robots", "Robots", ".1f"),
        Column("service_rate", "Service rate, %", ".1f"),
        Column("decision_ms", "A decision, ms", ".1f"),
    ]
    table = Table("methods", "The methods side by side.", columns, rows)
    text = (
        f"{scope_of(records, 'comparison')} A name is the static method and, after the plus sign, the day's "
        "policy. Each is paired with the first, day by day."
    )
    if setting.objective == "simulated":
        text += " A method or policy that cannot minimise the simulated objective keeps to its own."
    return Section(
        "methods", "Methods on the same days", text, [table, _cost_chart(runs, [*swept, "dynamism"], cost)]
    )


def _compared(runs: pd.DataFrame) -> list[dict[str, Any]]:
    rows, firsts = [], dict[bool, pd.Series]()
    for approach, each in runs.groupby("approach", sort=False):
        costs = each.groupby(DAY, observed=True)["cost"].mean()
        # A static plan leaves the dynamic requests out, so it is only compared with its like.
        first = firsts.setdefault(bool(each["policy"].isna().all() and each["dynamism"].any()), costs)
        rows.append(
            {
                "approach": approach,
                "runs": len(each),
                "cost": costs.mean(),
                "formula": each.groupby(DAY, observed=True)["formula"].mean().mean()
                if "formula" in each
                else None,
                "against_first": None if first is costs else mean_of(percent_above(*costs.align(first))),
                "robots": each["robots"].mean(),
                "service_rate": 100 * each["service_rate"].mean(),
                "decision_ms": 1000 * (each["decision_seconds"] / each["decisions"]).mean(),
            }
        )
    return rows


def _cost_chart(runs: pd.DataFrame, candidates: list[str], cost: str) -> Chart:
    x = next((name for name in candidates if runs[name].nunique() > 1), None)
    by_method = runs.groupby("approach", sort=False)
    if x is None:
        return Chart("methods", f"{cost}.", lambda: bar_chart(by_method["cost"].mean(), cost, "Method"))
    lines = {str(approach): each.groupby(x)["cost"].mean() for approach, each in by_method}
    label = "Dynamism, %" if x == "dynamism" else x
    return Chart("methods", f"{cost} against {x}.", lambda: line_chart({"": lines}, label, cost))


def lateness(records: Records) -> Section | None:
    runs = records.of("comparison" if "comparison" in records.study.experiments else "paper")
    if runs.empty:
        return None
    rows = []
    for approach, each in runs.groupby("approach", sort=False):
        days = each.groupby(DAY, observed=True).mean(numeric_only=True)
        row = {"approach": approach, "runs": len(each), "predicted": days["cost_of_lateness"].mean()}
        for name in DISTRIBUTIONS:
            sampled = days[f"lateness_sampled_{name}"]
            row |= {name: sampled.mean(), f"{name}_excess": mean_of(sampled - days["cost_of_lateness"])}
        rows.append(row)
    columns = [METHOD, RUNS, Column("predicted", "By the formula", ",.0f")]
    for name in DISTRIBUTIONS:
        group = f"{name.capitalize()} times"
        columns += [
            Column(name, "Sampled", ",.0f", group),
            Column(f"{name}_excess", "Excess", "+,.0f", group),
        ]
    text = (
        f"Each final plan was carried out on {records.study.samples:,} sampled days, with the instance's "
        "means and variances. The formula takes every time to be normal, and lets a robot leave as if it "
        "knew how long the trip will take."
    )
    items: list[Table | Chart] = [
        Table("lateness", "The mean cost of lateness.", columns, rows),
        Chart(
            "lateness",
            "A point is a plan. Above the line the formula is optimistic.",
            lambda: lateness_chart(runs, DISTRIBUTIONS),
        ),
    ]
    return Section("lateness", "Sampled against predicted lateness", text, items)
