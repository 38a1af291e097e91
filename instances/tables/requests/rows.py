"""The rows of a table of requests."""

import shlex
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import Any, NamedTuple

from wardroute.instances.instance_json import OPTIONAL_REQUEST_FIELDS
from wardroute.instances.reading.errors import LONGEST_QUOTE, Problems, listed, located, note, quoted, warn
from wardroute.instances.reading.limits import MAX_REQUESTS, require_within
from wardroute.instances.reading.numerals import decimal_mark
from wardroute.instances.tables.cells.column_units import ColumnUnits
from wardroute.instances.tables.cells.dates import require_date
from wardroute.instances.tables.cells.table import (
    Row,
    Table,
    as_amount,
    as_text,
    folded,
    has_content,
    is_empty,
    required,
)
from wardroute.instances.tables.cells.times import as_duration, as_moment, is_clock_time, window_ends
from wardroute.instances.tables.cells.titles import (
    FIELDS,
    LIKELY_NEEDS,
    PICKUP_COLUMNS,
    WORD_FIELDS,
    Titles,
    fits,
)
from wardroute.instances.tables.cells.windows import DURATIONS, TIMES, Entry, settle_times
from wardroute.instances.tables.locations import Locations
from wardroute.instances.tables.requests.categories import read_categories
from wardroute.instances.tables.requests.columns import request_columns
from wardroute.instances.tables.requests.date_column import add_dates
from wardroute.instances.tables.requests.fleet_words import FleetWords
from wardroute.instances.tables.requests.needs import NeedsColumns
from wardroute.instances.tables.requests.omissions import MAY_BE_OMITTED, fill_omissions
from wardroute.instances.tables.requests.pickups import check_pickups, request_of, say_which_are_parcels
from wardroute.instances.tables.requests.status import without_cancelled
from wardroute.instances.tables.site_words import SiteWords
from wardroute.model.problem.request import Request
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError

_NAMES = ("id", "location", "from", "priority")
_PLACES = ("location", "from")
_NOTHING = ("-", "–", "—", "n/a", "none", "null")
_MOST_OFFERS, _MOST_SAMPLES = 4, 50


class ReadRequests(NamedTuple):
    requests: list[Request]
    rows: dict[str, int]
    clock_times: bool
    has_dates: bool
    has_am_pm: bool
    without_deadline: frozenset[str]
    robots: list[Robot]
    """With any skills that the table gives them."""


class RequestTable:
    """Finds the columns and applies the limit when it is built; `read` does the rest."""

    def __init__(self, table: Table, header: Row, words: SiteWords, problems: Problems) -> None:
        self.table, self.header, self.words, self.problems = table, header, words, problems
        # An export may repeat its header on every page.
        body = (row for row in table.rows_after(header) if row.cells != header.cells)
        with located(table.source):
            require_within(table.known_rows - table.head.index(header) - 1, MAX_REQUESTS, "requests")
        self.rows = list(islice(body, MAX_REQUESTS + 1))
        with located(table.source):
            require_within(len(self.rows), MAX_REQUESTS, "requests")
            if not self.rows:
                raise InputError("there are no requests under the header")
        self.titles = Titles(words.columns)
        self.columns = request_columns(table, header, self.rows, self.titles, problems)
        self.fields = {
            field: column
            for field, column in self.columns.items()
            if field in FIELDS and field not in WORD_FIELDS
        }
        for field in self.columns.keys() & WORD_FIELDS:
            self.rows = table.with_merged_filled(self.rows, self.columns[field])
        numeric = [column for field, column in self.fields.items() if field not in _NAMES]
        self.mark = decimal_mark((row.cell(at) for row in self.rows for at in numeric), table.presumed_mark)
        self.units = ColumnUnits(table, header, self.rows, self.fields, self.mark)

    @property
    def has_clock_times(self) -> bool:
        columns = [column for field, column in self.fields.items() if field in TIMES]
        return any(is_clock_time(row.cell(column)) for row in self.rows for column in columns)

    @cached_property
    def _own_needs(self) -> list[int]:
        """The columns that surely limit a request's robots."""
        columns = [self.columns[field] for field in ("needs", "allowed_robots") if field in self.columns]
        return [column for column in columns if not fits(self.header.cell(column), LIKELY_NEEDS)]

    def place(self, row: int, field: str) -> str:
        return self.table.place(row, self.columns.get(field), field)

    def read(
        self, locations: Locations, depot: str, longest_leg: float, robots: Sequence[Robot]
    ) -> ReadRequests:
        rows = self._request_rows()
        self._drop_from_unless_parcels(rows, locations, depot)
        entries = self._entries(rows, cache(locations.find))
        self._read_priorities(entries)
        fleet = FleetWords(robots)
        self._read_words(rows, entries, fleet)
        moments = [entry.values[field] for entry in entries for field in TIMES if field in entry.values]
        has_dates = any(moment.day for moment in moments)
        if "date" in self.columns:
            dates = {row.number: row.cell(self.columns["date"]) for row in rows}
            has_dates |= add_dates(entries, dates, self.place, self.problems)
        clock_times = settle_times(entries, self.place, self.problems)
        check_pickups(entries, set(self._origins(rows)), self.place, self.problems)
        self.problems.raise_any()
        if not entries:
            raise InputError(f"{self.table.source}: there are no requests under the header")
        self.table.warn_of_unseen([row.number for row in rows], "planned")
        say_which_are_parcels(entries, self.place)
        without_deadline = fill_omissions(entries, self.fields, longest_leg, self.table.source, self.place)
        with located(self.table.source):
            requests = list(map(request_of, entries))
        row_of = {entry.values["id"]: entry.row for entry in entries}
        has_am_pm = any(moment.has_am_pm for moment in moments)
        return ReadRequests(
            requests, row_of, clock_times, has_dates, has_am_pm, without_deadline, fleet.robots()
        )

    def _read_words(self, rows: list[Row], entries: list[Entry], fleet: FleetWords) -> None:
        needs = NeedsColumns(self.table, self.header, rows, self.columns, self.titles.given, fleet)
        needs.add_to(entries, self.problems)
        if "category" in self.columns:
            categories = read_categories(rows, self.columns["category"], self.place)
            for row, values in entries:
                values["category"] = categories.get(row)

    def _request_rows(self) -> list[Row]:
        rows = list(filter(self._is_request, self.rows))
        if rows and (column := self.columns.get("status")) is not None:
            return without_cancelled(self.table, rows, column, as_text(self.header.cell(column)))
        return rows

    def _origins(self, rows: list[Row]) -> dict[int, str]:
        """By row, what is written under `from`."""
        cells = {row.number: row.cell(self.fields["from"]) for row in rows} if "from" in self.fields else {}
        return {row: as_text(cell) for row, cell in cells.items() if not self._is_omitted("from", cell)}

    def _drop_from_unless_parcels(self, rows: list[Row], locations: Locations, depot: str) -> None:
        """From or Source may head the people or the systems that ordered, or say only where stock is kept."""
        origins = self._origins(rows)
        samples = list(dict.fromkeys(origins.values()))[:_MOST_SAMPLES]
        if not origins or "from" in self.words.columns:
            return
        says_more = len(origins) < len(rows) or any(field.startswith("pickup_") for field in self.fields)
        if not says_more and {folded(origin) for origin in origins.values()} == {folded(depot)}:
            title = quoted(as_text(self.header.cell(self.fields.pop("from"))))
            note(
                f"{self.table.source}: every row is from the depot, so all are stock; --column "
                f"from={title} makes them parcels"
            )
        elif not any(map(locations.resembles, samples)):
            warn(
                f"{self.place(min(origins), 'from')}: {quoted(samples[0])} is no location, so this column "
                "is ignored and nothing is fetched; write a location there for a parcel, or give "
                "--column from= to confirm it"
            )
            del self.fields["from"]

    def _entries(self, rows: list[Row], find_location: Callable[[str], str]) -> list[Entry]:
        entries: list[Entry] = []
        first_use: dict[str, int] = {}
        for row in rows:
            values = {}
            for field, column in self.fields.items():
                if self._is_omitted(field, row.cell(column)):
                    continue
                try:
                    value = self._value(row, field)
                    if field == "id" and first_use.setdefault(value, row.number) != row.number:
                        raise InputError(
                            f"the id {quoted(value)} is used twice, first in row {first_use[value]}; "
                            "--column id= names requests by their rows"
                        )
                    values[field] = find_location(value) if field in _PLACES else value
                except InputError as error:
                    # Each unknown ward needs its own correction.
                    scope = field, as_text(row.cell(column)) if field in _PLACES else ""
                    self.problems.add_in_row(row.number, self.place(row.number, field), error, scope)
            entries.append(Entry(row.number, values))
        return entries

    def _is_omitted(self, field: str, cell: Any) -> bool:
        if field in (*TIMES, *DURATIONS, "lateness_cost") and as_text(cell).lower() in _NOTHING:
            return True
        if field == "from":
            return is_empty(cell) or as_text(cell) in _NOTHING[:3]
        lost_by_pandas = field == "id" and not self.table.lettered
        return (
            field in (*OPTIONAL_REQUEST_FIELDS, *MAY_BE_OMITTED, *PICKUP_COLUMNS.values())
            and is_empty(cell)
            and not lost_by_pandas
        )

    def _read_priorities(self, entries: list[Entry]) -> None:
        unknown: dict[str, int] = {}
        for row, values in entries:
            if word := values.get("priority"):
                values["priority"] = self.words.priority(word)
                if values["priority"] is None:
                    unknown.setdefault(word, row)
        if unknown:
            offers = (
                shlex.quote(f"{word[: LONGEST_QUOTE // 3]}=high") for word in list(unknown)[:_MOST_OFFERS]
            )
            self.problems.add(
                self.place(min(unknown.values()), "priority"),
                f"unknown priority {listed(list(map(quoted, unknown)))}; say whether each is high (must be "
                f"served) or low (may be rejected), as in --priority {' --priority '.join(offers)}",
            )

    def _is_request(self, row: Row) -> bool:
        width = len(self.header.cells)
        filled = [as_text(cell) for cell in row.cells if not is_empty(cell)]
        if len(filled) == 1 and filled[0].startswith("# "):
            return False
        # Needs alone in a row may belong to the request above, so they are not passed over.
        if not has_content([row.cell(column) for column in (*self.fields.values(), *self._own_needs)]):
            return False
        if self.table.delimiter and has_content(row.cells[width:]):
            cause = (
                f"{len(row.cells)} cells under a header of {width}; put a value that contains "
                f"{self.table.delimiter!r} in quotation marks, or give the extra column a title"
            )
        elif len(filled) == 1:
            cause = f"{quoted(filled[0])} stands alone; complete the request or delete the row"
        elif self._is_cut_off(row):
            cause = f"the last row has {len(row.cells)} of {width} cells; is the file cut off?"
        else:
            return True
        self.problems.add_in_row(row.number, self.table.place(row.number), cause, "requests")
        return False

    def _is_cut_off(self, row: Row) -> bool:
        if not self.table.ends_mid_line or row is not self.rows[-1]:
            return False
        return all(len(row.cells) < len(other.cells) for other in (self.header, *self.rows[:-1]))

    def _value(self, row: Row, field: str) -> Any:
        cell = row.cell(self.columns[field])
        if field in TIMES:
            is_shared = self.columns.get("earliest") == self.columns.get("latest") == self.columns[field]
            if is_shared and (ends := window_ends(cell)):
                cell = ends[field == "latest"]
            moment = as_moment(cell, self.mark, self.units.of[field])
            require_date(moment.day)
            return moment
        if field in DURATIONS:
            minutes, remark = as_duration(cell, self.mark, self.units.of[field])
            if remark:
                self.problems.warn_once("service", self.place(row.number, field), remark)
            return minutes
        if field not in _NAMES:
            return as_amount(cell, self.mark)
        if is_empty(cell) and not self.table.lettered:
            raise InputError(
                "the value is missing; pandas keeps a name such as NA only with keep_default_na=False"
            )
        return as_text(required(cell))
