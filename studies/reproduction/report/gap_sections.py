"""The sections on gaps: to proven optima on small days, and to proven bounds on whole ones."""

import pandas as pd

from wardroute.studies.gaps.rows import summarise
from wardroute.studies.reproduction.definition.settings import CERTIFIED, GAPS
from wardroute.studies.reproduction.findings.records import OTHER, Records
from wardroute.studies.reproduction.paper import CLASSES
from wardroute.studies.reproduction.report.sections import Section, scope_of
from wardroute.studies.reproduction.report.tables import Column, Table
from wardroute.studies.reproduction.runs.certified import BEST_KNOWN


def gaps(records: Records) -> Section | None:
    measurements = [each for run in records.finished(GAPS) for each in records.measurements(run)]
    if not measurements:
        return None
    columns = [
        Column("scope", "Scope"),
        Column("objective", "Objective"),
        Column("method", "Method"),
        Column("runs", "Cases", ".0f"),
        Column("at_optimum", "Proven optimal", ".0f"),
        Column("gap", "Mean gap", ".2%"),
        Column("worst_gap", "Worst gap", ".2%"),
        Column("gap_is", "The gap is"),
        Column("bound_by", "Bound by"),
    ]
    together = [row._asdict() for row in summarise(measurements, together_as="all")]
    stages = {
        "Stage 1: the static plan.": [row for row in together if row["scope"] == "static"],
        "Stage 2: each decision as it stood, and the day in hindsight. “In order” keeps the planned "
        "stops' robots and order.": [row for row in together if row["scope"] != "static"],
    }
    tables = [
        Table(f"gaps-stage-{stage}", caption, columns, rows)
        for stage, (caption, rows) in enumerate(stages.items(), 1)
        if rows
    ]
    each = [row._asdict() for row in summarise(measurements)]
    tables.append(
        Table("gaps", "Each instance.", [Column("instance", "Instance"), *columns], each, folded=True)
    )
    text = (
        f"{scope_of(records, GAPS)} A gap is (cost − bound) / cost, with the best bound that any exact "
        "method gave; the method exact is branch-and-price. The mean objective ignores variance. A bound "
        "on it also holds for the stochastic one, and where no optimum is proven the true gap is no larger."
    )
    return Section(GAPS, "Gaps to proven optima", text, tables)


def certified(records: Records) -> Section | None:
    runs = records.finished(CERTIFIED)
    if not runs:
        return None
    frames = []
    for run in runs:
        rows = pd.DataFrame(records.measurements(run))
        best = rows.loc[rows["method"] == BEST_KNOWN, "cost"].min()
        family = records.study.sources[run.day.instance].family or OTHER
        frames.append(rows.assign(family=family, at_least=(1 - best / rows["cost"]).clip(lower=0)))
    measured = pd.concat(frames)
    measured = measured[measured["method"] != BEST_KNOWN]
    columns = [
        Column("method", "Method"),
        Column("class", "Class"),
        Column("runs", "Runs", ".0f"),
        Column("at_least", "At least", ".1%", "Mean gap"),
        Column("gap", "At most", ".1%", "Mean gap"),
    ]
    captions = {"static": "Stage 1: the static plan.", "day": "Stage 2: the whole day, against hindsight."}
    tables = [
        Table(f"certified-stage-{stage}", caption, columns, _by_class(measured[measured["scope"] == scope]))
        for stage, (scope, caption) in enumerate(captions.items(), 1)
        if (measured["scope"] == scope).any()
    ]
    text = (
        f"{scope_of(records, CERTIFIED)} Days without dynamic requests measure stage 1, and the others "
        "stage 2. A gap is (cost − optimum) / cost, in the stochastic objective. It is at least the gap to "
        "the best plan known, and at most that to the bound of branch-and-price. A day's optimum knows "
        "every request at the start, so no policy need reach it."
    )
    return Section(CERTIFIED, "Certified gaps at full size", text, tables)


def _by_class(measured: pd.DataFrame) -> list[dict[str, object]]:
    rows = []
    for method, runs in measured.groupby("method", sort=False):
        groups = {family: runs[runs["family"] == family] for family in (*CLASSES, OTHER)} | {"all": runs}
        rows += [
            {"method": method, "class": name, "runs": len(each), **each[["at_least", "gap"]].mean()}
            for name, each in groups.items()
            if len(each)
        ]
    return rows
