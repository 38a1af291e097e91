"""What an instance may use beyond the paper's problem. A method is never given one that it lacks."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The command line reads FEATURES before it has any use for NumPy.
    from wardroute.model.problem.instance import Instance

# By name, in the words of a message.
FEATURES = {
    "parcels": "parcels (requests with a pickup)",
    "robots": "a list of robots",
    "loading_time": "a loading time",
    "end": "a closing time (end)",
    "lateness_cost": "a request's own lateness_cost",
    "skills": "skills (requests with needs)",
    "periods": "periods (busy hours and delays)",
    "batteries": "batteries",
}


def features_of(instance: "Instance") -> frozenset[str]:
    parameters, requests = instance.parameters, instance.requests
    in_use = {
        "parcels": any(request.pickup is not None for request in requests),
        "robots": bool(instance.robots),
        "loading_time": parameters.loading_time > 0,
        "end": parameters.end is not None or any(robot.end is not None for robot in instance.robots),
        "lateness_cost": any(request.lateness_cost is not None for request in requests),
        "skills": any(request.needs for request in requests),
        "periods": bool(instance.periods),
        "batteries": parameters.battery is not None or any(robot.battery for robot in instance.robots),
    }
    return frozenset(name for name in FEATURES if in_use[name])
