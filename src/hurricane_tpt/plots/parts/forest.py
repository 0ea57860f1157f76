"""Estimates with their intervals, one a row."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import GREY

_ASIDE: dict[str, Any] = {"ha": "right", "va": "center", "size": 6, "color": GREY}


def forest(
    axes: Axes, rows: pd.DataFrame, labels: Any, colours: list[str], zero: bool = True
) -> None:
    """Draw the three columns of `rows` as estimate, low and high, from the top down.

    With `labels` of None, the panel leaves the rows' names to its neighbour.
    """
    estimate, low, high = rows.to_numpy(dtype=float).T
    axes.hlines(range(len(rows)), low, high, colors=colours, linewidth=1.1)
    axes.scatter(estimate, range(len(rows)), 14, colours, zorder=3)
    if labels is None:
        axes.set_yticks([])
    else:
        axes.set_yticks(range(len(rows)), labels)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    if zero:
        axes.axvline(0, color=GREY, linewidth=0.6)
    if rows.isna().all(axis=None):
        canvas.say_empty(axes)


def stripe(axes: Axes, spans: Iterable[tuple[float, float]]) -> None:
    """Shade spans of rows, to lead the eye across panels, in place of the left spine and ticks."""
    corners = [[(0, low), (1, low), (1, high), (0, high)] for low, high in spans]
    across = axes.get_yaxis_transform()
    shading = PolyCollection(corners, transform=across, color="#f1f1f1", linewidth=0, zorder=0)
    axes.add_collection(shading, autolim=False)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


def mark_missing(axes: Axes, estimates: pd.Series) -> None:
    """Say which rows have no estimate, unless none has and the panel says so as a whole."""
    across, missing = axes.get_yaxis_transform(), estimates.isna().to_numpy()
    for row in np.flatnonzero(missing & ~missing.all()):
        axes.text(0.98, float(row), "no estimate", transform=across, **_ASIDE)
