"""The time that `simulate` takes, and how far the formula's lateness is from the sampled one."""

import time

from common import parser_for, print_table

import wardroute

INSTANCES = ("C104", "R104", "RC104", "RC202")


def main() -> None:
    data = parser_for(__doc__).parse_args().data
    rows = []
    for source in ("demo", *(data / "solomon" / f"{name}.txt" for name in INSTANCES)):
        instance = wardroute.load(source, dynamism=0)
        result = wardroute.solve(instance, iterations=20_000)
        row, seconds = [instance.name, f"{result.cost.lateness:.0f}"], []
        for distribution in ("normal", "lognormal"):
            began = time.perf_counter()
            mean, low, _ = wardroute.simulate(instance, result, distribution=distribution).lateness_cost
            seconds.append(time.perf_counter() - began)
            row.append(f"{mean:.0f} ± {mean - low:.0f}")
        rows.append([*row, f"{max(seconds):.2f}"])
    print_table(["instance", "formula", "normal", "lognormal", "seconds"], rows)


if __name__ == "__main__":
    main()
