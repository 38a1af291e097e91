"""Made-up runs in which the paper is right, then wrong in one way at a time."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from wardroute.studies.reproduction import paper
from wardroute.studies.reproduction.findings import contrasts
from wardroute.studies.reproduction.findings.claims import claims_of
from wardroute.studies.reproduction.findings.verdicts import NOT_REPRODUCED, REPRODUCED, UNTOLD

STOCKS = (0.0, 0.3, 0.4, 0.6)
RIGHT = {
    "seconds": 0.2,
    "gain": lambda family, level: level / 50 if family == "C1" else 0,
    "worse_seeds": 1.01,
    "seeds": 10,
    "C1": (80, 86, 88, 92),
    "R1": (90, 80, 80, 95),
    "RC1": (90, 80, 80, 95),
    "type 2": (99, 99, 99, 99),
}


def claims_when(**changes):
    world, noise = RIGHT | changes, np.random.default_rng(0).normal
    rows = {"paper": [], "spread": [], "stock": []}
    for family, number, level in product(paper.CLASSES, range(8), (10, 50, 90)):
        day = {"class": family, "instance": f"{family}0{number}", "dynamism": level, "day_seed": 0, "seed": 0}
        cost, seconds = 1000.0 * (1 + number), world["seconds"]
        times = {"decisions": 4, "decision_seconds": 2 * seconds, "slowest_decision_seconds": seconds}
        plain = cost * (1 + world["gain"](family, level) / 100)
        for approach, total in ((paper.EIADR, plain), (paper.EIADR_TS, cost)):
            rows["paper"].append(
                day | times | {"approach": approach, "cost": total, "service_rate": 1, "robots": 1}
            )
        for seed in range(world["seeds"]):
            rows["spread"].append(day | {"seed": seed, "cost": cost * (world["worse_seeds"] if seed else 1)})
        for stock, rate in zip(STOCKS, world.get(family, world["type 2"]), strict=True):
            rows["stock"].append(day | {"safety_stock": stock, "service_rate": (rate + noise(0, 0.3)) / 100})
    records = SimpleNamespace(
        study=SimpleNamespace(experiments=rows), of=lambda name: pd.DataFrame(rows[name])
    )
    return claims_of(records)


def test_all_five_can_be_reproduced():
    claims = claims_when()
    assert [claim.verdict for claim in claims] == [REPRODUCED] * 5
    found = [[each.found.mean for each in claim.evidence] for claim in claims]
    assert found[0] == pytest.approx([100, 200])
    assert found[1] == pytest.approx([1 / 6, 0])
    assert found[2] == pytest.approx([0.5, 0.5, 0.2 / 6])
    assert found[3] == pytest.approx([0.9])
    assert found[4] == pytest.approx([12, 10, 15, 10, 15, 0, 0], abs=0.3)


@pytest.mark.parametrize(
    ("claim", "change"),
    [
        (0, {"seconds": 1.5}),
        (1, {"gain": lambda family, level: RIGHT["gain"](family, level) + 0.5}),
        (1, {"gain": lambda family, level: level if family == "C1" else 0}),
        (2, {"gain": lambda family, level: level / 50 if family == "RC1" else 0}),
        (2, {"gain": lambda family, level: (100 - level) / 50 if family == "C1" else 0}),
        (3, {"worse_seeds": 1.1}),
        (4, {"C1": (92, 88, 86, 80)}),
        (4, {"R1": (70, 80, 80, 95)}),
        (4, {"RC1": (90, 80, 80, 70)}),
        (4, {"type 2": (90, 94, 95, 99)}),
        (4, {"type 2": (99, 90, 90, 99)}),
    ],
)
def test_each_can_be_refuted_and_the_others_stand(claim, change):
    expected = [NOT_REPRODUCED if index == claim else REPRODUCED for index in range(5)]
    assert [each.verdict for each in claims_when(**change)] == expected


def test_nine_runs_say_nothing_about_ten():
    assert claims_when(seeds=9, worse_seeds=2)[3].verdict == UNTOLD


def test_the_papers_figure_weighs_each_class_by_its_instances():
    """It gains only on the 9 of C1 and the 12 of R1."""
    assert claims_when()[1].evidence[0].part.paper == pytest.approx((9 * 1.0844 + 12 * 1.2571) / 56, abs=1e-3)


def test_the_shipped_figures_give_the_averages_that_the_paper_prints():
    classes = contrasts.with_gain(paper.results_by_class())
    assert (len(classes), len(paper.results_by_instance())) == (30, 56)
    assert classes.loc[("C1", 10), "eiadr_cost_mean"] == pytest.approx(87208.92, abs=0.1)
    assert classes.loc[("C1", 10), "gain"] == pytest.approx(0.568, abs=0.001)
    assert classes.loc[("R1", 90), "gain"] == pytest.approx(6.285, abs=0.001)
