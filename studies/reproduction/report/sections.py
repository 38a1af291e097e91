"""What the report is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from wardroute.studies.reproduction.definition import schema
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.report.tables import Table


@dataclass(frozen=True)
class Chart:
    name: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    text: str
    items: Sequence[Table | Chart]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def scope_of(records: Records, experiment: str) -> str:
    """The sample that an experiment ran on, in a sentence."""
    setting, usual = records.study.experiments[experiment], schema.Section()
    levels = ", ".join(f"{level:g}" for level in setting.dynamism)
    limit = setting.time_limit and f"a time limit of {setting.time_limit:g} s"
    parts = [
        counted(len(setting.instances), "instance"),
        setting.first and f"the first {setting.first} requests",
        levels and f"{levels}% dynamism",
        setting.days > 1 and f"{setting.days} days at each level",
        counted(len(setting.seeds), "seed"),
        setting.iterations is not None and counted(setting.iterations, "iteration"),
        setting.decision_iterations is not None and f"{setting.decision_iterations:,} for a decision",
        limit,
        setting.objective == "simulated" and "costs in the simulated objective",
        *(
            f"{name} {getattr(setting, name)}"
            for name in schema.READINGS
            if getattr(setting, name) != getattr(usual, name)
        ),
        *(f"{name} {value}" for name, value in setting.parameters.items()),
    ]
    return "; ".join(str(part) for part in parts if part) + "."
