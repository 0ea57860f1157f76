"""``fig_basins``: each predictor's odds ratio in each basin, and pooled."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hurricane_tpt.basins import NAMES
from hurricane_tpt.plots.parts import canvas, forest, odds
from hurricane_tpt.plots.parts.canvas import GREY, Tables

_CONTROL = "sst_c"  # warm water is known to favour RI, so a sound test finds it in every basin


def draw(tables: Tables) -> Figure:
    """Draw a panel for each predictor, with a row for each basin."""
    full = tables["table"][tables["table"]["adjustment"] == "full"]
    table = odds.by_predictor(full, tables["given"])
    if table.empty:
        figure = canvas.new_figure(2)
        canvas.say_empty(figure.subplots(), "No predictors")
        return figure
    onsets = table.groupby("basin", sort=False)["onsets"].max()
    differences = tables["differences"].query("adjustment == 'full'").set_index("predictor")
    parts = table.groupby("predictor", sort=False)
    rows, columns = ceil(len(parts) / 3), min(len(parts), 3)
    figure = canvas.new_figure(1 + rows * (0.9 + 0.29 * len(onsets)))
    grid = figure.add_gridspec(rows, columns)
    for number, (column, part) in enumerate(parts):
        axes = figure.add_subplot(grid[number])
        _basins(axes, part, onsets, odds.styles(table), labelled=number % columns == 0)
        p = differences["p_adjusted"][column]
        test = "Too few basins to compare" if np.isnan(p) else f"Basins differ? {odds.p_label(p)}"
        name = odds.step_label(str(column), part["per"].iloc[0])
        control = ": the control" if column == _CONTROL else ""
        axes.set_title(
            f"{canvas.letter(number)} {name}{control}{forest.caution_mark(part)}\n{test}"
        )
    figure.legend(handles=odds.keys(table), loc="outside upper center", ncols=3)
    notes = (
        odds.full_adjustment(table),
        "Bars are 95% intervals, clustered by storm, or by season where the table says so. A "
        "storm belongs to the basin of its first fix; brackets count onsets. The test is "
        "Cochran's Q on the fully adjusted ratios, with Holm's correction. A pooled ratio is set "
        "aside, and not drawn, where the basins differ: it then describes none of them.",
        odds.seasonless(table),
        *forest.notes_on_predictors(table),
    )
    canvas.add_footer(figure, tables, *notes)
    return figure


def _basins(
    axes: Axes, table: pd.DataFrame, onsets: pd.Series, looks: dict[str, odds.Style], labelled: bool
) -> None:
    series = pd.factorize(table["adjustment"])[0]
    shift = 0.5 * (series - series.max() / 2) / max(series.max(), 2)
    places = onsets.index.get_indexer(table["basin"]) + shift
    is_shown = (table["set_aside"] == 0).to_numpy()
    odds.draw_odds(axes, table[is_shown], places[is_shown], looks)
    if not is_shown.all():
        text = "some set aside" if is_shown[table["basin"] == "all"].any() else "set aside"
        forest.write_beside(axes, 0.02, len(onsets) - 1, text, color=GREY)
    names = [f"{NAMES.get(str(code), 'Pooled')} ({count:,})" for code, count in onsets.items()]
    axes.set_yticks(range(len(names)) if labelled else [], names if labelled else [])
    axes.axhspan(len(names) - 1.5, len(names) - 0.5, color="#f1f1f1", linewidth=0, zorder=0)
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel="Odds ratio of RI beginning")
    estimates = table.groupby("basin", sort=False)["odds_ratio"].count()
    for row in onsets.index.get_indexer(estimates.index[estimates == 0]):
        axes.text(0, row, "  no estimate", va="center", size=6, color=GREY)
