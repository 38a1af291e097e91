"""Busy hours and batteries on a figure's timeline."""

from collections.abc import Sequence
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance
from wardroute.results.busy_hours import bands
from wardroute.results.captions import RISK_COLOURS
from wardroute.results.charging import ShownLevel, level_curve, percent_text
from wardroute.results.escaping import for_matplotlib

BATTERY, CHARGING, SLOWED = "#2f8a41", "#8fcf4c", "#a8570f"
_BANDS = {
    "slower": ("#e8892b", "busy hours"),
    "quicker": ("#3b8fd4", "quiet hours"),
    "delay": ("#8f5bd0", "delay"),
}
# In lanes: a row of the bands' labels; and how far above a lane's middle its battery is empty, and full.
_LABEL_ROW, _EMPTY, _FULL = 0.2, 0.42, 0.82
_MOST_LABEL_ROWS, _CHARACTERS_AN_INCH = 4, 15
BATTERY_ROOM = _FULL - _EMPTY


def draw_bands(axes: Any, instance: Instance, top: float, width: float) -> tuple[float, list[Any]]:
    """Their labels go above `top`, on an axis of `width` inches. Returns the new top and legend keys."""
    begin, end = axes.get_xlim()
    shown = bands(instance, instance.periods, begin, end)
    rows = min(_MOST_LABEL_ROWS, max((band.row + 1 for band in shown), default=0))
    for band in shown:
        axes.axvspan(band.start, band.end, color=_BANDS[band.kind][0], alpha=0.11, linewidth=0, zorder=0)
        room = int(_CHARACTERS_AN_INCH * width * (band.end - band.start) / (end - begin))
        if band.row < rows and room > 3:
            label = band.label if len(band.label) <= room else f"{band.label[: room - 1]}…"
            where = (band.start + band.end) / 2, top - _LABEL_ROW * (rows - band.row - 0.5)
            axes.text(*where, for_matplotlib(label), fontsize=7.5, ha="center", va="center")
    kinds = {band.kind for band in shown}
    keys = [
        Patch(color=tint, alpha=0.25, label=text) for kind, (tint, text) in _BANDS.items() if kind in kinds
    ]
    return top - _LABEL_ROW * rows, keys


def draw_battery(axes: Any, middle: float, visits: Sequence[Visit], levels: Sequence[ShownLevel]) -> None:
    """The level is a curve above the lane, with its lowest point named."""
    if not (curve := level_curve(visits, levels)):
        return
    times = [time for time, _ in curve]
    heights = [middle - _EMPTY - BATTERY_ROOM * max(share, 0.0) for _, share in curve]
    axes.fill_between(times, middle - _EMPTY, heights, color=BATTERY, alpha=0.16, linewidth=0)
    axes.plot(times, heights, color=BATTERY, linewidth=1)
    lowest = min(range(len(curve)), key=lambda point: curve[point][1])
    colour = RISK_COLOURS[2] if any(each.is_flat for each in levels) else BATTERY
    axes.plot(times[lowest], heights[lowest], "o", color=colour, markersize=3)
    where = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center"}
    axes.annotate(
        percent_text(curve[lowest][1]), (times[lowest], heights[lowest]), fontsize=7, color=colour, **where
    )
    stays = [
        (each.charging.start, each.charging.end - each.charging.start)
        for each in levels[:-1]
        if each.charging
    ]
    axes.broken_barh(stays, (middle - 0.07, 0.14), color=CHARGING, linewidth=0, zorder=2.5)


def battery_keys() -> list[Any]:
    return [
        Line2D([], [], color=CHARGING, linewidth=5, solid_capstyle="butt", label="charging"),
        Patch(facecolor=(BATTERY, 0.16), edgecolor=BATTERY, label="battery level"),
    ]
