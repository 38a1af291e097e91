"""The largest task that each compact model is built for."""

from wardroute.model.errors import InputError
from wardroute.model.task import Task

MOST_REQUESTS = {"milp": 150, "cpsat": 150, "milp-paper": 25}


class TooLargeError(InputError):
    """The model would be too large to build."""


def require_size(method: str, task: Task) -> None:
    largest = MOST_REQUESTS.get(method)
    if largest is not None and len(task.requests) > largest:
        stronger = "'milp' or " if method == "milp-paper" else ""
        raise TooLargeError(
            f"{method} builds models of up to {largest} open requests, and this has {len(task.requests)}. "
            f"Use the method {stronger}'exact' for a bound, 'search' or the policy 'lookahead' for a plan, "
            "or --first N for a smaller instance"
        )
