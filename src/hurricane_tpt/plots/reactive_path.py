"""``fig_reactive_path``."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, CLASS_COLOURS, GREY, ORANGE, Tables


def draw(tables: Tables) -> Figure:
    """Draw a path's class against time, with its reactive pieces in colour."""
    path, levels = tables["table"], ["nirvana", *CLASS_COLOURS, "RI"]
    points = np.column_stack([path["hours"] / 24, path["y"].map(levels.index)])
    figure = canvas.new_figure(3.2)
    axes = figure.subplots()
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
    axes.set_yticks(range(len(levels)), [canvas.class_label(level) for level in levels])
    axes.set(
        xlabel="Time (days)",
        ylabel="State",
        xlim=(0, points[-1, 0]),
        ylim=(-0.5, len(levels) - 0.5),
    )
    figure.legend(loc="outside upper center", ncols=4)
    section = canvas.section_title(path["section"].iloc[0])
    canvas.add_footer(figure, tables, f"A random path of the {section} chain, not a real storm.")
    return figure
