"""`--rule FILE.py:NAME`: a user's rule from a Python file, which is run as a module is."""

import runpy
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from wardroute.runtime.errors import InputError

RuleFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--rule", metavar="FILE.py:NAME", help="A function that each route must keep. May be repeated."
    ),
]


def load_rules(given: Iterable[str] | None) -> list[Any]:
    files: dict[str, dict[str, Any]] = {}
    rules = []
    for text in given or ():
        path, _, name = text.rpartition(":")
        if not path or not name.isidentifier():
            raise InputError(f"--rule takes FILE.py:NAME, such as rules.py:short_trips, not {text!r}")
        if path not in files:
            files[path] = _names_in(path)
        if not callable(files[path].get(name)):
            raise InputError(f"{path} has no function {name!r}")
        rules.append(files[path][name])
    return rules


def _names_in(path: str) -> dict[str, Any]:
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file of rules")
    try:
        return runpy.run_path(path, run_name=Path(path).stem + "_rules")
    except Exception as error:
        frames = error.__traceback__
        while frames and frames.tb_frame.f_code.co_filename != path:
            frames = frames.tb_next
        report = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
        raise InputError(f"your file {path} could not be run:\n{report}") from error
