"""A column of status, which can say that a row is no longer a request."""

import re
from collections.abc import Sequence

from wardroute.instances.reading.errors import in_rows, listed, note, quoted, warn
from wardroute.instances.tables.cells.table import Row, Table, as_text
from wardroute.instances.tables.cells.titles import title_key
from wardroute.runtime.errors import InputError

_CANCELLED = re.compile(
    r"(order )?(cancel(l?ed)?|cancell?ation|canc|void(ed)?|withdrawn|deleted|discontinued|revoked|aborted)"
    r"( (by|on|at) .*|\s*[-(:,].*)?"
)
_OPEN = re.compile(
    r"|open|new|active|pending|planned|scheduled|confirmed|approved|accepted|ordered|requested|submitted"
    r"|released|ready|waiting|queued|booked|ok|to ?do"
)
# Under a title such as "Cancelled".
_YES, _NO = re.compile(r"y|yes|true|1|x|cancell?ed"), re.compile(r"|n|no|false|0|-")


def without_cancelled(table: Table, rows: Sequence[Row], column: int, title: str) -> list[Row]:
    is_cancelled, is_open = (_YES, _NO) if "cancel" in title_key(title) else (_CANCELLED, _OPEN)
    status = {row.number: as_text(row.cell(column)).casefold() for row in rows}
    kept = [row for row in rows if not is_cancelled.fullmatch(status[row.number])]
    if not kept:
        raise InputError(f"{table.source}: every request is cancelled; --column status= plans them even so")
    if len(kept) < len(rows):
        gone = [row for row in rows if is_cancelled.fullmatch(status[row.number])]
        named = [f"{row.number} ({quoted(next(filter(None, map(as_text, row.cells))))})" for row in gone]
        note(
            f"{table.source}: left out row{'s' * (len(gone) > 1)} {listed(named)} as cancelled, by the "
            f"column {quoted(title)}; --column status= plans every row"
        )
    if unsure := [row for row in kept if not is_open.fullmatch(status[row.number])]:
        words = list(dict.fromkeys(quoted(as_text(row.cell(column))) for row in unsure))
        warn(
            f"{table.place(unsure[0].number, column, title[:40])}: a request marked {listed(words)} is "
            f"planned like an open one ({in_rows([row.number for row in unsure])}); mark it cancelled to "
            "leave it out, or give --column status= to confirm it"
        )
    return kept
