"""Which solver the user's name for one means, and whether it can prove anything."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

from pulp import getSolver, listSolvers

from wardroute.formulations.milp.solvers.outside_options import why_no_proof
from wardroute.runtime.errors import InputError

BUILT_IN = ("cbc", "highs")
SAME_AS_BUILT_IN = {"PULP_CBC_CMD": "cbc"}
# COIN_CMD is the user's own CBC, which needs the same care as PuLP's.
DRIVEN_DIRECTLY = (*BUILT_IN, "COIN_CMD")


def known_solver(name: str) -> str:
    """A built-in solver, or PuLP's name for one. A library comes before a command: it gives a bound."""
    wanted = str(name).upper()
    if wanted.lower() in BUILT_IN or wanted in SAME_AS_BUILT_IN:
        return SAME_AS_BUILT_IN.get(wanted, wanted.lower())
    with _printing_to_stderr():
        names = {each.upper(): each for each in listSolvers()}
        matches = [names[each] for each in (f"{wanted}_PY", wanted, f"{wanted}_CMD") if each in names]
        if found := next((each for each in matches if getSolver(each, msg=False).available()), None):
            return found
        others = [each for each in listSolvers(onlyAvailable=True) if each.upper() not in SAME_AS_BUILT_IN]
    cause = f"PuLP does not find {name!r} on this machine" if matches else f"PuLP has no solver {name!r}"
    raise InputError(f"{cause}; choose from {', '.join(dict.fromkeys([*BUILT_IN, *map(str.lower, others)]))}")


def warn_if_no_proof(solver: str) -> None:
    if solver not in DRIVEN_DIRECTLY and (reason := why_no_proof(solver)):
        logging.getLogger("wardroute").warning(
            "%s can find a plan but proves nothing, because %s. For a proof use the solver 'cbc' or 'highs'",
            *(solver, reason),
        )


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Some libraries print their licence, from Python or from C, which would spoil the output of --json."""
    with ExitStack() as undo:
        with suppress(OSError):  # A program without a console has neither stream.
            stdout = os.dup(1)
            undo.callback(os.close, stdout)
            undo.callback(os.dup2, stdout, 1)
            os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
