"""``fig_question``: the forest plot of one question, as wide as one column of a journal."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory

from hurricane_tpt.plots.parts import canvas, forest, odds
from hurricane_tpt.plots.parts.canvas import GREY, Tables
from hurricane_tpt.report.wording import range_label
from hurricane_tpt.settings.types import RISettings
from hurricane_tpt.variables import variable

WIDTH = 3.4  # inches
_LINE = 0.135  # inches, for a row or a heading
_GAP = 0.45  # lines, before each pair of rows and each heading
_LEFT, _RATIOS, _RIGHT = 0.015, 0.625, 0.985  # shares of the width: labels, ratios and p-values


class RowPlaces(NamedTuple):
    """The place of each row, label and heading, in lines from the top."""

    rows: pd.Series
    labels: dict[float, str]
    headings: dict[float, tuple[str, str]]  # the texts at the left and at the right


def draw(tables: Tables, ri: RISettings) -> Figure:
    """Draw a pair of rows, one for each adjustment, for each threshold, group and band."""
    table = tables["table"].fillna(dict.fromkeys(("by", "group", "band"), ""))
    layout, looks = _layout(table), _looks(table)
    title = _title(table, ri)
    bottom = layout.rows.max() + 0.8
    keys = odds.keys(table, looks)
    text_lines = sum(len(x.splitlines()) for x in (title, *(str(key.get_label()) for key in keys)))
    figure = canvas.new_figure(0.6 + _LINE * (bottom + 1 + text_lines), WIDTH)
    canvas.add_footer(figure, tables, *_notes(table))
    footer = canvas.FOOTER_LINE * len(figure.get_supxlabel().splitlines())
    figure.set_figheight(figure.get_figheight() + footer)

    top, below = figure.subfigures(2, 1, False, height_ratios=[text_lines + 1, bottom + 4.5])[:, 0]
    top.text(_LEFT, 0.92, title, va="top", size=8)
    top.legend(handles=keys, loc="lower left", borderpad=0, labelspacing=0.2)
    axes = below.add_subplot(below.add_gridspec(1, 2, width_ratios=[1, 1.3])[0])
    odds.draw_odds(axes, table, layout.rows, looks, most_ticks=4)
    axes.set_yticks(list(layout.labels), list(layout.labels.values()), size=7)
    axes.set(ylim=(bottom, -0.8), xlabel="Odds ratio")
    _write_beside(figure, axes, table, layout)
    return figure


def _layout(table: pd.DataFrame) -> RowPlaces:
    """Label each pair of rows by its last split, and put the earlier splits in headings."""
    splits = ["threshold_kt", *(split for split in ("group", "band") if table[split].iloc[0])]
    layout, line, before = RowPlaces(pd.Series(np.nan, table.index), {}, {}), 0.0, ()
    for key, pair in table.groupby(splits, sort=False):
        adjusted = pair.iloc[-1]
        for depth, split in enumerate(splits[:-1], start=1):
            if key[:depth] != before[:depth]:
                layout.headings[line + _GAP] = _heading(adjusted, split)
                line += 1 + _GAP
        layout.rows[pair.index] = line + _GAP + np.arange(len(pair))
        name = canvas.fitted(_name(adjusted, splits[-1]), 19, 1)
        layout.labels[layout.rows[pair.index].mean()] = f"{name}\n{adjusted['onsets']:,} onsets"
        line, before = line + _GAP + len(pair), key
    return layout


def _name(row: pd.Series, split: str) -> str:
    if split == "threshold_kt":
        return f"RI of {row[split]:g} kt"
    return range_label(row["by" if split == "group" else "predictor"], row[split])


def _heading(row: pd.Series, split: str) -> tuple[str, str]:
    if split == "group":
        return f"{odds.short_name(row['by'])} {_name(row, split)}", ""
    parts, p = "Groups" if row["group"] else "Bands", row["p_difference_adjusted"]
    test = f"{parts} not compared" if np.isnan(p) else f"{parts} differ? {odds.p_label(p)}"
    return _name(row, split), test


def _write_beside(figure: Figure, axes: Axes, table: pd.DataFrame, layout: RowPlaces) -> None:
    """Write the headings across the figure, and each row's numbers to the right of the panel."""
    across = blended_transform_factory(figure.transFigure, axes.transData)

    def write(share: float, line: float, text: str, **style: Any) -> None:
        side = "right" if share == _RIGHT else "left"
        style = {"transform": across, "ha": side, "va": "center", "size": 6.5, **style}
        axes.text(share, line, text, in_layout=False, **style)

    write(_RATIOS, -0.6, "Ratio, 95% CI", color=GREY)
    write(_RIGHT, -0.6, "Holm's p", color=GREY)
    for line, (left, right) in layout.headings.items():
        blank = {"facecolor": "white", "linewidth": 0, "pad": 1}
        write(_LEFT, line, left, size=7, weight="bold" if right else "normal", bbox=blank)
        write(_RIGHT, line, right, style="italic", bbox=blank)
    for line, row in zip(layout.rows, table.to_dict("records"), strict=True):
        if np.isnan(row["p"]):
            write(_RATIOS, line, "1 (reference)" if row["odds_ratio"] == 1 else "no estimate")
        else:
            write(_RATIOS, line, odds.interval_label(row))
            write(_RIGHT, line, odds.p_label(row["p_adjusted"]).strip("p= ").replace(" ", ""))


def _looks(table: pd.DataFrame) -> dict[str, odds.Style]:
    """Draw the question's own adjustment as the full one is drawn, and name what it adds."""
    looks, name = odds.styles(table), table["adjustment"].iloc[-1]
    _, *given = name.split(" and ")
    names = ", ".join(variable(column).label for column in given)
    label = f"{odds.FULL.label}, and given {names}" if given else odds.FULL.label
    return looks | {name: odds.FULL._replace(label=canvas.fitted(label, 50, 3))}


def _title(table: pd.DataFrame, ri: RISettings) -> str:
    row = table.iloc[0]
    column = row["predictor"]
    predictor = odds.short_name(column) if row["band"] else odds.step_label(column, row["per"])
    by = f", by {variable(row['by']).label}" if row["by"] else ""
    asked = canvas.fitted(f"{predictor}{by}{forest.caution_mark(table)}", 50, 3)
    return f"The odds that RI begins within {ri['window_hours']} h\n{asked}"


def _notes(table: pd.DataFrame) -> Iterator[str]:
    adjusted = table[table["adjustment"] != "intensity"]
    columns = str(adjusted["adjusted_for"].fillna("").iloc[0]).split(", ")
    names = ", ".join(variable(column).label for column in columns)
    yield f"The circles are given {names or 'nothing else'}, and the onsets are theirs."
    yield "Bars are 95% intervals that allow for fixes coming from the same storms."
    yield "P-values have Holm's correction over the rows of each symbol."
    if table["p_difference"].notna().any():
        yield "The test of a difference is of the circles, corrected over the thresholds."
    if table["odds_ratio"].isna().any():
        yield "The table's note says why a row has no estimate."
    yield odds.pooling(table)
    yield odds.seasonless(table)
    yield from forest.notes_on_predictors(table)
