"""How much effort a solver may spend, and how it is told to stop."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from wardroute.model.errors import InputError
from wardroute.model.fields import number, store, whole_number


class Progress(NamedTuple):
    """A report from long work. `done` runs from 0 to 1, and is None where the end is unknown."""

    stage: str
    done: float | None = None
    cost: float | None = None
    bound: float | None = None


@dataclass(frozen=True, kw_only=True)
class Budget:
    """With neither `iterations` nor `time_limit`, a solver uses its own number of iterations."""

    seed: int = 0
    iterations: int | None = None
    time_limit: float | None = None
    workers: int = 1
    progress: Callable[[Progress], None] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        store(self, seed=whole_number(self.seed, "the seed", least=0))
        store(self, workers=whole_number(self.workers, "workers", least=1))
        if self.iterations is not None:
            store(self, iterations=whole_number(self.iterations, "iterations", least=0))
        if self.time_limit is not None:
            store(self, time_limit=number(self.time_limit, "the time limit"))
            if self.time_limit <= 0:
                raise InputError(f"the time limit must be more than 0 seconds, not {self.time_limit:g}")

    def iterations_or(self, default: int) -> int | None:
        """`default` if nothing is limited. None means that only the time limit ends the work."""
        return default if self.iterations is None and self.time_limit is None else self.iterations

    def within(self, timer: "Timer", share: float = 1.0) -> "Budget":
        """This budget with a share of the time that `timer` has left."""
        return (
            self if timer.limit == math.inf else replace(self, time_limit=max(share * timer.remaining, 1e-6))
        )

    def report(self, progress: Progress) -> None:
        if self.progress is not None:
            self.progress(progress)


class Timer:
    """Wall time against a limit. Compiling kernels, which only a first run does, is not counted."""

    compile_seconds = 0.0

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self._began = time.perf_counter() - Timer.compile_seconds

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - Timer.compile_seconds - self._began

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    @property
    def expired(self) -> bool:
        """True at the limit, and after Ctrl-C."""
        return interrupted() or self.elapsed >= self.limit


_interrupt = threading.Event()


def interrupted() -> bool:
    return _interrupt.is_set()


def _note_interrupt(*_: object) -> None:
    if interrupted():
        raise KeyboardInterrupt
    _interrupt.set()


@contextmanager
def stopping_on_interrupt() -> Iterator[None]:
    """Inside, a first Ctrl-C expires every Timer, so that solvers return their best. A second one raises."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # An outer call, or the host program, already handles the signal.
        return
    signal.signal(signal.SIGINT, _note_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _interrupt.clear()
