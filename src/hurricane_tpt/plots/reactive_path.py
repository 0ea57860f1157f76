"""``fig_reactive_path``: a simulated path, with its direct pieces to RI."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, CLASS_COLOURS, GREY, ORANGE, Tables


def draw(tables: Tables) -> Figure:
    """Draw a path's class against time, with its reactive pieces in colour."""
    path, figure = tables["table"], canvas.new_figure(3.0)
    axes = figure.subplots()
    if path.empty:
        canvas.say_empty(axes, "No path to RI")
        return figure
    levels = _levels(set(path["y"]))
    points = np.column_stack([path["hours"] / 24, path["y"].map(levels.index)])
    source = points[path["in_source"] == 1, 1]
    for level in source[:1]:
        axes.axhspan(
            level - 0.4, level + 0.4, color=BLUE, alpha=0.18, linewidth=0, label="Source A"
        )
    axes.axhspan(
        len(levels) - 1.4,
        len(levels) - 0.6,
        color="#009E73",
        alpha=0.22,
        linewidth=0,
        label="Target B",
    )
    axes.plot(
        *points.T, color=GREY, linewidth=0.7, marker=".", markersize=2.5, label="Simulated path"
    )
    pieces = [points[row : row + 2] for row in np.flatnonzero(path["reactive"][:-1])]
    axes.add_collection(
        LineCollection(
            pieces,
            colors=ORANGE,
            linewidths=2.2,
            zorder=3,
            capstyle="round",
            label="Reactive piece",
        )
    )
    axes.set_yticks(range(len(levels)), [_level_label(level) for level in levels])
    axes.set(
        xlabel="Time (days)",
        ylabel="State",
        xlim=(0, 1.01 * points[-1, 0] or 1),
        ylim=(-0.5, len(levels) - 0.5),
    )
    figure.legend(loc="outside upper center", ncols=4)
    section = canvas.section_title(path["section"].iloc[0])
    canvas.add_footer(figure, tables, f"A random path of one chain ({section}), not a real storm.")
    return figure


def _levels(visited: set[str]) -> list[str]:
    """Order the states from the bottom up: nirvana if visited, the classes or bands, and RI."""
    bands = sorted(visited - {"nirvana", "RI", *CLASS_COLOURS}, key=lambda b: float(b.split()[0]))
    return [*(visited & {"nirvana"}), *(bands or CLASS_COLOURS), "RI"]


def _level_label(level: str) -> str:
    return canvas.capitalised(canvas.class_label(canvas.band_label(level)))
