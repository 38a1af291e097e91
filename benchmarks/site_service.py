"""The made-up hospital's days, with sampled trips and reports: do batteries last, and promises hold?"""

import zlib
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from common import Journal, parser_for, print_table
from site_days import Site, hours_at

from wardroute import Dispatcher, check, solve
from wardroute.model.result import steps_of
from wardroute.studies.reacting.days import day_told
from wardroute.studies.reacting.sampled_day import SampledDay
from wardroute.validate.simulation.intervals import estimate
from wardroute.validate.simulation.sampling import CommonRandomNumbers

RESERVE = 0.1
# What the dispatcher is told of: the usable share of the batteries, and the busy hours.
FLEETS = {
    "batteries": (1 - RESERVE, True),
    "endless": (None, True),
    "endless, no periods": (None, False),
}
URGENT = ("STAT drug", "Specimen", "Controlled drug")
STATIC_ITERATIONS = 20_000


def play(
    site: Site, day: date, sample: int, fleet: str, robot_cost: float, settings: dict[str, Any]
) -> dict[str, Any]:
    usable, periods = FLEETS[fleet]
    instance = site.instance(day, usable, periods=periods).with_parameters(robot_cost=robot_cost)

    def trip(origin: str, destination: str, departure: float, name: str) -> float:
        """Each fleet meets the same luck on its way to a stop."""
        random = np.random.default_rng([day.toordinal(), sample, zlib.crc32(name.encode())])
        return site.trip(instance.place(origin), instance.place(destination), departure, random)

    prior = solve(instance, seed=sample, iterations=STATIC_ITERATIONS, objective=settings["objective"])
    services = CommonRandomNumbers(sample, 1, "lognormal").delay
    sampled = SampledDay(instance, services, 0, [], [], trips=trip, reserve=RESERVE)
    outcome, dispatcher = day_told(
        sampled, Dispatcher(instance, prior, reported=True, seed=sample, **settings)
    )
    result = dispatcher.result()
    if faults := check(dispatcher.instance, result).violations:
        raise SystemExit(f"{day}, sample {sample}: {faults[0].message}")
    orders = [
        {
            "category": request.category,
            "on_time": bool(outcome.delivered_at[request.id] <= request.latest),
            "promised": answer.chance_on_time if (answer := outcome.answers.get(request.id)) else None,
            "at_lunch": hours_at(request.earliest) == "Lunch",
        }
        for request in instance.requests
    ]
    return {
        "lowest_levels": list(outcome.lowest_levels.values()),
        "travel": outcome.cost.travel,
        "seconds": [step.seconds for step in steps_of(result)],
        "orders": orders,
    }


def ratio(totals: list[float], counts: list[float]) -> str:
    """In points, with a 95% interval in which each date counts once, however often it was played."""
    total, count = np.array(totals), np.array(counts)
    mean = total.sum() / count.sum()
    _, low, high = estimate(mean + (total - mean * count) / count.mean())
    return f"{100 * mean:.1f} ({100 * low:.1f} to {100 * high:.1f})"


def orders_by_date(
    played: list[list[dict[str, Any]]], categories: Any, at_lunch: bool = False
) -> list[list[Any]]:
    def counts(order: dict[str, Any]) -> bool:
        return order["category"] in categories and (order["at_lunch"] or not at_lunch)

    return [[order for day in samples for order in day["orders"] if counts(order)] for samples in played]


def sums(by_date: list[list[Any]], key: str) -> Any:
    return np.array([sum(order[key] for order in orders) for orders in by_date], float)


def report(played: dict[str, list[list[dict[str, Any]]]]) -> None:
    """`played` has, for each fleet and date, the sampled days."""
    rows = []
    for fleet, dates in played.items():
        days = [day for samples in dates for day in samples]
        levels = np.concatenate([day["lowest_levels"] for day in days])
        seconds = np.concatenate([day["seconds"] for day in days])
        flat = f"{np.sum(levels < 0)} of {len(levels)}, lowest {levels.min():.1%}" if len(levels) else ""
        slowest = 1000 * np.quantile(seconds, 0.99)
        speed = f"{np.mean(seconds <= 0.25):.2%} of {len(seconds):,}; 99% in {slowest:.0f} ms"
        rows.append([fleet, len(days), flat, f"{np.mean([day['travel'] for day in days]):.0f}", speed])
    print_table(["fleet", "days", "robot-days flat", "travel a day", "steps within 250 ms"], rows)

    categories = sorted({order["category"] for order in next(iter(played.values()))[0][0]["orders"]})
    rows = []
    for name, chosen in {"all": categories, **{each: [each] for each in categories}}.items():
        orders = {fleet: orders_by_date(dates, chosen) for fleet, dates in played.items()}
        counts = list(map(len, next(iter(orders.values()))))
        on_time = {fleet: sums(each, "on_time") for fleet, each in orders.items()}
        rows.append([name, sum(counts), *(ratio(each, counts) for each in on_time.values())])
        if {"batteries", "endless"} <= played.keys():
            rows[-1].append(ratio(on_time["batteries"] - on_time["endless"], counts))
    print_table(["on time, %", "orders", *played, "batteries less endless"], rows)

    rows = []
    for fleet, dates in played.items():
        for name, chosen in (("urgent", URGENT), ("STAT", URGENT[:1])):
            orders = orders_by_date(dates, chosen, at_lunch=True)
            counts, promised, on_time = (
                list(map(len, orders)),
                sums(orders, "promised"),
                sums(orders, "on_time"),
            )
            figures = (ratio(each, counts) for each in (promised, on_time, promised - on_time))
            rows.append([fleet, name, sum(counts), *figures])
    print_table(["fleet", "at lunch", "orders", "promised, %", "on time, %", "difference"], rows)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--samples", type=int, default=3, help="sampled days for each date")
    parser.add_argument("--fleets", nargs="+", choices=FLEETS, default=list(FLEETS))
    parser.add_argument(
        "--weekends", action="store_true", help="the days for tuning, in place of the weekdays"
    )
    parser.add_argument("--robot-cost", type=float, default=0.0, help="with a price, fewer robots are used")
    parser.add_argument("--policy", default="lookahead")
    parser.add_argument("--objective", default="stochastic")
    arguments = parser.parse_args()
    site, journal = Site(Path(arguments.data, "site")), Journal(arguments.journal)
    settings = {"policy": arguments.policy, "objective": arguments.objective}
    setup = f"{arguments.policy}-{arguments.robot_cost:g} {arguments.objective}"
    dates = [day for day in site.dates if (day.weekday() >= 5) == arguments.weekends]
    played: dict[str, list[list[dict[str, Any]]]] = {fleet: [[] for _ in dates] for fleet in arguments.fleets}
    for sample in range(arguments.samples):
        for index, day in enumerate(dates):
            for fleet in arguments.fleets:
                key = f"{day} {sample} {fleet} {setup}"
                played[fleet][index].append(
                    journal.once(key, play, site, day, sample, fleet, arguments.robot_cost, settings)
                )
    report(played)
