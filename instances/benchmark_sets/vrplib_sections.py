"""The syntax of a VRPLIB file: `KEY : value` lines and sections of numbers, in any order."""

import re
from dataclasses import dataclass

import numpy as np

from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.files import numbered_lines
from wardroute.instances.reading.limits import MAX_LOCATIONS, MAX_REQUESTS, require_within
from wardroute.instances.reading.numerals import mark_in_text, parse_number, plain_numbers
from wardroute.model.fields import whole_number
from wardroute.model.problem.instance import Matrix
from wardroute.runtime.errors import InputError

# Beginning with a line feed lets the search skip quickly over a matrix.
_KEY = re.compile(
    r"\n[^\S\n]*+(?:(\w+_SECTION|EOF)\b[^\S\n]*+:?|([A-Z][\w ]{0,60}+)[^\S\n]*+[:=]([^\n]*+)|"
    r"([A-Z][A-Z_]{3,60}+)[^\S\n]++([^\n]*+))",
    re.IGNORECASE,
)
_MOST_KEYS = 1_000


@dataclass(frozen=True)
class Entry:
    line: int
    value: str


class Sections:
    """A file's entries by their upper-case keys. A section's value is its whole text."""

    def __init__(self, text: str) -> None:
        self.mark = mark_in_text(text)
        self.entries: dict[str, Entry] = {}
        length, text = len(text), f"\n{text}\nEOF"
        line, position, last = 0, 0, None
        for count, match in enumerate(_KEY.finditer(text)):
            require_within(count, _MOST_KEYS, "keys")
            if last is not None:
                self._add(last, line, text[last.end() : match.start()])
            line += text.count("\n", position, match.start() + 1)
            position, last = match.start() + 1, match
            if (match[1] or "").upper() == "EOF":
                self.has_end_mark = match.start() <= length
                break

    def _add(self, match: re.Match[str], line: int, body: str) -> None:
        key = (match[1] or match[2] or match[4]).strip().upper().replace(" ", "_")
        if key in self.entries and key != "COMMENT":
            raise InputError(f"line {line}: {key} is given twice")
        if not match[1] and (stray := re.search(r"(?m)^[^\S\n]*+[\d-].*", body)):
            raise InputError(f"line {line}: the numbers {quoted(stray[0])} after {key} are in no section")
        self.entries[key] = Entry(line, body if match[1] else (match[3] or match[5] or "").strip().strip('"'))
        if key == "DIMENSION":
            require_within(self.size - 1, MAX_REQUESTS, "requests")

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def __getitem__(self, key: str) -> Entry:
        if key not in self.entries:
            raise InputError(f"{key} is missing; is the file cut off?")
        return self.entries[key]

    def word(self, key: str, default: str) -> str:
        return self[key].value.upper() if key in self else default

    def number(self, key: str) -> float:
        entry = self[key]
        with located(f"line {entry.line}: {key}"):
            return parse_number(entry.value, self.mark)

    @property
    def size(self) -> int:
        return whole_number(self.number("DIMENSION"), "DIMENSION", least=1)

    def rows(self, key: str) -> list[tuple[int, Matrix]]:
        """A section's numbers, line by line."""
        entry = self[key]
        rows: list[tuple[int, Matrix]] = []
        for offset, line in numbered_lines(entry.value):
            if not line.startswith("#"):
                number, cells = entry.line + offset - 1, line.split()
                with located(f"line {number}: {key}"):
                    values = plain_numbers(cells, self.mark) or [parse_number(c, self.mark) for c in cells]
                    if key != "EDGE_WEIGHT_SECTION":
                        require_within(len(rows) + 1, MAX_LOCATIONS + 1, "rows")
                rows.append((number, np.array(values)))
        return rows

    def by_node(self, key: str, width: int) -> Matrix:
        """A section with a row for each node: its number, then `width` values."""
        rows, size = self.rows(key), self.size
        first = 0 if any(values[0] == 0 for _, values in rows) else 1
        table = np.full((size, width), np.nan)
        for line, values in rows:
            with located(f"line {line}: {key}"):
                if len(values) != width + 1:
                    raise InputError(f"expected a node and {width} more, not {len(values)} values")
                node = whole_number(values.item(0), "the node", least=first) - first
                if node >= size or not np.isnan(table[node, 0]):
                    cause = f"is beyond DIMENSION {size}" if node >= size else "is listed twice"
                    raise InputError(f"node {node + first} {cause}")
                table[node] = values[1:]
        if len(rows) < size:
            raise InputError(
                f"line {self[key].line}: {key} has {len(rows)} rows, not {size}; is the file cut off?"
            )
        return table
