"""The made-up hospital of the data folder's `site/`: its days as instances, and its true trip times."""

import math
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from wardroute import Instance, Location, Parameters, Period, Pickup, Request, Robot

DEPOT = "Pharmacy"
# In minutes from midnight. The rest of the day has the times of the column Day.
HOURS = {"Night": (19 * 60, 31 * 60), "Lunch": (11.5 * 60, 13.5 * 60)}
# A lift ride has a lognormal wait with these means, and this deviation of its logarithm.
LIFT_WAITS, LIFT_SPREAD = {"Night": 0.5, "Day": 1.5, "Lunch": 5.0}, 0.6
# The deviation of the rest of a trip, as a share of it.
DRIVING_SPREAD = 0.08


def hours_at(time: float) -> str:
    return next((name for name, (start, end) in HOURS.items() if (time - start) % 1440 < end - start), "Day")


class Site:
    def __init__(self, folder: Path) -> None:
        self._orders = pd.read_csv(
            folder / "orders.csv", dtype={"Order no": str}, parse_dates=["Ordered at", "Ready", "Due by"]
        )
        self._robots = pd.read_csv(folder / "robots.csv")
        legs = pd.read_csv(folder / "true-means.csv")
        self.locations = list(dict.fromkeys(legs["From"]))

        def matrix(column: str) -> np.ndarray:
            table = legs.pivot(index="From", columns="To", values=column)
            return table.loc[self.locations, self.locations].fillna(0).to_numpy()

        self._means, self._lifts = {name: matrix(name) for name in LIFT_WAITS}, matrix("Lifts")
        self._driving = self._means["Day"] - LIFT_WAITS["Day"] * self._lifts

    @property
    def dates(self) -> list[date]:
        return sorted(set(self._orders["Ready"].dt.date))

    def _variances(self, hours: str) -> np.ndarray:
        a_lift = LIFT_WAITS[hours] ** 2 * math.expm1(LIFT_SPREAD**2)
        return (DRIVING_SPREAD * self._driving) ** 2 + a_lift * self._lifts

    def trip(self, origin: int, destination: int, departure: float, random: np.random.Generator) -> float:
        """A real trip's duration."""
        driving = self._driving[origin, destination] * (1 + DRIVING_SPREAD * random.standard_normal())
        waits = random.lognormal(-(LIFT_SPREAD**2) / 2, LIFT_SPREAD, int(self._lifts[origin, destination]))
        return float(driving + LIFT_WAITS[hours_at(departure)] * waits.sum())

    def requests(self, day: date) -> list[Request]:
        orders = self._orders[self._orders["Ready"].dt.date == day].copy()
        for column in ("Ordered at", "Ready", "Due by"):
            orders[column] = (orders[column] - pd.Timestamp(day)).dt.total_seconds() / 60
        return [
            Request(
                order["Order no"],
                order["To"],
                demand=order["Qty"],
                earliest=order["Ready"],
                latest=order["Due by"],
                service=order["Hand-over (min)"],
                release=max(order["Ordered at"], 0),
                lateness_cost=order["Late cost"],
                pickup=Pickup(order["From"], earliest=order["Ready"], service=order["Loading (min)"]),
                needs=order["Needs"],
                category=order["Type"],
            )
            for order in orders.to_dict("records")
        ]

    def instance(self, day: date, usable: float | None, *, periods: bool = True) -> Instance:
        """`usable` is the share of each battery that plans may use, or None for endless ones.

        The robots are owned, so using one costs nothing.
        """
        robots = [
            Robot(
                row["id"],
                depot=row["depot"],
                capacity=row["capacity"],
                skills=row["skills"],
                battery=usable and usable * 60 * row["battery (h)"],
                charging_time=usable and usable * row["charging time (min)"],
                idle_drain=usable and row["idle drain"],
            )
            for row in self._robots.to_dict("records")
        ]
        busy = [
            Period(*span, daily=True, travel_times=self._means[name], travel_variances=self._variances(name))
            for name, span in HOURS.items()
        ]
        return Instance(
            name=f"site-{day}",
            capacity=max(robot.capacity for robot in robots),
            depot=DEPOT,
            locations=list(map(Location, self.locations)),
            requests=self.requests(day),
            travel_times=self._means["Day"],
            travel_variances=self._variances("Day"),
            periods=busy if periods else (),
            robots=robots,
            parameters=Parameters(robot_cost=0, service_variance=0, safety_stock=0, distribution="lognormal"),
            clock_times=True,
        )
