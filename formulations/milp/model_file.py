"""A PuLP model as a .lp or .mps file, whose first lines say which plans it holds."""

import logging
import os
import tempfile
from pathlib import Path
from textwrap import wrap

from pulp import LpProblem

from wardroute.model.tasks.task import Task
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole

PRUNED = (
    "is pruned: it holds an optimal plan, but not every legal one. With a constraint of your own it can be "
    "infeasible or have a wrong optimum. For that use --write-whole-model, or wardroute.milp_model in Python."
)
WHOLE = (
    "This model holds every legal plan, in the mean objective. An arrival in it can be later than the plan's "
    "real one, so test a constraint on times again on the plan."
)
# Some readers fail on a long line, even in a comment.
WIDTH = 78


def model_path(given: str | os.PathLike[str]) -> Path:
    path = Path(given)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's file name ends in .lp or .mps")
    return path


def write_pruned_model(problem: LpProblem, task: Task, path: Path) -> None:
    write_model(problem, task, path, f"This model {PRUNED}")
    logging.getLogger("wardroute").warning("The model in %s %s", path, PRUNED)


def write_model(problem: LpProblem, task: Task, path: Path, heading: str) -> None:
    is_lp = path.suffix.lower() == ".lp"
    with tempfile.TemporaryDirectory(prefix="wardroute-") as folder:  # PuLP writes only to a path.
        draft = Path(folder, "model")
        (problem.writeLP if is_lp else problem.writeMPS)(str(draft))
        first, rest = draft.read_bytes().split(b"\n", 1)
    mark = "\\" if is_lp else "*"
    lines = [*wrap(heading, WIDTH, break_on_hyphens=False), *_legend(task)]
    comments = "".join(f"{mark} {line[:WIDTH]}\n" for line in lines)
    write_whole(path, first + b"\n" + comments.encode() + rest)


def _legend(task: Task) -> list[str]:
    """Names have numbers, as an id may be any text."""
    return [
        f"Node {node} is {'the pickup of ' if stop.is_pickup else ''}request {stop.request.id!a}"
        for node, stop in enumerate(task.activities, 1)
    ]
