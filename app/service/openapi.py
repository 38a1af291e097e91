"""The OpenAPI schema, with what only this site can tell: its locations, robots, skills and token."""

from typing import Any

from wardroute.model.categories import categories_of
from wardroute.model.problem.instance import Instance
from wardroute.service.needs import words_on_offer

_EXAMPLES = 3


def describe_site(schema: dict[str, Any], instance: Instance, has_token: bool) -> None:
    models = schema["components"]["schemas"]
    locations = [location.id for location in instance.locations]
    for name in ("NewRequest", "NewPickup"):
        models[name]["properties"]["location"]["enum"] = locations
    models["NewDelay"]["properties"]["locations"]["anyOf"][0]["items"]["enum"] = locations
    _describe_words(models["NewRequest"]["properties"], instance)
    robots = {"enum": [robot.id for robot in instance.robots]} if instance.robots else {"pattern": "^[0-9]+$"}
    requests = {"examples": [request.id for request in instance.requests[:_EXAMPLES]]}
    for path, operations in schema["paths"].items():
        for parameter in (
            each for operation in operations.values() for each in operation.get("parameters", ())
        ):
            if parameter["in"] == "path" and not path.startswith("/periods"):
                parameter["schema"] |= robots if path.startswith("/robots") else requests
    if has_token:
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["security"], schema["paths"]["/health"]["get"]["security"] = [{"token": []}], []


def _describe_words(fields: dict[str, Any], instance: Instance) -> None:
    needs, _null = fields["needs"]["anyOf"]
    if instance.robots:
        needs["items"]["enum"] = words_on_offer(instance)
    else:
        needs["maxItems"] = 0
    if categories := categories_of(instance):
        fields["category"]["examples"] = categories
