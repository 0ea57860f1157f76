"""The chain against other yardsticks: a null, observed frequencies, and the tracks themselves."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hurricane_tpt.plots import canvas
from hurricane_tpt.plots.canvas import BLUE, CAB, CLASS_COLOURS, GREY, MARKERS, ORANGE, Tables

_FEWEST_PATHS = 5


def _band_ticks(axes: Axes, table: pd.DataFrame) -> Any:
    places = np.arange(len(table))
    axes.set_xticks(places, [canvas.band_label(band) for band in table["source"]])
    axes.set(
        xlim=(-0.6, len(table) - 0.4),
        xlabel=canvas.axis_label(table["axis"].iloc[0], table["source"]),
    )
    axes.tick_params(axis="x", labelrotation=0 if "TS" in set(table["source"]) else 50)
    return places


def _fit_estimates(axes: Axes, table: pd.DataFrame) -> None:
    """Scale to the estimates, so that one wide interval does not flatten them all."""
    top = min(1.7 * table[["chain", "observed"]].max(axis=None), 1) or 1
    axes.set_ylim(-0.03 * top, top)


def null(tables: Tables) -> Figure:
    """Draw each band's C^AB over the null's range, and its count beneath."""
    table, trends = tables["table"], tables["trends"].set_index("axis")
    figure = canvas.new_figure(4.6)
    grid = figure.subplots(2, 3, sharex="col", sharey="row", height_ratios=[3, 1])
    for number, (column, part) in enumerate(table.groupby("axis", sort=False)):
        axes, below = grid[:, number]
        x = _band_ticks(below, part)
        span = part["null_high"] - part["null_low"]
        axes.bar(x, span, 0.6, part["null_low"], color="#cccccc", label="Null, 95% range")
        axes.hlines(part["null_mean"], x - 0.3, x + 0.3, color=GREY, label="Null mean")
        apart = part["p_adjusted"] < 0.05
        axes.plot(x, part["observed"].mask(apart), "o", color=BLUE, markersize=5, label="Observed")
        axes.plot(
            x,
            part["observed"].where(apart),
            "D",
            color=ORANGE,
            markersize=5,
            label="Observed, adjusted p < 0.05",
        )
        for place, p in zip(x, part["p_adjusted"], strict=True):
            axes.text(place, 1.01, "none" if np.isnan(p) else f"{p:.2f}", ha="center", fontsize=6)
        what = "Trend in Cat 2\u20135" if column == "speed_kt" else "Trend"
        title = f"{canvas.letter(number)} {canvas.section_title(part['section'].iloc[0])}"
        axes.set_title(f"{title}\n{what}: adjusted p = {trends.loc[column, 'p_adjusted']:.2g}")
        axes.set_ylim(0, 1.07)
        below.bar_label(below.bar(x, part["transitions"], 0.6, color=BLUE), fontsize=6)
        below.margins(y=0.25)
    grid[0, 0].set_ylabel(f"{CAB} at {table['hours'].iloc[0]} h, given that RI follows")
    grid[1, 0].set_ylabel("Transitions")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    note = (
        "The null lays each variable along other storms. The number over each band is its "
        "p-value, with Holm's correction."
    )
    if (floor := table["smallest_p_adjusted"].iloc[0]) >= 0.05:
        note += f" None can be below {floor:.2g} with so few draws: raise statistics.null_shifts."
    canvas.add_footer(figure, tables, note)
    return figure


def ri_probability(tables: Tables) -> Figure:
    """Draw the plain chance of RI from the chain and from the tracks, a row for each time."""
    table = tables["table"]
    figure = canvas.new_figure(5)
    grid = figure.subplots(table["hours"].nunique(), 4, sharex="col", sharey=True, squeeze=False)
    for row, (hours, panels) in enumerate(table.groupby("hours")):
        for place, (_, part) in enumerate(panels.groupby("axis", sort=False)):
            axes = grid[row, place]
            x = _band_ticks(axes, part)
            for name, shift, style in (
                ("chain", -0.15, ("o", BLUE)),
                ("observed", 0.15, ("s", ORANGE)),
            ):
                axes.vlines(
                    x + shift,
                    part[f"{name}_low"],
                    part[f"{name}_high"],
                    color=style[1],
                    linewidth=0.9,
                )
                axes.plot(x + shift, part[name], style[0], color=style[1], label=name.capitalize())
            axes.set_title(f"{canvas.letter(4 * row + place)} Within {hours} h")
            axes.label_outer()
        grid[row, 0].set_ylabel("Chance of RI")
    _fit_estimates(grid[0, 0], table)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    note = (
        f"Unlike {CAB}, this is not conditional on RI. Bars are 95% intervals from resampling "
        "whole storms; long ones run off the top."
    )
    canvas.add_footer(figure, tables, note)
    return figure


def markov_check(tables: Tables) -> Figure:
    """Draw the chain's predictions as lines and the counts as points, a row for each section."""
    steps, paths = tables["table"], tables["paths"].copy()
    paths.loc[paths["paths"] < _FEWEST_PATHS, ["observed", "observed_low", "observed_high"]] = (
        np.nan
    )
    figure = canvas.new_figure(7.6)
    grid = figure.subplots(steps["section"].nunique(), 3, sharex="col", sharey="col", squeeze=False)
    for row, (name, part) in enumerate(steps.groupby("section", sort=False)):
        p = part["p"].iloc[0]
        panels = [
            (
                part[part["event"] == "same class"],
                "Chance of the same class",
                canvas.section_title(name),
            ),
            (
                part[part["event"] == "in RI"],
                "Chance of being in RI",
                "Too few storms to test" if np.isnan(p) else f"Test of both: p = {p:.2g}",
            ),
            (paths[paths["section"] == name], f"{CAB}, given that RI follows", "Reactive paths"),
        ]
        for place, (table, label, title) in enumerate(panels):
            axes = grid[row, place]
            for number, (source, curve) in enumerate(table.groupby("source", sort=False)):
                hours, colour = curve["hours"] + 0.25 * (number - 3), CLASS_COLOURS[source]
                axes.plot(curve["hours"], curve["chain"], color=colour, linewidth=1)
                axes.plot(hours, curve["observed"], MARKERS[number], color=colour, markersize=2.8)
                axes.vlines(
                    hours,
                    curve["observed_low"],
                    curve["observed_high"],
                    color=colour,
                    linewidth=0.5,
                    alpha=0.6,
                )
            axes.set_title(f"{canvas.letter(3 * row + place)} {title}")
            axes.set(ylabel=label, xticks=range(0, table["hours"].max() + 1, 12))
    _fit_estimates(grid[0, 1], steps[steps["event"] == "in RI"])
    for axes in grid[-1]:
        axes.set_xlabel("Time (h)")
    keys = [
        Line2D([], [], color=colour, marker=marker, label=canvas.class_label(name))
        for (name, colour), marker in zip(CLASS_COLOURS.items(), MARKERS, strict=False)
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=7)
    note = (
        "Lines are the chain. Points are counted in the tracks, with 95% intervals from "
        "resampling whole storms; long ones run off the top."
    )
    few = f"A class with under {_FEWEST_PATHS} reactive paths has no points on the right."
    canvas.add_footer(figure, tables, note, few)
    return figure
