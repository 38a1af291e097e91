"""The public names, as `import wardroute` gives them. Later releases keep every one working."""

from wardroute.instances.fetching import fetch
from wardroute.instances.generate import generate
from wardroute.instances.loading import load, load_result
from wardroute.model.budget import Budget
from wardroute.model.errors import IllegalPlanError, InfeasibleError, InputError, SolverError, WardrouteError
from wardroute.model.evaluate import evaluate, schedule
from wardroute.model.instance import Instance
from wardroute.model.parameters import Parameters
from wardroute.model.plan import Plan, Stop
from wardroute.model.request import Location, Request
from wardroute.model.result import Result
from wardroute.model.solver import Policy, Solver
from wardroute.model.task import Task
from wardroute.validate.checker.verdict import check
from wardroute.validate.gaps.table import gap
from wardroute.validate.reports.export import save
from wardroute.validate.runs.dispatcher import Dispatcher
from wardroute.validate.runs.provenance import version
from wardroute.validate.runs.static import solve
from wardroute.validate.runs.whole_day import run
from wardroute.validate.simulation.days import simulate
from wardroute.validate.study.reproduce import reproduce

__version__ = version()

__all__ = [
    "Budget",
    "Dispatcher",
    "IllegalPlanError",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Location",
    "Parameters",
    "Plan",
    "Policy",
    "Request",
    "Result",
    "Solver",
    "SolverError",
    "Stop",
    "Task",
    "WardrouteError",
    "check",
    "evaluate",
    "fetch",
    "gap",
    "generate",
    "load",
    "load_result",
    "reproduce",
    "run",
    "save",
    "schedule",
    "simulate",
    "solve",
]
