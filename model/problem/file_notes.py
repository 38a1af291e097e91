"""What reading an instance's file left to say. None of it is part of the problem."""

from dataclasses import dataclass
from typing import NamedTuple


class ClosingTime(NamedTuple):
    time: float
    place: str
    """Where the file states it."""


@dataclass(frozen=True, kw_only=True)
class FileNotes:
    warnings: tuple[str, ...] = ()
    closing: ClosingTime | None = None
    """One that is not the parameter `end`. A plan that passes it draws a warning."""
    strict: bool = False
