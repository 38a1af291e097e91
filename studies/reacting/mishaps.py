"""Breakdowns of one robot, and stoppages that hold up every robot that travels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wardroute.model.fields import number, store
from wardroute.model.problem.instance import Instance
from wardroute.runtime.errors import InputError

MOST_A_DAY = 1_000


class Pause(NamedTuple):
    begin: float
    end: float


class Breakdown(NamedTuple):
    pause: Pause
    victim: float
    """From 0 to 1. It picks one of the robots that are in use by then."""


@dataclass(frozen=True, kw_only=True)
class Mishaps:
    """The mean number of each in a day, and how long one lasts."""

    breakdowns: float = 0.0
    repair_time: float = 60.0
    stoppages: float = 0.0
    stoppage_time: float = 10.0

    def __post_init__(self) -> None:
        store(self, **{name: number(value, name, least=0) for name, value in vars(self).items()})
        if max(self.breakdowns, self.stoppages) > MOST_A_DAY:
            raise InputError(f"a day has at most {MOST_A_DAY:,} breakdowns, and as many stoppages")

    def drawn(self, instance: Instance, seed: int, sample: int) -> tuple[list[Breakdown], list[Pause]]:
        """Each kind comes as a Poisson process, from the start until the last window closes."""
        start = instance.parameters.start
        end = max([start, *(request.latest for request in instance.requests)])

        def pauses(stream: int, mean: float, length: float) -> list[tuple[Pause, float]]:
            random = np.random.default_rng([seed, sample, stream])
            begins = np.sort(random.uniform(start, end, random.poisson(mean))).tolist()
            return [(Pause(begin, begin + length), float(random.random())) for begin in begins]

        breakdowns = [Breakdown(*each) for each in pauses(0, self.breakdowns, self.repair_time)]
        return breakdowns, [pause for pause, _ in pauses(1, self.stoppages, self.stoppage_time)]


def end_of_work(begin: float, duration: float, pauses: list[Pause]) -> float:
    """Of work that makes no progress during `pauses`, which are in order and may overlap."""
    time, left = begin, duration
    for pause in pauses:
        if pause.begin > time + left:
            break
        left -= max(0.0, pause.begin - time)
        time = max(time, pause.end)
    return time + left
