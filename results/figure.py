"""A plan as a figure: a timeline for each robot, and a map where there are coordinates."""

import io
import math
import warnings
from collections.abc import Callable
from dataclasses import asdict
from itertools import cycle, pairwise
from typing import Any

import matplotlib.style
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from wardroute.instances.reading.errors import warn
from wardroute.model.plans.activity import Activity, activity_at, location_of
from wardroute.model.plans.evaluate import evaluate, schedules
from wardroute.model.plans.legs import is_ordinary
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, has_batteries
from wardroute.model.problem.parameters import Objective
from wardroute.results.captions import (
    RISK_COLOURS,
    ROBOT_COLOURS,
    depots_of,
    has_map,
    risk_labels,
    risk_level,
    robot_name,
    skills_text,
    time_axis,
)
from wardroute.results.charging import shown_levels
from wardroute.results.escaping import for_matplotlib
from wardroute.results.figure_key import draw_key
from wardroute.results.figure_site import BATTERY_ROOM, SLOWED, battery_keys, draw_bands, draw_battery

INK, MUTED, TRAVEL, WINDOW = "#1d2433", "#667085", "#a9b1bf", "#cfd8e6"
WINDOW_ROWS = 8
WIDTH, MAP_HEIGHT, LEGEND_COLUMN = 12, 4.0, 1.3  # inches
MOST_NAMED_LOCATIONS, MOST_NAMED_STOPS, MOST_NAMED_LANES = 40, 25, 120
_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "xtick.color": MUTED,
    "svg.fonttype": "none",
    "svg.hashsalt": "wardroute",
    "pdf.fonttype": 42,
}
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_LEGEND_MARKS: dict[str, dict[str, Any]] = {
    "travel": {"color": TRAVEL, "linewidth": 2},
    "slowed travel": {"color": SLOWED, "linewidth": 2},
    "window and arrival": {"color": WINDOW, "linewidth": 3, "marker": "|", "markeredgecolor": INK},
    "reload": {"color": INK, "linestyle": "", "marker": "D", "markersize": 4},
    "pickup": {"color": "white", "linestyle": "", "marker": "^", "markersize": 5, "markeredgecolor": INK},
    "out of service": {"color": RISK_COLOURS[2], "linewidth": 3, "linestyle": (0, (1, 1))},
    "came during the day": {"color": INK, "linestyle": "", "marker": "v", "markersize": 3.5},
}


def figure_bytes(instance: Instance, plan: Plan, kind: str, objective: Objective) -> bytes:
    return rendered(lambda: _figure(instance, plan, objective), kind)


def rendered(draw: Callable[[], Figure], kind: str) -> bytes:
    """In our style whatever the user's settings, and the same bytes each time. `kind` is png, svg or pdf."""
    content = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        draw().savefig(content, format=kind, dpi=150, metadata=_NO_DATE[kind])
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        warn("the figure's font lacks some characters of the names; .svg and .html use the viewer's fonts")
    return content.getvalue()


def _figure(instance: Instance, plan: Plan, objective: Objective) -> Figure:
    heights = [timeline_height(instance, plan), *([MAP_HEIGHT] if has_map(instance) else [])]
    figure = Figure(figsize=(WIDTH, sum(heights) + 1.4), layout="constrained")
    grid = {"height_ratios": heights, "hspace": 0.6 / sum(heights)}
    panels = figure.subplots(len(heights), squeeze=False, gridspec_kw=grid)[:, 0]
    draw_timeline(panels[0], instance, plan, objective)
    if has_map(instance):
        draw_map(panels[1], instance, plan)
    cost = evaluate(instance, plan, objective)
    parts = " + ".join(f"{part} {money:,.0f}" for part, money in asdict(cost).items())
    sum_of_costs = f"Cost {cost.total:,.0f} = {parts}"
    if objective == "simulated":
        formula = evaluate(instance, plan).total
        sum_of_costs = f"Simulated cost {cost.total:,.0f} = {parts} (by the paper's formula {formula:,.0f})"
    figure.suptitle(
        f"{_label(instance.name, 60)}: {len(plan.served):,} of {len(instance.requests):,} requests served\n"
        f"{sum_of_costs}",
        fontsize=11,
        linespacing=1.5,
    )
    return figure


def _label(name: str, longest: int = 22) -> str:
    return for_matplotlib(name if len(name) <= longest else f"{name[: longest - 1]}…")


def _lane_name(instance: Instance, plan: Plan, robot: int) -> str:
    name, skills = _label(robot_name(plan, robot)), skills_text(instance, plan, robot)
    return f"{name}\n({_label(skills)})" if skills else name


def timeline_height(instance: Instance, plan: Plan) -> float:
    lanes = max(1, len(plan.routes) + bool(plan.rejected))
    return min(_pitch(instance) * min(0.85 * lanes, 2 + 0.4 * lanes), 40) + 0.5 + 0.3 * bool(instance.periods)


def _pitch(instance: Instance) -> float:
    """From one lane to the next."""
    return 1.1 + BATTERY_ROOM if has_batteries(instance) else 1


def draw_timeline(axes: Any, instance: Instance, plan: Plan, objective: Objective) -> None:
    timed = schedules(instance, plan, objective)
    rejected = [instance.request(name) for name in plan.rejected]
    times = [time for visits in timed for visit in visits[1:] for time in (visit.departure, visit.finish)]
    axis = time_axis(instance, times + [request.release for request in rejected])
    axes.set_xlim(axis.begin, axis.end)
    pitch, named = _pitch(instance), len(plan.served) <= MOST_NAMED_STOPS
    for lane, ((robot_id, route), visits) in enumerate(zip(robots_and_routes(plan), timed, strict=True)):
        _lane(axes, instance, pitch * lane, route[1:], visits[1:], named)
        if levels := list(filter(None, shown_levels(instance, route, visits, robot_id))):
            draw_battery(axes, pitch * lane, visits, levels)
    names = [_lane_name(instance, plan, robot) for robot in range(len(timed))]
    if rejected:
        rows = [pitch * len(names) + 0.1 * (index % 5 - 1) for index in range(len(rejected))]
        axes.hlines(
            rows, [r.earliest for r in rejected], [r.latest for r in rejected], color=WINDOW, linewidth=3
        )
        axes.plot([request.release for request in rejected], rows, "x", color=RISK_COLOURS[2], markersize=5)
        names.append("Rejected")
    every = 1 + len(names) // MOST_NAMED_LANES
    axes.set_yticks([pitch * lane for lane in range(0, len(names), every)], names[::every])
    for robot, label in zip(range(0, len(timed), every), axes.get_yticklabels(), strict=False):
        label.set(color=ROBOT_COLOURS[robot % len(ROBOT_COLOURS)], fontweight="bold")
    axes.set_xticks([time for time, _ in axis.ticks], [text for _, text in axis.ticks])
    width = (
        axes.figure.bbox.width
        / axes.figure.dpi
        / (axes.get_gridspec().ncols if axes.get_subplotspec() else 1)
    )
    top, band_keys = draw_bands(axes, instance, 0.6 - pitch, width)
    axes.set(ylim=(pitch * (max(len(names), 1) - 1) + 0.7, top), axisbelow=True)
    axes.grid(axis="x", color="#eceff4")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    keys = [
        Patch(color=colour, label=text)
        for colour, text in zip(RISK_COLOURS, risk_labels(instance), strict=True)
    ]
    stops = [stop for route in plan.routes for stop in route]
    in_use = {
        "slowed travel": any(_is_slowed(visit) for visits in timed for visit in visits),
        "pickup": any(stop.pickup for stop in stops),
        "out of service": any(stop.out_at is not None for stop in stops),
    }
    marks = [
        Line2D([], [], label=text, **style) for text, style in _LEGEND_MARKS.items() if in_use.get(text, True)
    ]
    marks += [*(battery_keys() if has_batteries(instance) else ()), *band_keys]
    columns = max(1, int(width / LEGEND_COLUMN))
    if len(keys) + len(marks) > columns:  # A column is then as wide as the widest of its labels.
        columns = max(1, int(0.8 * columns))
    layout = {"ncols": columns, "loc": "lower center", "bbox_to_anchor": (0.5, 1)}
    axes.legend(handles=[*keys, *marks], frameon=False, fontsize=9, **layout)
    draw_key(axes, instance, timed, width, pitch)


def _lane(
    axes: Any, instance: Instance, lane: float, route: Route, visits: tuple[Visit, ...], named: bool
) -> None:
    timed = list(zip(route, visits, strict=True))
    stops = [
        (visit, activity)
        for stop, visit in timed
        if not stop.skipped and (activity := activity_at(instance, stop))
    ]
    for depot, visit in timed:
        if depot.out_at is not None:
            until = axes.get_xlim()[1] if depot.done_at is None else visit.arrival
            axes.hlines(lane, depot.out_at, until, zorder=3, **_LEGEND_MARKS["out of service"])
    if not stops:
        return
    for kind in ("travel", "slowed travel"):
        if legs := [_drawn_leg(visit) for visit in visits if _is_slowed(visit) == (kind != "travel")]:
            axes.hlines([lane] * len(legs), *zip(*legs, strict=True), **_LEGEND_MARKS[kind])
    colours = [RISK_COLOURS[risk_level(instance, visit)] for visit, _ in stops]
    least = (axes.get_xlim()[1] - axes.get_xlim()[0]) / 500  # A stop that takes no time is still seen.
    spans = [(visit.arrival, max(stop.service, least)) for visit, stop in stops]
    axes.broken_barh(
        spans, (lane - 0.13, 0.26), facecolors=colours, edgecolors="white", linewidth=0.3, zorder=3
    )
    depth = min(WINDOW_ROWS, len(stops))
    rows = [lane + 0.21 + 0.4 * (index % depth) / WINDOW_ROWS for index in range(len(stops))]
    begin, end = axes.get_xlim()
    opens, closes = zip(*(_drawn_window(stop, visit, begin, end) for visit, stop in stops), strict=True)
    axes.hlines(rows, opens, closes, color=WINDOW, linewidth=1.8)
    axes.plot([visit.arrival for visit, _ in stops], rows, "|", color=INK, markersize=2.2)
    reloads = [visit.arrival for stop, visit in timed[:-1] if stop.request is None and stop.out_at is None]
    axes.plot(reloads, [lane] * len(reloads), zorder=4, **_LEGEND_MARKS["reload"])
    dynamic = [visit.arrival + stop.service / 2 for visit, stop in stops if instance.is_dynamic(stop.request)]
    axes.plot(dynamic, [lane - 0.2] * len(dynamic), **_LEGEND_MARKS["came during the day"])
    if pickups := [visit.arrival + stop.service / 2 for visit, stop in stops if visit.pickup]:
        axes.plot(pickups, [lane] * len(pickups), zorder=5, **_LEGEND_MARKS["pickup"])
    for visit, stop in stops if named else ():
        middle = visit.arrival + stop.service / 2
        axes.text(middle, lane - 0.25, _label(stop.request.id, 10), fontsize=7, ha="center", va="bottom")


def _is_slowed(visit: Visit) -> bool:
    return visit.duration > visit.travel and not is_ordinary(visit.duration, visit.travel)


def _drawn_leg(visit: Visit) -> tuple[float, float]:
    if is_ordinary(visit.duration, visit.travel):
        return visit.departure, visit.arrival
    return visit.departure, min(visit.arrival, visit.departure + visit.duration)


def _drawn_window(stop: Activity, visit: Visit, begin: float, end: float) -> tuple[float, float]:
    """An open end runs off the axis. A pickup with no limit at all has no window to draw."""
    if math.isinf(stop.earliest) and math.isinf(stop.latest):
        return visit.arrival, visit.arrival
    return begin if math.isinf(stop.earliest) else stop.earliest, end if math.isinf(
        stop.latest
    ) else stop.latest


def draw_map(axes: Any, instance: Instance, plan: Plan) -> None:
    points = {location.id: (location.x, location.y) for location in instance.locations}
    legs: list[Any] = []
    colours: list[Any] = []
    depots = sorted(depots_of(instance))
    for (robot_id, route), colour in zip(robots_and_routes(plan), cycle(ROBOT_COLOURS)):
        places = [location_of(instance, stop, robot_id) for stop in route]
        for leg in pairwise(places):
            legs.append([points[place] for place in leg])
            colours.append((colour, 0.2 if places[0] in leg else 0.75))
    axes.add_collection(LineCollection(legs, colors=colours, linewidths=1, zorder=1))
    few = len(points) <= MOST_NAMED_LOCATIONS
    axes.plot(*zip(*points.values(), strict=True), "o", color=INK, markersize=4 if few else 1.5)
    axes.plot(
        *zip(*map(points.get, depots), strict=True), "D", color=INK, markersize=8, markeredgecolor="white"
    )
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    for name in points if few else ():
        where = {
            "xytext": (0, -14 if name in depots else 7),
            "textcoords": "offset points",
            "ha": "center",
        }
        axes.annotate(_label(name), points[name], fontsize=8, bbox=backing, **where)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
