"""Seeded damage to a sample of each format, and the reader that has to cope with it."""

import io
import random
import re
import zipfile
from pathlib import Path

from support import samples
from wardroute.instances.loading import load
from wardroute.instances.reading.files import read_toml
from wardroute.results.loading import load_result
from wardroute.results.sol.cost_line import cost_remark
from wardroute.runtime.errors import InputError
from wardroute.validate.checker.verdict import check

EXAMPLES = Path(__file__).parents[1] / "examples"
READERS = ("json", "solomon", "vrplib", "requests", "travel", "xlsx", "result", "sol", "toml")
READERS += (
    "export",
    "legs",
    "bare-solomon",
    "parcels",
    "robots",
    "li-lim",
    "sartori",
    "cordeau",
    "set-solutions",
)

_WORD = re.compile(rb'"[^"\n]*"|[\w.:-]+')
_STRANGE = [
    *b"NaN -Infinity 1e999 1e-999 -1 0 1 2 0.5 1e12 null true [] {} [[]] - . , ; : # = ' \" \\".split(),
    *b'"" "x" "\\ud800" [null] {"id":1} 1,250 25:61 8:05 0:00 12am 31/02/2026 EOF DEPOT_SECTION'.split(),
    *(b"", b"\n", b"\t", b"\0", b"\xff", b"\xef\xbb\xbf", b"9" * 30, b"9" * 5000, "²٣".encode()),
    *(b"2026-03-02 08:05", b"0001-01-01 0:00", b"9999-12-31T23:59Z"),
]
_EXPLICIT = samples.VRPLIB.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW").replace(
    "DEPOT_S", "EDGE_WEIGHT_SECTION\n5\n46 44\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 30\nDEPOT_S"
)
_EXPORT = """\
Date,Order no,Ward,Qty,Not before,Due by,Hand-over (s),Priority,Status,Origin
02/03/2026,007,Röntgen,7.5,23:40,0:10,300,STAT,Open,
03/03/2026,,Intensive care,10,1:30,,255,low,New,Röntgen
03/03/2026,R3,Röntgen,1,2:00,3:00,180,,Cancelled,
"""


def damaged(content, rng):
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        at, kind = rng.randrange(len(content) + 1), rng.randrange(10)
        lines, words = content.splitlines(keepends=True), list(_WORD.finditer(content))
        if kind == 0:
            content = content[:at]
        elif kind == 1:
            content = content[:at] + rng.randbytes(1) + content[at + 1 :]
        elif kind == 2:
            content = content[:at] + content[at + rng.randrange(1, 30) :]
        elif kind == 3:
            content = content[:at] + rng.choice(_STRANGE) + content[at:]
        elif kind == 4 and lines:
            lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
            content = b"".join(lines)
        elif words:
            word = rng.choice(words)
            other = rng.choice(words)[0] if kind == 5 else rng.choice(_STRANGE)
            content = content[: word.start()] + other + content[word.end() :]
    return content


def damaged_workbook(content, rng):
    """Mostly inside the archive, as damage from outside rarely gets past its checksums."""
    if rng.random() < 0.2:
        return damaged(content, rng)
    original, copy = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    names = original.namelist()
    victim = rng.choice(names + 4 * [name for name in names if "sheets/" in name])
    with zipfile.ZipFile(copy, "w") as archive:
        for name in names:
            part = original.read(name)
            if name == victim and (values := list(re.finditer(rb"(?<=>)[^<]+", part))) and rng.random() < 0.6:
                value = rng.choice(values)
                part = part[: value.start()] + rng.choice(_STRANGE) + part[value.end() :]
            elif name == victim:
                part = damaged(part, rng)
            archive.writestr(name, part)
    return copy.getvalue()


def _cases(folder):
    """For each reader: the file's extension, its samples, and how a command would use it."""
    requests = samples.put(folder / "requests.csv", samples.REQUESTS)
    travel = samples.put(folder / "travel.csv", samples.TRAVEL)
    tiny, solomon = load(EXAMPLES / "tiny.json"), load(samples.put(folder / "day.txt", samples.SOLOMON))
    dated = re.sub(r"(\d\d:\d\d)", r"02/03/2026 \1", samples.REQUESTS)

    texts = samples.LI_LIM, samples.CORDEAU, (EXAMPLES / "parcels.json").read_text()
    with_parcels = [load(samples.put(folder / "set.txt", text)) for text in texts]

    def check_sol(path):
        result = load_result(path)
        return check(solomon, result), cost_remark(path, solomon, result.plan)

    return {
        "json": (
            ".json",
            [samples.JSON, *((EXAMPLES / f"{name}.json").read_text() for name in ("tiny", "parcels"))],
            load,
        ),
        "solomon": (".txt", [samples.SOLOMON], load),
        "vrplib": (".vrp", [samples.VRPLIB, _EXPLICIT], load),
        "requests": (
            ".csv",
            [samples.REQUESTS, samples.european(samples.REQUESTS), dated],
            lambda path: load(path, travel=travel, **samples.SITE),
        ),
        "travel": (
            ".csv",
            [samples.TRAVEL, samples.european(samples.TRAVEL)],
            lambda path: load(requests, travel=path, **samples.SITE),
        ),
        "export": (
            ".csv",
            [_EXPORT],
            lambda path: load(path, travel=travel, priorities={"STAT": "high"}, **samples.SITE),
        ),
        "legs": (
            ".csv",
            [samples.LEGS, samples.european(samples.LEGS), samples.LEGS.split("\n", 3)[3]],
            lambda path: load(requests, travel=path, **samples.SITE),
        ),
        "bare-solomon": (
            ".txt",
            [samples.SOLOMON_CSV, samples.SOLOMON.split("TIME\n")[1]],
            lambda path: load(path, capacity=200),
        ),
        "parcels": (".csv", [samples.PARCELS], lambda path: load(path, travel=travel, **samples.SITE)),
        "robots": (
            ".csv",
            [samples.ROBOTS, samples.european(samples.ROBOTS)],
            lambda path: load(requests, travel=travel, robots=path, **samples.SITE),
        ),
        "li-lim": (".txt", [samples.LI_LIM], lambda path: load(path, preset="classic")),
        "sartori": (".txt", [samples.SARTORI], lambda path: load(path, preset="classic")),
        "cordeau": (".txt", [samples.CORDEAU], load),
        "set-solutions": (
            ".sol",
            [samples.LI_LIM_SOL, samples.CORDEAU_SOL, (EXAMPLES / "parcels-plan.json").read_text()],
            lambda path: [check(instance, load_result(path)) for instance in with_parcels],
        ),
        "xlsx": (".xlsx", [samples.saved(samples.workbook())], lambda path: load(path, **samples.SITE)),
        "result": (
            ".json",
            [(EXAMPLES / "tiny-day-result.json").read_text()],
            lambda path: check(tiny, load_result(path)),
        ),
        "sol": (".sol", [samples.SOL, samples.SOL + 'Rejected: 2\nIds: ["2", "1"]\n'], check_sol),
        "toml": (".toml", [samples.TOML], read_toml),
    }


def outcomes(reader, count, folder):
    """Yields "read" or "refused" for each damaged file. Anything else raises, and the file is left."""
    extension, originals, read = _cases(folder)[reader]
    path, harm = folder / f"damaged{extension}", damaged_workbook if reader == "xlsx" else damaged
    for seed in range(count):
        rng = random.Random(seed)
        original = rng.choice(originals)
        path.write_bytes(harm(original.encode() if isinstance(original, str) else original, rng))
        try:
            read(path)
        except InputError as error:
            lines = str(error).split("\n")
            assert str(folder) in lines[0], f"seed {seed}: the message names no file: {error}"
            assert max(map(len, lines)) < 600, f"seed {seed}: the message is too long: {error}"
            yield "refused"
        else:
            yield "read"
