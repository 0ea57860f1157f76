"""``fig_pathways``."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import PercentFormatter

from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import BLUE, ORANGE, Tables

_CLASSES = "classes alone"  # the section of the top row
_MOST_ROUTES = 5
_MOST_ACROSS, _MOST_UP = 8, 8  # boxes that leave room for two numbers in each


def draw(tables: Tables, ri: dict[str, Any], few_storms: int) -> Figure:
    """Draw the chance of RI and the routes to it by class, and then that chance over each plane."""
    chances, routes = tables["chances"], tables["routes"]
    lead = chances["hours"].min()
    soon = chances[chances["hours"] == lead][["section", "state", "chain"]]
    table = tables["table"].merge(soon, "left", ["section", "state"])
    heights = [2.5, 2.55 * ceil(table["section"].nunique() / 2)]
    figure = canvas.new_figure(sum(heights) + 0.75)
    top, bottom = figure.subfigures(2, 1, height_ratios=heights, squeeze=False).ravel()
    left, right = top.subplots(1, 2)
    _by_class(left, chances[chances["section"] == _CLASSES], lead)
    _routes(right, routes[routes["section"] == _CLASSES])
    _planes(bottom, table, lead, few_storms)
    ahead = canvas.hours_ahead(ri)
    canvas.add_footer(
        figure,
        tables,
        "Chances are of being flagged RI, from a fix that is not.",
        f"The flag looks {ahead:g} h ahead." if ahead else "",
        "The chain does not know a storm's age: where it is off the counts in (a), trust the "
        "counts. Lines are their 95% intervals, from resampling whole storms.",
        "Routes split the net flow, so they have no loops.",
        '"Not yet in" is before the first fix that counts, such as outside the domain.',
        boxes.few_storms_note(few_storms),
        boxes.EMPTY_NOTE,
    )
    return figure


def _by_class(axes: Axes, table: pd.DataFrame, lead: float) -> None:
    classes = list(table["state"].unique())
    times = ((lead, f"Within {lead:g} h", ORANGE, -0.2), (np.inf, "Before the end", BLUE, 0.2))
    for hours, name, colour, shift in times:
        rows = table[table["hours"] == hours]
        places = np.arange(len(rows)) + shift
        axes.bar(places, rows["chain"], 0.38, color=colour, alpha=0.55, label=name)
        axes.vlines(places, rows["observed_low"], rows["observed_high"], "black", linewidth=0.7)
        (counted,) = axes.plot(places, rows["observed"], "ko", markersize=2.8, clip_on=False)
    counted.set_label("Counted")
    highest = np.fmax.reduce(table[["chain", "observed_high"]].to_numpy(float), None, initial=0.01)
    axes.set_xticks(range(len(classes)), classes)
    axes.set(title="(a) Chance of RI: chain and tracks", xlabel="Intensity class")
    axes.set_ylim(0, 1.2 * highest)
    axes.set_yticks([tick for tick in axes.get_yticks() if tick <= min(1.1 * highest, 1)])
    axes.legend(loc="upper center", ncols=3, borderaxespad=0, handlelength=1, columnspacing=1)


def _routes(axes: Axes, table: pd.DataFrame) -> None:
    share = f", which {table['ever_ri'].iloc[0]:.0%} of storms have" if len(table) else ""
    axes.set(title=f"(b) Routes to RI{share}", xlabel="Share of the flow from birth to RI")
    table = table.head(_MOST_ROUTES)
    axes.barh(np.arange(len(table)) + 0.2, table["share"], 0.34, color=BLUE)
    for row, (route, part) in enumerate(zip(table["route"], table["share"], strict=True)):
        steps = " \N{RIGHTWARDS ARROW} ".join(map(canvas.class_label, route.split(" > ")))
        words = canvas.fitted(canvas.capitalised(steps), 66, 1)
        axes.annotate(words, (0, row), (3, 2), textcoords="offset points", size=7)
        axes.text(part + 0.01, row + 0.2, f"{part:.0%}", va="center", size=7)
    axes.set(xlim=(0, 1.08), ylim=(_MOST_ROUTES - 0.4, -0.5), yticks=[])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    if table.empty:
        canvas.say_empty(axes, "No path to RI")


def _planes(part: SubFigure, table: pd.DataFrame, lead: float, few_storms: int) -> None:
    sections = table.groupby("section", sort=False)
    grid = part.add_gridspec(ceil(len(sections) / 2), min(len(sections), 2))
    scale, has_numbers = boxes.supported_scale(table, "forward_committor", few_storms), False
    for number, (name, plane) in enumerate(sections):
        axes = part.add_subplot(grid[number])
        axes.set_title(f"{canvas.letter(2 + number)} {canvas.section_title(str(name))}")
        if not plane["x"].iloc[0]:
            colours = _on_centres(axes, plane, scale, few_storms)
        else:
            colours = boxes.draw_boxes(
                axes, plane, "forward_committor", scale, boxes.VALUE_COLOURS, few_storms
            )
            if plane["x"].nunique() <= _MOST_ACROSS and plane["y"].nunique() <= _MOST_UP:
                _write_chances(axes, colours, plane[plane["storms"] >= few_storms])
                has_numbers |= bool(axes.texts)
        if plane["forward_committor"].isna().all():
            canvas.say_empty(axes, "No path to RI")
    label = "Chance of RI before the storm ends"
    label += f"\n(in brackets, within {lead:g} h)" if has_numbers else ""
    where = {"ax": part.axes, "pad": 0.02, "shrink": 1 / grid.nrows, "aspect": 22}
    boxes.add_colour_bar(colours, table["forward_committor"], label, **where)


def _write_chances(axes: Axes, mesh: Any, table: pd.DataFrame) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "in_layout": False}
    columns = ["x_position", "y_position", "forward_committor", "chain"]
    for x, y, ever, soon in table[columns].dropna().to_numpy():
        text = f"{ever:.2f}\n({soon:.2f})"
        axes.text(x, y, text, color=boxes.ink_on(mesh, ever), linespacing=1, **style)


def _on_centres(axes: Axes, table: pd.DataFrame, scale: Normalize, few_storms: int) -> Any:
    axes.set(
        xlabel=canvas.axis_label(table["x_axis"].iloc[0]),
        ylabel=canvas.axis_label(table["y_axis"].iloc[0]),
    )
    size = min(150, 5000 / len(table))
    table = table.dropna(subset="forward_committor")
    x, y, few = table["x_position"], table["y_position"], table["storms"] < few_storms
    axes.plot(x[few], y[few], "o", mfc="white", mec="black", mew=0.4, ms=size**0.5 / 4)
    axes.margins(0.07)
    return axes.scatter(
        x, y, size, table["forward_committor"], norm=scale, cmap=boxes.VALUE_COLOURS
    )
