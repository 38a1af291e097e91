"""What a workbook's raw XML shows: its size, before parsing, and what openpyxl's quick mode leaves out."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from typing import IO

from wardroute.instances.reading.errors import quoted
from wardroute.instances.reading.limits import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_SHEETS,
    MAX_UNPACKED_BYTES,
    MAX_UNPACKING_RATIO,
    SMALL_WORKBOOK_BYTES,
    require_within,
)
from wardroute.runtime.errors import InputError

_PROLOGUE, _PIECE, _LONGEST_TAG = 4096, 1 << 22, 500
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]{0,500}/>)\s*<(?:\w+:)?v>(?!0?<)[^<]*<")
_VALUE = re.compile(rb"[^>\s]</(?:\w+:)?[vt]>")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)( [^<>]{0,500}?hidden=["'](?:1|true)["'][^<>]{0,500})>""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})["']""")
_ATTRIBUTE = re.compile(rb"""\s(r|min|max)=["'](\d{1,9})["']""")


@dataclass
class SheetOutline:
    filled_rows: int = 0
    has_formulas: bool = False
    has_results: bool = False
    """Whether any formula has a saved value other than 0."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged_down: dict[tuple[str, int], int] = field(default_factory=dict)
    """From the letters and the row of a cell that is merged with those under it, to the last row."""


@dataclass(frozen=True)
class Outline:
    sheets: dict[str, SheetOutline]
    """By the name of their part."""
    awaits_calculation: bool
    """Programs that cannot calculate save 0 for each formula, and ask the next one to do it."""
    has_struck_text: bool

    def has_false_zeros(self) -> bool:
        return self.awaits_calculation and not any(sheet.has_results for sheet in self.sheets.values())


def outline_of(content: bytes) -> Outline:
    """Applies the limits."""
    require_within(content.count(b"PK\x01\x02"), 100 * MAX_SHEETS, "parts in the workbook")
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(part.file_size for part in archive.infolist())  # zipfile never unpacks more than this.
    require_within(unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
    if unpacked > SMALL_WORKBOOK_BYTES:
        require_within(unpacked / len(content), MAX_UNPACKING_RATIO, "times its size when unpacked")
    names = [name for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)]
    require_within(len(names), MAX_SHEETS, "sheets")
    for name in archive.namelist():
        with archive.open(name) as part:
            if b"<!DOCTYPE" in part.read(_PROLOGUE).replace(b"\0", b"") and name.endswith((".xml", ".rels")):
                raise InputError(f"{quoted(name)} defines XML entities, which can unpack to any size")
    sheets = {}
    for name in names:
        with archive.open(name) as part:
            sheets[name] = _sheet_outline(part)
    return Outline(
        sheets,
        awaits_calculation=_has(archive, "workbook.xml", rb"""fullCalcOnLoad=["'](1|true)"""),
        has_struck_text=_has(archive, "styles.xml", rb"[<:]strike\b"),
    )


def _has(archive: zipfile.ZipFile, ending: str, pattern: bytes) -> bool:
    for name in archive.namelist():
        if name.endswith(ending):
            with archive.open(name) as part:
                return re.search(pattern, part.read(_PIECE)) is not None
    return False


def _sheet_outline(part: IO[bytes]) -> SheetOutline:
    sheet, rows, overlap = SheetOutline(), 0, b""
    while piece := part.read(_PIECE):
        rows += piece.count(b"row>")
        require_within(rows, MAX_ROWS, "rows in a sheet")
        sheet.filled_rows += sum(bool(_VALUE.search(row)) for row in piece.split(b"row>")[:-1])
        piece, overlap = overlap + piece, piece[-2 * _LONGEST_TAG :]
        sheet.has_formulas = sheet.has_formulas or bool(_FORMULA.search(piece))
        sheet.has_results = sheet.has_results or (sheet.has_formulas and bool(_RESULT.search(piece)))
        if len(sheet.merged_down) < MAX_ROWS:
            for letters, first, last in _MERGED.findall(piece) if b"mergeCell" in piece else ():
                sheet.merged_down[letters.decode(), int(first)] = int(last)
        for tag, attributes in _HIDDEN.findall(piece) if b"hidden=" in piece else ():
            numbers = {name: int(value) for name, value in _ATTRIBUTE.findall(attributes)}
            if tag == b"row":
                sheet.hidden_rows.add(numbers.get(b"r", 0))
            elif len(sheet.hidden_columns) < MAX_COLUMNS:
                last = min(numbers.get(b"max", 0), MAX_COLUMNS)
                sheet.hidden_columns.update(range(numbers.get(b"min", 1) - 1, last))
    return sheet
