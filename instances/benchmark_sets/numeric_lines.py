"""Benchmark files that are lines of numbers with no titles."""

import re
from collections.abc import Sequence
from itertools import islice

from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.files import numbered_lines
from wardroute.instances.reading.numerals import mark_in_text, parse_number, plain_numbers
from wardroute.runtime.errors import InputError

_MOST_CELLS = 20_000


class NumericLines:
    """The first `most` lines that are neither empty nor a comment, one after another."""

    def __init__(self, text: str, most: int) -> None:
        self._mark = mark_in_text(text)
        lines = (
            (number, line)
            for number, line in numbered_lines(text)
            if line.strip("; \t\x1a") and line[0] != "#"
        )
        self._lines = list(islice(lines, most))
        self._position = self.number = 0

    @property
    def left(self) -> int:
        return len(self._lines) - self._position

    @property
    def place(self) -> str:
        """Of the line that was read last."""
        return f"line {self.number}"

    def peek(self) -> str:
        return self._lines[self._position][1] if self.left else ""

    def text(self, expected: str) -> str:
        if not self.left:
            raise InputError(f"expected {expected} after {self.place}; is the file cut off?")
        self.number, line = self._lines[self._position]
        self._position += 1
        return line

    def numbers(self, expected: str, counts: Sequence[int]) -> list[float]:
        """The next line, which has one of these numbers of values."""
        line = self.text(expected)
        cells = re.split(r"[\s;]+", line.strip("; \t"), maxsplit=_MOST_CELLS)
        with located(self.place):
            if len(cells) not in counts:
                hint = "; is the file cut off?" if len(cells) < min(counts) else ""
                raise InputError(f"expected {expected}, but {quoted(line)} has {len(cells)} values{hint}")
            return plain_numbers(cells, self._mark) or [parse_number(cell, self._mark) for cell in cells]

    def require_end(self, after: str) -> None:
        if self.left and self.text("").upper() != "EOF":
            raise InputError(f"{self.place}: the file goes on after {after}")
