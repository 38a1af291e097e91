"""What each of PuLP's solvers is told, and why some of them prove nothing. It follows PuLP 3.3's source."""

import math
from typing import Any

from wardroute.formulations.milp.solvers.outside_solver import BOUND_READERS

# PuLP drops a `gapRel` of 0 for some solvers, and has no `gapAbs` for most, so these are their own names.
NO_GAP: dict[str, dict[str, Any]] = {
    "GUROBI": {"MIPGap": 0.0, "MIPGapAbs": 0.0},
    "CPLEX_PY": {"mip.tolerances.absmipgap": 0.0},
    "COPT": {"RelGap": 0.0, "AbsGap": 0.0},
    "COPT_CMD": {"RelGap": 0.0, "AbsGap": 0.0},
    "COPT_DLL": {"RelGap": 0.0, "AbsGap": 0.0},
    # By default Xpress also prunes a node that is nearly as dear as its best solution.
    "XPRESS_PY": {"options": ["MIPABSSTOP=0", "MIPRELCUTOFF=0", "MIPADDCUTOFF=0"]},
    "GLPK_CMD": {"options": ["--mipgap", "0"]},
    "HiGHS_CMD": {"options": ["presolve=off", "mip_feasibility_tolerance=1e-8"]},
}
WHOLE_SECONDS = ("GLPK_CMD", "XPRESS", "CHOCO_CMD", "MIPCL_CMD")

_ANY_SOLUTION = "PuLP calls any solution of it optimal, even that of a stopped run"
_NO_GAP_OF_0 = "PuLP cannot set its gap to 0"
_NO_BOUND = "PuLP does not pass on its bound"
NO_PROOF = {
    **dict.fromkeys(("GUROBI_CMD", "CPLEX_CMD", "COPT_CMD", "FSCIP_CMD"), _ANY_SOLUTION),
    **dict.fromkeys(("CUOPT", "CyLP", "COINMP_DLL", "PYGLPK"), _NO_GAP_OF_0),
    **dict.fromkeys(("MOSEK", "XPRESS", "COPT_DLL", "CHOCO_CMD", "MIPCL_CMD", "SAS94", "SASCAS"), _NO_BOUND),
}


def why_no_proof(solver: str) -> str | None:
    if solver in BOUND_READERS:
        return None
    return NO_PROOF.get(solver, "wardroute does not know how exact it is, or what its statuses mean")


def outside_options(solver: str, seconds: float) -> dict[str, Any]:
    """Arguments for PuLP's class of that name."""
    options = {"gapRel": 0.0, "gapAbs": 0.0, **NO_GAP.get(solver, {})}
    if solver in BOUND_READERS and solver.endswith("_CMD"):
        options["keepFiles"] = True  # The verdict is read from them.
    if seconds == math.inf:
        return options
    if solver in WHOLE_SECONDS:
        return options | {"timeLimit": max(1, int(seconds))}  # 0 would mean no limit.
    if solver in ("COPT_CMD", "COPT_DLL"):
        return options | {"TimeLimit": seconds}
    if solver == "XPRESS_PY":  # PuLP takes a `timeLimit` for it, and never passes it on.
        return options | {"options": [*options["options"], f"TIMELIMIT={seconds}"]}
    return options | {"timeLimit": seconds}
