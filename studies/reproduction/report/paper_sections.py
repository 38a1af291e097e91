"""The sections that repeat the paper's experiments, with its figures beside ours."""

from typing import Any

import pandas as pd

from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route
from wardroute.studies.reproduction import paper
from wardroute.studies.reproduction.findings import contrasts
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.report.charts import line_chart
from wardroute.studies.reproduction.report.sections import Chart, Section, scope_of
from wardroute.studies.reproduction.report.tables import PAPER, Column, Table, mean_of

OURS = "This study"
CLASS, DAYS = Column("class", "Class"), Column("days", "Days", ".0f")
DYNAMISM = Column("dynamism", "Dynamism, %", "g")
COSTS = {
    "eiadr_cost_mean": "EIADR, mean",
    "eiadr_cost_best": "best",
    "eiadr_ts_cost_mean": "EIADR+TS, mean",
    "eiadr_ts_cost_best": "best",
}


def _beside(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[dict[Any, Any]]:
    return ours.join(theirs.add_prefix("paper_")).reset_index().to_dict("records")


def _full_columns(group: str, prefix: str = "") -> list[Column]:
    return [
        *(Column(prefix + key, label, ",.0f", group) for key, label in COSTS.items()),
        Column(f"{prefix}gain", "Gain, %", ".2f", group),
        Column(f"{prefix}eiadr_seconds_mean", "EIADR's day, s", ".2f", group),
    ]


def costs(records: Records) -> Section | None:
    days = contrasts.paper_days(records)
    if days.empty:
        return None
    theirs = contrasts.with_gain(paper.results_by_class())
    levels = days.groupby(["class", "dynamism"], observed=True)
    means = levels.mean(numeric_only=True).assign(days=levels.size())
    both = [*_full_columns(OURS), *_full_columns(PAPER, "paper_")]
    comparable = records.is_the_papers("paper")
    cost_panels = _panels(means["eiadr_cost_mean"], theirs["eiadr_cost_mean"] if comparable else None)
    gain_panels = _panels(means["gain"], theirs["gain"])
    items: list[Table | Chart] = [
        _overview(days, theirs, comparable),
        Chart(
            "cost",
            "Cost against dynamism. Each panel has its own scale.",
            lambda: line_chart(cost_panels, DYNAMISM.label, "EIADR's mean cost"),
        ),
        Chart(
            "gain",
            "The gain from tabu search against dynamism.",
            lambda: line_chart(gain_panels, DYNAMISM.label, "Gain, %", same_scale=True),
        ),
    ]
    caption = "Class averages at each level, as in Tables 5 and 6."
    items.append(
        Table("classes", caption, [CLASS, DYNAMISM, DAYS, *both], _beside(means, theirs), folded=True)
    )
    each = days.groupby(["instance", "dynamism"], sort=False).mean(numeric_only=True)
    rows = _beside(each, contrasts.with_gain(paper.results_by_instance()))
    caption = (
        "Each instance, as in Tables 3 and 4. The paper's days are not ours, so single rows do not compare."
    )
    items.append(
        Table("instances", caption, [Column("instance", "Instance"), DYNAMISM, *both], rows, folded=True)
    )
    text = (
        f"{scope_of(records, 'paper')} The gain is how much more EIADR costs than EIADR with tabu search "
        "afterwards (the paper's ARE), from the same static plan on the same day."
    )
    return Section("costs", "EIADR, with and without tabu search", text, items)


def at_the_same_levels(theirs: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """The paper's average for each of our days. NaN if it lacks that class or level."""
    return theirs.reindex(list(zip(days["class"], days["dynamism"], strict=True))).set_axis(days.index)


def _overview(days: pd.DataFrame, theirs: pd.DataFrame, comparable: bool) -> Table:
    rows = []
    for name, each in days.groupby("class", observed=True):
        same_levels = at_the_same_levels(theirs, each).mean(skipna=False)
        cost, their_cost = each["eiadr_cost_mean"].mean(), same_levels["eiadr_cost_mean"]
        rows.append(
            {
                "class": name,
                "days": len(each),
                "cost": cost,
                "gain": mean_of(each["gain"]),
                "service_rate": 100 * each["service_rate"].mean(),
                "paper_cost": their_cost,
                "paper_gain": same_levels["gain"],
                "cost_ratio": cost / their_cost,
            }
        )
    columns = [
        CLASS,
        DAYS,
        Column("cost", "EIADR's cost", ",.0f", OURS),
        Column("gain", "Gain, %", ".2f", OURS),
        Column("service_rate", "Service rate, %", ".1f", OURS),
        Column("paper_cost", "EIADR's cost", ",.0f", PAPER),
        Column("paper_gain", "Gain, %", ".2f", PAPER),
        *([Column("cost_ratio", "Our cost / the paper's", ".2f")] if comparable else []),
    ]
    return Table("overview", "Class averages over the levels of dynamism.", columns, rows)


def _panels(ours: pd.Series, theirs: pd.Series | None) -> dict[str, dict[str, pd.Series]]:
    return {
        name: {OURS: ours[name]} | ({PAPER: theirs[name]} if theirs is not None and name in theirs else {})
        for name in ours.index.unique("class")
    }


def spread(records: Records) -> Section | None:
    days = contrasts.spread_days(records)
    if days.empty:
        return None
    theirs = contrasts.with_spread(paper.results_by_class())
    rows = [
        {
            "class": name,
            "days": len(each),
            **each[["eiadr_cost_mean", "eiadr_cost_best"]].mean(),
            "spread": each["spread"].mean(),
            "widest": each["spread"].max(),
            "paper_spread": at_the_same_levels(theirs, each)["spread"].mean(skipna=False),
        }
        for name, each in days.groupby("class", observed=True)
    ]
    columns = [
        CLASS,
        DAYS,
        Column("eiadr_cost_mean", "Mean cost", ",.0f", OURS),
        Column("eiadr_cost_best", "Best cost", ",.0f", OURS),
        Column("spread", "Mean above best, %", ".1f", OURS),
        Column("widest", "On the worst day, %", ".1f", OURS),
        Column("paper_spread", "Mean above best, %", ".1f", PAPER),
    ]
    text = f"{scope_of(records, 'spread')} The runs of a day differ only in the tabu search's seed."
    return Section(
        "spread",
        "The best and the mean of ten runs",
        text,
        [Table("spread", "EIADR's ten runs.", columns, rows)],
    )


def stock(records: Records) -> Section | None:
    curves = contrasts.service_curves(records)
    if curves.empty:
        return None
    levels = curves.groupby(["class", "dynamism"], observed=True)
    means = levels.mean()
    panels = {
        family: {f"{level:g}% dynamism": rates for level, rates in means.loc[family].iterrows()}
        for family in means.index.unique("class")
    }
    chart = Chart(
        "safety-stock",
        "Service rate against safety stock, as in Figure 2.",
        lambda: line_chart(panels, "Safety stock", "Service rate, %", same_scale=True),
    )
    stocks = [
        Column(f"stock_{each:g}", f"{each:g}", ".1f", "Service rate in %, at a safety stock of")
        for each in means
    ]
    rows = means.set_axis([column.key for column in stocks], axis=1).assign(days=levels.size()).reset_index()
    table = Table(
        "safety-stock",
        "The figure's values.",
        [CLASS, DYNAMISM, DAYS, *stocks],
        rows.to_dict("records"),
        True,
    )
    runs = records.of("stock")
    text = (
        f"{scope_of(records, 'stock')} Every safety stock meets the same days. EIADR rejects only at the "
        f"fleet limit: {(runs['robots'] == runs['fleet_limit']).sum():,} of these {len(runs):,} runs reached "
        f"it, and {(runs['rejected'] > 0).sum():,} had a rejection. The paper gives no table for its figure."
    )
    return Section("stock", "Safety stock", text, [chart, table])


def case(records: Records) -> Section | None:
    runs = records.finished("case")
    if not runs:
        return None
    rows = (
        records.of("case").assign(service_rate=lambda frame: 100 * frame["service_rate"]).to_dict("records")
    )
    shown = next((run for run in runs if run.method == paper.CASE_METHOD), runs[0])
    text = "A day's routes, before and after its dynamic requests."
    if shown.method == paper.CASE_METHOD:
        facts = paper.table_7()
        theirs = {
            "static_robots": len(facts["static_routes"]),
            "robots": facts["robots"],
            "rejected": facts["rejected"],
        }
        rate = 100 * (1 - facts["rejected"] / len(facts["dynamic"]))
        rows.append({"instance": "RC202", "approach": "the paper's Table 7", "service_rate": rate, **theirs})
        text = (
            f"The method {paper.CASE_METHOD} is the static plan that the paper prints, priced by our model. "
            "Which ten customers were dynamic is inferred from its routes, and one is uncertain. Their "
            "releases and priorities are drawn by our rule."
        )
    columns = [
        Column("instance", "Instance"),
        Column("approach", "Method"),
        Column("seed", "Seed", ".0f"),
        Column("static_cost", "Cost", ",.0f", "Static plan"),
        Column("static_robots", "Robots", ".0f", "Static plan"),
        Column("cost", "Cost", ",.0f", "Whole day"),
        Column("robots", "Robots", ".0f", "Whole day"),
        Column("rejected", "Rejected", ".0f", "Whole day"),
        Column("service_rate", "Service rate, %", ".0f", "Whole day"),
    ]
    result = records.result(shown)
    caption = f"{shown.approach} on {shown.day.instance}. A star marks a dynamic request, a bar a reload."
    items = [
        Table("case", "The case's runs.", columns, rows),
        _routes(caption, result.prior or result.plan, result.plan),
    ]
    return Section("case", "One day in detail, as in Table 7", text, items)


def _routes(caption: str, prior: Plan, final: Plan) -> Table:
    static = set(prior.served)

    def written(route: Route) -> str:
        names = (stop.request for stop in route[1:-1])
        return " ".join("|" if name is None else name if name in static else f"{name}*" for name in names)

    before = dict(enumerate(map(written, prior.routes)))
    rows = [
        {"robot": robot, "static": before.get(robot), "final": written(route)}
        for robot, route in enumerate(final.routes)
    ]
    columns = [Column("robot", "Robot"), Column("static", "Static plan"), Column("final", "Whole day")]
    return Table("case-routes", caption, columns, rows)
