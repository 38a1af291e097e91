"""Documents and errors as HTTP responses."""

import json
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response

from wardroute.instances.reading.errors import did_you_mean
from wardroute.runtime.errors import (
    ConflictError,
    DayFullError,
    InfeasibleError,
    InputError,
    NoPlaceError,
    RuleError,
    StorageError,
    UnknownNameError,
    WardrouteError,
)
from wardroute.service.schemas import NewDelay, NewPickup, NewRequest, Refusal, Report

# The first that fits counts.
_STATUS = {
    UnknownNameError: 404,
    ConflictError: 409,
    NoPlaceError: 409,
    DayFullError: 429,
    RuleError: 503,  # The fault is the server's own.
    InputError: 422,
    InfeasibleError: 422,
    StorageError: 507,
    WardrouteError: 503,
}
_MEANINGS = {
    400: "The body cannot be read",
    401: "The token is missing or wrong",
    403: "It comes from a page of another site",
    404: "There is no such request, robot or delay",
    409: "It cannot happen in the day as it stands",
    413: "The body is too large",
    415: "The body is not JSON",
    422: "Bad input",
    429: "The day has reached a limit",
    503: "The policy found no answer",
    507: "The state file cannot be written",
}
REFUSALS: dict[int | str, dict[str, Any]] = {
    status: {"model": Refusal, "description": meaning} for status, meaning in _MEANINGS.items()
}
_KEYS = {*NewRequest.model_fields, *NewPickup.model_fields, *NewDelay.model_fields, *Report.model_fields}
_MOST_FAULTS = 5


def reply(document: object, status: int = 200) -> Response:
    """In ASCII, since a name may hold what UTF-8 cannot."""
    return Response(json.dumps(document, allow_nan=False), status, media_type="application/json")


def refuse(_: Request, error: Exception) -> Response:
    status = next(status for kind, status in _STATUS.items() if isinstance(error, kind))
    return reply({"detail": str(error)}, status)


def refuse_malformed(_: Request, error: Exception) -> Response:
    faults = error.errors() if isinstance(error, RequestValidationError) else ()
    return reply({"detail": "; ".join(map(_fault_in_words, faults[:_MOST_FAULTS]))}, 422)


def _fault_in_words(fault: dict[str, Any]) -> str:
    part, *keys = map(str, fault["loc"])
    if fault["type"] == "json_invalid":
        return f"the body is not valid JSON: {fault['ctx']['error']}"
    if keys == ["level"] and fault["type"] == "less_than_equal":
        return "level is a share of full, from 0 to 1; for 40% send 0.4"
    if fault["type"] == "extra_forbidden":
        return f"unknown key {'.'.join(keys)!r}{did_you_mean(keys[-1], _KEYS - {keys[-1]})}"
    return f"{'.'.join(keys) or f'the {part}'}: {fault['msg']}"
