"""The model as a file."""

import os
import tempfile
from pathlib import Path

from pulp import LpProblem

from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole


def model_path(name: str | os.PathLike[str]) -> Path:
    if (path := Path(name)).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's file name ends in .lp or .mps")
    return path


def write_problem(problem: LpProblem, path: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="wardroute-") as folder:  # PuLP writes only to a path.
        draft = Path(folder, "model")
        (problem.writeLP if path.suffix.lower() == ".lp" else problem.writeMPS)(str(draft))
        write_whole(path, draft.read_bytes())
