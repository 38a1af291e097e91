"""Runs HiGHS on a model file, in a process of its own, which can be stopped.

    python highs_solver.py MODEL.mps REPORT.jsonl CUTOFF

In a long LP, HiGHS calls no callback by which it could be stopped. So it is killed instead, and writes a
line for each better solution and bound as it goes. It is a script, and imports nothing of wardroute.
"""

import json
import math
import sys
from collections.abc import Callable, Iterable
from typing import Any

import highspy

OPTIONS: dict[str, float | str] = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "presolve": "off",  # With so fine a tolerance it can remove the optimum.
}


def solve(model: str, cutoff: float, tell: Callable[[dict[str, Any]], None]) -> None:
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(model) == highspy.HighsStatus.kError:
        sys.exit("it cannot read the model")
    for option, value in (OPTIONS | {"objective_bound": cutoff}).items():
        highs.setOptionValue(option, value)
    columns, best_bound = highs.getLp().col_names_, -math.inf

    def tell_values(values: Iterable[float]) -> None:
        tell({"values": {name: float(value) for name, value in zip(columns, values, strict=True) if value}})

    def tell_better_bound(event: Any) -> None:
        nonlocal best_bound
        if best_bound < event.data_out.mip_dual_bound < math.inf:
            best_bound = event.data_out.mip_dual_bound
            tell({"bound": best_bound})

    highs.cbMipImprovingSolution += lambda event: tell_values(event.data_out.mip_solution)
    highs.cbMipInterrupt += tell_better_bound
    highs.run()
    status, states = highs.getModelStatus(), highspy.HighsModelStatus
    if status in (states.kInfeasible, states.kObjectiveBound):
        tell({"bound": math.inf})
    elif status == states.kOptimal:
        tell_values(highs.getSolution().col_value)
        tell({"bound": highs.getInfo().mip_dual_bound})
    else:
        sys.exit(highs.modelStatusToString(status))


if __name__ == "__main__":
    model, report, cutoff = sys.argv[1:]
    with open(report, "w") as lines:
        solve(model, float(cutoff), lambda news: print(json.dumps(news), file=lines, flush=True))
