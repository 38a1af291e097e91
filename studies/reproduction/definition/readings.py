"""`[readings]`: the experiments behind the verdicts, again with one reading changed at a time."""

from dataclasses import replace
from typing import Any

from wardroute.studies.reproduction.definition.experiment import Experiment
from wardroute.studies.reproduction.definition.schema import READINGS
from wardroute.studies.reproduction.paper import EIADR, RUNS_PER_DAY

READINGS_SECTION, UNCHANGED = "readings", "unchanged"
# The ends of the paper's range, its default, and the dip that it claims.
STOCKS = [0.0, 0.2, 0.3, 0.4, 0.6]


def variants_of(readings: Experiment) -> dict[str, Experiment]:
    """By labels such as epsilon=0.01, after the one that changes nothing."""
    variants = {UNCHANGED: readings}
    for name, values in readings.vary.items():
        for value in values:
            changes: dict[str, Any] = (
                {name: value} if name in READINGS else {"parameters": readings.parameters | {name: value}}
            )
            if name == "epsilon" and readings.violation == "mean":  # It would change nothing.
                changes["violation"] = "chance"
            label = f"{name}={str(value).removesuffix('.0')}"
            variants[label] = replace(readings, **changes)
    return variants


def prefix_of(label: str) -> str:
    return f"{READINGS_SECTION}/{label}/"


def experiments_of_readings(readings: Experiment) -> dict[str, Experiment]:
    """Ten seeds and five safety stocks are dear, so they are run at the middle level of dynamism alone."""
    middle, first = sorted(readings.dynamism)[len(readings.dynamism) // 2 :][:1], readings.seeds[0]
    experiments: dict[str, Experiment] = {}
    for label, variant in variants_of(readings).items():
        narrow = replace(variant, dynamism=middle, methods=[EIADR])
        experiments |= {
            f"{prefix_of(label)}paper": variant,
            f"{prefix_of(label)}spread": replace(narrow, seeds=list(range(first, first + RUNS_PER_DAY))),
            f"{prefix_of(label)}stock": replace(narrow, sweep={"safety_stock": STOCKS}),
        }
    return experiments
