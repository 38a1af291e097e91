"""`milp_model` against enumeration, on small awkward tasks with a random change that cuts off the optimum."""

import sys
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal, parser_for, print_table

from support.side_constraints import FURTHER, USUAL, fault

# The most stops of a task. Its length shares no factor with the numbers of scopes and of changes.
STOPS = (4, 4, 5, 4, 4, 5, 4)

if __name__ == "__main__":
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--solver", default="cbc")
    parser.add_argument("--further", action="store_true", help="the other expressions, and the objective")
    arguments = parser.parse_args()
    kinds = list(FURTHER if arguments.further else USUAL)
    journal, tried, right = Journal(arguments.journal), Counter[str](), Counter[str]()
    for seed in range(arguments.seeds):
        # Each kind gets ten seeds in a row: every scope, with and without the additions.
        kind, stops = kinds[seed // 10 % len(kinds)], STOPS[seed % len(STOPS)]
        found = journal.once(f"{kind} {seed} {arguments.solver}", fault, kind, seed, stops, arguments.solver)
        tried[kind] += 1
        right[kind] += not found
        if found:
            print(f"{kind}, seed {seed}: {found}")
    print_table(
        ["change", "tasks", "equal to enumeration"], [[kind, tried[kind], right[kind]] for kind in tried]
    )
    sys.exit(right != tried)
