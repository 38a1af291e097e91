"""Finding the header of a table of requests, and our columns in it."""

from collections.abc import Callable, Sequence
from typing import Any

from wardroute.instances.instance_json import REQUEST_FIELDS
from wardroute.instances.reading.documents import MISSPELT
from wardroute.instances.reading.errors import Problems, did_you_mean, listed, nearest, note, quoted, warn
from wardroute.instances.tables.cells.dates import as_day
from wardroute.instances.tables.cells.table import Row, Table, as_text, best_header, is_empty
from wardroute.instances.tables.cells.times import is_clock_time, is_duration, window_ends
from wardroute.instances.tables.cells.titles import (
    COMMON_TITLES,
    FIELDS,
    LIKELY_NEEDS,
    LONGER_TITLES,
    OFFERED_TITLES,
    OWN_TITLES,
    SIDE_FIELDS,
    WORD_FIELDS,
    Titles,
    fits,
    title_key,
)
from wardroute.runtime.errors import InputError

NEEDED = ("location", "demand")
_SAMPLE = 20


def find_requests(tables: Sequence[Table], titles: Titles) -> tuple[Table, Row]:
    found = best_header(tables, lambda table, index: titles.score(table.head[index]))
    if not found:
        raise InputError(
            f"{tables[0].source}: found no header row with the columns {', '.join(REQUEST_FIELDS)}, "
            "and this is not a JSON, Solomon or VRPLIB instance either; name other titles like "
            '--column location="Ward" --column demand="Qty"'
        )
    best = titles.score(found[0][1])
    sheets = {table.source: None for table, header in found if titles.score(header) == best}
    if len(sheets) > 1:
        raise InputError(f"requests are on several sheets ({'; '.join(sheets)}); hide all but one and save")
    return found[0]


def request_columns(
    table: Table, header: Row, rows: Sequence[Row], titles: Titles, problems: Problems
) -> dict[str, int]:
    """The column of each field that the table has."""
    search = _Search(table, header, rows, titles, problems)
    search.take_given()
    search.take_own()
    search.take_common()
    search.take_whole_windows()
    search.report_missing()
    problems.raise_any()
    search.say_what_was_assumed()
    return dict(sorted(search.columns.items(), key=lambda entry: entry[1]))


def _flag(field: str, title: str) -> str:
    return f"--column {field}={quoted(title)}"


class _Search:
    def __init__(
        self, table: Table, header: Row, rows: Sequence[Row], titles: Titles, problems: Problems
    ) -> None:
        self.table, self.header, self.rows, self.titles, self.problems = table, header, rows, titles, problems
        self.columns: dict[str, int] = {}
        self.free = {column: title for column, title in enumerate(map(as_text, header.cells)) if title}
        self.settled = set(titles.given)
        self.assumed: list[str] = []

    def _take(self, field: str, column: int) -> None:
        self.columns[field] = column
        self.settled.add(field)
        self.free.pop(column, None)

    def _fault(self, column: int | None, cause: str) -> None:
        self.problems.add(self.table.place(self.header.number, column), cause)

    def _holds(self, column: int, test: Callable[[Any], object]) -> bool:
        """Whether most of the column's first values pass the test."""
        cells = [cell for row in self.rows if not is_empty(cell := row.cell(column))][:_SAMPLE]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def take_given(self) -> None:
        for field, title in self.titles.given.items():
            if (column := self.titles.given_column(field, self.header)) is not None:
                self._take(field, column)
            elif title:
                others = list(self.free.values())
                hint = did_you_mean(title, others) or f"; the titles are {listed(list(map(quoted, others)))}"
                self._fault(None, f"{_flag(field, title)}: there is no such column{hint}")

    def take_own(self) -> None:
        keys = {column: title_key(title) for column, title in self.free.items()}
        for column, key in keys.items():
            field = OWN_TITLES.get(key)
            if field is None and key in LONGER_TITLES and LONGER_TITLES[key] not in keys.values():
                field = LONGER_TITLES[key]
            if field is None or field in self.titles.given:
                continue
            if field in self.columns and field == "category":
                continue
            if field in self.columns:
                self._fault(column, f"a second {field!r} column; rename or remove one")
            self._take(field, column)

    def take_whole_windows(self) -> None:
        if (
            self.settled.isdisjoint(("earliest", "latest"))
            and (column := self._unread(window_ends)) is not None
        ):
            self.assumed.append(f"{quoted(self.free[column])} as earliest and latest")
            self._take("earliest", column)
            self._take("latest", column)

    def take_common(self) -> None:
        for field in COMMON_TITLES:
            for pattern in COMMON_TITLES[field]:
                if field in self.settled or (field.startswith("pickup_") and "from" not in self.columns):
                    break
                fitting = [column for column, title in self.free.items() if fits(title, pattern)]
                fitting = [column for column in fitting if self._suits(field, column)]
                is_tentative = pattern == LIKELY_NEEDS
                takes_first = is_tentative or field in ("id", "from", "category", *SIDE_FIELDS)
                if len(fitting) > 1 and not takes_first:
                    either = " or ".join(_flag(field, self.free[column]) for column in fitting[:3])
                    self._fault(fitting[1], f"several columns may be the {field}; choose with {either}")
                if fitting:
                    if field in FIELDS and title_key(self.free[fitting[0]]) != field and not is_tentative:
                        self.assumed.append(f"{quoted(self.free[fitting[0]])} as {field}")
                    self._take(field, fitting[0])

    def _suits(self, field: str, column: int) -> bool:
        """A title such as From, To or Due date can head wards, times or dates."""
        if field in ("location", "from"):
            return not self._holds(column, is_clock_time)
        if field in ("earliest", "latest", "pickup_earliest", "pickup_latest"):
            if title_key(self.free[column]) == "from":  # Numbers there may be wards.
                return self._holds(column, is_clock_time)
            return not self._holds(column, lambda cell: as_day(cell) or not _is_time(cell))
        return True

    def report_missing(self) -> None:
        for field in (name for name in FIELDS if name not in (*self.settled, "from", *WORD_FIELDS)):
            columns = {title: column for column, title in self.free.items()}
            if title := nearest(field, columns, 0.6 if field in NEEDED else MISSPELT):
                del self.free[columns[title]]
                otherwise = "" if field in NEEDED else f", and if not, --column {field}="
                self._fault(
                    columns[title],
                    f"unknown column {quoted(title)}; did you mean {field!r}? "
                    f"If so, give {_flag(field, title)}{otherwise}",
                )
            elif field in NEEDED:
                others = f"; those left are {listed(list(map(quoted, columns)))}" if columns else ""
                self._fault(
                    None, f"the column {field!r} is missing; name it with --column {field}=TITLE{others}"
                )
            elif field in ("earliest", "latest") and (column := self._unread(is_clock_time)) is not None:
                title = self.free.pop(column)
                self._fault(
                    column,
                    f"there is no {field!r} column, and the times under {quoted(title)} are not read; "
                    f"say what they are, as in {_flag(field, title)}, or give --column {field}= for none",
                )

    def _unread(self, test: Callable[[Any], object]) -> int | None:
        offered = "|".join(OFFERED_TITLES.values())
        unread = (column for column, title in self.free.items() if not fits(title, offered))
        return next((column for column in unread if self._holds(column, test)), None)

    def say_what_was_assumed(self) -> None:
        source = self.table.source
        if self.assumed:
            note(f"{source}: reading {', '.join(self.assumed)}; --column FIELD=TITLE chooses others")
        absent = [field for field in ("service", "latest", "earliest") if field not in self.settled]
        if absent and (column := self._unread(is_duration)) is not None:
            warn(
                f"{self.table.place(self.header.number, column)}: there is no {absent[0]!r} column, and the "
                f"numbers under {quoted(self.free[column])} are not read; give "
                f"{_flag(absent[0], self.free[column])} if they are that, or --column {absent[0]}= if not"
            )
        for column, title in self.free.items() if "from" in self.columns else ():
            if title_key(title).startswith(("pickup", "collect")) and self._holds(column, _is_time):
                warn(
                    f"{self.table.place(self.header.number, column)}: the times under {quoted(title)} are "
                    f"not read; say what they are, as in {_flag('pickup_earliest', title)}, or "
                    "pickup_latest or pickup_service"
                )
        for field, column in self.columns.items():
            if column in self.table.hidden_columns and field not in WORD_FIELDS:
                warn(
                    f"{self.table.place(self.header.number, column)}: this column is hidden, but is read as "
                    f"the {field} all the same; show it, or choose another with --column {field}=TITLE"
                )
        lacking = [*absent, *(field for field in OFFERED_TITLES if field not in self.settled)]
        if self.free and lacking:
            offers = [
                f"; {_flag(field, title)} reads one"
                for field in lacking
                for title in self.free.values()
                if field in OFFERED_TITLES and fits(title, OFFERED_TITLES[field])
            ]
            ignored = quoted(list(self.free.values()))
            note(
                f"{source}: ignoring the columns {ignored}; there is no {' or '.join(lacking)} "
                f"column{''.join(offers[:2])}"
            )


def _is_time(cell: Any) -> bool:
    return is_clock_time(cell) or is_duration(cell)
