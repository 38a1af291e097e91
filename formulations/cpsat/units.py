"""CP-SAT takes whole numbers. Every quantity is rounded in a plan's favour, so its bound stays a bound."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from wardroute.formulations.proof import Part
from wardroute.model.plans.activity import time_at_depot
from wardroute.model.plans.legs import least_times, legs_of
from wardroute.model.plans.stop import DEPOT
from wardroute.model.tasks.anchor import Anchor
from wardroute.model.tasks.task import Task

# Rounding may lower a plan's cost by this share of the ceiling, well inside the tolerance of "optimal".
PRECISION = 2e-7
# In whole units: the longest day, and the most that a robot's room need be divided into.
LARGEST_WHOLE, FINEST_LOAD = 1e13, 1e10
# Of a price that is not a whole number, and of any product in a constraint.
PRICE_BITS, PRODUCT_BITS = 26, 60


class Units:
    """How many whole units make one of the task's: of time, of money, of stock and of parcels."""

    def __init__(self, part: Part, anchors: Sequence[Anchor]) -> None:
        task, parameters = part.task, part.task.instance.parameters
        stops = task.activities
        self._ceiling = part.ceiling
        self._dearest_lateness = max(parameters.lateness_cost, *(stop.lateness_cost for stop in stops))
        steps = _most_timed_steps(task, anchors)
        allowed_error = PRECISION * max(1.0, part.ceiling)

        legs, services = _legs_in_use(task, anchors), [stop.service for stop in stops]
        loading, floors = time_at_depot(task.instance, DEPOT), _floors(task, anchors)
        self.origin = min(parameters.start, *(anchor.type.start for anchor in anchors))
        """The time that counts as 0."""
        self.horizon = max(floors) + sum(services) + steps * (2 * max(legs) + loading)
        """No robot that leaves as soon as it can is under way for longer."""

        # Each step loses up to one unit of time, and every later stop is that much less late.
        fine_enough = self._dearest_lateness * steps * steps / allowed_error
        finest_possible = LARGEST_WHOLE / max(1.0, self.horizon - self.origin)
        deadlines = [*(stop.latest for stop in stops), *(anchor.type.end for anchor in anchors)]
        moments = [time - self.origin for time in (*floors, *deadlines) if math.isfinite(time)]
        self.per_time = _power_of_ten(
            [*legs, *services, loading, *moments], min(fine_enough, finest_possible)
        )

        # Each step loses up to two units of money. One unit of the dearest lateness must cost a whole number.
        self.per_money = 2 * steps / allowed_error
        self._whole_lateness_price = math.ceil(self.per_money * self._dearest_lateness / self.per_time)
        if self._dearest_lateness:
            self.per_money = self._whole_lateness_price * self.per_time / self._dearest_lateness

        stock = [*(stop.stock for stop in stops), *(anchor.loads[0] for anchor in anchors)]
        self.all_fits = sum(stock) <= min(anchor.ceilings.stock for anchor in anchors)
        """Whether one trip of any robot could take all the stock."""
        self.per_load = _load_scale(stock, max(anchor.ceilings.stock for anchor in anchors))
        parcels = [abs(stop.parcel_change) for stop in stops]
        self.per_parcel = _load_scale(parcels, max(anchor.ceilings.parcels for anchor in anchors))

    def time(self, moment: float) -> int:
        return down((max(moment, self.origin) - self.origin) * self.per_time)

    def deadline(self, moment: float) -> int:
        return -down((self.origin - min(moment, self.horizon)) * self.per_time)

    def duration(self, duration: float) -> int:
        return down(duration * self.per_time)

    def load(self, stock: float) -> int:
        return down(stock * self.per_load)

    def parcels(self, size: float) -> int:
        return down(size * self.per_parcel)

    def money(self, amount: float) -> int:
        return math.floor(min(amount, 2 * self._ceiling) * self.per_money)

    def lateness_cost(self, model: CpModel, late: IntVar, most_late: int, price: float) -> LinearExpr:
        """Of the lateness `late`, at this price in the task's units."""
        if price == 0:
            return 0 * late
        if price == self._dearest_lateness:
            return self._whole_lateness_price * late
        # A lower price is no whole number, so it is a fraction with a power of two below the line.
        rate = price * self.per_money / self.per_time
        numerator_bits = min(PRICE_BITS, PRODUCT_BITS - most_late.bit_length())
        denominator_bits = max(0, numerator_bits - math.ceil(math.log2(rate)))
        denominator = 2 ** min(denominator_bits, PRODUCT_BITS - 1)
        numerator = math.floor(rate * denominator)
        cost = model.new_int_var(0, numerator * most_late // denominator, "")
        model.add(denominator * cost + denominator - 1 >= numerator * late)  # It rounds down.
        return cost


def _most_timed_steps(task: Task, anchors: Sequence[Anchor]) -> int:
    """One for each stop, and with a closing time, one for a way home after each."""
    has_end = any(anchor.type.end < math.inf for anchor in anchors)
    return len(task.activities) * (2 if has_end else 1) + len(task.robots) + 1


def _legs_in_use(task: Task, anchors: Sequence[Anchor]) -> list[float]:
    locations = {stop.location for stop in task.activities}
    locations |= {anchor.location for anchor in anchors} | {anchor.type.depot for anchor in anchors}
    places = list(map(task.instance.place, locations))
    return least_times(legs_of(task.instance))[np.ix_(places, places)].ravel().tolist()


def _floors(task: Task, anchors: Sequence[Anchor]) -> list[float]:
    """Every time that a robot may have to wait for."""
    holds = [task.now, *(robot.route[robot.position].hold_until for robot in task.robots)]
    return [
        *(stop.earliest for stop in task.activities),
        *(stop.release for stop in task.activities),
        *(anchor.ready[0] for anchor in anchors),
        *(hold for hold in holds if hold is not None),
    ]


def _load_scale(loads: Iterable[float], largest_ceiling: float) -> float:
    return _power_of_ten(loads, FINEST_LOAD / (largest_ceiling or 1.0))


def down(value: float) -> int:
    """0.29 * 100 is just under 29 in floating point, and counts as 29."""
    return math.floor(value + 1e-15 * abs(value) + 1e-9)


def _power_of_ten(values: Iterable[float], enough: float) -> float:
    """The first that makes all values whole, or that is enough."""
    distinct, scale = set(values), 1.0
    while scale < enough and any(value * scale - down(value * scale) > 1e-8 for value in distinct):
        scale *= 10
    return scale
