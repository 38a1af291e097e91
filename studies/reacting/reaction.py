"""`simulate_reacting`, and what it finds as a JSON document and as rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import lru_cache

from wardroute.instances.reading.documents import Document, plain
from wardroute.instances.reading.errors import gathering_warnings
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance, has_batteries
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import Result, steps_of
from wardroute.model.solver import Policy
from wardroute.model.tasks.stages import fleet_limit, free_hindsight_task
from wardroute.model.tasks.user_rules import Rule, checked_rules
from wardroute.planning.live.day_settings import DaySettings
from wardroute.results.tables.spreadsheets import Rows
from wardroute.runtime.errors import InputError, NoPlaceError
from wardroute.studies.reacting.days import day_told, day_untold
from wardroute.studies.reacting.mishaps import Mishaps
from wardroute.studies.reacting.sampled_day import Outcome, SampledDay
from wardroute.validate.checker.verdict import require_valid
from wardroute.validate.simulation.days import OF_THE_INSTANCE, checked_random_numbers, with_distribution
from wardroute.validate.simulation.intervals import Estimate, estimate

FORMAT, VERSION = "wardroute-reaction", 2
SAMPLES = 20
ESTIMATES = ("cost", "untold_cost", "cost_saved", "lateness_cost", "untold_lateness_cost", "lateness_saved")
_BY_CATEGORY = ("on_time", "untold_on_time")
_WITH_BATTERIES = ("flat_robots", "untold_flat_robots")
_OPTIONAL = _BY_CATEGORY + _WITH_BATTERIES


@dataclass(frozen=True, kw_only=True)
class Reaction:
    """What really came about on each sampled day, in money. Each estimate has a 95% interval."""

    days: tuple[Cost, ...] = field(repr=False)
    """When the policy hears of every stop and breakdown."""
    untold_days: tuple[Cost, ...] = field(repr=False)
    """The same days, when it hears only of new requests."""
    moves: float
    """The mean number of times in a day that a request goes to another robot."""
    untold_moves: float
    on_time: Mapping[str | None, Estimate] = field(default_factory=dict, repr=False)
    """The share of each category's requests, with None for those without. Empty if none has a category."""
    untold_on_time: Mapping[str | None, Estimate] = field(default_factory=dict, repr=False)
    flat_robots: tuple[int, ...] = field(default=(), repr=False)
    """How many ran flat on each day. They go on driving. Empty if no robot has a battery."""
    untold_flat_robots: tuple[int, ...] = field(default=(), repr=False)

    @property
    def cost(self) -> Estimate:
        return estimate([day.total for day in self.days])

    @property
    def untold_cost(self) -> Estimate:
        return estimate([day.total for day in self.untold_days])

    @property
    def cost_saved(self) -> Estimate:
        """By reacting, paired day by day."""
        return estimate(
            [untold.total - told.total for told, untold in zip(self.days, self.untold_days, strict=True)]
        )

    @property
    def lateness_cost(self) -> Estimate:
        return estimate([day.lateness for day in self.days])

    @property
    def untold_lateness_cost(self) -> Estimate:
        return estimate([day.lateness for day in self.untold_days])

    @property
    def lateness_saved(self) -> Estimate:
        """By reacting, paired day by day."""
        pairs = zip(self.days, self.untold_days, strict=True)
        return estimate([untold.lateness - told.lateness for told, untold in pairs])


def simulate_reacting(
    instance: Instance,
    policy: str | Policy = "lookahead",
    *,
    objective: Objective = "stochastic",
    rules: Iterable[Rule] = (),
    prior: Plan | Result | None = None,
    samples: int = SAMPLES,
    distribution: str = OF_THE_INSTANCE,
    seed: int = 0,
    breakdowns: float = 0.0,
    repair_time: float = Mishaps.repair_time,
    stoppages: float = 0.0,
    stoppage_time: float = Mishaps.stoppage_time,
    decision_iterations: int | None = None,
    change_cost: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Reaction:
    """Sampled days on which robots report each stop and the policy answers, beside the same days untold.

    Args:
        instance: Has the day's requests, and the times' means and variances.
        policy: A policy's name, or a `Policy` of your own.
        objective: What both stages minimise: "stochastic", or "simulated" for the times that are drawn.
        rules: Your own `Rule`s. A day on which they leave a request unserved is an error.
        prior: The static plan, by default the search's.
        samples: The number of sampled days. Each takes about as long as a few calls of `run`.
        distribution: "normal" or "lognormal". By default the instance's.
        seed: Seeds the days and the policy.
        breakdowns: The mean number in a day.
        repair_time: How long a broken robot is out of service.
        stoppages: The mean number in a day. Each holds up every robot that travels, as a stuck lift does.
        stoppage_time: How long a stoppage lasts.
        decision_iterations: Of each decision.
        change_cost: What the policy pays for moving an open request to another robot.
        progress: Called with a `Progress` after each day.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"simulate_reacting takes an Instance, not {type(instance).__name__}; load reads a file"
        )
    instance = with_distribution(instance, distribution)
    random_numbers = checked_random_numbers(seed, samples, instance.parameters.distribution)
    mishaps = Mishaps(
        breakdowns=breakdowns, repair_time=repair_time, stoppages=stoppages, stoppage_time=stoppage_time
    )
    budget = Budget(seed=seed, progress=progress)
    settings = DaySettings(
        policy=policy,
        prior=prior,
        budget=budget,
        decision_iterations=decision_iterations,
        change_cost=change_cost,
        objective=objective,
        rules=checked_rules(rules),
    )
    free_hindsight_task(instance)  # Names a request that no robot can carry, before any work is done.
    static = settings.static_plan(instance)
    untold, told = (
        settings.dispatcher(instance, static, fleet_limit(instance, len(static.routes)), reported)
        for reported in (False, True)
    )
    for request in instance.dynamic_requests:
        untold.submit(request)
    planned, delays = untold.result(), lru_cache(2**14)(random_numbers.delay)
    days, untold_days, moves = [], [], 0
    for sample in range(random_numbers.samples):
        day = SampledDay(instance, delays, sample, *mishaps.drawn(instance, random_numbers.seed, sample))
        try:
            with gathering_warnings(strict=True) as warnings:
                outcome, dispatcher = day_told(day, told)
                warnings.clear()  # They are about the robots of one sampled day.
        except NoPlaceError as error:
            raise NoPlaceError(f"on sampled day {sample}, {error}") from None
        result = dispatcher.result()
        require_valid(dispatcher.instance, result, settings.rules)
        days.append(outcome)
        untold_days.append(day_untold(day, planned))
        moves += _moves(result)
        budget.report(Progress("sampled days", len(days) / samples))
    return Reaction(
        days=tuple(day.cost for day in days),
        untold_days=tuple(day.cost for day in untold_days),
        moves=moves / samples,
        untold_moves=_moves(planned),
        on_time=_shares_on_time(days),
        untold_on_time=_shares_on_time(untold_days),
        flat_robots=tuple(day.flat_robots for day in days if has_batteries(instance)),
        untold_flat_robots=tuple(day.flat_robots for day in untold_days if has_batteries(instance)),
    )


def _shares_on_time(days: Sequence[Outcome]) -> dict[str | None, Estimate]:
    return {category: estimate([day.on_time[category] for day in days]) for category in days[0].on_time}


def _moves(result: Result) -> int:
    return sum(len(step.moved or ()) for step in steps_of(result))


def reactions_document(reactions: Mapping[str, Reaction], settings: Document) -> Document:
    policies = [
        {
            "name": name,
            **{figure: getattr(each, figure)._asdict() for figure in ESTIMATES},
            **{key: value for key, value in asdict(each).items() if key not in _OPTIONAL},
            **{key: getattr(each, key) for key in _WITH_BATTERIES if each.flat_robots},
            **({"categories": _categories(each)} if each.on_time else {}),
        }
        for name, each in reactions.items()
    ]
    has_more = "objective" in settings or any(each.on_time or each.flat_robots for each in reactions.values())
    version = VERSION if has_more else 1
    return plain({"format": FORMAT, "version": version, **settings, "policies": policies})


def _categories(reaction: Reaction) -> list[Document]:
    return [
        {"category": category, **{key: getattr(reaction, key)[category]._asdict() for key in _BY_CATEGORY}}
        for category in reaction.on_time
    ]


def day_rows(reactions: Mapping[str, Reaction]) -> Rows:
    rows = [
        (name, sample, told, cost.total, *vars(cost).values(), *flat[sample : sample + 1])
        for name, each in reactions.items()
        for sample, pair in enumerate(zip(each.days, each.untold_days, strict=True))
        for told, cost, flat in zip(
            ("yes", "no"), pair, (each.flat_robots, each.untold_flat_robots), strict=True
        )
    ]
    flat_column = ["flat_robots"] * any(each.flat_robots for each in reactions.values())
    return [("policy", "day", "told", "total", *(part.name for part in fields(Cost)), *flat_column), *rows]
