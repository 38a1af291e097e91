"""What a study consists of, read from a TOML file or from a mapping with the same keys."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from wardroute.instances.generate.days import REACHABLE
from wardroute.instances.reading.documents import Document, plain, require_format
from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.files import PathLike, read_toml
from wardroute.instances.reading.limits import require_within
from wardroute.model.fields import identifier
from wardroute.planning.methods import METHODS, POLICIES, name_of, require_known
from wardroute.runtime.errors import InputError
from wardroute.studies.reproduction.definition.experiment import Experiment
from wardroute.studies.reproduction.definition.readings import READINGS_SECTION, experiments_of_readings
from wardroute.studies.reproduction.definition.schema import (
    MAX_RUNS,
    PARAMETERS,
    AnySection,
    ComparisonSection,
    ObjectiveSection,
    Section,
    StudyFile,
    distinct,
    require_key,
    validated,
)
from wardroute.studies.reproduction.definition.sources import SITE_KEYS, Finder, Source
from wardroute.studies.reproduction.paper import DATA, EIADR, EIADR_TS
from wardroute.validate.simulation.days import checked_random_numbers

FORMAT, VERSION = "wardroute-study", 1
SIZES = ("quick", "sample", "full")
# Their runs store measurements against bounds, and no plans.
GAP_METHODS = (GAPS := "gaps", CERTIFIED := "certified")

# Each experiment with its methods, in the order in which they are run.
EXPERIMENTS = {
    "paper": (EIADR, EIADR_TS),
    "spread": (EIADR,),
    "stock": (EIADR,),
    "case": (EIADR,),
    GAPS: (GAPS,),
    CERTIFIED: (CERTIFIED,),
    "comparison": (EIADR, "search+replan", "search+lookahead"),
    READINGS_SECTION: (EIADR, EIADR_TS),
}


@dataclass(frozen=True)
class Study:
    title: str
    samples: int
    experiments: dict[str, Experiment]
    sources: dict[str, Source]
    functions: dict[str, Callable[..., Any]]
    """The user's own methods and policies, by the names that `methods` has for them."""

    def expanded(self) -> dict[str, Experiment]:
        """The experiments, with those of each reading in place of `[readings]`."""
        experiments = dict(self.experiments)
        readings = experiments.pop(READINGS_SECTION, None)
        return experiments | (experiments_of_readings(readings) if readings else {})

    def document(self) -> Document:
        """Every setting. Only the default objective is left out, as in the folders of older releases."""
        experiments = {name: asdict(experiment) for name, experiment in self.experiments.items()}
        for settings in experiments.values():
            if settings["objective"] == "stochastic":
                del settings["objective"]
        return plain({"title": self.title, "samples": self.samples, **experiments})


def read_study(study: PathLike | Mapping[str, Any], folder: PathLike | None, overrides: Document) -> Study:
    """`study` is a size, a TOML file or a mapping. `overrides` are keys or parameters that win over it."""
    if isinstance(study, Mapping):
        document, place, beside = dict(study), "the study", Path()
    elif isinstance(study, str | Path):
        path = DATA / f"{study}.toml" if study in SIZES else Path(study)
        document, beside = read_toml(path), path.parent
        place = f"the {study} study" if study in SIZES else str(study)
    else:
        raise InputError(f"a study is {', '.join(SIZES)}, a TOML file or a mapping, not {quoted(study)}")
    overrides = dict(overrides)
    site: Document = {key: overrides.pop(key) for key in SITE_KEYS if key in overrides}
    if "preset" in site and "rounding" in overrides:
        site["rounding"] = "none"  # The flag overrides the preset, and is applied to each day.
    for key in overrides:
        require_key(key, (*ObjectiveSection.model_fields, *PARAMETERS))
    parameters = {key: overrides.pop(key) for key in PARAMETERS if key in overrides}
    flags = validated(ObjectiveSection, {"parameters": parameters} | overrides).given()
    finder = Finder(beside, None if folder is None else Path(folder), site)
    with located(place):
        return _study(document, finder, flags)


def _study(document: Document, finder: Finder, flags: Document) -> Study:
    require_format(document, FORMAT, VERSION)
    top = validated(StudyFile, document)
    sections: dict[str, Section] = {name: getattr(top, name) for name in EXPERIMENTS if getattr(top, name)}
    if not sections or top.model_fields_set & {"methods", "policies", "sweep"}:
        sections.setdefault("comparison", ComparisonSection())
    with_objective = [name for name, section in sections.items() if isinstance(section, ObjectiveSection)]
    if flags.get("objective", top.objective) != "stochastic" and not with_objective:
        raise InputError("objective is for [comparison] and [gaps], which this study lacks")
    functions: dict[str, Callable[..., Any]] = {}
    experiments = {}
    for name, section in sections.items():
        inherited = (type(section) if name in with_objective else Section).model_fields
        from_top, from_flags = (
            {key: value for key, value in each.items() if key in inherited} for each in (top.given(), flags)
        )
        given = from_top | section.given() | from_flags
        given["parameters"] = top.parameters | section.parameters | flags["parameters"]
        settings = AnySection().model_copy(update=given)
        with located(f"[{name}]" if name in document else "settings"):
            methods = _methods(settings, functions) or list(EXPERIMENTS[name])
            experiments[name] = _experiment(settings, methods, finder)
            if name == "stock" and list(settings.sweep) != ["safety_stock"]:
                raise InputError("this experiment needs sweep.safety_stock = [...], and sweeps nothing else")
            if name == READINGS_SECTION and not settings.vary:
                raise InputError(
                    "this experiment needs something to vary, such as vary.epsilon = [0.01, 0.2]"
                )
    return _assembled(top, experiments, finder.found, functions)


def restored_study(settings: Document, sources: dict[str, Source]) -> Study:
    """The inverse of `Study.document`."""

    def stored(name: object) -> list[str]:
        if not isinstance(name, str) or name not in sources:
            raise InputError(f"the instance {quoted(name)} is not stored")
        return [name]

    experiments = {}
    for name in filter(settings.__contains__, EXPERIMENTS):
        section = validated(AnySection, settings[name])
        methods = [identifier(each, "a method") for each in section.methods]
        experiments[name] = _experiment(section, methods, stored)
    top = validated(StudyFile, {key: value for key, value in settings.items() if key not in EXPERIMENTS})
    return _assembled(top, experiments, sources, {})


def _assembled(
    top: StudyFile,
    experiments: dict[str, Experiment],
    sources: dict[str, Source],
    functions: dict[str, Callable[..., Any]],
) -> Study:
    samples = checked_random_numbers(0, top.samples, "normal").samples
    study = Study(top.title, samples, experiments, sources, functions)
    require_within(sum(experiment.size for experiment in study.expanded().values()), MAX_RUNS, "runs")
    return study


def _experiment(
    settings: AnySection, methods: list[str], finder: Callable[[object], list[str]]
) -> Experiment:
    if not settings.instances:
        raise InputError('instances is missing; for example, instances = ["demo"]')
    rules = [settings.release_rule, *settings.vary.get("release_rule", ())]
    if not settings.dynamism and set(rules) != {REACHABLE}:
        raise InputError("release_rule is for drawn releases, so it needs dynamism")
    seed, seeds = settings.seed, settings.seeds
    resolved: Document = {
        "instances": distinct([name for entry in settings.instances for name in finder(entry)]),
        "seeds": seeds if isinstance(seeds, list) else list(range(seed, seed + seeds)),
        "methods": methods,
    }
    return Experiment(
        **{field.name: getattr(settings, field.name) for field in fields(Experiment)} | resolved
    )


def _methods(settings: ComparisonSection, functions: dict[str, Callable[..., Any]]) -> list[str]:
    """A method without a policy of its own is run with each of `policies`, or else as stage 1 alone."""
    if not settings.model_fields_set & {"methods", "policies"}:
        return []

    def named(choice: Any, known: Mapping[str, object], kind: str) -> str:
        require_known(choice, known, kind)
        name = name_of(choice).replace("+", "_")
        if callable(choice) and functions.setdefault(name, choice) is not choice:
            raise InputError(f"two functions are called {name}; give each a name of its own")
        return name

    policies = [named(policy, POLICIES, "policy") for policy in settings.policies]
    names = []
    for entry in settings.methods:
        method, plus, policy = entry.partition("+") if isinstance(entry, str) else (entry, "", "")
        method = named(method.strip() if plus else method, METHODS, "method")
        own = [named(policy.strip(), POLICIES, "policy")] if plus else policies
        names += [f"{method}+{each}" for each in own] or [method]
    return distinct(names)
