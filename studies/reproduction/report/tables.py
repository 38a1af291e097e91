"""A table of the report, as text for the page, as CSV and as LaTeX."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from wardroute.results.escaping import for_latex, printable
from wardroute.results.tables.spreadsheets import csv_text
from wardroute.validate.simulation.intervals import Estimate, estimate

PAPER = "The paper"
MISSING = "–"
ROWS_ON_A_PAGE = 40


class Column(NamedTuple):
    key: str
    """In the rows, and in the CSV file."""
    label: str
    style: str | None = None
    """The format of its numbers. None for text."""
    group: str = ""

    def text(self, value: Any) -> str:
        if isinstance(value, Estimate):
            mean, low, high = map(self.text, value)
            return f"{mean} ({low} to {high})"
        if pd.isna(value):
            return MISSING
        if self.style is None:
            return printable(str(value))
        return format(value, re.sub(r"^\+?", r"\g<0>z", self.style))  # z keeps out "-0.0".


def mean_of(values: pd.Series) -> Estimate | float:
    """With its interval if there are values enough for one."""
    known = values.dropna()
    return estimate(known) if len(known) > 2 else float(known.mean())


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[Any, Any]]
    folded: bool = False
    """Whether the page shows it only on a click."""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The headings above the columns' own, each with its width. Empty if there are none."""
        spans = [(name, len(list(each))) for name, each in groupby(column.group for column in self.columns)]
        return spans if any(name for name, _ in spans) else []

    @property
    def cells(self) -> list[list[str]]:
        return [[column.text(row.get(column.key)) for column in self.columns] for row in self.rows]

    def as_csv(self) -> str:
        lines: list[list[Any]] = [[] for _ in range(len(self.rows) + 1)]
        for column in self.columns:
            values = [row.get(column.key) for row in self.rows]
            ends = ("", "_low", "_high") if any(isinstance(value, Estimate) for value in values) else ("",)
            lines[0] += [column.key + end for end in ends]
            for line, value in zip(lines[1:], values, strict=True):
                figures = value if isinstance(value, Estimate) else (value, None, None)
                line += map(_for_csv, figures[: len(ends)])
        return csv_text(lines)

    def as_latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return " & ".join(for_latex(cell).replace(MISSING, "--") for cell in cells) + r" \\"

        def alignment(index: int, column: Column) -> str:
            is_long = any(len(row[index]) > 50 for row in cells)
            return "r" if column.style is not None else r"p{0.38\linewidth}" if is_long else "l"

        cells = self.cells
        is_paged = len(cells) > ROWS_ON_A_PAGE
        environment, packages = ("longtable", "booktabs,longtable") if is_paged else ("tabular", "booktabs")
        spans = [rf"\multicolumn{{{width}}}{{c}}{{{for_latex(name)}}}" for name, width in self.groups]
        lines = [
            rf"% {printable(self.caption)} It needs \usepackage{{{packages}}}.",
            rf"\begin{{{environment}}}{{{''.join(alignment(*each) for each in enumerate(self.columns))}}}",
            r"\toprule",
            *([" & ".join(spans) + r" \\"] if spans else []),
            line([column.label for column in self.columns]),
            r"\midrule\endhead" if is_paged else r"\midrule",
            *map(line, cells),
            r"\bottomrule",
            rf"\end{{{environment}}}",
        ]
        return "\n".join(lines) + "\n"


def _for_csv(value: Any) -> Any:
    """Rounded, so that the last bits of another machine's arithmetic do not show."""
    if isinstance(value, str):
        return value
    return None if pd.isna(value) else round(float(value), 6) + 0.0
