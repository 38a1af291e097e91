"""The clock of the simulated objective."""

from wardroute.model.plans.legs import Legs, ordinary_time
from wardroute.model.plans.simulated.busy_legs import Leg, drive_in_periods
from wardroute.model.plans.simulated.delays import Grid, add_delay, time_on
from wardroute.model.plans.simulated.grid_time import (
    mean_and_variance,
    postpone,
    punctuality,
    set_certain,
    wait_until,
)
from wardroute.model.plans.simulated.mixture import Mixture, new_mixture
from wardroute.model.plans.steps import Time


class GridClock:
    """A robot cannot know how long a leg will take, so it aims at the window's opening, and may wait."""

    def __init__(self, grid: Grid, start: float) -> None:
        self._grid = grid
        self.on_grid = time_on(grid, start)
        self._departure: float | None = None
        self._mixture: Mixture | None = None

    @property
    def time(self) -> Time:
        return mean_and_variance(self.on_grid)

    def set(self, moment: float) -> None:
        set_certain(self.on_grid, moment)
        self._departure = None

    def wait(self, moment: float) -> None:
        wait_until(self.on_grid, float(moment))

    def travel(self, duration: float, variance: float, earliest: float) -> None:
        postpone(self.on_grid, duration)
        self.wait(earliest)
        self._departure = self.time[0] - duration
        add_delay(self._grid, self.on_grid, float(duration), float(variance))

    def drive(self, legs: Legs, origin: int, destination: int, earliest: float) -> tuple[float, float]:
        duration, variance = ordinary_time(legs, origin, destination)
        if legs.timetable is None:
            self.travel(duration, variance, earliest)
        else:
            self._mixture = self._mixture or new_mixture(self._grid)
            leg = Leg(legs.timetable, origin, destination, (duration, float(variance)))
            self._departure, duration = drive_in_periods(
                self._grid, self._mixture, self.on_grid, leg, float(earliest)
            )
        return self.departure(duration), duration

    def arrive(self, earliest: float, latest: float) -> tuple[float, float]:
        # The wait changes no lateness, and the chance is read more exactly before it.
        if earliest > latest:
            self.wait(earliest)
        lateness_and_chance = punctuality(self.on_grid, float(latest))
        self.wait(earliest)
        return lateness_and_chance

    def departure(self, duration: float) -> float:
        return self.time[0] - duration if self._departure is None else self._departure

    def spend(self, duration: float, variance: float) -> None:
        postpone(self.on_grid, duration)
        add_delay(self._grid, self.on_grid, float(duration), float(variance))
