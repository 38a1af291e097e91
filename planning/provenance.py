"""What a result records so that it can be made again."""

from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from wardroute.model.budget import Budget
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Provenance
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.interrupts import interrupted


@cache
def version() -> str:
    with loading():
        return metadata.version("wardroute")


def provenance_of(instance: Instance, method: str, budget: Budget, **more: Any) -> Provenance:
    return Provenance(
        version=version(),
        instance_name=instance.name,
        instance_hash=instance.fingerprint(),
        derivation=dict(instance.derivation),
        parameters=instance.parameters,
        method=method,
        seed=budget.seed,
        iterations=budget.iterations,
        time_limit=budget.time_limit,
        workers=budget.workers,
        **more,
    )


def finished(record: Provenance, timer: Timer) -> Provenance:
    return replace(
        record, seconds=timer.elapsed, loading_seconds=timer.loading_seconds, interrupted=interrupted()
    )


def objective_options(objective: str) -> dict[str, object]:
    """As a day's result records it. The default is left out."""
    return {} if objective == "stochastic" else {"objective": objective}
