"""The report's figures."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wardroute.results.captions import ROBOT_COLOURS
from wardroute.results.escaping import for_matplotlib
from wardroute.results.figure import INK, MUTED

WIDTH = 9.6
MOST_POINTS = 600
Lines = Mapping[str, pd.Series]


def _panels(
    count: int, x_label: str, y_label: str, height: float, **shared: Any
) -> tuple[Figure, list[Axes]]:
    columns = min(3, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH, 0.4 + height * rows), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in grid[count:]:
        spare.remove()
    for index, axes in enumerate(grid[:count]):
        axes.set(
            xlabel=x_label if index + columns >= count else "", ylabel="" if index % columns else y_label
        )
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(MUTED)
        axes.tick_params(colors=MUTED)
        axes.grid(color="#e4e8ef")
        axes.set_axisbelow(True)
    return figure, grid[:count]


def _looks(names: Any) -> dict[str, dict[str, Any]]:
    """Markers differ too, for readers who cannot tell the colours apart."""
    looks = zip(dict.fromkeys(names), cycle(ROBOT_COLOURS), cycle("os^Dv<>"))
    return {name: {"color": colour, "marker": marker} for name, colour, marker in looks}


def _legend(figure: Figure, handles: Mapping[str, Any]) -> None:
    labels = map(for_matplotlib, handles)
    figure.legend(list(handles.values()), list(labels), loc="outside upper center", ncols=5, frameon=False)


def line_chart(
    panels: Mapping[str, Lines], x_label: str, y_label: str, *, same_scale: bool = False
) -> Figure:
    height = 2.4 if len(panels) > 1 else 2.8
    figure, grid = _panels(len(panels), x_label, y_label, height, sharey=same_scale)
    looks, handles = _looks(name for lines in panels.values() for name in lines), {}
    for axes, (title, lines) in zip(grid, panels.items(), strict=True):
        for name, line in lines.items():
            (handles[name],) = axes.plot(
                line.index, line.to_numpy(), markersize=4, linewidth=1.4, **looks[name]
            )
        axes.set_title(for_matplotlib(title), fontweight="bold")
        if len(ticks := sorted({x for line in lines.values() for x in line.index})) <= 10:
            axes.set_xticks(ticks)
        axes.yaxis.set_major_formatter("{x:,.10g}")
    _legend(figure, handles)
    return figure


def bar_chart(values: pd.Series, x_label: str, y_label: str) -> Figure:
    figure, (axes,) = _panels(1, x_label, y_label, 0.6 + 0.4 * len(values))
    axes.barh([for_matplotlib(name) for name in values.index], values.to_numpy(), color=ROBOT_COLOURS[0])
    axes.invert_yaxis()
    return figure


def lateness_chart(runs: pd.DataFrame, distributions: tuple[str, ...]) -> Figure:
    runs = runs.iloc[:: -(-len(runs) // MOST_POINTS)]
    labels = "Cost of lateness by the formula", "Cost of lateness, sampled"
    figure, grid = _panels(len(distributions), *labels, 3.6, sharex=True, sharey=True)
    looks, handles = _looks(runs["approach"]), dict[str, Any]()
    top = 2 * max(10.0, np.max(runs.filter(like="lateness").to_numpy()))
    for axes, distribution in zip(grid, distributions, strict=True):
        for name, each in runs.groupby("approach", sort=False):
            points = each["cost_of_lateness"], each[f"lateness_sampled_{distribution}"]
            (handles[name],) = axes.plot(*points, linestyle="", markersize=4, alpha=0.75, **looks[name])
        (handles["equal"],) = axes.plot([0, top], [0, top], color=INK, linewidth=0.8, linestyle="--")
        axes.set_title(f"{distribution.capitalize()} times", fontweight="bold")
        axes.set_xscale("symlog", linthresh=10)
        axes.set_yscale("symlog", linthresh=10)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    least = 0.5 * np.min(runs.filter(like="lateness").to_numpy())
    grid[0].set(xlim=(least, top), ylim=(least, top))
    _legend(figure, handles)
    return figure
