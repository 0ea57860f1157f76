"""``fig_pathways``."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import ORANGE, Tables


def draw(tables: Tables) -> Figure:
    """Draw the forward committor and the effective current, a panel for each plane."""
    table = tables["table"]
    sections = table.groupby("section", sort=False)
    rows = ceil(len(sections) / 2)
    figure = canvas.new_figure(0.6 + 3 * rows)
    panels = figure.subplots(rows, 2, squeeze=False).ravel()
    scale = boxes.shared_scale([table["forward_committor"]])
    for number, (name, part) in enumerate(sections):
        draw = _on_grid if part["x"].iloc[0] else _on_centres
        colours = draw(panels[number], part, scale)
        _currents(panels[number], part, table["current_to_ri"].max() or 1)
        panels[number].set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
    for unused in panels[len(sections) :]:
        unused.remove()
    figure.colorbar(
        colours,
        ax=panels[: len(sections)],
        label="Forward committor: RI before the source or nirvana",
        shrink=0.7,
        aspect=30,
    )
    notes = (
        (
            "The source is outlined. Arrows are the effective current between boxes, scaled "
            "within each panel."
        ),
        (
            "A ring's area is the current from its box into RI; the largest is "
            f"{table['current_to_ri'].max():.0%} of the total."
        ),
    )
    canvas.add_footer(figure, tables, *notes, boxes.EMPTY_NOTE)
    return figure


def _on_grid(axes: Axes, table: pd.DataFrame, scale: Normalize) -> Any:
    mesh = boxes.draw_boxes(axes, table, "forward_committor", scale, boxes.VALUE_COLOURS)
    for box in table[table["in_source"] == 1].itertuples():
        corner = (box.x_position - 0.47, box.y_position - 0.47)
        axes.add_patch(Rectangle(corner, 0.94, 0.94, fill=False, edgecolor=ORANGE, linewidth=1.4))
    return mesh


def _on_centres(axes: Axes, table: pd.DataFrame, scale: Normalize) -> Any:
    axes.set(
        xlabel=canvas.axis_label(table["x_axis"].iloc[0]),
        ylabel=canvas.axis_label(table["y_axis"].iloc[0]),
    )
    axes.set_facecolor("#bbbbbb")
    outline = [ORANGE if flag else "none" for flag in table["in_source"]]
    return axes.scatter(
        table["x_position"],
        table["y_position"],
        150,
        table["forward_committor"],
        marker="s",
        norm=scale,
        cmap=boxes.VALUE_COLOURS,
        edgecolors=outline,
        linewidths=1.4,
    )


def _currents(axes: Axes, table: pd.DataFrame, largest: float) -> None:
    table = table.dropna(subset="current_x")
    x, y, dx, dy = (table[name] for name in ("x_position", "y_position", "current_x", "current_y"))
    axes.scatter(
        x,
        y,
        330 * table["current_to_ri"] / largest,
        facecolors="none",
        edgecolors="white",
        linewidths=0.9,
    )
    longest = np.hypot(dx / np.ptp(axes.get_xlim()), dy / np.ptp(axes.get_ylim())).max()
    if longest > 0:
        axes.quiver(
            x,
            y,
            dx,
            dy,
            angles="xy",
            scale_units="xy",
            scale=longest / 0.17,
            width=0.011,
            minlength=0,
            color="white",
            edgecolor="black",
            linewidth=0.4,
            zorder=4,
        )
