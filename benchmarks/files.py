"""How long a large day takes to load, and what it costs to refuse a file that is past a limit.

Unless it says otherwise, a figure is that of a whole new process, with Python's start and the imports.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import print_table

from wardroute.instances.reading.limits import MAX_FILE_BYTES

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.oversized import CASES, write_case

# As many as keep the file under the limit on its size, which would otherwise be the one that is met.
FAR_PAST = {
    "requests.json": MAX_FILE_BYTES // 36,
    "requests.txt": MAX_FILE_BYTES // 24,
    "requests.vrp": MAX_FILE_BYTES // 14,
    "requests.csv": MAX_FILE_BYTES // 38,
    "requests.xlsx": 1_000_000,
    "locations.json": MAX_FILE_BYTES // 4,
    "legs-travel.csv": MAX_FILE_BYTES // 7,
    "listed-travel.csv": 3_000_000,
    "solomon.csv": MAX_FILE_BYTES // 24,
    "columns.csv": MAX_FILE_BYTES // 3,
    "stops.sol": MAX_FILE_BYTES // 3,
    "nesting.json": MAX_FILE_BYTES,
}
LOAD = """
import sys, time
from wardroute import load
began = time.perf_counter()
day = load(sys.argv[1], travel=sys.argv[2] or None, depot="Pharmacy", capacity=40)
print(f"{time.perf_counter() - began:.2f}", end="", file=sys.stderr)
assert len(day.requests) == len(day.travel) - 1 == int(sys.argv[3])
"""


def measured(arguments: Sequence[object], status: int) -> tuple[str, str, str]:
    """Seconds, peak megabytes and standard error."""
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stderr=subprocess.PIPE, text=True) as child:
        said = child.stderr.read()
        _, outcome, usage = os.wait4(child.pid, 0)
    assert os.waitstatus_to_exitcode(outcome) == status, said
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{time.perf_counter() - began:.2f}", f"{megabytes:.0f}", said


def write_day(name: str, folder: Path, size: int) -> list[object]:
    """A hospital with a ward for each request, so that the travel table is as large as it can be."""
    import wardroute
    from wardroute.results.tables.instance_tables import travel_path

    path = folder / name.removeprefix("european-")
    wardroute.save(path, day := wardroute.generate(size=size, wards=size))
    if name.startswith("listed-"):
        names = [location.id for location in day.locations]
        legs = (
            f"{start},{end},{time:g}\n"
            for start, row in zip(names, day.travel.tolist(), strict=True)
            for end, time in zip(names, row, strict=True)
        )
        travel_path(path).write_text("From,To,Minutes\n" + "".join(legs))
    if name.startswith("european-"):
        for file in folder.iterdir():
            file.write_text(file.read_text().replace(",", ";").replace(".", ","), newline="\r\n")
    return ["-c", LOAD, path, travel_path(path) or "", size]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", metavar="FILE", help="some of the rows")
    only = parser.parse_args().only
    days = [
        ("day.csv", 1000),
        ("european-day.csv", 1000),
        ("listed-day.csv", 1000),
        ("day.json", 1000),
        ("day.xlsx", 250),
    ]
    loads, refusals = [], []
    measured(["-c", "import wardroute.api, wardroute.cli"], 0)  # Lets Python cache its bytecode.
    # Another process writes the files, because a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as writer:
        for name, size in (case for case in days if not only or case[0] in only):
            with tempfile.TemporaryDirectory() as folder:
                arguments = writer.submit(write_day, name, Path(folder), size).result()
                loads.append([name, size, *measured(arguments, 0)])
        for name, count in [*dict.fromkeys(CASES).items(), *FAR_PAST.items()]:
            if only and name not in only:
                continue
            with tempfile.TemporaryDirectory() as folder:
                arguments = writer.submit(write_case, name, Path(folder), count).result()
                seconds, megabytes, said = measured(["-m", "wardroute", *arguments], 2)
                assert "which is the limit" in said, said
                size = (Path(folder) / name).stat().st_size
            refusals.append([name, f"{size / 1e6:.1f}", said.split(": ")[-1].strip(), seconds, megabytes])
    print_table(["file", "requests", "seconds", "peak MB", "seconds in load"], loads)
    print_table(["file", "MB", "refusal", "seconds", "peak MB"], refusals)


if __name__ == "__main__":
    main()
