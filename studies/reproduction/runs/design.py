"""The runs that a study asks for. A run that several experiments share is made once."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, astuple, dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from wardroute.instances.generate.days import REACHABLE
from wardroute.instances.loading import load
from wardroute.model.problem.instance import Instance, without_closing_time
from wardroute.model.problem.parameters import Objective
from wardroute.planning.methods import METHODS, POLICIES
from wardroute.studies.reproduction.definition.experiment import END_OF_SERVICE, Experiment
from wardroute.studies.reproduction.definition.settings import GAP_METHODS, GAPS, Study
from wardroute.studies.reproduction.definition.sources import Source, file_name, sha256
from wardroute.studies.reproduction.paper import CASE_INSTANCE, CASE_METHOD

# The methods and policies that `tabu_pairs` changes.
WITH_TABU = ("tabu", "eiadr-tabu", "eiadr-tabu-last")
# A study with fewer days is cut into smaller jobs, which share less but keep all workers busy.
DAYS_FOR_LARGE_JOBS = 64


@dataclass(frozen=True)
class DayRecipe:
    """How one day is made from a source."""

    instance: str
    first: int | None
    rounding: str
    dynamism: float | None
    low_share: float
    seed: int
    parameters: tuple[tuple[str, Any], ...]
    """Those that differ from the source's."""
    release_rule: str = REACHABLE

    @property
    def at_any_stock(self) -> "DayRecipe":
        """All that stage 2 sees of it."""
        return replace(self, parameters=tuple(each for each in self.parameters if each[0] != "safety_stock"))

    def made_from(self, source: Instance) -> Instance:
        options = {
            name: value for name, value in vars(self).items() if name not in ("instance", "parameters")
        }
        return load(without_closing_time(source), **options, **dict(self.parameters))

    def dynamic_share(self, source: Instance) -> float:
        if self.dynamism is not None:
            return self.dynamism / 100
        requests = source.requests[: self.first]
        return sum(map(source.is_dynamic, requests)) / max(1, len(requests))


@dataclass(frozen=True)
class Run:
    day: DayRecipe
    method: str
    policy: str | None
    seed: int
    iterations: int | None
    decision_iterations: int | None
    time_limit: float | None
    tabu_pairs: int | None = None
    to_end_of_service: bool = False
    objective: Objective = "stochastic"

    @property
    def measures_gaps(self) -> bool:
        return self.method in GAP_METHODS

    @property
    def static(self) -> "Run":
        """The run that makes its static plan."""
        pairs = None if self.policy and self.method not in WITH_TABU else self.tabu_pairs
        return replace(self, policy=None, decision_iterations=None, tabu_pairs=pairs)

    @property
    def approach(self) -> str:
        return self.method if self.policy is None else f"{self.method}+{self.policy}"

    @cached_property
    def name(self) -> str:
        level = [] if self.day.dynamism is None else [f"d{self.day.dynamism:g}"]
        (*day, release_rule), *settings, pairs, to_end, objective = astuple(self)
        # Left out at their defaults, so that the runs in a folder of release 0.1.0 keep their names.
        readings = [release_rule, pairs, to_end] if release_rule != REACHABLE or pairs or to_end else []
        objectives = [] if objective == "stochastic" else [objective]
        unique = sha256(json.dumps([day, *settings, *readings, *objectives]))[:10]
        return "_".join(
            [file_name(self.day.instance), *level, file_name(self.approach), f"s{self.seed}", unique]
        )

    @property
    def stored_as(self) -> str:
        return f"{GAPS if self.measures_gaps else 'plans'}/{self.name}.json"

    @property
    def repeatable(self) -> bool:
        """Whether the study's folder alone gives the same plan again: no clock and no user's code decide."""
        records = [] if self.method == CASE_METHOD else [METHODS.get(self.method)]
        records += [] if self.policy is None else [POLICIES.get(self.policy)]
        return self.time_limit is None and all(record and record.repeatable for record in records)


def runs_of(study: Study) -> dict[Run, list[str]]:
    """Each run with the experiments that use it."""
    runs: dict[Run, list[str]] = {}
    for name, experiment in study.expanded().items():
        budget = experiment.iterations, experiment.decision_iterations, experiment.time_limit
        for instance in experiment.instances:
            approaches = list(experiment.methods)
            if name == "case" and instance == CASE_INSTANCE and not (experiment.first or experiment.dynamism):
                approaches.append(f"{CASE_METHOD}+eiadr")
            days = _days(study.sources[instance], experiment)
            for day, seed, approach in product(days, experiment.seeds, approaches):
                method, _, policy = approach.partition("+")
                pairs = experiment.tabu_pairs if {method, policy} & {*WITH_TABU, *GAP_METHODS} else None
                to_end = experiment.violation == END_OF_SERVICE and method in ("tabu", *GAP_METHODS)
                run = Run(day, method, policy or None, seed, *budget, pairs, to_end, experiment.objective)
                runs.setdefault(run, []).append(name)
    return runs


def _days(source: Source, experiment: Experiment) -> Iterator[DayRecipe]:
    own = asdict(source.instance.parameters)
    levels: list[float | None] = [*experiment.dynamism] or [None]
    for level, point in product(levels, experiment.points()):
        changed = tuple(sorted((name, value) for name, value in point.items() if value != own[name]))
        for draw in range(1 if level is None else experiment.days):
            # Solomon's instances share their customers, so one seed for all would make days alike.
            seed = zlib.crc32(ascii((source.name, level, experiment.seed, draw)).encode())
            shape = experiment.first, experiment.rounding, level, experiment.low_share
            yield DayRecipe(source.name, *shape, seed, changed, experiment.release_rule)


@dataclass(frozen=True)
class Job:
    """Runs of one static method on one drawn day, with all that a worker needs for them."""

    runs: list[Run]
    source: Instance
    samples: int
    functions: dict[str, Callable[..., Any]]


def jobs_for(study: Study, runs: Iterable[Run]) -> list[Job]:
    by_day: dict[tuple[DayRecipe, str], list[Run]] = {}
    by_static_plan: dict[Run, list[Run]] = {}
    for run in runs:
        by_day.setdefault((run.day.at_any_stock, run.method), []).append(run)
        by_static_plan.setdefault(run.static, []).append(run)
    groups = (by_day if len(by_day) >= DAYS_FOR_LARGE_JOBS else by_static_plan).values()
    return [
        Job(group, study.sources[group[0].day.instance].instance, study.samples, study.functions)
        for group in groups
    ]
