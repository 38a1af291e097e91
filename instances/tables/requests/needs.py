"""The columns that say which robots may serve a request: `needs` and `allowed_robots`."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache

from wardroute.instances.reading.errors import Problems, in_rows, note, quoted, warn
from wardroute.instances.tables.cells.table import Row, Table, as_text
from wardroute.instances.tables.cells.titles import LIKELY_NEEDS, ROBOT_TITLES, fits
from wardroute.instances.tables.cells.windows import Entry
from wardroute.instances.tables.requests.fleet_words import FleetWords
from wardroute.runtime.errors import InputError

_SAMPLE, _MOST_COLUMNS = 50, 100
_WITHOUT_NEEDS = "--column needs= lets any robot carry anything"


class NeedsColumns:
    """`columns` are those of the table's fields, and `given` the fields that the user has named."""

    def __init__(
        self,
        table: Table,
        header: Row,
        rows: Sequence[Row],
        columns: Mapping[str, int],
        given: Collection[str],
        fleet: FleetWords,
    ) -> None:
        self.table, self.header, self.given, self.fleet = table, header, given, fleet
        self.rows = {row.number: row for row in rows}
        self.columns = {field: columns[field] for field in ("needs", "allowed_robots") if field in columns}
        self._settle_likely_title()
        for field, column in self.columns.items():
            if column in table.hidden_columns:
                warn(
                    f"{table.place(header.number, column)}: this column is hidden, but is read as the "
                    f"{field} all the same; show it, or give --column {field}= to ignore it"
                )
        # A column of categories may say what a robot has to be, too.
        read = {column for field, column in columns.items() if field != "category" or field in given}
        for column in range(min(len(header.cells), _MOST_COLUMNS)):
            if column not in read and self._title(column):
                self._warn_if_it_limits_robots(column)

    def _title(self, column: int) -> str:
        return as_text(self.header.cell(column))

    def _place(self, row: int, field: str) -> str:
        return self.table.place(row, self.columns[field], field)

    def _samples(self, column: int) -> list[list[str]]:
        """The words of the first cells that have any."""
        samples = []
        for row in self.rows.values():
            with suppress(InputError):
                if row.cell(column) != "" and (words := self.fleet.words(row.cell(column))):
                    samples.append(words)
            if len(samples) == _SAMPLE:
                break
        return samples

    def _settle_likely_title(self) -> None:
        """A title such as Requirements may head remarks for people, so the fleet has to bear it out."""
        column = self.columns.get("needs")
        if column is None or "needs" in self.given or not fits(self._title(column), LIKELY_NEEDS):
            return
        samples, title = self._samples(column), quoted(self._title(column))
        place = self.table.place(self.header.number, column)
        with_skills = sum(not self.fleet.skills.isdisjoint(words) for words in samples)
        if 2 * with_skills > len(samples):
            note(f"{place}: reading {title} as needs, since it names robots' skills; {_WITHOUT_NEEDS}")
            return
        del self.columns["needs"]
        if samples:
            names_a_robot = any(word in self.fleet.by_id for words in samples for word in words)
            is_doubtful = with_skills or names_a_robot or "skill" in title.lower()
            (warn if is_doubtful else note)(
                f"{place}: {title} is not read, as it does not hold the skills of a list of robots; give "
                f"--column needs={title} if a robot must have what it says, or --column needs= if not"
            )

    def _warn_if_it_limits_robots(self, column: int) -> None:
        if not self.fleet.by_id:
            return
        samples, title = self._samples(column), self._title(column)
        ids = set(self.fleet.by_id)
        if not fits(title, ROBOT_TITLES):  # Other numbers are more likely to be beds or floors.
            ids = {name for name in ids if not name.isdecimal()}
        for field, known, kind in (
            ("needs", self.fleet.skills, "robots' skills"),
            ("allowed_robots", ids, "robots"),
        ):
            if field not in self.given and 2 * sum(map(known.issuperset, samples)) > len(samples):
                warn(
                    f"{self.table.place(self.header.number, column)}: {quoted(title)} names {kind}, but does "
                    f"not limit who carries a request; give --column {field}={quoted(title)} if it should, "
                    f"or {self._confirming(field)} if not"
                )
                return

    def _confirming(self, field: str) -> str:
        title = quoted(self._title(self.columns[field])) if field in self.columns else ""
        return f"--column {field}={title}"

    def add_to(self, entries: Sequence[Entry], problems: Problems) -> None:
        fault_in = cache(self.fleet.fault_in)
        rejected: dict[int, str] = {}
        for row, values in entries:
            by_field = {field: self._needs_in(row, field, problems) for field in self.columns}
            values["needs"] = needs = tuple(word for words in by_field.values() for word in words)
            if needs and (fault := fault_in(needs)):
                place = self._place(row, next(field for field, words in by_field.items() if words))
                if values.get("priority") == "low" and values.get("release"):
                    rejected[row] = f"{place}: {fault}"
                else:
                    # Each unknown word needs its own correction.
                    problems.add_in_row(row, place, f"{fault} ({_WITHOUT_NEEDS})", needs)
        if rejected:
            first = rejected[min(rejected)]
            warn(f"{first} (no robot may carry {in_rows(list(rejected))}, and low priority is then rejected)")
        if self.fleet.choices and not problems:
            note(
                f"{self.table.source}: a list of robots means any one of them, so each is given a skill "
                f"such as {quoted(next(iter(self.fleet.choices)))}"
            )

    def _needs_in(self, row: int, field: str, problems: Problems) -> list[str]:
        cell = self.rows[row].cell(self.columns[field])
        try:
            if not self.fleet.by_id and self.fleet.words(cell):
                raise InputError(
                    f"the request needs {quoted(as_text(cell))}, but there is no list of robots to say "
                    f"which has what; give --robots FILE, with the columns id and skills ({_WITHOUT_NEEDS})"
                )
            return self.fleet.needs(cell) if field == "needs" else self.fleet.allowed(cell)
        except InputError as error:
            problems.add_in_row(row, self._place(row, field), error, field)
            return []
