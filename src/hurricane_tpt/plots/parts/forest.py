"""Estimates with their intervals, one a row, and the notes that such rows carry."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import GREY
from hurricane_tpt.variables import variable

_CAUTION = "\N{DAGGER}"


def forest(
    axes: Axes,
    rows: pd.DataFrame,
    labels: Sequence[str] | None,
    colours: list[str],
    zero: bool = True,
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
    missing = estimates.isna().to_numpy()
    for row in np.flatnonzero(missing & ~missing.all()):
        write_beside(axes, 0.98, float(row), "no estimate", ha="right", size=6, color=GREY)


def write_beside(axes: Axes, across: float, row: float, text: str, **style: Any) -> None:
    """Write on a row, at a share of the panel's width; above 1 is to the right of the panel."""
    style = {"va": "center", "size": 7, "in_layout": False, **style}
    axes.text(across, row, text, transform=axes.get_yaxis_transform(), **style)


def caution_mark(rows: pd.DataFrame) -> str:
    """Return the mark of rows that a caution of the run bears on, or nothing."""
    return f" {_CAUTION}" if _cautions(rows) else ""


def notes_on_predictors(table: pd.DataFrame) -> Iterator[str]:
    """Say in a footer how a dated ocean was taken, and what `caution_mark` stands for."""

    def names(rows: pd.DataFrame) -> str:
        return ", ".join(variable(column).label for column in rows["predictor"].unique())

    for taken_as, rows in table.groupby("taken_as") if "taken_as" in table else ():
        if taken_as == "persisted":
            yield f"{names(rows)}: the usual value for place and date, plus the pre-storm anomaly."
        elif taken_as == "previous period" and pd.notna(age := rows["age_days"].mean()):
            yield f"{names(rows)}: the ocean's previous period, {age:.1f} days old on average."
    if cautions := _cautions(table):
        more = " The table has more." if cautions[1:] else ""
        yield f"{_CAUTION} {canvas.fitted(cautions[0], 400, 1)}{more}"


def _cautions(rows: pd.DataFrame) -> list[str]:
    return list(filter(None, rows["caution"].dropna().unique())) if "caution" in rows else []
