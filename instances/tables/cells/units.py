"""Units of time, as titles and cells state them."""

import re

from wardroute.instances.tables.cells.table import as_title

_SPELLINGS = {
    "seconds": r"s|secs?|seconds?",
    "minutes": r"mins?|minutes?",
    "hours": r"h|hrs?|hours?",
    "days": r"days",
    "mm:ss": r"mm?:ss",
    "h:mm": r"hh?:mm",
    "hhmm": r"hhmm",
}
_SECONDS = {"seconds": 1, "hours": 3600, "days": 86_400}
_ANY = "|".join(_SPELLINGS.values())
_SET_APART = re.compile(rf"(?:[(\[]\s*(?:in\s)?|\bin\s|^)({_ANY})\.?\s*(?:[)\]]|$)")
_LAST_WORD = re.compile(rf"[\s_,/](?:in[\s_])?({_ANY})\.?$")
_PLURAL = re.compile(r"(second|minute|hour|ward|location|room|place)\(s\)")


def unit_named(word: str) -> str | None:
    return next((unit for unit, words in _SPELLINGS.items() if re.fullmatch(words, word.lower())), None)


def _words(title: str) -> str:
    return _PLURAL.sub(r"\1", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold())


def unit_in_heading(heading: str) -> str | None:
    """Only one that is set apart counts: "Peak hours" has none."""
    heading = as_title(heading)
    match = _SET_APART.search(_words(heading))
    return match and unit_named(match[1])


def unit_in_title(title: str) -> str | None:
    """That of a column of times, where a last word counts too, as in "service_sec"."""
    title = as_title(title)
    match = _LAST_WORD.search(_words(title))
    return unit_in_heading(title) or (match and unit_named(match[1]))


def without_unit(title: str) -> str:
    return _LAST_WORD.sub("", _words(title))


def is_converted(unit: str | None) -> bool:
    return unit in _SECONDS


def in_minutes(value: float, unit: str | None) -> float:
    """It takes an array too."""
    return value * _SECONDS[unit] / 60 if unit in _SECONDS else value
