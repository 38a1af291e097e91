"""Simulations as a JSON document and as rows. Later ones are compared with the first."""

from collections.abc import Mapping
from dataclasses import asdict

from wardroute.instances.reading.documents import Document, plain
from wardroute.results.tables.spreadsheets import Rows
from wardroute.validate.simulation.days import Punctuality, Simulation

FORMAT, VERSION = "wardroute-simulation", 3
_STOP_KINDS = {"requests": "delivery", "pickups": "pickup", "returns": "return"}


def _stop_kinds(simulations: Mapping[str, Simulation]) -> list[str]:
    """Version 1 has the requests alone."""
    has_others = any(each.pickups or each.returns for each in simulations.values())
    return list(_STOP_KINDS) if has_others else ["requests"]


def _version(simulations: Mapping[str, Simulation]) -> int:
    if any(
        each.categories or each.batteries or each.objective == "simulated" for each in simulations.values()
    ):
        return VERSION
    return 2 if len(_stop_kinds(simulations)) > 1 else 1


def _categories(simulation: Simulation) -> list[Document]:
    pairs = zip(simulation.categories, simulation.predicted_categories, strict=True)
    return [sampled._asdict() | {"predicted_on_time": predicted.on_time} for sampled, predicted in pairs]


def _batteries(simulation: Simulation) -> dict[int, Document]:
    return {robot: each._asdict() for robot, each in simulation.batteries.items()}


def simulations_document(simulations: Mapping[str, Simulation]) -> Document:
    first = next(iter(simulations.values()))
    plans = [
        {
            "name": name,
            "cost": each.cost._asdict(),
            "lateness_cost": each.lateness_cost._asdict(),
            "predicted": {"total": each.predicted.total, **asdict(each.predicted)},
            **({"objective": each.objective} if each.objective == "simulated" else {}),
            "quantiles": each.quantiles,
            "minus_first": None if each is first else each.minus(first)._asdict(),
            **{
                kind: {key: figures._asdict() for key, figures in getattr(each, kind).items()}
                for kind in _stop_kinds(simulations)
            },
            **({"categories": _categories(each)} if each.categories else {}),
            **({"batteries": _batteries(each)} if each.batteries else {}),
        }
        for name, each in simulations.items()
    ]
    version = _version(simulations)
    return plain({"format": FORMAT, "version": version, **asdict(first.random_numbers), "plans": plans})


def request_rows(simulations: Mapping[str, Simulation]) -> Rows:
    kinds = _stop_kinds(simulations)
    has_others = len(kinds) > 1
    rows = [
        (name, None if kind == "returns" else key, *figures, *[_STOP_KINDS[kind]] * has_others)
        for name, simulation in simulations.items()
        for kind in kinds
        for key, figures in getattr(simulation, kind).items()
    ]
    return [("plan", "request", *Punctuality._fields, *["event"] * has_others), *rows]
