"""The paper's methods under other readings of its tabu search."""

from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Solver
from wardroute.model.tasks.task import Task
from wardroute.planning.methods import METHODS, POLICIES
from wardroute.studies.reproduction.runs.design import WITH_TABU, Run


def as_read(name: str, run: Run) -> str | Solver:
    """A method or a policy, under a name of its own if the run's readings change it."""
    options, suffix = dict[str, int](), ""
    if run.tabu_pairs is not None and name in WITH_TABU:
        options["pairs"], suffix = run.tabu_pairs, f"-{run.tabu_pairs}-pairs"
    if run.to_end_of_service and name == "tabu":
        options["to_end_of_service"], suffix = True, f"{suffix}-end-of-service"
    if not options:
        return name

    def changed(task: Task, budget: Budget) -> Plan:
        return (METHODS | POLICIES)[name].function(task, budget, **options)

    changed.__name__ = name + suffix
    return changed
