"""The rule of skills."""

from collections.abc import Iterator

from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request
from wardroute.validate.checker.pricing import own
from wardroute.validate.checker.violation import Violation


def lacking_skills(instance: Instance, robot_id: str | None, request: Request) -> list[str]:
    return [
        word
        for word in request.needs
        if word != robot_id and word not in own(instance, robot_id, "skills", ())
    ]


def skill_rules(instance: Instance, robot: str, robot_id: str | None, route: Route) -> Iterator[Violation]:
    """A robot goes only to requests whose needs it has. `robot` is for messages."""
    for name in dict.fromkeys(stop.request for stop in route):
        if name is None or not instance.has_request(name):
            continue
        if lacking := lacking_skills(instance, robot_id, instance.request(name)):
            words = " and ".join(map(repr, lacking))
            yield Violation("missing-skill", f"{robot} serves {name!r}, but lacks {words}")
