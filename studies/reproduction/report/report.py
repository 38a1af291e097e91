"""A study's report: one page, and its tables and figures as files."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from wardroute.results.escaping import printable
from wardroute.results.figure import rendered
from wardroute.studies.reproduction.findings import verdicts
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.findings.verdicts import Claim
from wardroute.studies.reproduction.paper import CITATION
from wardroute.studies.reproduction.report import (
    further_sections,
    gap_sections,
    paper_sections,
    readings_section,
)
from wardroute.studies.reproduction.report.sections import Chart, counted
from wardroute.studies.reproduction.report.tables import PAPER, Column, Table
from wardroute.studies.reproduction.runs.folder import REPORT, RUNS

SECTIONS = (
    paper_sections.costs,
    paper_sections.spread,
    paper_sections.stock,
    paper_sections.case,
    readings_section.readings,
    gap_sections.gaps,
    gap_sections.certified,
    further_sections.comparison,
    further_sections.lateness,
)
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"printable": printable, "counted": counted}


def report_files(records: Records, claims: list[Claim]) -> dict[str, bytes]:
    """By their paths in the folder. The same records and libraries give the same bytes."""
    sections = [section for build in SECTIONS if (section := build(records))]
    evidence = evidence_table(claims)
    files, pictures = {RUNS: records.as_csv().encode()}, {}
    for item in [*([evidence] if claims else []), *(item for section in sections for item in section.items)]:
        if isinstance(item, Chart):
            files[f"figures/{item.name}.pdf"] = rendered(item.draw, "pdf")
            svg = rendered(item.draw, "svg").decode()
            pictures[item.name] = svg[svg.index("<svg") :]
        else:
            files[f"tables/{item.name}.csv"] = item.as_csv().encode()
            files[f"tables/{item.name}.tex"] = item.as_latex().encode()
    judged_on = [name for name in ("paper", "spread", "stock") if name in records.study.experiments]
    page = _TEMPLATES.get_template("report.html").render(
        study=records.study,
        manifest=records.folder.manifest,
        runs=len(records.uses),
        failures=records.failures,
        claims=claims,
        evidence_columns={column.key: column for column in evidence.columns},
        is_the_papers=all(map(records.is_the_papers, judged_on)),
        sections=sections,
        pictures=pictures,
        citation=CITATION,
        fewest=verdicts.FEWEST_VALUES,
        most_growth=verdicts.MOST_GROWTH,
        paper_group=PAPER,
    )
    return files | {REPORT: page.encode()}


def evidence_table(claims: list[Claim]) -> Table:
    rows = [
        {
            "claim": number,
            "claim_verdict": claim.verdict,
            "quantity": each.part.what,
            "unit": each.part.unit,
            "rule": each.part.rule,
            "found": each.found,
            "values": each.size,
            "paper": each.part.paper,
            "verdict": each.verdict,
            "what_would_decide": each.what_would_decide,
        }
        for number, claim in enumerate(claims, 1)
        for each in claim.evidence
    ]
    columns = [
        Column("claim", "Claim", ".0f"),
        Column("claim_verdict", "Its verdict"),
        Column("quantity", "Quantity"),
        Column("unit", "Unit"),
        Column("rule", "Claimed"),
        Column("found", "Found", ",.2f"),
        Column("values", "Values", ".0f"),
        Column("paper", PAPER, ",.2f"),
        Column("verdict", "Verdict"),
        Column("what_would_decide", "What would decide it"),
    ]
    return Table("verdicts", "The evidence on each claim.", columns, rows)
