"""Thousands of damaged files for each reader. Each must be read, or refused by a message that names it."""

import argparse
import logging
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from common import print_table

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.damage import READERS, outcomes


def measure(reader: str, count: int) -> list[object]:
    counts, slowest = Counter[str](), 0.0
    with tempfile.TemporaryDirectory() as folder:
        last = time.process_time()
        for outcome in outcomes(reader, count, Path(folder)):
            counts[outcome] += 1
            slowest, last = max(slowest, time.process_time() - last), time.process_time()
    return [reader, counts["read"], counts["refused"], f"{slowest:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000, help="files for each reader")
    parser.add_argument("--readers", nargs="+", choices=READERS, default=READERS)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    rows = [measure(reader, arguments.count) for reader in arguments.readers]
    print_table(["reader", "read", "refused", "slowest, CPU s"], rows)


if __name__ == "__main__":
    main()
