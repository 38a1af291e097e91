"""The titles that sites give their columns, and how well a row of them fits a table of requests."""

import re
from collections.abc import Mapping

from wardroute.instances.instance_json import (
    BATTERY_FIELDS,
    OPTIONAL_REQUEST_FIELDS,
    PICKUP_FIELDS,
    REQUEST_FIELDS,
)
from wardroute.instances.reading.errors import did_you_mean, quoted
from wardroute.instances.tables.cells.table import Row, as_text, as_title, folded
from wardroute.instances.tables.cells.units import without_unit
from wardroute.runtime.errors import InputError

# The column of each field of a parcel's pickup.
PICKUP_COLUMNS = {name: "from" if name == "location" else f"pickup_{name}" for name in PICKUP_FIELDS}
FIELDS = (*REQUEST_FIELDS, *OPTIONAL_REQUEST_FIELDS, *PICKUP_COLUMNS.values(), "allowed_robots")
# These are read once the rest of a row is.
WORD_FIELDS = ("needs", "allowed_robots", "category")
# These columns change how a row is read, or whether it is.
SIDE_FIELDS = ("date", "status")
# The user may name these columns of the table of robots.
OF_ROBOTS = ("skills", *BATTERY_FIELDS)
OWN_TITLES = {name.replace("_", ""): name for name in FIELDS if name != "from"}  # From may head times.
LONGER_TITLES = {"requestid": "id"} | {
    f"{name}time": name for name in ("earliest", "latest", "service", "release")
}
_MOST_COMMON = 100
_NUMBERED = "(no|nr|num|number|id|ref)"
_AT = "(time|at)?"
_PICKUP = "(pickup|collect|collection)"
_ROBOTS = "(robot|vehicle|amr|agv)s?"
_SKILLS = "(skills?|capabilit(y|ies))"
# These head needs only if the cells hold the fleet's skills.
LIKELY_NEEDS = (
    f"({_ROBOTS})?{_SKILLS}|need|requires|(special|transport)?requirements?|special(needs|handling)"
)
ROBOT_TITLES = f".*{_ROBOTS}.*"
# Patterns of keys. A later pattern counts only where no column fits an earlier one.
COMMON_TITLES = {
    "id": (
        f"(order|request|job|task|delivery|ticket|requisition){_NUMBERED}|reference|ref",
        "order|request|job|no|nr",
    ),
    "location": (
        "(ward|destination|dest|location)(name|id|code)?|deliver(y)?(to|location|point|ward)|to(ward|location)|dropoff",
        "department|dept|station|clinic",
        "unit|room|place|to",
    ),
    "demand": ("qty|quantity|load|amount|weight|volume|units|items|totes|boxes|pieces", "size|count"),
    "earliest": (
        f"notbefore|(ready|available)(from|time|at)?|earliest(arrival|delivery|start){_AT}|deliver(from|after)"
        "|(time)?window(start|open|opens|from)|twstart",
        f"(start|from|open|opens|after){_AT}|timefrom",
    ),
    "latest": (
        f"due(by|time|at)?|deadline|notafter|(no|not)laterthan|latest(arrival|delivery){_AT}"
        "|(deliver|need|needed|required)(by|before)|(time)?window(end|close|closes|to)|twend",
        f"(end|to|until|close|closes|before|by){_AT}|timeto|duedate",
    ),
    "service": (
        "(handover|handoff|unload|unloading|dwell|stop|handling|service)(time|duration)?",
        "duration",
    ),
    "status": ("(order|request|delivery|job)?(status|state)", "(is)?cancell?ed"),
    "date": ("(delivery|service|shift|planned|scheduled)?(date|day)|duedate",),
    "from": ("from(ward|location)?|(pickup|collect|fetch)(from|at|location|ward|point)?|origin|source",),
    "pickup_earliest": (f"{_PICKUP}(ready|notbefore|after|windowstart|start)(time|at)?",),
    "pickup_latest": (f"{_PICKUP}(due|dueby|by|before|deadline|notafter|windowend|end)(time)?",),
    "pickup_service": (f"{_PICKUP}(handover|duration|service(time|duration))",),
    "needs": (
        f"(required|needed|needs|requires)({_ROBOTS})?{_SKILLS}|{_SKILLS}(required|needed)"
        f"|{_ROBOTS}(needs|requirements?)",
        LIKELY_NEEDS,
    ),
    "allowed_robots": (
        f"(allowed|permitted|eligible|compatible|approved|required|only){_ROBOTS}(ids?)?"
        f"|{_ROBOTS}(allowed|permitted|required|only)",
    ),
    "category": (
        "(order|request|job|task|delivery|transport|item|goods|load|payload|service)(category|type|class|kind)"
        "|categories|typeof(order|request|delivery|transport|goods)",
        "type|kind|class",
    ),
}
# A column that is taken for one of these changes which requests are planned, so the user has to say so.
OFFERED_TITLES = {
    "release": "(ordered|created|requested|placed|received|released)(at|on|time)?|(order|request)time",
    "priority": "urgency|prio|prioritylevel",
}


def title_key(cell: object) -> str:
    """A title without its case, its spacing and anything in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", as_title(cell)[:100].casefold())


def fits(cell: object, pattern: str) -> bool:
    keys = title_key(cell), title_key(without_unit(as_title(cell).replace("#", " no")))
    return any(re.fullmatch(pattern, key) for key in keys)


def fields_titled(row: Row, patterns: Mapping[str, str]) -> dict[int, str]:
    """The field of each column whose title fits one of the `patterns`."""
    titled = [
        (at, cell)
        for at, cell in enumerate(row.cells[:_MOST_COMMON])
        if isinstance(cell, str) and any(map(str.isalpha, cell))
    ]
    return {at: field for at, cell in titled for field, pattern in patterns.items() if fits(cell, pattern)}


def column_titled(title: str, header: Row) -> int | None:
    for likeness in (lambda cell: folded(as_text(cell)), title_key):
        wanted, titles = likeness(title), list(map(likeness, header.cells[:1000]))
        if wanted and wanted in titles:
            return titles.index(wanted)
    return None


class Titles:
    """`given` maps a field to the title of its column. An empty title says that there is none.

    It may also have fields of the table of robots.
    """

    def __init__(self, given: Mapping[str, str]) -> None:
        for field in given:
            if field not in (fields := (*FIELDS, *SIDE_FIELDS, *OF_ROBOTS)):
                hint = did_you_mean(field, fields) or f"; the fields are {', '.join(fields)}"
                raise InputError(f"--column takes FIELD=TITLE, and {quoted(field)} is no field{hint}")
        self.given = {field: title for field, title in given.items() if field not in OF_ROBOTS}
        if given.get("needs") == "":  # One flag lets any robot carry anything.
            self.given.setdefault("allowed_robots", "")

    def given_column(self, field: str, header: Row) -> int | None:
        return column_titled(self.given[field], header)

    def fields_in(self, row: Row) -> tuple[set[str], set[str]]:
        """The fields that a row surely has titles for, and those that it has common titles for."""
        cells = [cell for cell in row.cells[:1000] if isinstance(cell, str) and re.search("[A-Za-z]", cell)]
        keys = set(map(title_key, cells))
        sure = {field for key, field in (OWN_TITLES | LONGER_TITLES).items() if key in keys}
        sure |= {field for field in self.given if self.given_column(field, row) is not None}
        common = {
            field
            for field in REQUEST_FIELDS
            if any(fits(cell, "|".join(COMMON_TITLES[field])) for cell in cells[:_MOST_COMMON])
        }
        return sure.intersection(REQUEST_FIELDS), common - sure

    def score(self, row: Row) -> int:
        sure, common = self.fields_in(row)
        return 2 * len(sure) + len(common) if len(sure | common) > 1 else 0
