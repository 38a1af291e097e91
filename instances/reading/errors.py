"""Saying what is wrong with a file, and where."""

import logging
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NoReturn

from wardroute.instances.reading.limits import MAX_FAULTY_CELLS, MAX_PROBLEMS, LimitError
from wardroute.runtime.errors import InputError

LONGEST_QUOTE = 60
_MOST_NAMED = 5
_VALUES = re.compile(r"'[^']*'|\"[^\"]*\"|-?\d[\d.,:]*")
_gathered: ContextVar[tuple[list[str], bool] | None] = ContextVar("gathered", default=None)


def note(message: str) -> None:
    """Say what was assumed, where there is no reason to doubt it."""
    logging.getLogger("wardroute").warning(message)


def warn(message: str) -> None:
    """Say that something may not be what the user meant."""
    warnings, strict = _gathered.get() or ([], False)
    warnings.append(message)
    if not strict:
        note(message)


@contextmanager
def gathering_warnings(strict: bool, earlier: Iterable[str] = ()) -> Iterator[list[str]]:
    """Yields the list that `warn` fills. If `strict`, any warning ends the block with an error."""
    warnings = list(earlier)
    token = _gathered.set((warnings, strict))
    try:
        yield warnings
    finally:
        _gathered.reset(token)
    if strict and warnings:
        raise InputError("\n".join([*warnings, "With --strict, a warning is an error."]))


def listed(items: Sequence[object]) -> str:
    """The first few, for a message."""
    more = f" and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(map(str, items[:_MOST_NAMED])) + more


def in_rows(rows: Sequence[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {listed(rows)}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file or a line, before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise (LimitError if isinstance(error, LimitError) else InputError)(f"{place}: {error}") from None


def quoted(value: object) -> str:
    """A value for a message: on one line, and short."""
    text = repr(value)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


def nearest(name: str, names: Iterable[str], likeness: float = 0.6) -> str | None:
    """The name that was probably meant, whatever the letter case."""
    by_folded = {known.casefold(): known for known in names}
    matches = get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=likeness)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, names: Iterable[str]) -> str:
    meant = nearest(name, names)
    return "" if meant is None else f"; did you mean {quoted(meant)}?"


@dataclass
class _Fault:
    message: str
    other_rows: list[int] = field(default_factory=list)

    def __str__(self) -> str:
        rows = list(dict.fromkeys(self.other_rows))
        return f"{self.message} (likewise in {in_rows(rows)})" if rows else self.message


class Problems:
    """Gathers the faults of tables, so that the user can correct them all in one go."""

    def __init__(self) -> None:
        self._found: dict[Hashable, _Fault] = {}
        self._cells = 0
        self._warned: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, place: str, cause: object, key: Hashable = None) -> None:
        if len(self._found) >= MAX_PROBLEMS:
            self.stop(f"There are more problems than these {MAX_PROBLEMS}.")
        self._found[key or len(self._found)] = _Fault(f"{place}: {cause}")

    def add_in_row(self, row: int, place: str, cause: object, scope: Hashable) -> None:
        """Causes in one `scope`, such as a column, that differ only in their values make one message."""
        key = scope, _VALUES.sub("", str(cause))
        self._cells += 1
        if key not in self._found:
            self.add(place, cause, key)
        elif self._cells > MAX_FAULTY_CELLS:
            self.stop("There are more problems than these.")
        else:
            self._found[key].other_rows.append(row)

    def stop(self, last: str) -> NoReturn:
        raise InputError("\n".join([*map(str, self._found.values()), last]))

    def warn_once(self, kind: str, place: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn(f"{place}: {message}")

    def raise_any(self) -> None:
        if self._found:
            raise InputError("\n".join(map(str, self._found.values())))
