"""Estimates with their intervals: hindcast skill, and the sensitivity of the conclusions."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots import canvas
from hurricane_tpt.plots.canvas import BLUE, CAB, GREY, ORANGE, Tables

_FEWEST_CASES = 30  # in a bin of the reliability diagram
_ADDED = {
    "nothing": ("black", "o"),
    "BLT": (BLUE, "s"),
    "ILD": (ORANGE, "D"),
    "speed": ("#009E73", "^"),
}
_CONCLUSIONS = {
    "ri_share": ("Share of fixes in RI", "Fraction"),
    "cat1_lead": ("Cat 1 leads if > 0", f"{CAB} less the best other class"),
    "blt_trend": ("Thin BLT leads if < 0", f"Change of {CAB} per 10 m"),
    "ild_trend": ("Deep ILD leads if > 0", f"Change of {CAB} per 10 m"),
    "strong_speed_trend": ("Fast Cat 2\u20135 lead if > 0", f"Change of {CAB} per 10 kt"),
    "barrier_effect": ("Barrier layer helps if > 0", "RI fraction with, less without"),
}


def _forest(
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


def skill(tables: Tables) -> Figure:
    """Draw Brier skill, its gain from each added predictor, and reliability."""
    table, reliability = tables["table"], tables["reliability"]
    reliability = reliability[reliability["cases"] >= _FEWEST_CASES]
    figure = canvas.new_figure(6.4)
    top, bottom = figure.subfigures(2, 1, height_ratios=[1, 1.25], squeeze=False).ravel()
    left, right = top.subplots(1, 2, sharey=True)
    names = table["base"].str.capitalize() + (" + " + table["added"]).replace(" + nothing", "")
    colours = [_ADDED[added][0] for added in table["added"]]
    _forest(left, table[["skill", "skill_low", "skill_high"]], names, colours)
    _forest(
        right,
        table[["gain", "gain_low", "gain_high"]].mask(table["added"] == "nothing"),
        names,
        colours,
    )
    left.set(title="(a) Skill in held-out seasons", xlabel="Brier skill score")
    right.set(title="(b) Gain from the added predictor", xlabel="Change in Brier skill score")

    most = 1.05 * reliability[["predicted", "high"]].max(axis=None) if len(reliability) else 1
    for number, (axes, base) in enumerate(
        zip(bottom.subplots(1, 2), table["base"].unique(), strict=True)
    ):
        axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6, linestyle="--")
        for added, curve in reliability[reliability["base"] == base].groupby("added", sort=False):
            colour, marker = _ADDED[added]
            label = "Alone" if added == "nothing" else f"+ {added}"
            axes.plot(
                curve["predicted"],
                curve["observed"],
                color=colour,
                marker=marker,
                linewidth=0.8,
                label=label,
            )
            axes.vlines(
                curve["predicted"],
                curve["low"],
                curve["high"],
                color=colour,
                linewidth=0.5,
                alpha=0.6,
            )
        axes.set(
            xlim=(0, most),
            ylim=(0, most),
            xlabel="Predicted probability",
            ylabel="Observed frequency",
        )
        axes.set_title(f"{canvas.letter(2 + number)} Reliability: {base}")
        if len(reliability):
            axes.legend(loc="upper left")
        else:
            canvas.say_empty(axes, "Needs RI in three seasons")
    first = table.iloc[0]
    note = (
        f"A hindcast from best tracks, not a forecast for real storms: {first['events']:,} "
        f"cases of RI in {first['cases']:,}, over {first['seasons']} seasons. Bars are 95% "
        "intervals from resampling seasons."
    )
    canvas.add_footer(figure, tables, note, f"Bins of under {_FEWEST_CASES} cases are not drawn.")
    return figure


def sensitivity(tables: Tables) -> Figure:
    """Draw each conclusion under each variant."""
    figure = canvas.new_figure(6.2)
    panels = figure.subplots(2, 3, sharey=True).ravel()
    for number, (name, part) in enumerate(tables["table"].groupby("conclusion", sort=False)):
        axes, (title, label) = panels[number], _CONCLUSIONS[name]
        colours = [ORANGE if choice == "none" else BLUE for choice in part["choice"]]
        names = [variant[0].upper() + variant[1:] for variant in part["variant"]]
        _forest(axes, part[["estimate", "low", "high"]], names, colours, zero=name != "ri_share")
        axes.axvline(part["estimate"].iloc[0], color=ORANGE, linewidth=0.6, linestyle=":")
        axes.set(title=f"{canvas.letter(number)} {title}", xlabel=label)
    note = (
        f"{CAB} is taken at 24 h. Bars are 95% intervals from resampling whole storms. No null "
        "has been subtracted."
    )
    canvas.add_footer(figure, tables, note)
    return figure
