"""Small seeded instances that mix the cases solvers get wrong."""

from dataclasses import replace

import numpy as np

from wardroute.model.problem.features import FEATURES
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Pickup, Request
from wardroute.model.problem.robot import Robot

# Periods and batteries are mixed in by `support.sites`.
ADDITIONS = tuple(name for name in FEATURES if name not in ("periods", "batteries"))


def awkward_instance(seed, size, dynamic_share=0.0):
    """Draws forced reloads, tight fleets, cheap lateness and rejection, shared locations, legs and
    services of no time, zero variances, and asymmetric matrices without the triangle inequality."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    places = int(rng.integers(2, size + 3))
    locations = [Location(f"p{k}", *rng.integers(0, 30, 2).tolist()) for k in range(places)]
    matrix = rng.choice([0, 1, 2.5, 7, 12, 20, 45], (places, places)) if rng.random() < 0.5 else None
    start = pick(0, 0, 0, 15)
    requests = []
    for k in range(size):
        earliest = float(rng.integers(0, 90))
        dynamic = rng.random() < dynamic_share
        requests.append(
            Request(
                f"r{k}",
                f"p{rng.integers(0 if rng.random() < 0.2 else 1, places)}",
                demand=pick(0, 1, 2.5, 4, 5, 7),
                earliest=earliest,
                latest=earliest + pick(0, 5, 20, 60, 200),
                service=pick(0, 0, 3, 10),
                release=start + int(rng.integers(1, 80)) if dynamic else 0,
                priority=pick("high", "low"),
                service_variance=pick(None, None, 0, 4),
            )
        )
    certain = rng.random() < 0.15
    return Instance(
        name=f"awkward-{seed}",
        capacity=pick(10, 10, 14, 100),
        depot="p0",
        locations=locations,
        requests=requests,
        travel_times=matrix,
        travel_variances=rng.choice([0, 1, 9, 30], (places, places)) if rng.random() < 0.25 else None,
        parameters=Parameters(
            rejection_cost=pick(5, 60, 1000),
            travel_cost=pick(1, 1, 2.5, 0),
            lateness_cost=pick(0.5, 3, 100, 100),
            robot_cost=pick(0, 20, 300, 3000),
            travel_variance=0 if certain else pick(1, 10),
            service_variance=0 if certain else pick(0, 10),
            safety_stock=pick(0, 0.2, 0.3),
            max_robots=pick(None, None, 1, 2),
            start=start,
        ),
    )


def with_features(instance, seed, features=ADDITIONS):
    """Most of these `features`, mixed in: tight compartments, open pickup windows, free lateness, robots that
    cannot carry some request, start before the day or late, or are due back before they can be."""
    rng = np.random.default_rng([seed, 1])

    def pick(*values):
        return values[rng.integers(len(values))]

    chosen = [name for name in features if rng.random() < 0.8] or [pick(*features)]
    places, start = [location.id for location in instance.locations], instance.parameters.start
    requests = []
    for request in instance.requests:
        if "parcels" in chosen and rng.random() < 0.6:
            earliest = pick(None, request.earliest - 15, request.earliest + 10)
            latest = pick(None, None, (request.earliest if earliest is None else earliest) + pick(0, 10, 40))
            times = {"service": pick(0, 0, 4), "service_variance": pick(None, None, 3)}
            request = replace(
                request, pickup=Pickup(pick(*places), earliest=earliest, latest=latest, **times)
            )
        if "lateness_cost" in chosen:
            request = replace(request, lateness_cost=pick(None, None, 0, 0.7, 7, 400))
        requests.append(request)
    robots = []
    for k in range(pick(1, 2, 3, 3) if "robots" in chosen else 0):
        robot = Robot(
            f"robot {k}",
            depot=pick(None, *places),
            capacity=pick(None, 0, 4, 8, 20) if k else None,  # The first can carry anything.
            parcel_capacity=pick(None, 2.5, 5, 9) if k else None,
            cost=pick(None, 0, 15, 250),
            start=pick(None, None, start - 10, start + 25),
            end=pick(None, start + 40, start + 110) if "end" in chosen else None,
        )
        robots.append(replace(robots[-1], id=robot.id) if k and rng.random() < 0.2 else robot)
    changes = {
        "loading_time": pick(2, 9.5) if "loading_time" in chosen else 0,
        "end": start + pick(30, 70, 120) if "end" in chosen and rng.random() < 0.8 else None,
        "parcel_capacity": pick(None, 7, 8) if "parcels" in chosen else None,
    }
    robots = [robots[k] for k in rng.permutation(len(robots))]
    instance = replace(instance, requests=requests, robots=robots).with_parameters(**changes)
    return with_skills(instance, seed) if "skills" in chosen and robots else instance


def with_skills(instance, seed):
    """Skills that overlap or not, and requests that name their robot, or that no robot may serve."""
    rng = np.random.default_rng([seed, 2])

    def some(words, share):
        return [word for word in words if rng.random() < share]

    words = "clean", "dirty", "locked"
    robots = [replace(robot, skills=some(words, 0.55)) for robot in instance.robots]
    requests = []
    for request in instance.requests:
        robot = robots[rng.integers(len(robots))]
        is_any = instance.is_optional(request) and rng.random() < 0.3
        needs = some(words if is_any else robot.skills, 0.6) + some([robot.id], 0.15)
        requests.append(replace(request, needs=needs))
    return replace(instance, requests=requests, robots=robots)
