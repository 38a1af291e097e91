"""Solving a model of `milp_model`, and what its result may claim."""

import math
from dataclasses import replace

from wardroute.formulations.first_plan import first_plan
from wardroute.formulations.milp.solvers.solver_names import known_solver, warn_if_no_proof
from wardroute.formulations.milp.whole.variant import Variant
from wardroute.formulations.milp.whole.variant_proof import Candidate, VariantProof
from wardroute.formulations.milp.whole.whole_model import WholeModel
from wardroute.formulations.scaling import time_unit
from wardroute.instances.reading.errors import listed, note
from wardroute.instances.warnings.collect import warnings_with
from wardroute.model.budget import Budget
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.model.solver import Status
from wardroute.model.tasks.legality import is_legal
from wardroute.planning.bounds.stopped_runs import STOPPED, ran_out
from wardroute.planning.bounds.warm_starts import warm_starts
from wardroute.planning.provenance import finished, provenance_of
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import IllegalPlanError, InfeasibleError, SolverError
from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt
from wardroute.validate.checker.verdict import check

LIKELIER = (
    "If each constraint is about one robot's route, write it as a rule: "
    "the method 'milp-routes' is likelier to finish."
)
EXACT_TIMES = "milp_model(..., exact_times=True) holds the model to the real times"
WIDE_NUMBERS = (
    "the model's numbers span too many digits for a solver's bound to be trusted. "
    "Look for a blocked leg, or a large constant in a constraint"
)
# A decision's plan is only a part of a day, so the checker can judge no more than its figures.
RULES_OF_FIGURES = ("stated-cost", "bound")


def solve_variant(
    model: WholeModel, instance: Instance | None, budget: Budget, solver: str | None, *, hindsight: bool
) -> Result:
    """`instance` is None if the user gave the task."""
    task, timer = model.task, Timer(budget.time_limit)
    known = known_solver(solver or "cbc")
    warn_if_no_proof(known)
    for variable in model.problem.variables():
        variable.varValue = None
    with stopping_on_interrupt():
        plans = [plan for plan in warm_starts(task, budget.within(timer)) if is_legal(task, plan)]
        start = plans[0] if plans else first_plan(task, timer)
        proof = VariantProof(Variant(model, time_unit(task, start)), start, known, timer)
        proof.run()
        best = _best_or_error(proof)
        _note_why_unproven(proof)
        options = {"solver": solver, "hindsight": hindsight, "exact_times": model.exact_times}
        options = {name: value for name, value in options.items() if value}
        site = instance or task.instance
        record = provenance_of(site, "milp_model", budget, options=options | _changes(proof))
        result = replace(_claims(proof, best), cost=evaluate(site, best.plan), provenance=record)
        task.verify(best.plan)
        for rule, message in check(site, result).violations:
            if instance is not None or rule in RULES_OF_FIGURES:
                raise IllegalPlanError(f"the result fails its check: {message}")
        for variable, value in best.values.items():
            variable.varValue = value
        return replace(result, warnings=warnings_with(site, best.plan), provenance=finished(record, timer))


def _best_or_error(proof: VariantProof) -> Candidate:
    if proof.has_failed:
        raise IllegalPlanError(
            f"at its real times the solver's plan breaks {listed(list(map(repr, proof.failure.broken)))}. "
            f"A robot in the model may idle, and a real one does not; {EXACT_TIMES}"
        )
    if proof.best is not None:
        return proof.best
    constraints = _constraints_in_words(proof.variant.model)
    if proof.bound == math.inf:
        raise InfeasibleError(f"the model is infeasible: no legal plan keeps {constraints}")
    message = f"no plan that keeps {constraints} was found, though there may be one"
    if interrupted():
        raise SolverError(f"{message}: the run was interrupted")
    if ran_out(proof.timer):
        raise SolverError(f"{message}: the run stopped at its time limit. {LIKELIER}")
    raise SolverError(f"{message}; try another solver" if proof.is_sound else f"{message}: {WIDE_NUMBERS}")


def _constraints_in_words(model: WholeModel) -> str:
    rows = model.users_constraints()
    names = [repr(row.name) for row in rows if row.name]
    parts = [listed(names)] if names else []
    if unnamed := len(rows) - len(names):
        parts.append(f"{unnamed:,} without a name")
    return f"your constraints ({', and '.join(parts)})" if rows else "your changes"


def _note_why_unproven(proof: VariantProof) -> None:
    variant = proof.variant
    if proof.is_optimal or interrupted():
        return
    if ran_out(proof.timer):
        note(f"milp_model {STOPPED}. {LIKELIER}")
    elif not proof.is_sound:
        note(f"The plan is not proven optimal: {WIDE_NUMBERS}.")
    elif variant.has_own_objective and not variant.model.exact_times:
        note(f"The plan is not proven optimal. If your objective rewards a later arrival, {EXACT_TIMES}.")


def _claims(proof: VariantProof, best: Candidate) -> Result:
    """`objective` is the plan's mean cost whatever was minimised, so that `check` can price it again.

    The bound is as far below it as the solver's is below the user's objective. So it holds for every plan
    that keeps the constraints and is no worse in the added terms.
    """
    cost = proof.variant.task.cost(best.plan)
    bound = cost if proof.is_optimal else max(0.0, cost - (best.value - proof.bound))
    status: Status = "optimal" if proof.is_optimal else "feasible"
    return Result(plan=best.plan, status=status, objective_kind="mean", objective=cost, bound=bound)


def _changes(proof: VariantProof) -> dict[str, object]:
    """A stored result says that its status and bound are those of a variant."""
    changes: dict[str, object] = {"own_constraints": len(proof.variant.model.users_constraints())}
    if proof.variant.has_own_objective:
        changes["own_objective"] = proof.value
        if proof.bound > -math.inf:
            changes["own_bound"] = proof.bound
    return changes
