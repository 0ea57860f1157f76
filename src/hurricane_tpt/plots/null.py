"""``fig_null``: imminence beside what the spread of the data gives by itself."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.bands import NULL_COLOUR, SHARE_COLOUR, band_ticks
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, GREY, ORANGE, Tables
from hurricane_tpt.plots.parts.odds import p_label, step_label
from hurricane_tpt.stats.intervals import LEVEL


def draw(tables: Tables) -> Figure:
    """Draw each predictor's trend beside the null's, then the classes and the bands."""
    trends = tables["trends"]
    panels = [tables["classes"], *(x for _, x in tables["table"].groupby("axis", sort=False))]
    rows, top = ceil(len(panels) / 3), 0.45 + 0.3 * max(len(trends), 1)
    figure = canvas.new_figure(1.2 + top + 1.9 * rows)
    grid = figure.add_gridspec(1 + rows, 3, height_ratios=[top, *[1.9] * rows])
    _trends(figure.add_subplot(grid[0, :]), trends)
    for number, table in enumerate(panels):
        axes = figure.add_subplot(grid[1 + number // 3, number % 3])
        _bands(axes, table)
        sources = f"Bands of {canvas.name_of(table['axis'].iloc[0], 18)}" if number else "Classes"
        axes.set_title(f"{canvas.letter(number + 1)} {sources}")
        if number % 3 == 0:
            axes.set_ylabel(f"{CAB} at {table['hours'].iloc[0]} h")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    note = (
        f"{CAB} is conditional on RI following. The null is the same chain, but with one chance of "
        "entering RI for all boxes of a class, or in (b) for all boxes. A lead that the null shows "
        "too comes only from where the data lie. Sources with too few onsets have no range and no "
        "test. P-values have Holm's correction. A link need not be a cause."
    )
    canvas.add_footer(figure, tables, note)
    return figure


def _trends(axes: Axes, table: pd.DataFrame) -> None:
    places = np.arange(len(table))
    colours = [ORANGE if p < LEVEL else BLUE for p in table["p_adjusted"]]
    axes.barh(places - 0.19, table["observed"], 0.36, color=colours)
    axes.barh(places + 0.19, table["null_mean"], 0.36, color=NULL_COLOUR)
    axes.hlines(places + 0.19, table["null_low"], table["null_high"], "#444444", linewidth=0.8)
    axes.axvline(0, color="black", linewidth=0.6)
    ends = np.abs(table[["observed", "null_mean", "null_low", "null_high"]].to_numpy(dtype=float))
    reach = 1.1 * np.max(ends, initial=0.01, where=np.isfinite(ends))
    for place, row in enumerate(table.itertuples()):
        strong = ", Cat 2\u20135" if row.trend.startswith("strong_") else ""
        axes.text(-1.5 * reach, place, step_label(row.axis, row.per) + strong, va="center")
        result = "not tested" if np.isnan(row.p) else p_label(row.p_adjusted)
        axes.text(1.25 * reach, place, result, ha="right", va="center", size=7)
    axes.set(xlim=(-1.5 * reach, 1.25 * reach), ylim=(max(len(table), 1) - 0.5, -0.5), yticks=[])
    axes.set(title="(a) Trends: observed (colour), and under the null (grey)")
    axes.set_xlabel(f"Change of {CAB} at 24 h")
    axes.spines["left"].set_visible(False)
    if table.empty:
        canvas.say_empty(axes, "No predictors")


def _bands(axes: Axes, table: pd.DataFrame) -> None:
    x, apart = band_ticks(axes, table), table["p_adjusted"] < LEVEL
    share = table["transitions"] / max(table["transitions"].sum(), 1)
    axes.bar(x, share, 0.9, color=SHARE_COLOUR, label="Share of the data")
    ranges = table["null_low"], table["null_high"]
    axes.vlines(x, *ranges, NULL_COLOUR, linewidth=min(7, 60 / len(x)), label="Null, 95% range")
    axes.plot(x, table["null_mean"], "_-", color=GREY, linewidth=0.8, markersize=7, label="Null")
    axes.plot(x, table["observed"].mask(apart), "o", color=BLUE, markersize=4.5, label="Observed")
    beyond = table["observed"].where(apart)
    axes.plot(x, beyond, "D", color=ORANGE, markersize=4.5, label="Observed, p < 0.05")
    axes.set(ylim=(0, 1), yticks=[0, 0.5, 1])
