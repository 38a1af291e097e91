"""The section on what each reading does to the class averages and to the verdicts."""

from typing import Any

import pandas as pd

from wardroute.studies.reproduction import paper
from wardroute.studies.reproduction.definition.readings import READINGS_SECTION, prefix_of, variants_of
from wardroute.studies.reproduction.findings import contrasts
from wardroute.studies.reproduction.findings.claims import SHORT_NAMES, judged
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.report.paper_sections import at_the_same_levels
from wardroute.studies.reproduction.report.sections import Section, scope_of
from wardroute.studies.reproduction.report.tables import PAPER, Column, Table

READING = Column("reading", "Reading")


def readings(records: Records) -> Section | None:
    if READINGS_SECTION not in records.study.experiments:
        return None
    labels = variants_of(records.study.experiments[READINGS_SECTION])
    days = {label: contrasts.paper_days(records, prefix_of(label)) for label in labels}
    days = {label: each for label, each in days.items() if not each.empty}
    if not days:
        return None
    verdicts = [
        {"reading": label}
        | {
            f"claim_{number}": claim.verdict
            for number, claim in enumerate(judged(records, prefix_of(label)), 1)
        }
        for label in days
    ]
    claims = [Column(f"claim_{number}", f"{number}. {name}") for number, name in enumerate(SHORT_NAMES, 1)]
    tables = [
        _averages(days, records.is_the_papers(READINGS_SECTION)),
        Table("readings-verdicts", "The verdicts under each reading.", [READING, *claims], verdicts),
    ]
    text = (
        f"{scope_of(records, READINGS_SECTION)} Each row changes one setting, on the same dynamic requests. "
        "The last two claims are judged at the middle level of dynamism alone, so compare a row with the "
        "first, and not with the verdicts above."
    )
    return Section(READINGS_SECTION, "Which readings matter", text, tables)


def _averages(days: dict[str, pd.DataFrame], beside_the_paper: bool) -> Table:
    first = next(iter(days.values()))
    rows = [{"reading": label} | _figures(each) for label, each in days.items()]
    if beside_the_paper:
        theirs = at_the_same_levels(contrasts.with_gain(paper.results_by_class()), first)
        rows.append({"reading": PAPER} | _figures(first[["class", "dynamism"]].join(theirs)))
    columns = [
        READING,
        *(Column(name, name, ",.0f", "EIADR's mean cost") for name in first["class"].unique()),
        Column("change", "Most against least dynamic, %", "+.0f"),
        Column("gain", "Gain, %", ".2f"),
        Column("robots", "Robots", ".1f"),
        Column("service_rate", "Service rate, %", ".1f"),
    ]
    return Table("readings", "Class averages under each reading, then means over all days.", columns, rows)


def _figures(days: pd.DataFrame) -> dict[str, Any]:
    by_level = days.groupby("dynamism")["eiadr_cost_mean"].mean()
    means = days.reindex(columns=["gain", "robots", "service_rate"]).mean()
    return {
        **days.groupby("class", observed=True)["eiadr_cost_mean"].mean(),
        "change": contrasts.percent_above(
            by_level.tail(1), by_level.head(1).set_axis(by_level.index[-1:])
        ).mean(),
        **means,
        "service_rate": 100 * means["service_rate"],
    }
