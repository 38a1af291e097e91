"""The OpenAPI schema, with what only this site can tell: its locations, its robots and its token."""

from typing import Any

from wardroute.model.problem.instance import Instance

_EXAMPLES = 3


def describe_site(schema: dict[str, Any], instance: Instance, has_token: bool) -> None:
    models = schema["components"]["schemas"]
    for name in ("NewRequest", "NewPickup"):
        models[name]["properties"]["location"]["enum"] = [location.id for location in instance.locations]
    robots = {"enum": [robot.id for robot in instance.robots]} if instance.robots else {"pattern": "^[0-9]+$"}
    requests = {"examples": [request.id for request in instance.requests[:_EXAMPLES]]}
    for path, operations in schema["paths"].items():
        for parameter in (
            each for operation in operations.values() for each in operation.get("parameters", ())
        ):
            if parameter["in"] == "path":
                parameter["schema"] |= robots if path.startswith("/robots") else requests
    if has_token:
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["security"], schema["paths"]["/health"]["get"]["security"] = [{"token": []}], []
