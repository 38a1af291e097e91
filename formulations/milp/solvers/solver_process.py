"""Runs a solver in a process of its own, so that a time limit and Ctrl-C hold whatever the solver does."""

import math
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wardroute.runtime.clock import Timer
from wardroute.runtime.processes import ask_to_stop, watched_process

POLL_SECONDS = 0.02
# For a solver to write its best solution: before the time limit, and after Ctrl-C.
GRACE_SECONDS = 0.5
INTERRUPT_GRACE_SECONDS = 2.0


class SolverReport(NamedTuple):
    bound: float = -math.inf
    values: dict[str, float] | None = None
    """By column name, and 0 where there is none. They may be fractional or break a constraint."""


class Ending(NamedTuple):
    exit_status: int
    cut_short: bool
    log: str

    @property
    def last_words(self) -> str:
        lines = self.log.strip().splitlines()
        return lines[-1] if lines else f"exit status {self.exit_status}"


def run_solver(command: Sequence[str], folder: Path, timer: Timer, *, ask_first: bool = True) -> Ending:
    """It is killed when `timer` expires. With `ask_first` it gets a Ctrl-C of its own shortly before."""
    log, undisturbed = folder / "log.txt", timer
    if ask_first:
        undisturbed = Timer(max(0.85 * timer.remaining, 0.98 * timer.remaining - GRACE_SECONDS))
    with watched_process(command, folder, log) as process:
        _wait(process, lambda: undisturbed.expired)
        cut_short = process.poll() is None
        if cut_short and ask_first and ask_to_stop(process):
            _wait(process, lambda: timer.expired)
            grace = Timer(min(timer.remaining, INTERRUPT_GRACE_SECONDS))  # Time is left only after Ctrl-C.
            _wait(process, lambda: not grace.remaining)
    return Ending(process.returncode, cut_short, log.read_text(errors="replace"))


def _wait(process: subprocess.Popen[bytes], give_up: Callable[[], bool]) -> None:
    while process.poll() is None and not give_up():
        with suppress(subprocess.TimeoutExpired):
            process.wait(POLL_SECONDS)
