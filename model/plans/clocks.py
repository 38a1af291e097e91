"""How each objective carries a robot's time along its route."""

from typing import Protocol

from wardroute.model.plans.legs import Legs, timed_leg
from wardroute.model.plans.lower_normal import arrival_below, wait_below
from wardroute.model.plans.steps import Time, arrive, serve, travel
from wardroute.model.plans.timing import chance_on_time, expected_lateness, later
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Timing
from wardroute.runtime.clock import loading


class Clock(Protocol):
    @property
    def time(self) -> Time: ...

    def set(self, moment: float) -> None:
        """The time is known."""

    def wait(self, moment: float) -> None: ...

    def travel(self, duration: float, variance: float, earliest: float) -> None:
        """To the door of a stop whose window opens at `earliest`."""

    def drive(self, legs: Legs, origin: int, destination: int, earliest: float) -> tuple[float, float]:
        """`travel` for as long as the leg takes now. Returns when it is timed from, and its mean."""

    def arrive(self, earliest: float, latest: float) -> tuple[float, float]:
        """From the door. Returns the expected lateness, and the chance of none."""

    def departure(self, duration: float) -> float:
        """Having arrived: when the robot set out, on average."""

    def spend(self, duration: float, variance: float) -> None: ...


class NormalClock:
    """The paper's: a normal is fitted after each wait, and a robot leaves as late as it can (8)."""

    def __init__(self, start: float) -> None:
        self.time: Time = start, 0.0

    def set(self, moment: float) -> None:
        self.time = moment, 0.0

    def wait(self, moment: float) -> None:
        self.time = later(*self.time, moment)

    def travel(self, duration: float, variance: float, earliest: float) -> None:
        self.time = travel(self.time, duration, variance)

    def drive(self, legs: Legs, origin: int, destination: int, earliest: float) -> tuple[float, float]:
        leaves, duration, variance = timed_leg(legs, origin, destination, self.time[0], earliest)
        self.travel(duration, variance, earliest)
        return leaves, duration

    def arrive(self, earliest: float, latest: float) -> tuple[float, float]:
        self.time, lateness = arrive(self.time, earliest, latest)
        return lateness, chance_on_time(*self.time, latest)

    def departure(self, duration: float) -> float:
        return self.time[0] - duration

    def spend(self, duration: float, variance: float) -> None:
        self.time = serve(self.time, duration, variance)


class LowerNormalClock(NormalClock):
    """For bounds: the simulated objective's rule for leaving, with a normal below the true time."""

    def wait(self, moment: float) -> None:
        self.time = wait_below(self.time, moment)

    def travel(self, duration: float, variance: float, earliest: float) -> None:
        self.time = arrival_below(travel(self.time, duration, 0.0), variance, earliest)

    def arrive(self, earliest: float, latest: float) -> tuple[float, float]:
        self.wait(earliest)
        return expected_lateness(*self.time, latest), chance_on_time(*self.time, latest)


def clock_for(instance: Instance, timing: Timing, start: float) -> Clock:
    if timing == "lower normal":
        return LowerNormalClock(start)
    if timing != "simulated":
        return NormalClock(start)
    with loading():
        from wardroute.model.plans.simulated.delays import FINE, new_grid
        from wardroute.model.plans.simulated.grid_clock import GridClock

    return GridClock(new_grid(FINE, instance.parameters.distribution), start)
