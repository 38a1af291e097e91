"""The public names, as `import wardroute` gives them. Later releases keep every one working."""

from wardroute.instances.fetching import fetch
from wardroute.instances.generate import generate
from wardroute.instances.loading import load
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.evaluate import Cost, evaluate, schedule
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Stop
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.period import Period
from wardroute.model.problem.request import Location, Pickup, Request
from wardroute.model.problem.robot import Robot
from wardroute.model.result import Decision, Event, Provenance, Result
from wardroute.model.solver import Policy, Solver
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task
from wardroute.model.tasks.user_rules import Rule
from wardroute.planning.live.answer import Answer
from wardroute.planning.live.dispatcher import Dispatcher
from wardroute.planning.milp_model import MilpModel, milp_model
from wardroute.planning.provenance import version
from wardroute.planning.static import solve
from wardroute.planning.whole_day import run
from wardroute.results.export import save
from wardroute.results.loading import load_result
from wardroute.results.plotting import plot
from wardroute.runtime.errors import (
    IllegalPlanError,
    InfeasibleError,
    InputError,
    SolverError,
    WardrouteError,
)
from wardroute.studies.gaps.table import gap
from wardroute.studies.reacting.reaction import Reaction, simulate_reacting
from wardroute.studies.reproduction.reproduce import Findings, reproduce
from wardroute.validate.checker.verdict import Verdict, check
from wardroute.validate.checker.violation import Violation
from wardroute.validate.simulation.days import Punctuality, Simulation, simulate
from wardroute.validate.simulation.intervals import Estimate

__version__ = version()

__all__ = [
    "Answer",
    "Budget",
    "Cost",
    "Decision",
    "Dispatcher",
    "Estimate",
    "Event",
    "Findings",
    "IllegalPlanError",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Location",
    "MilpModel",
    "Parameters",
    "Period",
    "Pickup",
    "Plan",
    "Policy",
    "Progress",
    "Provenance",
    "Punctuality",
    "Reaction",
    "Request",
    "Result",
    "Robot",
    "RobotState",
    "Rule",
    "Simulation",
    "Solver",
    "SolverError",
    "Stop",
    "Task",
    "Verdict",
    "Violation",
    "Visit",
    "WardrouteError",
    "check",
    "evaluate",
    "fetch",
    "gap",
    "generate",
    "load",
    "load_result",
    "milp_model",
    "plot",
    "reproduce",
    "run",
    "save",
    "schedule",
    "simulate",
    "simulate_reacting",
    "solve",
]
