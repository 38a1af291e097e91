"""The search tree: which branch gets the next moment of work, and the bound for each number of robots."""

import logging
import math
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wardroute.formulations.branch_and_price.graph import Floats
from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.memory import is_out_of_memory
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.formulations.branch_and_price.tree.rounds import work_on
from wardroute.model.budget import Budget, Progress
from wardroute.runtime.clock import Timer

MOST_BYTES = 400_000_000  # of the open branches
# Under a time limit the incumbent's own fleet gets this share, even while another has the lowest bound.
OWN_FLEET_SHARE = 0.3
WAIT_SECONDS = 0.01

Work = Callable[..., Steps[list[Branch]]]
"""One round of work on a branch, with the arguments of `work_on`."""


@dataclass(eq=False)
class Job:
    """A round of work that has begun."""

    branch: Branch
    steps: Steps[list[Branch]]
    incumbent_cost: float
    """When it began."""
    is_taken: bool = False


class Tree:
    def __init__(self, roots: list[Branch], context: Context, budget: Budget, work: Work = work_on) -> None:
        self._work_on = work
        self._context, self._incumbent, self._budget = context, context.incumbent, budget
        self._jobs: list[Job] = []
        self._waiting: list[Branch] = []
        self._waiting_bounds = np.empty((0, len(roots[0].bounds)))
        self._left_bounds = np.full(len(roots[0].bounds), math.inf)
        """Of the branches that were closed or given up."""
        self._seconds = Counter[bool]()
        self._rounds, self._held_bytes, self._stopped = 0, 0, False
        self._lacks_memory = False
        self._changed = threading.Condition()
        self._add(roots)

    def search(self) -> Floats:
        """Returns a bound for each number of robots, which is at most the incumbent's cost."""
        further, running = self._context.pricer.allowance.workers - 1, []
        with ThreadPoolExecutor(max(1, further)) as threads:
            with suppress(RuntimeError):  # The machine has no room for another thread.
                for _ in range(further):
                    running.append(threads.submit(self._work, reporting=False))
            self._work(reporting=True)
            for worker in running:
                worker.result()
        if self._lacks_memory:
            logging.getLogger("wardroute").warning(
                "Branch-and-price ran out of memory, and stopped with the bound that it had. "
                "More memory may give a better one."
            )
        return self._bounds()

    def _work(self, *, reporting: bool) -> None:
        try:
            while job := self._take():
                timer, children = Timer(), None
                try:
                    next(job.steps)
                except StopIteration as finished:
                    children = finished.value
                except Exception as error:
                    if not is_out_of_memory(error):
                        raise
                    self._lacks_memory = True
                    return  # The job stays among the others, so its branch's bounds still count.
                self._put_back(job, children, timer.elapsed)
                if reporting and not self._context.timer.expired:
                    self._report()
        finally:
            self._stopped = True

    def _take(self) -> Job | None:
        with self._changed:
            while (self._jobs or self._waiting) and not (self._stopped or self._context.timer.expired):
                if job := self._most_useful():
                    job.is_taken = True
                    return job
                self._changed.wait(WAIT_SECONDS)
        return None

    def _most_useful(self) -> Job | None:
        """Branches with the incumbent's fleet take turns with the others, the lowest of each first."""
        cutoff, own = self._incumbent.cutoff, self._incumbent.robots
        idle = [job for job in self._jobs if not job.is_taken]
        bounds = np.vstack([*(job.branch.bounds for job in idle), self._waiting_bounds])
        if not len(bounds):
            return None
        lowest, has_own = bounds.min(axis=1), bounds[:, own] < cutoff
        side = has_own[lowest.argmin()]
        own_is_behind = self._seconds[True] < OWN_FLEET_SHARE * self._seconds.total()
        if own_is_behind and has_own.any() and math.isfinite(self._context.timer.limit):
            side = True
        # A round that has begun goes on, unless other fleets than its own wait with a lower bound.
        order = np.argsort(np.where(has_own == side, lowest, math.inf), kind="stable")
        first_open = bounds[order[0]].argmin()
        begun = [index for index in order if index < len(idle) and bounds[index, first_open] < cutoff]
        chosen = int(begun[0] if begun and has_own[begun[0]] == side else order[0])
        return idle[chosen] if chosen < len(idle) else self._begin(chosen - len(idle))

    def _begin(self, index: int) -> Job:
        branch = self._waiting.pop(index)
        self._waiting_bounds = np.delete(self._waiting_bounds, index, axis=0)
        self._held_bytes -= branch.nbytes
        self._rounds += not branch.is_root
        diving = self._rounds.bit_count() == 1 and self._rounds.bit_length() % 2 == 1  # rounds 1, 4, 16, ...
        steps = self._work_on(self._context, branch, diving=diving)
        self._jobs.append(Job(branch, steps, self._incumbent.cost))
        return self._jobs[-1]

    def _put_back(self, job: Job, children: list[Branch] | None, seconds: float) -> None:
        branch, incumbent = job.branch, self._incumbent
        with self._changed:
            self._seconds.update({bool(branch.bounds[incumbent.robots] < incumbent.cutoff): seconds})
            job.is_taken = False
            while self._context.handed_over:
                self._add([self._context.handed_over.popleft()])
            if children is not None:
                self._jobs.remove(job)
                if not children and incumbent.cost < job.incumbent_cost:
                    children = [
                        branch
                    ]  # Its master was scaled to a dearer plan, so it may have been too coarse.
                if not children:
                    self._left_bounds = np.minimum(self._left_bounds, branch.bounds)
                self._add(children)
            self._changed.notify_all()

    def _add(self, branches: list[Branch]) -> None:
        for branch in branches:
            if branch.bound >= self._incumbent.cutoff:
                self._left_bounds = np.minimum(self._left_bounds, branch.bounds)
            else:
                self._waiting.append(branch)
                self._waiting_bounds = np.vstack([self._waiting_bounds, branch.bounds])
                self._held_bytes += branch.nbytes
        most_bytes = self._context.pricer.allowance.share * MOST_BYTES
        if self._held_bytes > most_bytes and self._rounds and not self._stopped:
            logging.getLogger("wardroute").warning("Branch-and-price stopped at its limit of memory.")
            self._stopped = True

    def _bounds(self) -> Floats:
        with self._changed:
            # In this order, since a job hands a part over before it gives that part up.
            begun = [job.branch.bounds for job in self._jobs]
            begun += [branch.bounds for branch in self._context.handed_over.copy()]
            every = np.vstack([self._left_bounds, self._waiting_bounds, *begun])
            return np.minimum(every.min(axis=0), self._incumbent.cost)

    def _report(self) -> None:
        timer = self._context.timer
        done = None if timer.limit == math.inf else min(1.0, timer.elapsed / timer.limit)
        self._budget.report(
            Progress("branch-and-price", done, self._incumbent.cost, float(self._bounds().min()))
        )
