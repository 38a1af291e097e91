"""The fleet as a table: a row for each robot."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from wardroute.instances.instance_json import BATTERY_FIELDS, ROBOT_FIELDS
from wardroute.instances.reading.documents import MISSPELT
from wardroute.instances.reading.errors import Problems, did_you_mean, listed, nearest, quoted, warn
from wardroute.instances.reading.limits import MAX_ROBOTS
from wardroute.instances.reading.numerals import decimal_mark
from wardroute.instances.tables.batteries import BATTERY_TITLES, battery_value
from wardroute.instances.tables.cells.table import (
    Row,
    Table,
    as_amount,
    as_text,
    best_header,
    folded,
    is_empty,
    required,
)
from wardroute.instances.tables.cells.times import as_time_of_day, clock_text
from wardroute.instances.tables.cells.titles import OF_ROBOTS, column_titled, fields_titled
from wardroute.instances.tables.cells.units import unit_in_title
from wardroute.instances.tables.cells.words import Spellings, words_in
from wardroute.model.problem.battery import battery_from
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError

_TITLES = {
    "id": "(robot|vehicle|amr|agv)?(id|name|no|nr|number)?",
    "depot": "(home)?(depot|base|station)|home",
    "capacity": "(stock)?capacity",
    "parcel_capacity": "parcels?capacity",
    "cost": "(robot|fixed|daily)?(cost|price)",
    "start": "(shift)?(start|starts|begin|begins)(time)?|shiftfrom|from",
    "end": "(shift)?(end|ends)(time)?|shift(to|until)|until",
    "skills": "(robot)?(skills?|skillset|capabilit(y|ies)|abilities)|(can|may)carry|(approved|cleared)for",
} | BATTERY_TITLES
_NOTHING = ("", "-", "–", "—", "n/a")
_NO_NAME = re.compile(r"(?i)(grand |sub)?(total|sum)s?:?|[-`=_.*~ ]+")
_EVERYTHING = re.compile(r"(?i)all|any|anything|everything|\*")
_JOINED = re.compile(r"(?i) and |[\s/|+&]")


def find_robots(tables: Sequence[Table], *, is_given: bool) -> tuple[Table, Row] | None:
    """Among a workbook's other sheets, it takes a telling name or titles to be the fleet."""

    def score(table: Table, index: int) -> int:
        fields = set(fields_titled(table.head[index], _TITLES).values())
        is_named = is_given or any(word in (table.sheet or "").casefold() for word in ("robot", "fleet"))
        is_telling = not fields.isdisjoint(("depot", "capacity", "parcel_capacity"))
        return len(fields) if "id" in fields and (is_named or is_telling) else 0

    found = best_header(tables, score)
    if not found and is_given:
        raise InputError(
            f"{tables[0].source}: a table of robots needs a header row with the column id, and any of "
            f"{', '.join(ROBOT_FIELDS[1:])}"
        )
    sheets = dict.fromkeys(table.source for table, _ in found)
    if len(sheets) > 1 and not is_given:
        raise InputError(f"robots are on several sheets ({'; '.join(sheets)}); hide all but one and save")
    return found[0] if found else None


class RobotTable:
    """`given` has the titles that the user says head some fields. An empty one means that nothing does."""

    def __init__(
        self, table: Table, header: Row, find_location: Callable[[str], str], given: Mapping[str, str]
    ) -> None:
        self.table, self.header, self.find_location, self.problems = table, header, find_location, Problems()
        self.columns = self._columns({field: given[field] for field in OF_ROBOTS if field in given})
        self.spellings = Spellings()
        self.rows = table.body(header, MAX_ROBOTS, "robots")
        for field in self.columns.keys() & {"skills", *BATTERY_FIELDS}:
            self.rows = table.with_merged_filled(self.rows, self.columns[field])
        numeric = [column for field, column in self.columns.items() if field not in ("id", "depot", "skills")]
        self.mark = decimal_mark((row.cell(at) for row in self.rows for at in numeric), table.presumed_mark)

    def _columns(self, given: Mapping[str, str]) -> dict[str, int]:
        fields, ignored = fields_titled(self.header, _TITLES), []
        columns = {field: self._column_titled(field, title) for field, title in given.items() if title}
        named = set(columns.values())
        absent = [field for field in ROBOT_FIELDS if field not in (*fields.values(), *given, "skills")]
        for column, title in enumerate(map(as_text, self.header.cells)):
            place, field = self.table.place(self.header.number, column), fields.get(column)
            if (column in named and field != "id") or field in given:
                continue
            if field is not None and field not in columns:
                columns[field] = column
            elif field not in (None, "id", "skills"):
                self.problems.add(place, f"a second {field!r} column; rename or remove one")
            elif meant := nearest(title, absent, MISSPELT):
                self.problems.add(place, f"unknown column {quoted(title)}; did you mean {meant!r}?")
            elif title:
                ignored.append(quoted(title))
        self.problems.raise_any()
        if ignored:
            offer = "" if "skills" in columns else "; --column skills=TITLE names the skills"
            warn(
                f"{self.table.source}: ignoring the columns {listed(ignored)}; those of robots are "
                f"{', '.join(ROBOT_FIELDS)}{offer}"
            )
        return columns

    def _column_titled(self, field: str, title: str) -> int:
        if (column := column_titled(title, self.header)) is None:
            titles = [text for text in map(as_text, self.header.cells) if text]
            hint = did_you_mean(title, titles) or f"; the titles are {listed(list(map(quoted, titles)))}"
            raise InputError(
                f"{self.table.place(self.header.number)}: --column {field}={quoted(title)}: there is no "
                f"such column{hint}"
            )
        return column

    def read(self, clock_times: bool, parameters: Parameters) -> list[Robot]:
        """`clock_times` says whether the requests have them. The `parameters` may have a charging time."""
        robots, first_use = [], dict[str, int]()
        rows = list(filter(self._is_robot, self.rows))
        for row in rows:
            values = self._values(row, clock_times)
            if "id" in values and first_use.setdefault(values["id"], row.number) != row.number:
                cause = (
                    f"the robot {quoted(values['id'])} is listed twice, first in row "
                    f"{first_use[values['id']]}"
                )
                self._fault(row, "id", cause)
            elif "start" in values and values.get("end", values["start"]) < values["start"]:
                show: Callable[[float], str] = clock_text if clock_times else "{:g}".format
                fix = f"; if it runs across midnight, write {show(values['end'] + 1440)}" * clock_times
                self._fault(
                    row,
                    "end",
                    f"the shift ends ({show(values['end'])}) before it starts ({show(values['start'])}){fix}",
                )
            elif "id" in values:
                robots.append(Robot(**values))
        self.problems.raise_any()
        for robot in robots:
            try:
                battery_from(robot, parameters)
            except InputError as error:
                self.problems.add_in_row(
                    first_use[robot.id], self.table.place(first_use[robot.id]), error, ""
                )
        self.problems.raise_any()
        if not robots:
            raise InputError(f"{self.table.source}: there are no robots under the header")
        self.table.warn_of_unseen([row.number for row in rows], "in the fleet")
        self._warn_of_doubtful_skills(robots, first_use)
        return robots

    def _is_robot(self, row: Row) -> bool:
        filled = [field for field, column in self.columns.items() if not is_empty(row.cell(column))]
        if filled == ["skills"]:
            place = self.table.place(row.number, self.columns["skills"], "skills")
            cause = "this row names no robot, so it is left out; put all of a robot's skills in one cell"
            self.problems.warn_once("no robot", place, cause)
            return False
        return bool(filled)

    def _warn_of_doubtful_skills(self, robots: Sequence[Robot], row_of: Mapping[str, int]) -> None:
        """A robot that lacks a skill by a slip would only get less work, and nobody would see why."""
        skills = {folded(word) for robot in robots for word in robot.skills}
        for robot in robots:
            for word in robot.skills:
                parts = [folded(part) for part in _JOINED.split(word) if part]
                if _EVERYTHING.fullmatch(word) or (len(parts) > 1 and skills.issuperset(parts)):
                    self.problems.warn_once(
                        "skills",
                        self.table.place(row_of[robot.id], self.columns["skills"], "skills"),
                        f"{quoted(word)} is read as the name of one skill; to give the robot several, "
                        "list them with commas between them",
                    )

    def _values(self, row: Row, clock_times: bool) -> dict[str, Any]:
        values = {}
        if cause := self.table.overflow(row, self.header):
            self.problems.add_in_row(row.number, self.table.place(row.number), cause, "robots")
            return {}
        for field, column in self.columns.items():
            cell = row.cell(column)
            if field == "id" or not (
                is_empty(cell) or (isinstance(cell, str) and as_text(cell).lower() in _NOTHING)
            ):
                try:
                    values[field] = self._value(field, cell, clock_times)
                except InputError as error:
                    self._fault(row, field, error)
        return values

    def _value(self, field: str, cell: Any, clock_times: bool) -> str | float | list[str]:
        if field == "skills":
            return list(map(self.spellings.of, words_in(cell)))
        if field in ("id", "depot"):
            name = as_text(required(cell))
            if field == "id" and _NO_NAME.fullmatch(name):
                raise InputError(f"{quoted(name)} does not look like a robot; delete the row, or rename it")
            return name if field == "id" else self.find_location(name)
        title = as_text(self.header.cell(self.columns[field]))
        if field in BATTERY_FIELDS:
            return battery_value(field, cell, self.mark, title)
        if field not in ("start", "end"):
            return as_amount(cell, self.mark)
        return as_time_of_day(cell, self.mark, unit_in_title(title), clock_times, "a shift").minutes

    def _fault(self, row: Row, field: str, cause: object) -> None:
        self.problems.add_in_row(
            row.number, self.table.place(row.number, self.columns[field], field), cause, field
        )
