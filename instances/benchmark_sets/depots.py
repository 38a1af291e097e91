"""What benchmark files say of their depot and fleet. Only a preset makes it part of the problem."""

import math
import re

from wardroute.instances.reading.read_day import DepotService
from wardroute.model.problem.file_notes import ClosingTime, FileNotes


def depot_notes(place: str, opens: float, closes: float) -> FileNotes:
    return FileNotes(closing=ClosingTime(closes, place) if closes > opens else None)


def depot_service(place: str, service: float) -> DepotService | None:
    return DepotService(service, place) if service else None


def never_late(last_release: float, service: float, nodes: int, longest_leg: float) -> float:
    """The deadline for a file without windows."""
    return math.ceil(last_release + 2 * (service + 2 * nodes * longest_leg) + 1000)


def vehicle_count(text: str) -> int | None:
    return int(text) or None if re.fullmatch(r"[0-9]{1,9}", text) else None
