"""What an order may ask of the fleet."""

from wardroute.model.problem.instance import Instance, robot_skills
from wardroute.model.problem.request import Request
from wardroute.model.problem.skills import why_unmet
from wardroute.runtime.errors import InputError


def words_on_offer(instance: Instance) -> list[str]:
    skills = sorted({word for robot in instance.robots for word in robot.skills})
    return list(dict.fromkeys([*skills, *(robot.id for robot in instance.robots)]))


def require_known_needs(instance: Instance, request: Request) -> None:
    """Whatever the priority: a rejection would not tell the client that it has misspelt a word."""
    if request.needs and instance.robots and not set(request.needs) <= set(words_on_offer(instance)):
        cause = why_unmet(request.needs, [robot_skills(instance, robot.id) for robot in instance.robots])
        raise InputError(f"request {request.id!r}: needs: {cause}")
