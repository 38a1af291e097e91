"""A rough guess at a job's seconds, for the estimate that comes first and for the progress bar."""

from wardroute.planning.methods import METHODS, POLICIES
from wardroute.studies.gaps.measure import BOUND_SECONDS
from wardroute.studies.reproduction.definition.settings import CERTIFIED, GAPS
from wardroute.studies.reproduction.runs.design import Job, Run

# On one core of the machine in docs/benchmarks.md.
GAP_RUN_PER_REQUEST = 0.15
CHECKING_PER_REQUEST = 4e-4
OWN_POLICY_DECISION = 0.05


def seconds_for(job: Job) -> float:
    day = job.runs[0].day
    size, dynamic = len(job.source.requests[: day.first]), day.dynamic_share(job.source)
    decisions = [_decision_seconds(run, size) for run in job.runs if run.policy]
    rest = size * (dynamic * sum(decisions) + CHECKING_PER_REQUEST * len(job.runs))
    static = {run.static for run in job.runs}
    return sum(_static_seconds(run, size, round(size * (1 - dynamic))) + 0.01 for run in static) + rest


def _decision_seconds(run: Run, size: int) -> float:
    policy = POLICIES.get(str(run.policy))
    return policy.rough_seconds(size, run.decision_iterations or 0) if policy else OWN_POLICY_DECISION


def _static_seconds(run: Run, size: int, static: int) -> float:
    if run.method == GAPS:
        return GAP_RUN_PER_REQUEST * size
    if run.method == CERTIFIED:
        return run.time_limit or BOUND_SECONDS
    if (method := METHODS.get(run.method)) is None:
        return 0.0
    runs_to_the_limit = method.exact or (method.iterations is not None and run.iterations is None)
    if run.time_limit and runs_to_the_limit:
        return run.time_limit
    return method.rough_seconds(static, run.iterations or method.default_iterations(static) or 0)


def duration_in_words(seconds: float) -> str:
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"
