"""The quantities that the paper's claims are about, one value for each day.

A `prefix` names the experiments of one reading.
"""

import numpy as np
import pandas as pd

from wardroute.studies.reproduction.findings.records import DAY, Records
from wardroute.studies.reproduction.paper import EIADR, EIADR_TS, RUNS_PER_DAY


def percent_above(cost: pd.Series, base: pd.Series) -> pd.Series:
    """Where both are 0 nothing is gained, and above a base of 0 there is no percentage."""
    return (100 * (cost - base) / base.where(base > 0)).mask(cost == base, 0.0)


def paper_days(records: Records, prefix: str = "") -> pd.DataFrame:
    """The columns of Tables 3 to 6. A seed counts only if both methods finished with it."""
    runs = records.of(f"{prefix}paper")
    plain, with_tabu = (runs[runs["approach"] == name] for name in (EIADR, EIADR_TS))
    pairs = plain.merge(with_tabu, on=[*DAY, "seed"], suffixes=("", "_ts"))
    if pairs.empty:
        return pd.DataFrame()
    days = pairs.groupby(DAY, observed=True).agg(
        eiadr_cost_mean=("cost", "mean"),
        eiadr_cost_best=("cost", "min"),
        eiadr_ts_cost_mean=("cost_ts", "mean"),
        eiadr_ts_cost_best=("cost_ts", "min"),
        eiadr_seconds_mean=("decision_seconds", "mean"),
        slowest=("slowest_decision_seconds", "max"),
        decisions=("decisions", "first"),
        service_rate=("service_rate", "mean"),
        robots=("robots", "mean"),
    )
    return with_gain(days.reset_index())


def with_gain(days: pd.DataFrame) -> pd.DataFrame:
    """The paper's ARE."""
    return days.assign(gain=percent_above(days["eiadr_cost_mean"], days["eiadr_ts_cost_mean"]))


def spread_days(records: Records, prefix: str = "") -> pd.DataFrame:
    """The days that have ten runs, with the mean and the best of their first ten."""
    runs = records.of(f"{prefix}spread")
    if runs.empty:
        return pd.DataFrame()
    costs = runs.groupby(DAY, observed=True).head(RUNS_PER_DAY).groupby(DAY, observed=True)["cost"]
    days = costs.agg(eiadr_cost_mean="mean", eiadr_cost_best="min", runs="size").reset_index()
    return with_spread(days[days["runs"] == RUNS_PER_DAY])


def with_spread(days: pd.DataFrame) -> pd.DataFrame:
    return days.assign(spread=percent_above(days["eiadr_cost_mean"], days["eiadr_cost_best"]))


def service_curves(records: Records, prefix: str = "") -> pd.DataFrame:
    """Service rates in percent: a column for each safety stock, a row for each day that has them all."""
    runs = records.of(f"{prefix}stock")
    if runs.empty:
        return pd.DataFrame()
    rates = runs.groupby([*DAY, "safety_stock"], observed=True)["service_rate"].mean()
    return 100 * rates.unstack("safety_stock").dropna()


def slope(x: pd.Series | pd.Index, y: pd.Series) -> float:
    """Of the least-squares line, and NaN if there is none."""
    return float(np.polyfit(x, y, 1)[0]) if x.nunique() > 1 else np.nan
