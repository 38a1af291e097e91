"""A broken rule."""

from typing import NamedTuple


class Violation(NamedTuple):
    """A broken rule: its name, and what breaks it."""

    rule: str
    message: str


class ImpossibleEventError(Exception):
    """The rest of the day cannot be replayed."""
