"""The shapes of a study's file and of its folder's manifest."""

from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from wardroute.instances.generate.days import REACHABLE, checked_release_rule, dynamic_count
from wardroute.instances.reading.errors import did_you_mean, quoted
from wardroute.instances.reading.limits import require_within
from wardroute.instances.tables.cells.times import parse_time
from wardroute.model.budget import Budget
from wardroute.model.fields import identifier, number, whole_number
from wardroute.model.problem.parameters import Objective, Parameters, checked_day_objective
from wardroute.runtime.errors import InputError
from wardroute.studies.reproduction.definition.experiment import VIOLATIONS

MAX_RUNS = 200_000
PARAMETERS = tuple(field.name for field in fields(Parameters))
# Readings of the paper that are no parameter. `[readings]` varies these, and any parameter.
READINGS = ("violation", "release_rule", "low_share", "tabu_pairs")
Shape = TypeVar("Shape", bound=BaseModel)


def as_many(value: Any) -> list[Any]:
    """A list as it is, and anything else as a list of one."""
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _checked(check: Callable[..., Any], **limits: Any) -> BeforeValidator:
    """The model's own check of a value, so that a slip reads the same here as in a flag."""
    return BeforeValidator(lambda value, about: check(value, about.field_name, **limits))


def _level(value: Any) -> float:
    dynamic_count(value, 0)
    return float(value)


def _parameter(name: str, value: Any) -> Any:
    value = parse_time(value) if name == "start" and isinstance(value, str) else value
    return getattr(Parameters().changed(**{name: value}), name)


def _parameters(table: dict[str, Any]) -> dict[str, Any]:
    return {name: _parameter(name, value) for name, value in table.items()}


def _swept(table: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {name: distinct([_parameter(name, each) for each in values]) for name, values in table.items()}


def _varied(table: dict[str, list[Any]]) -> dict[str, list[Any]]:
    def checked(name: str, value: Any) -> Any:
        require_key(name, (*READINGS, *PARAMETERS))
        if name == "safety_stock":
            raise InputError("safety_stock cannot be varied here, as one of the claims is about it")
        return (
            getattr(validated(Section, {name: value}), name) if name in READINGS else _parameter(name, value)
        )

    return {name: distinct([checked(name, each) for each in values]) for name, values in table.items()}


def _violation(rule: Any) -> str:
    if rule not in VIOLATIONS:
        raise InputError(f"violation is one of {', '.join(VIOLATIONS)}, not {quoted(rule)}")
    return rule


def distinct(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def _seeds(value: Any) -> int | list[int]:
    if isinstance(value, list | tuple | range):
        if not value:
            raise InputError("seeds is an empty list")
        return distinct([whole_number(seed, "a seed", least=0) for seed in value])
    require_within(count := whole_number(value, "seeds", least=1), MAX_RUNS, "runs")
    return count


Text = Annotated[str, _checked(identifier)]
Count = Annotated[int, _checked(whole_number, least=0)]
Positive = Annotated[int, _checked(whole_number, least=1)]
Several = Annotated[list[Any], Field(min_length=1), BeforeValidator(as_many)]


class Table(BaseModel):
    """A table that a user writes. An unknown key in it is a slip."""

    model_config = ConfigDict(extra="forbid")
    has_parameters: ClassVar[bool] = False

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key in PARAMETERS and cls.has_parameters:
                raise InputError(
                    f"{key} is a parameter: put it under [parameters], or its values under [sweep]"
                )
            require_key(key, tuple(cls.model_fields))
        return table

    def given(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in type(self).model_fields if name in self.model_fields_set
        }


def require_key(key: object, known: tuple[str, ...]) -> None:
    if key not in known:
        hint = did_you_mean(str(key), known) or f"; the keys here are {', '.join(known)}"
        raise InputError(f"unknown key {quoted(key)}{hint}")


class Section(Table):
    """What any experiment may set."""

    has_parameters = True

    instances: Several = []
    dynamism: Annotated[
        list[Annotated[float, BeforeValidator(_level)]], BeforeValidator(as_many), AfterValidator(distinct)
    ] = []
    days: Positive = 1
    seeds: Annotated[int | list[int], BeforeValidator(_seeds)] = 1
    seed: Count = 0
    first: Positive | None = None
    rounding: Text = "none"
    low_share: Annotated[float, _checked(number)] = 0.5
    release_rule: Annotated[str, BeforeValidator(checked_release_rule)] = REACHABLE
    violation: Annotated[str, BeforeValidator(_violation)] = VIOLATIONS[0]
    tabu_pairs: Positive | None = None
    parameters: Annotated[dict[str, Any], AfterValidator(_parameters)] = {}
    iterations: Count | None = None
    decision_iterations: Count | None = None
    time_limit: Annotated[
        float | None, BeforeValidator(lambda limit: Budget(time_limit=limit).time_limit)
    ] = None


class SweptSection(Section):
    sweep: Annotated[dict[str, Several], AfterValidator(_swept)] = {}


class ObjectiveSection(Section):
    """The sections about the paper's claims have no such key: they keep to its objective."""

    objective: Annotated[Objective, BeforeValidator(checked_day_objective)] = "stochastic"


class ComparisonSection(SweptSection, ObjectiveSection):
    methods: Several = ["search"]
    policies: Annotated[list[Any], BeforeValidator(as_many)] = []


class ReadingsSection(Section):
    vary: Annotated[dict[str, Several], AfterValidator(_varied)] = {}


class AnySection(ComparisonSection, ReadingsSection):
    """Every key that some section has, as a manifest stores it."""


class StudyFile(ComparisonSection):
    """Its own keys hold for every section that does not set them."""

    format: Any = None
    version: Any = None
    title: Text = "A wardroute study"
    samples: Any = 1000
    paper: Section | None = None
    spread: Section | None = None
    stock: SweptSection | None = None
    case: Section | None = None
    gaps: ObjectiveSection | None = None
    certified: Section | None = None
    comparison: ComparisonSection | None = None
    readings: ReadingsSection | None = None


SECTIONS = ("paper", "spread", "stock", "case", "gaps", "certified", "comparison", "readings")


class GeneratedEntry(Table):
    """`generate` checks the values."""

    generate: Any
    size: Any = None
    seed: Annotated[list[Any], BeforeValidator(as_many)] = [0]
    dynamism: Any = None
    floors: Any = None
    wards: Any = None


class FileEntry(Table):
    file: Text
    travel: Text | None = None
    depot: Any = None
    capacity: Any = None
    encoding: Any = None
    columns: Any = None
    priorities: Any = None
    shortest_paths: bool = False


class _StoredInstance(BaseModel):
    sha256: str
    solomon: bool


class _Machine(BaseModel):
    versions: dict[str, Any]
    hardware: dict[str, Any]


class Manifest(BaseModel):
    wardroute: str
    settings: dict[str, Any]
    instances: dict[str, _StoredInstance]
    machines: list[_Machine]
    files: dict[str, str]
    reported_with: dict[str, Any] = {}


_CAUSES = {
    "missing": "is missing",
    "too_short": "is an empty list",
    "dict_type": "must be a table",
    "model_type": "must be a table",
}


def validated(shape: type[Shape], document: Any) -> Shape:
    """Raises an InputError that names the first fault and its place."""
    try:
        return shape.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
    keys = [str(key) for key in fault["loc"] if isinstance(key, str)]
    if own := fault.get("ctx", {}).get("error"):
        in_section = shape is StudyFile and keys and keys[0] in SECTIONS
        raise InputError(f"[{keys[0]}]: {own}" if in_section else str(own))
    cause = _CAUSES.get(fault["type"], f"is wrong: {fault['msg'].lower()}")
    found = "" if fault["type"] in ("missing", "too_short") else f", not {quoted(fault['input'])}"
    raise InputError(f"{'.'.join(keys) or 'it'} {cause}{found}")
