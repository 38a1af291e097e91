"""A gap table as a JSON document, or as a file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wardroute.instances.instance_json import parameters_version
from wardroute.instances.reading.documents import laid_out
from wardroute.model.budget import Budget
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import stated
from wardroute.model.tasks.user_rules import rule_options
from wardroute.planning.methods import name_of
from wardroute.planning.provenance import version
from wardroute.results.tables.spreadsheets import csv_text, workbook_bytes
from wardroute.runtime.writing import write_whole
from wardroute.studies.gaps.comparison import Comparison
from wardroute.studies.gaps.measure import BOUND_SECONDS

FORMATS = (".json", ".csv", ".xlsx")


def gaps_document(
    instances: Sequence[Instance],
    comparison: Comparison,
    budget: Budget,
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    *,
    interrupted: bool,
) -> dict[str, Any]:
    return {
        "format": "wardroute-gaps",
        "version": _version(instances, comparison),
        "rows": [dict(zip(columns, row, strict=True)) for row in rows],
        "instances": [
            {
                "name": instance.name,
                "hash": instance.fingerprint(),
                "derivation": dict(instance.derivation),
                "parameters": stated(instance.parameters),
            }
            for instance in instances
        ],
        "settings": {
            "wardroute": version(),
            "prior_method": ", ".join(
                dict.fromkeys(name_of(comparison.suited_to(each).prior_method) for each in instances)
            ),
            "exact": list(comparison.exact),
            "seeds": comparison.seeds,
            "seed": budget.seed,
            "iterations": budget.iterations,
            "time_limit": budget.time_limit or BOUND_SECONDS,
            "workers": budget.workers,
            **rule_options(comparison.rules),
        },
        "interrupted": interrupted,
    }


def _version(instances: Sequence[Instance], comparison: Comparison) -> int:
    """The lowest that holds the table."""
    if comparison.objective == "simulated" or comparison.rules:
        return 3
    return max((parameters_version(instance.parameters) for instance in instances), default=1)


def write_gaps(path: Path, columns: Sequence[str], document: dict[str, Any]) -> None:
    extension = path.suffix.lower()
    cells = [columns, *(list(row.values()) for row in document["rows"])]
    if extension == ".json":
        write_whole(path, laid_out(document))
    else:
        write_whole(path, csv_text(cells) if extension == ".csv" else workbook_bytes({"gaps": cells}))
