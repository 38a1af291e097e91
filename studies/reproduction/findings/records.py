"""What a study's folder holds so far, as data frames."""

from dataclasses import asdict
from functools import cached_property

import pandas as pd

from wardroute.instances.reading.documents import Document
from wardroute.model.problem.parameters import Parameters
from wardroute.model.result import Result
from wardroute.results.loading import load_result
from wardroute.results.tables.spreadsheets import csv_text
from wardroute.studies.gaps.rows import Measurement
from wardroute.studies.reproduction.definition.schema import distinct
from wardroute.studies.reproduction.definition.settings import Study
from wardroute.studies.reproduction.paper import CLASSES
from wardroute.studies.reproduction.runs.design import Run, runs_of
from wardroute.studies.reproduction.runs.folder import Folder

OTHER = "other"
# What a run keeps of a setting, where that has other names.
COLUMNS = {"violation": ["epsilon", "to_end_of_service"]}
# The columns that tell one day from another. Days are the units of every interval.
DAY = ["class", "instance", "dynamism", "day_seed"]


class Records:
    def __init__(self, study: Study, folder: Folder) -> None:
        self.study, self.folder = study, folder
        self.uses, self._entries = runs_of(study), folder.entries()
        changed = (name for each in study.expanded().values() for name in (*each.sweep, *each.vary))
        self.swept = distinct([each for name in changed for each in COLUMNS.get(name, [name])])
        """The settings that differ within an experiment."""
        self.failures = {
            run.name: self._entries.get(run.name, {}).get("error", "it has not been run")
            for run in self.uses
            if not self._figures(run)
        }

    def _figures(self, run: Run) -> Document:
        return self._entries.get(run.name, {}).get("figures", {})

    def _row(self, run: Run) -> Document:
        day, source = run.day, self.study.sources[run.day.instance]
        parameters = asdict(source.instance.parameters) | dict(day.parameters)
        parameters |= {
            "low_share": day.low_share,
            "release_rule": day.release_rule,
            "tabu_pairs": run.tabu_pairs,
            "to_end_of_service": run.to_end_of_service,
        }
        return {
            "run": run.name,
            "experiments": " ".join(self.uses[run]),
            "instance": source.name,
            "class": source.family or OTHER,
            "dynamism": round(100 * day.dynamic_share(source.instance), 6),
            "day_seed": day.seed,
            **{name: parameters[name] for name in self.swept},
            "method": run.method,
            "policy": run.policy,
            "seed": run.seed,
            **({} if run.measures_gaps else self._figures(run)),
            "file": None if run.name in self.failures else run.stored_as,
            "error": self.failures.get(run.name),
        }

    @cached_property
    def _rows(self) -> dict[Run, Document]:
        return {run: self._row(run) for run in self.uses}

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, failed ones too."""
        return pd.DataFrame(list(self._rows.values()), columns=self._columns)

    @property
    def _columns(self) -> list[str]:
        fullest = max(self._rows.values(), key=len)
        return list(fullest)

    def as_csv(self) -> str:
        columns = self._columns
        return csv_text([columns, *([row.get(name) for name in columns] for row in self._rows.values())])

    def finished(self, experiment: str) -> list[Run]:
        return [
            run for run, uses in self.uses.items() if experiment in uses and run.name not in self.failures
        ]

    def of(self, experiment: str) -> pd.DataFrame:
        """An experiment's finished runs, with their `approach`. Classes sort as in the paper."""
        rows = [self._rows[run] | {"approach": run.approach} for run in self.finished(experiment)]
        frame = pd.DataFrame(rows, columns=None if rows else [*self._columns, "approach"])
        frame["class"] = pd.Categorical(frame["class"], [*CLASSES, OTHER]).remove_unused_categories()
        return frame.astype({name: float for name in frame if frame[name].isna().all() and name != "class"})

    def measurements(self, run: Run) -> list[Measurement]:
        """Of a finished run that measures gaps."""
        return [Measurement(**row) for row in self._figures(run)["measurements"]]

    def result(self, run: Run) -> Result:
        return load_result(self.folder.path / run.stored_as)

    def is_the_papers(self, experiment: str) -> bool:
        """Whether it has Solomon's instances, whole, with the paper's parameters and iterations."""
        setting = self.study.experiments.get(experiment)
        return (
            setting is not None
            and all(self.study.sources[name].solomon for name in setting.instances)
            and Parameters(**setting.parameters) == Parameters()
            and (setting.first, setting.rounding, setting.iterations) == (None, "none", None)
            and (setting.decision_iterations, setting.time_limit) == (None, None)
        )
