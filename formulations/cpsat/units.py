"""CP-SAT takes whole numbers. Every quantity is rounded in a plan's favour, so its bound stays a bound."""

import math
from collections.abc import Iterable, Sequence

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from wardroute.formulations.proof import Part
from wardroute.model.tasks.anchor import Anchor

# Rounding may lower a plan's cost by this share of the ceiling, well inside the tolerance of "optimal".
PRECISION = 2e-7
LARGEST_WHOLE = 1e13
# Of a price that is not a whole number, and of any product in a constraint.
PRICE_BITS, PRODUCT_BITS = 26, 60


class Units:
    def __init__(self, part: Part, anchors: Sequence[Anchor]) -> None:
        task, instance, parameters = part.task, part.task.instance, part.task.instance.parameters
        stops, self._ceiling = task.activities, part.ceiling
        size = len(stops) * (1 + any(anchor.type.end < math.inf for anchor in anchors)) + len(task.robots) + 1
        locations = {stop.location for stop in stops} | {
            name for each in anchors for name in (each.location, each.type.depot)
        }
        places = list(map(instance.place, locations))
        legs = [instance.travel.item(origin, target) for origin in places for target in places]
        self.origin = min(parameters.start, *(anchor.type.start for anchor in anchors))
        holds = [task.now, *(robot.route[robot.position].hold_until for robot in task.robots)]
        moments = [time for stop in stops for time in (stop.earliest, stop.release)]
        moments += [*(anchor.ready[0] for anchor in anchors), *(hold for hold in holds if hold is not None)]
        services = [stop.service for stop in stops]
        self.horizon = max(moments) + sum(services) + size * (2 * max(legs) + parameters.loading_time)
        self._dearest = max(parameters.lateness_cost, *(stop.lateness_cost for stop in stops))
        error = PRECISION * max(1.0, part.ceiling)
        deadlines = [*(stop.latest for stop in stops), *(anchor.type.end for anchor in anchors)]
        times = [time - self.origin for time in (*moments, *deadlines) if math.isfinite(time)]
        finest = min(
            self._dearest * size * size / error, LARGEST_WHOLE / max(1.0, self.horizon - self.origin)
        )
        self.per_time = _power_of_ten([*legs, *services, parameters.loading_time, *times], finest)
        # Money is scaled so that one unit of the dearest lateness costs a whole number.
        self.per_money = 2 * size / error
        self._lateness_price = math.ceil(self.per_money * self._dearest / self.per_time)
        if self._dearest:
            self.per_money = self._lateness_price * self.per_time / self._dearest
        stock = [*(stop.stock for stop in stops), *(anchor.loads[0] for anchor in anchors)]
        self.all_fits = sum(stock) <= min(anchor.ceilings.stock for anchor in anchors)
        self.per_load = _power_of_ten(stock, 1e10 / (max(anchor.ceilings.stock for anchor in anchors) or 1.0))
        parcels = [abs(stop.parcel_change) for stop in stops]
        self.per_parcel = _power_of_ten(
            parcels, 1e10 / (max(anchor.ceilings.parcels for anchor in anchors) or 1.0)
        )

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
        if price in (0, self._dearest):
            return (self._lateness_price if price else 0) * late
        # A lower price is a fraction, with a power of two below the line.
        rate = price * self.per_money / self.per_time
        bits = min(PRICE_BITS, PRODUCT_BITS - most_late.bit_length())
        divisor = 2 ** min(max(0, bits - math.ceil(math.log2(rate))), PRODUCT_BITS - 1)
        multiplier = math.floor(rate * divisor)
        cost = model.new_int_var(0, multiplier * most_late // divisor, "")
        model.add(divisor * cost + divisor - 1 >= multiplier * late)
        return cost


def down(value: float) -> int:
    """0.29 * 100 is just under 29 in floating point, and counts as 29."""
    return math.floor(value + 1e-15 * abs(value) + 1e-9)


def _power_of_ten(values: Iterable[float], enough: float) -> float:
    """The first that makes all values whole, or that is enough."""
    distinct, scale = set(values), 1.0
    while scale < enough and any(value * scale - down(value * scale) > 1e-8 for value in distinct):
        scale *= 10
    return scale
