"""``fig_markov_check``."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import BLUE, GREY, ORANGE, Tables
from hurricane_tpt.variables import variable

_EVENTS = {"same class": "Chance of the same class", "in RI": "Chance of being in RI"}
_FEWEST_STORMS = 10  # that start in a class


def draw(tables: Tables) -> Figure:
    """Draw the first section's Chapman-Kolmogorov gaps, above the memory of the wind."""
    table = tables["table"]
    name = table["section"].iloc[0]
    first = table[table["section"] == name]
    # A class is left blank if few storms stay in it for even one step.
    staying = first[first["event"] == "same class"].groupby("source")["storms"].max()
    is_known = first["source"].map(staying) >= _FEWEST_STORMS
    gaps = first.assign(points=100 * first["gap"].where(is_known))
    gaps = gaps[gaps["hours"] > gaps["hours"].min()]  # at one step they agree by construction
    widest = np.fmax(gaps["points"].abs().max(), 1)

    figure = canvas.new_figure(5.7)
    top, bottom = figure.subfigures(2, 1, height_ratios=[1.1, 1], squeeze=False).ravel()
    top.suptitle(
        f"Are the boxes a Markov chain? {canvas.section_title(name)}".replace("\n", " "), size=9
    )
    for number, axes in enumerate(top.subplots(1, 2)):
        event, title = list(_EVENTS.items())[number]
        mesh = _gaps(axes, gaps[gaps["event"] == event], Normalize(-widest, widest))
        axes.set(
            title=f"{canvas.letter(number)} {title}", ylabel="" if number else "Starting class"
        )
    label = "Tracks less chain\n(percentage points)"
    boxes.add_colour_bar(mesh, gaps["points"], label, ax=top.axes, pad=0.02)
    bottom.suptitle("Does the wind remember?", size=9)
    left, right = bottom.subplots(1, 2)
    _next_changes(left, tables["changes"])
    _correlations(right, tables["memory"])
    canvas.add_footer(
        figure,
        tables,
        "A gap is written where its own 95% interval leaves out zero; a hatched class has under "
        f"{_FEWEST_STORMS} storms.",
        _test_note(table),
        "Coarse classes and a windowed RI flag can give such gaps even if the wind has no memory. "
        "Memory shows in (d): without it, the correlation at the same wind would be zero.",
        "Intervals resample whole storms.",
    )
    return figure


def _gaps(axes: Axes, table: pd.DataFrame, scale: Normalize) -> QuadMesh:
    cells = table.assign(x=table["hours"].astype(str), y=table["source"])
    cells = cells.assign(x_axis="Hours later", y_axis="")
    mesh = boxes.draw_boxes(axes, cells, "points", scale, "RdBu_r")
    column, row = (pd.factorize(cells[side])[0] for side in "xy")
    clear = ((cells["gap_low"] > 0) | (cells["gap_high"] < 0)) & cells["points"].notna()
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 6.5, "in_layout": False}
    for x, y, gap in zip(column[clear], row[clear], cells["points"][clear], strict=True):
        text = f"{gap:+.1f}".replace("-", "\u2212")
        axes.text(x, y, text, color=boxes.ink_on(mesh, gap), **style)
    return mesh


def _next_changes(axes: Axes, table: pd.DataFrame) -> None:
    last = table["last_change_kt"]
    labels = [f"{change}".replace("-", "\u2212") for change in last]
    axes.set_xticks(last, [f"≤{labels[0]}", *labels[1:-1], f"≥{labels[-1]}"])
    _points(axes, last, table, "next_change_kt", color=BLUE)
    change = f"{canvas.name_of('change_6h_kt')} ({variable('change_6h_kt').unit})"
    axes.set(
        title="(c) The next change, by the last",
        xlabel=f"Last {change}",
        ylabel=f"Mean next {change}",
    )


def _correlations(axes: Axes, table: pd.DataFrame) -> None:
    for given, name, colour, shift in (
        ("nothing", "All fixes together", BLUE, -0.35),
        ("wind", "At the same wind", ORANGE, 0.35),
    ):
        rows = table[table["given"] == given]
        first = rows["correlation"].iloc[0]
        label = name if np.isnan(first) else f"{name}: {first:.2f} at 6 h"
        _points(axes, rows["hours"] + shift, rows, "correlation", color=colour, label=label)
    axes.legend()
    axes.set(
        title="(d) Correlation of two 6 h changes",
        xlabel="Hours between them",
        xticks=table["hours"].unique(),
    )


def _points(axes: Axes, x: pd.Series, table: pd.DataFrame, value: str, **style: Any) -> None:
    """Draw estimates with their intervals, hollow where too few storms leave them none."""
    has_bar = table["low"].notna()
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.vlines(x, table["low"], table["high"], color=style["color"], linewidth=1)
    axes.plot(x, table[value], "o-", mfc="white", linewidth=0.8, color=style["color"])
    axes.plot(x[has_bar], table[value][has_bar], "o", **style)


def _test_note(table: pd.DataFrame) -> str:
    p = table.groupby("section", sort=False)["p"].first().dropna()
    tests = [f"{value:.2g} for {canvas.section_title(str(name))}" for name, value in p.items()]
    return f"Over all gaps, p is {', '.join(tests)}." if tests else "Too few storms to test."
