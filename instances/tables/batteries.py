"""The cells of a robot's battery. It is given as times, since that is all that a plan uses."""

import re
from typing import Any

from wardroute.instances.reading.errors import quoted
from wardroute.instances.tables.cells.table import Percentage, as_amount, as_title, is_percentage
from wardroute.instances.tables.cells.times import HOUR, as_duration
from wardroute.instances.tables.cells.units import unit_in_title
from wardroute.runtime.errors import InputError

_OTHER_UNITS = "k?wh|m?ah|k?w|v|volts?|km|miles?|met(?:er|re)s|percent|pct"
BATTERY_TITLES = {
    "battery": (
        f"battery(life|runtime|time|duration|autonomy|capacity|size|range)?(in)?({_OTHER_UNITS})?"
        "|runtime|runningtime|autonomy|endurance"
    ),
    "charging_time": "(full)?(re)?charg(e|ing)(time|duration)|(re)?charging|(re|full|timeto(full)?)charge",
    "idle_drain": "(idle|standby|waiting)(drain|consumption|use|usage|power|discharge)(share|percent|pct)?",
}
_NO_TIME = re.compile(rf"(?i)%|(?<![a-z])(?:{_OTHER_UNITS})(?![a-z])")
_PERCENT = re.compile(r"(?i)%|percent|pct")
_A_RATE = re.compile(r"(?i)/|(?<![a-z])(per|k?wh?|m?ah?|watts?)(?![a-z])")
_HOURS_AND_MINUTES = re.compile(
    r"(?i)(\d{1,3}) ?(?:h|hrs?|hours?) ?([0-5]?\d) ?(?:m|mins?|minutes?)?", re.ASCII
)
_MEANINGS = {
    "battery": "the time for which a full battery drives, such as 6 h",
    "charging_time": "the time from empty to full, such as 90 min",
    "idle_drain": "what waiting uses as a share of driving, such as 0.2 or 20%",
}


def battery_value(field: str, cell: Any, mark: str | None = ".", title: str = "") -> float:
    """Minutes, or for `idle_drain` a share. `title` heads the cell's column."""
    title, text = as_title(title), as_title(cell)
    if field == "idle_drain":
        if _A_RATE.search(title) or _A_RATE.search(text):
            raise _wrong_unit(field, title if _A_RATE.search(title) else text, "is no share", title)
        return _share(cell, mark, title)
    unit = unit_in_title(title)
    if _NO_TIME.search(title):
        raise _wrong_unit(field, title, "is no time", title)
    if _NO_TIME.search(text) or is_percentage(cell):
        raise _wrong_unit(field, f"{cell:.0%}" if isinstance(cell, Percentage) else text, "is no time", title)
    if unit is None and re.search("(?i)capacity|size|range", title) and re.fullmatch(r"[\d.,]+", text):
        raise _wrong_unit(field, title, "has no unit of time, such as (h)", title)
    if both := _HOURS_AND_MINUTES.fullmatch(text):
        minutes = HOUR * float(both[1]) + float(both[2])
    else:
        minutes = as_duration(cell, mark, "h:mm" if ":" in text and unit != "mm:ss" else unit)[0]
    if not minutes:
        raise InputError(f"it must be more than 0; give {_MEANINGS[field]}")
    return minutes


def _share(cell: Any, mark: str | None, title: str) -> float:
    text = as_title(cell)
    if isinstance(cell, Percentage):
        share = as_amount(cell, mark)
    elif text.endswith("%"):
        share = as_amount(text[:-1], mark) / 100
    elif not _PERCENT.search(title):
        share = as_amount(cell, mark)
    elif 0 < (share := as_amount(cell, mark)) < 1:
        raise InputError(
            f"{share:g} under a title in percent is ambiguous; write {100 * share:g}% or {share:g}%"
        )
    else:
        share /= 100
    if share > 1:
        raise InputError(f"{quoted(text)} is more than driving uses; give {_MEANINGS['idle_drain']}")
    return share


def _wrong_unit(field: str, text: str, fault: str, title: str) -> InputError:
    escape = f", or leave the column out with --column {field}=" if title else ""
    return InputError(f"{quoted(text)} {fault}; give {_MEANINGS[field]}{escape}")
