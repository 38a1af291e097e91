"""What the instance and the result formats share: a version, checked keys, and a readable layout."""

import json
import math
import os
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from wardroute.instances.reading.errors import nearest, quoted
from wardroute.model.fields import whole_number
from wardroute.model.problem.parameters import Parameters
from wardroute.runtime.errors import InputError

Document = dict[str, Any]

# Alike enough that an unknown key is a slip of the pen, and not somebody's own addition.
MISSPELT = 0.8


def require_format(document: object, name: str, version: int) -> None:
    """`format` and `version` may be left out by someone who writes the file by hand."""
    head = as_object(document)
    if head.get("format", name) != name:
        raise InputError(f"the format is {quoted(head['format'])}, but {name!r} is needed here")
    found = whole_number(head.get("version", version), "version", least=1)
    if found > version:
        raise InputError(
            f"format version {found} is newer than version {version}, which this wardroute reads; "
            "upgrade wardroute"
        )


def as_object(value: object) -> Document:
    if not isinstance(value, dict):
        raise InputError(f"expected an object {{...}}, not {quoted(value)}")
    return value


def as_list(value: object, label: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{label} must be a list [...], not {quoted(value)}")
    return list(value)


def as_id(value: Any) -> Any:
    """Ids are text, but a whole number names the same thing."""
    return str(value) if type(value) is int else value


def as_flag(value: object, label: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{label} must be true or false, not {quoted(value)}")
    return value


def known_fields(value: object, required: Collection[str], optional: Collection[str] = ()) -> Document:
    """An object's known keys. An optional one that is null counts as left out."""
    given = as_object(value)
    absent = [key for key in (*required, *optional) if key not in given]
    for key in given:
        if key not in required and key not in optional and (meant := nearest(str(key), absent, MISSPELT)):
            raise InputError(f"unknown key {quoted(key)}; did you mean {meant!r}?")
    for key in required:
        if key not in given:
            raise InputError(f"{key!r} is missing")
    return {
        key: item for key, item in given.items() if key in required or (key in optional and item is not None)
    }


def parameters_from(value: object) -> Parameters:
    given = {name: item for name, item in as_object(value).items() if item is not None}
    if isinstance(given.get("distribution"), str):
        given["distribution"] = given["distribution"].strip().lower()
    return Parameters().changed(**given)


def plain(value: Any) -> Any:
    """The value in JSON's own types. JSON has no NaN or infinity, so they become null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def laid_out(document: Document) -> str:
    """JSON with a line for each key, and for each request, route or row, so that people can edit it."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        return encode(value)

    return "{\n" + ",\n".join(f"  {encode(key)}: {entry(value)}" for key, value in document.items()) + "\n}\n"
