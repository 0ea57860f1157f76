"""``fig_markov_check``."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.bands import fit_estimates
from hurricane_tpt.plots.parts.canvas import CAB, CLASS_COLOURS, MARKERS, Tables

_FEWEST_PATHS = 5


def draw(tables: Tables) -> Figure:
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
    fit_estimates(grid[0, 1], steps[steps["event"] == "in RI"])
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
