"""The paper's own figures, and the day of its Table 7. data/CREDITS.txt says where they come from."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wardroute.instances.generate.days import make_day
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

DATA = Path(__file__).parent / "data"
CITATION = (
    "Cheng, Zhao, Yuan and Wu, “A Quick Response Algorithm for Dynamic Autonomous Mobile Robot "
    "Routing Problem with Time Windows”"
)
CLASSES = ("C1", "R1", "RC1", "C2", "R2", "RC2")
TYPE_2 = CLASSES[3:]
EIADR, EIADR_TS = "tabu+eiadr", "tabu+eiadr-tabu-last"
RUNS_PER_DAY = 10
# The name of Table 7's day, and of the method that takes the table's static plan as it stands.
CASE_INSTANCE, CASE_METHOD = "RC202-table-7", "table-7"


def table_7() -> dict[str, Any]:
    return json.loads((DATA / "paper-table-7.json").read_text(encoding="ascii"))


def case_plan() -> Plan:
    return Plan.from_ids(table_7()["static_routes"])


def case_day(rc202: Instance) -> Instance:
    """RC202 with the paper's ten dynamic requests. Their releases and priorities are drawn by our rule."""
    dynamic = set(table_7()["dynamic"])
    drawn = make_day(rc202.with_requests(each for each in rc202.requests if each.id in dynamic), 100)
    requests = [drawn.request(each.id) if each.id in dynamic else each for each in rc202.requests]
    return replace(rc202, name=CASE_INSTANCE, requests=requests)


def results_by_instance() -> "pd.DataFrame":
    """Tables 3 and 4, indexed by instance and dynamism."""
    import pandas as pd

    return pd.read_csv(DATA / "paper-tables-3-4.csv", index_col=["instance", "dynamism"])


def results_by_class() -> "pd.DataFrame":
    """Tables 5 and 6, with the class averages of Tables 3 and 4, indexed by class and dynamism."""
    import pandas as pd

    lowest = results_by_instance().reset_index()
    lowest["class"] = lowest.pop("instance").str[:-2]
    others = pd.read_csv(DATA / "paper-tables-5-6.csv")
    return pd.concat([lowest, others]).groupby(["class", "dynamism"]).mean()
