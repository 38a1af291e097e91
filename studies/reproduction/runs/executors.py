"""Where work is done: in this process, in local processes or on a Dask cluster, each as an Executor."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

from wardroute.instances.reading.errors import warn
from wardroute.runtime.errors import InputError, SolverError
from wardroute.runtime.interrupts import interrupted

Item = TypeVar("Item")
Answer = TypeVar("Answer")

CONNECT_SECONDS = 10
POLL_SECONDS = 0.2
# Work is handed over this far ahead, so that a cluster that grows has enough of it.
CLUSTER_BACKLOG = 256


@dataclass(frozen=True)
class Pool:
    workers: int = 1
    scheduler: str | None = None

    def each_done(
        self, work: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[Item, Answer | BaseException]]:
        """Each item with its answer or its error, as they finish. It stops early after Ctrl-C."""
        waiting = iter(items)
        backlog = CLUSTER_BACKLOG if self.scheduler else 2 * self.workers
        while suspects := (yield from self._until_broken(work, waiting, backlog)):
            # A process died and took the others' work with it. Done alone, the culprit fails by itself.
            retrying = iter(suspects)
            while culprits := (yield from self._until_broken(work, retrying, 1)):
                yield culprits[0], SolverError("its process died, perhaps for lack of memory")

    def _until_broken(
        self, work: Callable[[Item], Answer], items: Iterator[Item], backlog: int
    ) -> Generator[tuple[Item, Answer | BaseException], None, list[Item]]:
        """Returns the items that were under way if a process died."""
        running: dict[futures.Future[Answer], Item] = {}
        lost: list[Item] = []
        with self._executor() as executor:
            while True:
                for item in islice(items, 0 if lost else backlog - len(running)):
                    try:
                        running[executor.submit(work, item)] = item
                    except futures.BrokenExecutor:
                        lost.append(item)
                if not running:
                    return lost
                done, _ = futures.wait(running, POLL_SECONDS, futures.FIRST_COMPLETED)
                if interrupted():  # A solver that was cut short returns a plan too, and it must not count.
                    return []
                for future in done:
                    item = running.pop(future)
                    if future.cancelled():
                        raise SolverError("the cluster went away; the same command resumes the study")
                    if isinstance(future.exception(), futures.BrokenExecutor):
                        lost.append(item)
                    else:
                        yield item, future.exception() or future.result()

    def _executor(self) -> AbstractContextManager[futures.Executor]:
        if self.scheduler:
            return _cluster(self.scheduler)
        return _processes(self.workers) if self.workers > 1 else _this_process()


@contextmanager
def _this_process() -> Iterator[futures.Executor]:
    executor = futures.ThreadPoolExecutor(1)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _processes(workers: int) -> Iterator[futures.Executor]:
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with futures.ProcessPoolExecutor(workers, context, _end_with, (lifeline,)) as executor, lifeline, held:
        try:
            for started in [executor.submit(os.getpid) for _ in range(workers)]:
                started.result()
        except futures.BrokenExecutor:
            if interrupted():
                raise KeyboardInterrupt from None
            raise SolverError(
                'the workers did not start; a script must call reproduce under if __name__ == "__main__":'
            ) from None
        yield executor


def _end_with(lifeline: Connection) -> None:
    """A worker ends as soon as the study lets go of its pipe, so none outlives a study that was killed."""

    def watch() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[futures.Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install wardroute[cluster]") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warn("The cluster has no workers yet; waiting for one.")
        yield client.get_executor(pure=False)
