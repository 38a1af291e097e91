"""The paper's claims, each as quantities with limits. The paper has words where these have numbers."""

import numpy as np
import pandas as pd

from wardroute.studies.reproduction.findings import contrasts
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.findings.verdicts import Claim, Part, judge
from wardroute.studies.reproduction.paper import TYPE_2, results_by_class, results_by_instance

ABOUT_A_SECOND = 1.0
ALMOST_NOTHING, NOTHING, CLOSE = 2.0, 0.1, 5.0  # percent of the cost
HARDLY = 2.0  # points of service rate
DIP = (0.3, 0.4)
SHORT_NAMES = ("Speed", "Little gain", "Where it gains", "Runs are close", "Safety stock")


def claims_of(records: Records) -> list[Claim]:
    """No claims for a study that has none of the paper's experiments."""
    if not records.study.experiments.keys() & {"paper", "spread", "stock"}:
        return []
    return judged(records)


def judged(records: Records, prefix: str = "") -> list[Claim]:
    days, spread = contrasts.paper_days(records, prefix), contrasts.spread_days(records, prefix)
    paper = _papers_days()
    days = days.reindex(
        columns=["class", "instance", "dynamism", "gain", "slowest", "decisions", "eiadr_seconds_mean"]
    )
    close = Part(
        "The mean of ten runs, above their best",
        "%",
        spread.get("spread", []),
        below=CLOSE,
        paper=paper["spread"].mean(),
    )
    return [
        judge("EIADR answers a request in about a second or less.", _speed(days, paper)),
        judge("Tabu search afterwards gains almost nothing, and nothing on type 2.", _gain(days, paper)),
        judge("The gain is greatest on clustered instances, and grows with dynamism.", _trend(days, paper)),
        judge("The best and the mean of ten runs are close.", [close]),
        judge(
            "Safety stock raises the service rate on C1, gives a minimum near 0.3 to 0.4 on R1 and RC1, "
            "and hardly matters on type 2.",
            _stock(contrasts.service_curves(records, prefix)),
        ),
    ]


def _papers_days() -> pd.DataFrame:
    """Each instance has its class's averages, so that a class weighs as much as it does among our days."""
    names = results_by_instance().index.get_level_values("instance")
    classes = contrasts.with_spread(contrasts.with_gain(results_by_class())).reset_index()
    return pd.DataFrame({"instance": names, "class": names.str[:-2]}).merge(classes, on="class")


def _among(days: pd.DataFrame, *classes: str) -> pd.Series:
    return days.loc[days["class"].isin(classes), "gain"]


def _speed(days: pd.DataFrame, paper: pd.DataFrame) -> list[Part]:
    limit, ours = 1000 * ABOUT_A_SECOND, days["eiadr_seconds_mean"] / days["decisions"]
    theirs = paper["eiadr_seconds_mean"] / paper["dynamism"]  # Of 100 requests, so a percent is a request.
    return [
        Part("A day's mean answer", "ms", 1000 * ours, below=limit, paper=1000 * theirs.mean()),
        Part("A day's slowest answer", "ms", 1000 * days["slowest"], below=limit),
    ]


def _gain(days: pd.DataFrame, paper: pd.DataFrame) -> list[Part]:
    return [
        Part("The gain on all days", "%", days["gain"], below=ALMOST_NOTHING, paper=paper["gain"].mean()),
        Part(
            "The gain on type 2",
            "%",
            _among(days, *TYPE_2),
            below=NOTHING,
            paper=_among(paper, *TYPE_2).mean(),
        ),
    ]


def _trend(days: pd.DataFrame, paper: pd.DataFrame) -> list[Part]:
    def slopes(frame: pd.DataFrame) -> list[float]:
        groups = frame.dropna(subset="gain").groupby("instance", observed=True)
        return [10 * contrasts.slope(each["dynamism"], each["gain"]) for _, each in groups]

    parts = [
        Part(
            f"The gain on C, less that on {kind}",
            "points",
            _among(days, "C1", "C2"),
            against=_among(days, f"{kind}1", f"{kind}2"),
            above=0,
            paper=_among(paper, "C1", "C2").mean() - _among(paper, f"{kind}1", f"{kind}2").mean(),
        )
        for kind in ("R", "RC")
    ]
    what, theirs = "An instance's gain, for 10% more dynamism", float(np.mean(slopes(paper)))
    return [*parts, Part(what, "points", slopes(days), above=0, paper=theirs, counts="instance")]


def _stock(curves: pd.DataFrame) -> list[Part]:
    def of(*classes: str) -> pd.DataFrame:
        return curves if curves.empty else curves[curves.index.get_level_values("class").isin(classes)]

    def rise(rates: pd.DataFrame) -> list[float]:
        """Along each day's fitted line."""
        stocks = rates.columns
        return [contrasts.slope(stocks, day) * np.ptp(stocks) for _, day in rates.iterrows()]

    def above_dip(rates: pd.DataFrame, *ends: int) -> pd.Series:
        dip = [stock for stock in rates.columns if DIP[0] <= stock <= DIP[1]]
        if not dip or rates.columns[0] in dip or rates.columns[-1] in dip:
            return pd.Series([], dtype=float)
        return rates.iloc[:, list(ends)].mean(axis=1) - rates[dip].mean(axis=1)

    dips = [
        Part(
            f"{name}: the {end} stock against 0.3 to 0.4",
            "points",
            above_dip(of(name), at),
            above=0,
        )
        for name in ("R1", "RC1")
        for end, at in (("lowest", 0), ("highest", -1))
    ]
    type_2 = {
        "the rise over all stocks": rise(of(*TYPE_2)),
        "both ends against 0.3 to 0.4": above_dip(of(*TYPE_2), 0, -1),
    }
    return [
        Part("C1: the rise over all stocks", "points", rise(of("C1")), above=0),
        *dips,
        *(
            Part(f"Type 2: {what}", "points", each, above=-HARDLY, below=HARDLY)
            for what, each in type_2.items()
        ),
    ]
