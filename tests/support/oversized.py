"""Files past each limit."""

import io
import zipfile

from support.samples import (
    LEGS,
    LI_LIM,
    REQUESTS,
    SARTORI,
    SOLOMON,
    SOLOMON_CSV,
    TRAVEL,
    VRPLIB,
    put,
    saved,
    workbook,
)
from wardroute.instances.reading import limits

SHEET = "xl/worksheets/sheet1.xml"


def _rows(template, count):
    return "".join(template.replace("%", str(number)) for number in range(3, count + 3))


def _empty(path, size):
    with open(path, "wb") as file:
        file.truncate(size)


def _workbook(path, changes):
    """The sample workbook, with some parts added, or replaced by a function of them."""
    original = zipfile.ZipFile(io.BytesIO(saved(workbook())))
    parts = {name: original.read(name) for name in original.namelist()}
    parts |= {name: change(parts.get(name, b"")) for name, change in changes.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def _sheet_rows(path, count):
    cells = '<c t="inlineStr"><is><t>r%</t></is></c>' + "".join(f"<c><v>{n}%</v></c>" for n in range(5))
    rows = _rows(f"<row>{cells}</row>", count).encode()
    _workbook(path, {SHEET: lambda sheet: sheet.replace(b"</sheetData>", rows + b"</sheetData>")})


def _padded_workbook(path, size):
    _workbook(path, {SHEET: lambda sheet: sheet + b" " * size})


# The file's name, the limit, what the message calls it, and how to write `count` of that thing.
CASES = {
    "size.csv": (limits.MAX_FILE_BYTES, "bytes", _empty),
    "size.toml": (limits.MAX_SETTINGS_BYTES, "bytes", _empty),
    "requests.json": (
        limits.MAX_REQUESTS,
        "requests",
        lambda path, count: put(path, '{"requests": [' + _rows('{"id": "🏥%", "demand": 1},', count) + "]}"),
    ),
    "requests.txt": (
        limits.MAX_REQUESTS,
        "requests",
        lambda path, count: put(path, SOLOMON + _rows("% 1 1 1 0 100 1\r\n", count)),
    ),
    "requests.vrp": (
        limits.MAX_REQUESTS,
        "requests",
        lambda path, count: put(
            path,
            VRPLIB.replace(": 3\n", f": {count + 1}\n").replace("DEMAND", _rows("% 1 1\n", count) + "DEMAND"),
        ),
    ),
    "requests.csv": (
        limits.MAX_REQUESTS,
        "requests",
        lambda path, count: put(path, REQUESTS + _rows("🏥%,Röntgen,1,8:00,9:00,1\r\n", count)),
    ),
    "requests.xlsx": (limits.MAX_REQUESTS, "requests", _sheet_rows),
    "locations.json": (
        limits.MAX_LOCATIONS,
        "locations",
        lambda path, count: put(
            path, '{"capacity": 1, "depot": "a", "requests": [], "locations": [{}' + ",{}" * count + "]}"
        ),
    ),
    "locations-travel.csv": (
        limits.MAX_LOCATIONS,
        "locations",
        lambda path, count: put(path, TRAVEL.replace("\n", _rows(",w%", count) + "\n", 1)),
    ),
    "legs-travel.csv": (limits.MAX_LEGS, "rows", lambda path, count: put(path, LEGS + "a,b,1\n" * count)),
    "listed-travel.csv": (
        limits.MAX_LISTED_LOCATIONS,
        "locations in a list of legs",
        lambda path, count: put(path, LEGS + _rows("Pharmacy,w%,1\n", count)),
    ),
    "solomon.csv": (
        limits.MAX_REQUESTS,
        "requests",
        lambda path, count: put(path, SOLOMON_CSV + _rows("%,1,1,1,0,100,1\n", count)),
    ),
    "fleet-robots.csv": (
        limits.MAX_ROBOTS,
        "robots",
        lambda path, count: put(path, "id,cost\n" + _rows("r%,1\n", count)),
    ),
    "li-lim.txt": (
        limits.MAX_REQUESTS,
        "stops",
        lambda path, count: put(path, LI_LIM + _rows("% 1 1 1 0 100 1 0 1\n", count)),
    ),
    "sartori.txt": (
        limits.MAX_LISTED_LOCATIONS,
        "stops",
        lambda path, count: put(path, SARTORI.replace("SIZE: 3", f"SIZE: {count + 1}")),
    ),
    "cordeau.txt": (
        limits.MAX_REQUESTS,
        "requests",
        lambda path, count: put(path, f"2 1 {count} 1\n0 9\n" + _rows("% 1 1 0 1 1 1 1\n", count)),
    ),
    "rows.csv": (limits.MAX_ROWS, "rows", lambda path, count: put(path, "x\n" * count + REQUESTS)),
    "columns.csv": (limits.MAX_COLUMNS, "columns", lambda path, count: put(path, "x," * count + REQUESTS)),
    "stops.sol": (
        2 * limits.MAX_REQUESTS,
        "stops in a route",
        lambda path, count: put(path, "Route #1:" + " 1" * (count + 1)),
    ),
    "nesting.json": (limits.MAX_NESTING, "levels of nesting", lambda path, count: put(path, "[" * count)),
    "nesting.toml": (limits.MAX_NESTING, "levels", lambda path, count: put(path, "a." * count + "a = 1")),
    "sheets.xlsx": (
        limits.MAX_SHEETS,
        "sheets",
        lambda path, count: _workbook(path, {f"xl/worksheets/{n}.xml": bytes for n in range(count)}),
    ),
    "ratio.xlsx": (limits.SMALL_WORKBOOK_BYTES, "times its size when unpacked", _padded_workbook),
    "unpacked.xlsx": (limits.MAX_UNPACKED_BYTES, "bytes when unpacked", _padded_workbook),
}


def write_case(name, folder, count=None):
    """Writes the file, by default just past its limit. Returns the arguments of a command that reads it."""
    limit, _, write = CASES[name]
    write(path := folder / name, count or limit + 1)
    site = ["--depot", "Pharmacy", "--capacity", "20"]
    if name.endswith("travel.csv"):
        return ["solve", put(folder / "day.csv", REQUESTS), "--travel", path, *site]
    if name.endswith("robots.csv"):
        tables = put(folder / "day.csv", REQUESTS), "--travel", put(folder / "travel.csv", TRAVEL)
        return ["solve", *tables, "--robots", path, *site]
    if name.endswith(".csv"):
        return ["solve", path, "--travel", put(folder / "travel.csv", TRAVEL), *site]
    if name.endswith(".toml"):
        return ["reproduce", path, "--out", folder / "study"]
    return ["check", "demo-small", path] if name.endswith(".sol") else ["solve", path, *site]
