"""The manual's table of methods, from their records. `python -m support.method_table` prints it."""

from wardroute.model.problem.features import FEATURES
from wardroute.planning.methods import METHODS, POLICIES


def _budget(method):
    if method.iterations:
        few, many = method.default_iterations(10), method.default_iterations(100)
        return f"{many:,} iterations" + ("" if few == many else " at 100 requests")
    return f"{method.seconds:g} s" if method.seconds else "until it is proven" if method.exact else ""


def table(methods, kind):
    rows = [[kind, "is", "objectives", "stages", "most open requests", "default budget"], ["---"] * 6]
    for name, method in methods.items():
        limits = [
            ", ".join(method.objectives),
            ", ".join(map(str, method.stages)),
            str(method.most_requests or "")
            + f", of them {method.most_parcels} parcels" * bool(method.most_parcels),
        ]
        rows.append([f"`{name}`", method.summary, *limits, _budget(method)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def features_table():
    """Methods and policies that support the same are in one row."""
    groups = {}
    for kind, methods in (("methods", METHODS), ("policies", POLICIES)):
        for name, method in methods.items():
            groups.setdefault(method.features, {"methods": [], "policies": []})[kind].append(f"`{name}`")
    rows = [["methods", "policies", *(f"`{name}`" for name in FEATURES)], ["---"] * (2 + len(FEATURES))]
    for features, names in sorted(groups.items(), key=lambda group: -len(group[0])):
        rows.append(
            [*map(", ".join, names.values()), *("yes" if name in features else "no" for name in FEATURES)]
        )
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


TABLES = table(METHODS, "`--method`"), table(POLICIES, "`--policy`"), features_table()

if __name__ == "__main__":
    print(*TABLES, sep="\n")
