"""How much memory branch-and-price may take, and how to tell that the machine has given it less."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from wardroute.model.problem.instance import Instance, locations_in_use
from wardroute.model.tasks.task import Task

PROCESS_BYTES = 2_000_000_000
# Python, the solvers' libraries and the kernels.
PROGRAM_BYTES = 300_000_000
# The caps on labels, tables and open branches together. They shrink alike where less is left.
SEARCH_BYTES = 1_620_000_000
# With a smaller share of those caps a search gets nowhere.
LEAST_SHARE = 0.25
# Of nodes: the graph, and the arrays from which a grid is built.
BYTES_A_PAIR = 220
# Of locations in use, in each of the site's matrices: the relaxed and the scaled copies.
BYTES_A_LEG = 48
# The simulated objective's bound may have both matrices, an underestimate of them and a second relaxation.
SIMULATED_BYTES_A_LEG = 2 * (BYTES_A_LEG + 16)
# Each further worker has a master, and arrays over the pairs of nodes while it cuts or branches.
WORKER_BYTES, WORKER_BYTES_A_PAIR = 30_000_000, 40
# Address space for loading libraries and kernels, and for checking and writing a plan.
CODE_BYTES, FINISHING_BYTES = 300_000_000, 60_000_000
# What the dynamic loader, Python's threads and C++ libraries say when they get no memory.
_SIGNS = ("failed to map segment", "cannot allocate memory", "can't start new thread", "bad_alloc")


class Allowance(NamedTuple):
    workers: int
    share: float
    """Of each cap on memory."""


def allowance(task: Task, workers: int = 1) -> Allowance:
    """Further workers get at most a quarter of what the task leaves."""
    spare = PROCESS_BYTES - PROGRAM_BYTES - _bytes_of(task)
    each = WORKER_BYTES + WORKER_BYTES_A_PAIR * node_count(task) ** 2
    further = max(0, min(workers - 1, spare // 4 // each))
    return Allowance(1 + further, min(1.0, max(LEAST_SHARE / 2, (spare - further * each) / SEARCH_BYTES)))


def fits_in_memory(task: Task) -> bool:
    return allowance(task).share >= LEAST_SHARE


def node_count(task: Task) -> int:
    return 1 + len(task.activities) + len(task.robots)


def _bytes_of(task: Task) -> int:
    return _site_bytes(task.instance, task.objective == "simulated") + BYTES_A_PAIR * node_count(task) ** 2


def _site_bytes(instance: Instance, is_simulated: bool) -> int:
    matrices = 1 if instance.travel_variances is None else 2
    own, legs = 8 * len(instance.locations) ** 2, len(locations_in_use(instance)) ** 2
    return matrices * own + (SIMULATED_BYTES_A_LEG if is_simulated else matrices * BYTES_A_LEG) * legs


@contextmanager
def kept_free(size: int) -> Iterator[None]:
    """Holds address space for later. It is never written to, so it takes no memory."""
    held = np.empty(size, np.uint8)
    try:
        yield
    finally:
        del held


def require_room_for_code() -> None:
    """Raise MemoryError now. LLVM and OpenBLAS would end the process, or hang, when they are refused."""
    np.empty(CODE_BYTES, np.uint8)


def is_out_of_memory(error: Exception) -> bool:
    """Under a cap on memory, loading a library or starting a thread fails with an error of its own."""
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    if any(sign in str(error).lower() for sign in _SIGNS):
        return True
    return isinstance(error.__cause__, Exception) and is_out_of_memory(error.__cause__)
