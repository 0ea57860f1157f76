"""``fig_robustness``: each predictor's odds ratio in the onset model and in its variants."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hurricane_tpt.plots.parts import canvas, forest, odds
from hurricane_tpt.plots.parts.canvas import BLUE, Tables
from hurricane_tpt.report.wording import variant_name
from hurricane_tpt.stats.intervals import LEVEL

_HEADING_ROWS = 1.6  # of room above each predictor's variants
# Where each column of text begins, in widths of the panel.
_CELLS = {"Odds ratio (95%)": 1.03, "Holm's p": 1.42, "Onsets": 1.65, "Storms": 1.84}
_KEYS = {f"Clear: Holm's p is below {LEVEL}": BLUE, "Not clear": "white"}
_REPEAT = "the same as the first row, so not counted"


def draw(tables: Tables) -> Figure:
    """Draw one forest plot, with a group of rows for each predictor."""
    table, placebo = tables["table"], tables["placebo"].set_index("predictor")
    if table.empty:
        figure = canvas.new_figure(2)
        canvas.say_empty(figure.subplots(), "No predictors")
        return figure
    group = pd.factorize(table["predictor"])[0]
    table = table.assign(place=np.arange(len(table)) + _HEADING_ROWS * (group + 1))
    figure = canvas.new_figure(1.7 + 0.145 * table["place"].max())
    axes = figure.add_subplot(figure.add_gridspec(1, 2, width_ratios=[1, 1.12])[0])
    _estimates(axes, table)
    for column, rows in table.groupby("predictor", sort=False):
        _heading(axes, str(column), rows, placebo)
    for title, left in _CELLS.items():
        forest.write_beside(axes, left, -1, title, weight="bold")
    keys = [
        Line2D([], [], color=BLUE, marker="o", markerfacecolor=fill, linewidth=1, label=label)
        for label, fill in _KEYS.items()
    ]
    figure.legend(handles=keys, loc="outside upper left", ncols=2)
    as_in_onset = table[table["variant"] == "onset"]
    canvas.add_footer(
        figure,
        tables,
        odds.full_adjustment(as_in_onset),
        "Each later row is a variant, which changes one thing. The link holds in a variant that is "
        "clear and on the first row's side of 1. Bars are 95% intervals, without Holm's "
        "correction.",
        _placebo_note(placebo, as_in_onset),
        odds.pooling(as_in_onset),
        odds.seasonless(as_in_onset),
        *forest.notes_on_predictors(as_in_onset),
    )
    return figure


def _estimates(axes: Axes, table: pd.DataFrame) -> None:
    odds.draw_odds(axes, table, table["place"])
    unclear = table[table["p_adjusted"] >= LEVEL]
    x = np.log(unclear["odds_ratio"])
    axes.plot(x, unclear["place"], "o", color=BLUE, markerfacecolor="white")
    names = [canvas.fitted(canvas.capitalised(variant_name(x)), 34, 1) for x in table["variant"]]
    axes.set_yticks(table["place"], names, size=7.5)
    axes.set(ylim=(table["place"].max() + 0.8, -0.3), xlabel="Factor on the odds that RI begins")
    for row in table.to_dict("records"):
        for left, text in zip(_CELLS.values(), _cells(row), strict=False):
            forest.write_beside(axes, left, row["place"], text)


def _cells(row: Mapping[Hashable, Any]) -> list[str]:
    if pd.isna(row["odds_ratio"]):
        return [odds.NO_ESTIMATE]
    if row["variant"] != "onset" and not row["counted"]:
        return [_REPEAT]
    p = odds.p_label(row["p_adjusted"]).removeprefix("p ").removeprefix("= ")
    return [odds.interval_label(row), p, f"{row['onsets']:,}", f"{row['storms']:,}"]


def _heading(axes: Axes, column: str, rows: pd.DataFrame, placebo: pd.DataFrame) -> None:
    """Name a predictor on a grey band above its rows, with its counts of variants and placebos."""
    place = rows["place"].min() - 1.1
    axes.axhspan(place - 0.55, place + 0.55, color="#f1f1f1", linewidth=0, zorder=2.5)
    name = odds.step_label(column, rows["per"].iloc[0]) + forest.caution_mark(rows)
    forest.write_beside(axes, 0.01, place, name, weight="bold", size=8)
    if "seasonless" in rows and rows["seasonless"].any():
        forest.write_beside(axes, 0.99, place, "no finding", ha="right", style="italic")
    counts = []
    if variants := rows["counted"].sum():
        counts.append(f"Holds in {rows['holds'].sum()} of {variants} variants")
    if column in placebo.index:
        counts.append("{as_strong} of {maps} placebos as strong".format(**placebo.loc[column]))
    forest.write_beside(axes, 1.03, place, "; ".join(counts), color=BLUE)


def _placebo_note(placebo: pd.DataFrame, table: pd.DataFrame) -> str:
    if len(placebo):
        return (
            "A placebo map is the same climatology, moved to where it does not belong. The more "
            "of them show as strong a link, the less the real map's link means."
        )
    if (table["taken_as"] == "climatology")[table["odds_ratio"].notna()].any():
        return (
            "There are no placebo maps: they need a climatology of all longitudes, of modest size."
        )
    return ""
