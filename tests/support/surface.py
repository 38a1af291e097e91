"""What a user's program can lean on, as plain data. It uses only what every release offers."""

import contextlib
import dataclasses
import inspect
import io
import json

from typer.main import get_command

import wardroute
from wardroute.cli import application, main

QUICK = ("--iterations", "5")
JSON_COMMANDS = {
    "solve": ("solve", "demo-small", *QUICK),
    "solve exactly": ("solve", "demo-small", "--first", "4", "--method", "exact", *QUICK),
    "run": ("run", "demo-small", "--method", "greedy", "--policy", "eiadr", "--out", "day.json"),
    "check": ("check", "demo-small", "day.json"),
    "gap": ("gap", "demo-small", "--first", "3", "--method", "greedy", "--seeds", "1", *QUICK),
    "gap each": ("gap", "demo-small", "--first", "3", "--method", "greedy", "--seeds", "1", "--each", *QUICK),
    "simulate": ("simulate", "demo-small", "--plan", "day.json", "--samples", "10"),
    "reproduce": ("reproduce", "study.toml", "--out", "study", "--workers", "1"),
    "verify": ("reproduce", "--verify", "study", "--workers", "1"),
    "run with parcels": ("run", "demo-parcels", "--first", "12", *QUICK),
    "react": ("simulate", "demo-small", "--react", "--samples", "2", *QUICK),
}
SERVE_FLAGS = ("--reported", "--iterations", "100")


def parameters_of(function):
    """Each as [name, kind, default], with None for no default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # An exception class has no signature.
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in parameters
    ]


def _members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = {*dir(Exception), *dir(tuple)}
    for member in sorted({*dir(kind), *fields} - inherited):
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            yield f"{name}.{member}", parameters_of(value) if inspect.isfunction(value) else []


def _returned_objects():
    instance, tasks = wardroute.load("demo-small"), []

    def extra_trip(task, budget):
        tasks.append(task)
        first, *others = (robot.open_stops for robot in task.robots)
        return task.plan([[*first, None, task.pending[0].id], *others])

    prior = wardroute.solve(instance, "greedy")
    dispatcher = wardroute.Dispatcher(instance, prior, extra_trip)
    answer = dispatcher.submit(instance.dynamic_requests[0])
    verdict, simulation = (
        wardroute.check(instance, wardroute.Plan([])),
        wardroute.simulate(instance, prior.plan),
    )
    return {
        "an answer": answer,
        "a cost": prior.cost,
        "a decision": dispatcher.result().decisions[0],
        "an estimate": simulation.cost,
        "a provenance": prior.provenance,
        "a request's figures": next(iter(simulation.requests.values())),
        "a robot": tasks[0].robots[0],
        "a simulation": simulation,
        "a verdict": verdict,
        "a violation": verdict.violations[0],
        "a visit": tasks[0].robots[0].anchor,
    }


def names():
    """The parameters of every public function, class and method, and of what the functions return."""
    found = {}
    for name in wardroute.__all__:
        value = getattr(wardroute, name)
        found[name] = parameters_of(value)
        found.update(_members(name, value) if inspect.isclass(value) else ())
    for name, value in _returned_objects().items():
        found.update(_members(name, type(value)))
    return found


def flags():
    """Each command's arguments and flags, as [takes a value, may be repeated, is required]."""
    return {
        f"{command} {spelling}": [
            not getattr(each, "is_flag", False),
            each.multiple or each.nargs < 0,
            each.required,
        ]
        for command, declared in get_command(application()).commands.items()
        for each in declared.params
        for spelling in each.opts
    }


def key_paths(value, place=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, place)}
    if not isinstance(value, dict) or place.endswith((".changed", ".requests")):  # Their keys are data.
        return {place}
    return {place}.union(*(key_paths(item, f"{place}.{key}") for key, item in value.items()))


def json_keys():
    """The keys that each command prints with --json. It writes into the current folder."""
    with open("study.toml", "w") as file:
        file.write('instances = "demo-small"\nmethods = "greedy+eiadr"\nsamples = 10\n')
    found = {}
    for name, arguments in JSON_COMMANDS.items():
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
            main([*arguments, "--json"])
        found[name] = sorted(key_paths(json.loads(printed.getvalue())) - {""})
    return found


def calls_on_every_route(client):
    """Each as [method, path, body, reply], on a server of an instance with named robots."""
    calls = []

    def call(method, path, body=None):
        reply = client.request(method, path, json=body).raise_for_status().json()
        calls.append([method, path, body, reply])
        return reply

    site = call("GET", "/instance")
    start, ward = site["parameters"]["start"], site["locations"][-1]["id"]
    robot = client.get("/result").json()["robot_ids"][0]
    order = {"location": ward, "demand": 1, "earliest": start, "latest": start + 90, "service": 2}
    call("POST", "/requests", order | {"id": "gauze", "time": start + 1})
    call(
        "POST", "/requests", order | {"id": "swab", "time": start + 2, "pickup": {"location": site["depot"]}}
    )
    call("POST", "/requests", order | {"id": "spare", "time": start + 3, "earliest": start + 80})
    call("DELETE", f"/requests/spare?time={start + 4}")
    first = call("GET", f"/robots/{robot}?time={start + 4}")["stops"][0]
    report = {"request": first["request"], "pickup": first["pickup"], "time": start + 20}
    call("POST", f"/robots/{robot}/done", report)
    call("POST", f"/robots/{robot}/out", {"time": start + 21})
    call("POST", f"/robots/{robot}/back", {"time": start + 30})
    call("GET", "/health")
    call("GET", "/result")
    return calls


def routes(client):
    """Each route's parameters and the keys of its body, as {name: is required}."""
    schema = client.get("/openapi.json").json()

    def keys_of(shape, place=""):
        for option in shape.get("anyOf", ()):
            yield from keys_of(option, place)
        if "$ref" in shape:
            shape = schema["components"]["schemas"][shape["$ref"].rpartition("/")[2]]
        for key, inner in shape.get("properties", {}).items():
            yield f"{place}.{key}", key in shape.get("required", ())
            yield from keys_of(inner, f"{place}.{key}")

    found = {}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            given = {each["name"]: each["required"] for each in operation.get("parameters", ())}
            for content in operation.get("requestBody", {}).get("content", {}).values():
                given.update(keys_of(content["schema"]))
            found[f"{method.upper()} {path}"] = given
    return found
