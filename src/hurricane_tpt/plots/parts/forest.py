"""Estimates with their intervals, one a row."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import GREY


def forest(
    axes: Axes, rows: pd.DataFrame, labels: Any, colours: list[str], zero: bool = True
) -> None:
    """Draw the three columns of `rows` as estimate, low and high, from the top down."""
    estimate, low, high = rows.to_numpy(dtype=float).T
    axes.hlines(range(len(rows)), low, high, colors=colours, linewidth=1.1)
    axes.scatter(estimate, range(len(rows)), 14, colours, zorder=3)
    axes.set_yticks(range(len(rows)), labels)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    if zero:
        axes.axvline(0, color=GREY, linewidth=0.6)
    if rows.isna().all(axis=None):
        canvas.say_empty(axes)
