"""VRPLIB instances. As in `.sol` files, the depot is 0 and the customers count from 1."""

import math
import re
from pathlib import Path

import numpy as np

from wardroute.instances.benchmark_sets.depots import depot_notes, depot_service, never_late, vehicle_count
from wardroute.instances.benchmark_sets.vrplib_sections import Sections
from wardroute.instances.reading.documents import MISSPELT
from wardroute.instances.reading.errors import located, nearest, quoted, warn
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.problem.file_notes import FileNotes
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Request
from wardroute.runtime.errors import InputError

_SECTIONS = ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "TIME_WINDOW", "SERVICE_TIME")
_READ = (
    *(f"{name}_SECTION" for name in (*_SECTIONS, "RELEASE_TIME", "DEPOT", "VEHICLES_RELOAD_DEPOT")),
    *("DIMENSION", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
)
_OTHER_PROBLEMS = {
    r"BACKHAUL|LINEHAUL|^TYPE:.*(VRPB|SPD|MPD)": "pickups that go back to the depot",
    r"PRIZE|^TYPE:PC": "prizes for optional customers",
    r"^DISTANCE$|MAX_DISTANCE|DURATION$|MAX_DURATION": "limits on a route's length",
    r"ALLOWED_CLIENTS": "customers that only some vehicles may visit",
    r"MAX_RELOADS": "limits on reloads",
    r"GROUP_SECTION": "groups of customers",
    r"FIXED_EDGES|EDGE_DATA": "fixed or missing edges",
    r"^TYPE:(OVRP|OPEN)": "routes that do not return",
}
_IN_OTHER_FORMATS = {
    r"PICKUP|^TYPE:.*PDP": ("pickups", "Li and Lim's format"),
    r"^VEHICLES_DEPOT|^TYPE:MD": ("several depots", "Cordeau's format"),
    r"^CAPACITY_SECTION|^VEHICLES_\w*COST|^TYPE:HF": ("vehicles that differ", "a table of --robots"),
}
_WHOLE_DISTANCES = {"CEIL_2D": np.ceil, "FLOOR_2D": np.floor}
# Keys whose numbers do not change the problem. `--preset classic` uses VEHICLES.
_REMARKS = re.compile(r"^(NAME|COMMENT|VEHICLES|SCALE)$|_SECTION$|BEST|OPTIM|BKS|BOUND|SEED|VERSION|DATE")
# A triangle's cells in the order of the file. One by columns is the other one by rows, mirrored.
_TRIANGLES = {
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
}


def parse_vrplib(text: str, source: str) -> ReadDay:
    with located(source):
        file = Sections(text)
        _refuse_other_problems(file, source)
        size, depot = file.size, _depot(file)
        # Every array below has the depot first.
        order = [depot, *(node for node in range(size) if node != depot)]
        matrix, points = _distances(file, order)
        demands = file.by_node("DEMAND_SECTION", 1)[order]
        services = _services(file)[order]
        releases = _releases(file)[order]

        if "TIME_WINDOW_SECTION" in file:
            windows = file.by_node("TIME_WINDOW_SECTION", 2)[order]
            notes = depot_notes(_place(file, source, "TIME_WINDOW_SECTION"), *windows[0].tolist())
        else:
            never = never_late(releases.max(), services.sum(), size, _longest_leg(matrix, points))
            windows = _open_windows(file, never)
            notes = FileNotes()

        requests = _requests(np.hstack([demands, windows, services, releases]), order)
        if not file.has_end_mark:
            warn(f"{source}: there is no EOF line; if the file is cut off, its last sections are lost")
        _warn_of_unused_figures(file, source, demands.item(0))
        instance = Instance(
            name=(file["NAME"].value if "NAME" in file else "") or Path(source).stem,
            capacity=file.number("CAPACITY"),
            depot="0",
            locations=_locations(points, size),
            requests=requests,
            travel_times=matrix,
            parameters=Parameters(start=windows.item(0, 0)),
            file_notes=notes,
        )
    return _with_conventions(instance, file, source, services.item(0))


def _with_conventions(instance: Instance, file: Sections, source: str, service_at_depot: float) -> ReadDay:
    """With what the file's benchmark set means by it, for a preset to use."""
    has_windows = "TIME_WINDOW_SECTION" in file
    is_multi_trip = file.word("TYPE", "") == "MTVRPTWR"
    loading = doubtful_releases = None
    if "SERVICE_TIME_SECTION" in file:
        loading = depot_service(_place(file, source, "SERVICE_TIME_SECTION"), service_at_depot)
    if instance.dynamic_requests and "RELEASE_TIME_SECTION" in file and not is_multi_trip:
        doubtful_releases = _place(file, source, "RELEASE_TIME_SECTION")
    rounding = "none"
    if file.word("EDGE_WEIGHT_TYPE", "EUC_2D") == "EUC_2D" and instance.travel_times is None:
        rounding = "dimacs" if has_windows else "round"
    return ReadDay(
        instance=instance,
        source=source,
        without_deadline=frozenset(() if has_windows else (request.id for request in instance.requests)),
        has_priorities=False,
        releases="goods" if is_multi_trip else "orders",
        doubtful_releases=doubtful_releases,
        depot_service=loading,
        vehicles=vehicle_count(file.word("VEHICLES", "")),
        customary_rounding=rounding,
    )


def _distances(file: Sections, order: list[int]) -> tuple[Matrix | None, Matrix | None]:
    """The travel times, unless they are plain Euclidean ones; and the coordinates, if there are any."""
    matrix, points = _matrix(file), None
    if "NODE_COORD_SECTION" in file:
        points = file.by_node("NODE_COORD_SECTION", 2)[order]
    elif matrix is None:
        raise InputError("NODE_COORD_SECTION is missing; is the file cut off?")
    elif "DISPLAY_DATA_SECTION" in file:
        points = file.by_node("DISPLAY_DATA_SECTION", 2)[order]

    if matrix is not None:
        return matrix[np.ix_(order, order)], points
    if points is not None and (to_whole := _WHOLE_DISTANCES.get(file.word("EDGE_WEIGHT_TYPE", ""))):
        x, y = points.T
        return to_whole(np.round(np.hypot(x[:, None] - x, y[:, None] - y), 9)), points
    return None, points


def _longest_leg(matrix: Matrix | None, points: Matrix | None) -> float:
    if matrix is not None:
        return float(matrix.max())
    return math.hypot(*np.ptp(np.asarray(points), axis=0))


def _services(file: Sections) -> Matrix:
    if "SERVICE_TIME_SECTION" in file:
        return file.by_node("SERVICE_TIME_SECTION", 1)
    return np.full((file.size, 1), file.number("SERVICE_TIME") if "SERVICE_TIME" in file else 0.0)


def _releases(file: Sections) -> Matrix:
    if "RELEASE_TIME_SECTION" in file:
        return file.by_node("RELEASE_TIME_SECTION", 1)
    return np.zeros((file.size, 1))


def _open_windows(file: Sections, never: float) -> Matrix:
    if "TW" in file.word("TYPE", ""):
        raise InputError("TYPE has time windows, but no TIME_WINDOW_SECTION; is the file cut off?")
    return np.tile([0.0, never], (file.size, 1))


def _requests(rows: Matrix, order: list[int]) -> list[Request]:
    requests = []
    for node, row in enumerate(rows.tolist()[1:], 1):
        with located(f"node {order[node] + 1}"):
            values = dict(zip(("demand", "earliest", "latest", "service", "release"), row, strict=True))
            requests.append(Request(str(node), str(node), **values))
    return requests


def _locations(points: Matrix | None, size: int) -> list[Location]:
    if points is None:
        return [Location(str(node)) for node in range(size)]
    return [Location(str(node), x, y) for node, (x, y) in enumerate(points)]


def _place(file: Sections, source: str, key: str) -> str:
    return f"{source}: line {file[key].line}: {key}"


def _warn_of_unused_figures(file: Sections, source: str, depot_demand: float) -> None:
    if depot_demand:
        warn(
            f"{_place(file, source, 'DEMAND_SECTION')}: the depot's demand of {depot_demand:g} is not "
            "delivered; if that node is a customer, name the depot in DEPOT_SECTION"
        )
    for key, entry in file.entries.items():
        if key == "SCALE" and entry.value != "1":
            warn(
                f"{_place(file, source, key)} {quoted(entry.value)} is not applied, so distances are in the "
                "coordinates' unit. LKH-3 multiplies them by it; for that reading, multiply the coordinates"
            )
        elif key not in _READ and re.fullmatch(r"[-\d.,]+", entry.value) and not _REMARKS.search(key):
            warn(
                f"{_place(file, source, key)} {quoted(entry.value)} is not used; delete the line to confirm "
                "it"
            )


def _refuse_other_problems(file: Sections, source: str) -> None:
    absent = [key for key in _READ if key not in file]
    for key, entry in file.entries.items():
        label = f"TYPE:{entry.value.upper()[:40]}" if key == "TYPE" else key
        for pattern, feature in _OTHER_PROBLEMS.items():
            if re.search(pattern, label):
                raise InputError(
                    f"line {entry.line}: {quoted(label)}: {feature} are not part of this problem"
                )
        for pattern, (feature, other) in _IN_OTHER_FORMATS.items():
            if re.search(pattern, label):
                raise InputError(f"line {entry.line}: {quoted(label)}: {_not_read(feature, other)}")
        if key not in _READ and (meant := nearest(key, absent, MISSPELT + 0.1)):
            raise InputError(f"line {entry.line}: unknown key {key}; did you mean {meant}?")
        if key not in _READ and key.endswith("_SECTION"):
            warn(f"{source}: line {entry.line}: ignoring {quoted(key)}")


def _not_read(feature: str, other: str) -> str:
    return f"{feature} are not read from a VRPLIB file; use instance JSON or {other}"


def _depot(file: Sections) -> int:
    if "DEPOT_SECTION" not in file:
        return 0
    place = f"line {file['DEPOT_SECTION'].line}: DEPOT_SECTION"
    depots = [node for _, values in file.rows("DEPOT_SECTION") for node in values.tolist() if node != -1]
    if len(depots) > 1:
        raise InputError(f"{place}: {_not_read('several depots', 'a table of --robots')}")
    first = min((values[0] for _, values in file.rows("DEMAND_SECTION")), default=1)
    if not depots or depots[0] - first not in range(file.size):
        raise InputError(f"{place} names none of the {file.size} nodes; is the file cut off?")
    return int(depots[0] - first)


def _matrix(file: Sections) -> Matrix | None:
    given = "EDGE_WEIGHT_SECTION" in file
    kind = file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if given else "EUC_2D")
    if kind in ("EUC_2D", "EXACT_2D", *_WHOLE_DISTANCES) and not given:
        return None
    if kind != "EXPLICIT" and not given:
        raise InputError(
            f"line {file['EDGE_WEIGHT_TYPE'].line}: EDGE_WEIGHT_TYPE {quoted(kind)} is not supported; "
            "use EUC_2D, CEIL_2D, FLOOR_2D, or EXPLICIT with a matrix"
        )
    size, layout = file.size, file.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    place = f"line {file['EDGE_WEIGHT_SECTION'].line}: EDGE_WEIGHT_SECTION"
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise InputError(f"{place}: EDGE_WEIGHT_FORMAT {quoted(layout)} is not supported")
    values = np.concatenate([np.empty(0), *(row for _, row in file.rows("EDGE_WEIGHT_SECTION"))])
    cells, offset = _TRIANGLES.get(layout, (None, 0))
    expected = size * size if cells is None else size * (size + 1) // 2 - abs(offset) * size
    if len(values) != expected:
        raise InputError(f"{place} has {len(values)} values, but a {layout} of {size} nodes has {expected}")
    if cells is None:
        return values.reshape(size, size)
    matrix = np.zeros((size, size))
    rows, columns = cells(size, offset)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix
