"""Seeded plans with every kind of stop, under times that a grid finds hard. They need not be legal."""

from dataclasses import replace

import numpy as np

from support.awkward import awkward_instance, with_features
from wardroute import Period, Plan, Stop

UNIX_TIME = 1.7e9


def uncertain_instance(seed, size, is_extreme=True):
    """If `is_extreme`, half have variances from 0 to very large, and services that take next to no time."""
    rng = np.random.default_rng([seed, 7])
    instance = awkward_instance(seed, size, dynamic_share=0.3)
    instance = with_features(instance, seed) if seed % 3 else instance
    if is_extreme and rng.random() < 0.5:
        variances, places = [0, 1e-12, 1e-4, 0.05, 1, 10, 400, 1e5], len(instance.locations)
        variances = rng.choice(variances, 3)
        requests = [
            replace(
                request,
                service=float(rng.choice([0, 1e-9, 1e-3, 0.1, 0.5, 3])),
                service_variance=float(rng.choice(variances)),
            )
            for request in instance.requests
        ]
        matrix = rng.choice(variances, (places, places))
        instance = replace(instance, requests=requests, travel_variances=matrix)
    instance = instance.with_parameters(distribution=("normal", "lognormal")[seed % 2])
    return later_by(instance, UNIX_TIME) if rng.random() < 0.15 else instance


def with_edges(instance, seed):
    """Periods whose edges fall among the windows: slower, quicker, without variance, and all but blocked."""
    rng, start = np.random.default_rng([seed, 9]), instance.parameters.start
    edges = start + np.sort(rng.choice(140, 4, replace=False)).astype(float)
    names, periods = [location.id for location in instance.locations], []
    for begin, end in edges.reshape(2, 2)[: rng.integers(3)]:
        factors = rng.choice([0.5, 1, 1.5, 3], instance.travel.shape)
        variances = rng.choice([0, 0.5, 4, 25], instance.travel.shape) if rng.random() < 0.7 else None
        matrices = {"travel_times": instance.travel * factors, "travel_variances": variances}
        periods.append(Period(begin, end, daily=bool(rng.random() < 0.3), **matrices))
    for _ in range(rng.integers(not periods, 3)):
        begin, some = start + float(rng.integers(100)), list(rng.choice(names, 2))
        delay = {"delay": float(rng.choice([2, 10, 1000])), "locations": some if rng.random() < 0.6 else None}
        periods.append(Period(begin, begin + float(rng.choice([3, 20, 60])), **delay))
    return replace(instance, periods=periods)


def with_charges_and_departures(instance, plan, seed):
    """Some depot stops get a `charge`, and a few stops `left_at`."""
    rng = np.random.default_rng([seed, 10])

    def changed(stop, is_first):
        if stop.request is None and rng.random() < 0.5:
            stop = replace(stop, charge=float(rng.integers(1, 15)))
        if not is_first and stop.out_at is None and rng.random() < 0.08:
            stop = replace(stop, left_at=instance.parameters.start + float(rng.integers(1, 120)))
        return stop

    routes = [[changed(stop, not position) for position, stop in enumerate(route)] for route in plan.routes]
    return replace(plan, routes=routes)


def later_by(instance, time):
    def moved(item, *names):
        return replace(item, **{key: at + time for key in names if (at := getattr(item, key)) is not None})

    requests = [
        replace(
            moved(request, "earliest", "latest", "release"),
            pickup=request.pickup and moved(request.pickup, "earliest", "latest"),
        )
        for request in instance.requests
    ]
    robots = [moved(robot, "start", "end") for robot in instance.robots]
    parameters = moved(instance.parameters, "start", "end")
    return replace(instance, requests=requests, robots=robots, parameters=parameters)


def any_plan(instance, seed, with_events=False):
    """Roughly in the order of the windows, with reloads and holds."""
    rng, start = np.random.default_rng([seed, 8]), instance.parameters.start
    ids = [robot.id for robot in instance.robots][:2]
    routes = [[Stop(None)] for _ in ids or range(rng.integers(1, 3))]
    for request in sorted(instance.requests, key=lambda request: request.earliest + 10 * rng.random()):
        route = routes[rng.integers(len(routes))]
        route += [Stop(request.id, pickup=True)] if request.pickup else []
        route += [Stop(request.id), Stop(None)] if rng.random() < 0.2 else [Stop(request.id)]

    def changed(stop):
        time = start + float(rng.integers(1, 120))
        facts = [{"hold_until": time}]
        if with_events:
            facts += [{"done_at": time}, {"overdue_at": time}, {"skipped": True}]
            facts += [{"stranded_at": instance.locations[-1].id}] if stop.pickup else []
            facts += [] if stop.request else [{"out_at": time}, {"out_at": time, "done_at": time + 9}]
        return replace(stop, **facts[rng.integers(len(facts))]) if rng.random() < 0.3 else stop

    ended = (route + [Stop(None)] * (route[-1].request is not None) for route in routes)
    return Plan([[route[0], *map(changed, route[1:])] for route in ended], robot_ids=ids or None)
