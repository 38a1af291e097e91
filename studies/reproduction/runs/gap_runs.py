"""A study's gap runs: the measurements of `gap` on one day, as a stored document."""

from collections.abc import Iterator
from typing import Any

from wardroute.instances.reading.documents import Document, as_list, known_fields, plain, require_format
from wardroute.model.budget import Budget
from wardroute.model.problem.instance import Instance
from wardroute.model.solver import OPTIMALITY_TOLERANCE
from wardroute.studies.gaps.comparison import Comparison
from wardroute.studies.gaps.measure import measure
from wardroute.studies.gaps.rows import Measurement
from wardroute.studies.reproduction.definition.settings import CERTIFIED
from wardroute.studies.reproduction.runs.certified import certified_gaps
from wardroute.studies.reproduction.runs.design import Run
from wardroute.studies.reproduction.runs.tabu_readings import as_read

FORMAT, VERSION = "wardroute-study-gaps", 1


def gap_document(day: Instance, run: Run) -> Document:
    budget = Budget(seed=run.seed, iterations=run.iterations, time_limit=run.time_limit)
    tabu = as_read("tabu", run)
    shared: dict[str, Any] = {"seeds": 1}
    if run.objective != "stochastic":
        shared["objective"] = run.objective
    if run.method == CERTIFIED:
        found = certified_gaps(day, budget, tabu, as_read("eiadr-tabu-last", run))
    elif tabu == "tabu":  # The defaults give way on a day that the paper's methods cannot take.
        found = measure(day, Comparison(**shared), budget)
    else:
        found = measure(
            day, Comparison(methods=("greedy", tabu, "search"), prior_method=tabu, **shared), budget
        )
    return plain({"format": FORMAT, "version": VERSION, "measurements": [each._asdict() for each in found]})


def gap_figures(document: Any) -> Document:
    require_format(document, FORMAT, VERSION)
    rows = as_list(known_fields(document, ("measurements",))["measurements"], "measurements")
    return {"measurements": [known_fields(row, Measurement._fields) for row in rows]}


def contradictions(stored: Document, again: Document) -> Iterator[str]:
    """Between two measurements of one day. Bounds depend on the clock, so they need not be equal."""
    if len(stored["measurements"]) != len(again["measurements"]):
        yield "it has another number of measurements"
    else:
        for old, new in zip(stored["measurements"], again["measurements"], strict=True):
            if abs(old["cost"] - new["cost"]) > _slack(old):
                yield f"{_what(old)} costs {new['cost']:.2f}, not {old['cost']:.2f}"
    yield from refuted_bounds(stored, again)


def refuted_bounds(stored: Document, again: Document) -> Iterator[str]:
    """Those of `stored`, on the tasks that both have."""
    repeated = {_key(row): row for row in again["measurements"]}
    for old in stored["measurements"]:
        new = repeated.get(_key(old))
        if new is None or old["bound"] is None or new["bound"] is None:
            continue
        # The other scopes start from a heuristic's plan, so another cost there means another task.
        if old["scope"] not in ("static", "day") and abs(old["cost"] - new["cost"]) > _slack(old):
            continue
        if old["bound"] > (new["bound"] if new["gap_is"] == "exact" else new["cost"]) + _slack(old):
            yield f"{_what(old)} has the bound {old['bound']:.2f}, and a plan costs less"
        elif old["gap_is"] == "exact" and new["bound"] > old["bound"] + _slack(old):
            yield f"{_what(old)} has the optimum {old['bound']:.2f}, and every plan costs more"


def _key(row: Document) -> str:
    return ascii([row[name] for name in ("scope", "objective", "method", "seed", "request")])


def _what(row: Document) -> str:
    return f"{row['method']} in the scope {row['scope']}"


def _slack(row: Document) -> float:
    return OPTIMALITY_TOLERANCE * max(1.0, row["cost"])
