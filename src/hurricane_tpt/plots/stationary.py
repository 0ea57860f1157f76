"""``fig_stationary``: where the chain spends its time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import Tables


def draw(tables: Tables, few_storms: int) -> Figure:
    """Draw the stationary distribution, a panel for each section."""
    table = tables["table"]
    sections = table.groupby("section", sort=False)
    figure, panels, _ = canvas.panel_grid(len(sections), 3.0, 0.5)
    scale = boxes.shared_scale([table["probability"][table["x"] != ""]])
    for number, (name, part) in enumerate(sections):
        axes, is_box = panels[number], part["x"] != ""
        mesh = boxes.draw_boxes(
            axes, part[is_box], "probability", scale, boxes.VALUE_COLOURS, few_storms
        )
        _other_states(axes, mesh, part[~is_box])
        axes.set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
    boxes.add_colour_bar(mesh, table["probability"], "Stationary probability", ax=panels, pad=0.02)
    note = "With the states above the boxes, each panel sums to 1."
    canvas.add_footer(figure, tables, note, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure


def _other_states(axes: Axes, mesh: QuadMesh, table: pd.DataFrame) -> None:
    """Draw RI and nirvana, which have no place in the plane, as cells in a strip above it."""
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, bottom + (top - bottom) / 0.87)
    for place, (state, share) in enumerate(zip(table["state"], table["probability"], strict=True)):
        left, colour = 0.51 * place, mesh.cmap(mesh.norm(share))
        axes.add_patch(Rectangle((left, 0.9), 0.49, 0.1, transform=axes.transAxes, fc=colour))
        axes.text(
            left + 0.245,
            0.95,
            f"{canvas.capitalised(state)}: {share:.2g}",
            transform=axes.transAxes,
            color=boxes.ink_on(mesh, share),
            size=7,
            ha="center",
            va="center",
        )
