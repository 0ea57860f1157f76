"""``fig_cdf_by_density``: C^AB against time, from each band of BLT or ILD."""

from math import ceil

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import Tables
from hurricane_tpt.plots.parts.curves import CONDITIONAL, SHADING, dashes_note, draw_curves
from hurricane_tpt.variables import variable

_MOST_KEYS = 14  # that fit beside a panel


def draw(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw a panel for each section, with a curve for each band of its predictor."""
    table = tables["table"]
    sections = table.groupby(["section", "axis"], sort=False)
    figure, panels, columns = canvas.panel_grid(len(sections), 2.9, 0.6, most_columns=2)
    for number, ((name, column), part) in enumerate(sections):
        axes, bands = panels[number], part["source"].nunique()
        colours = [colormaps["viridis"](share) for share in np.linspace(0, 0.88, bands)]
        draw_curves(axes, part, colours, uncertainty, canvas.band_label, few_storms)
        axes.set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
        axes.legend(
            handles=list(axes.lines)[:: ceil(bands / _MOST_KEYS)],
            title=canvas.fitted(variable(str(column)).title, 14, 4),
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            borderaxespad=0.2,
            handlelength=2.4,
        )
        if number % columns:
            axes.set_ylabel("")
    grows = "It also grows with the time that the chain spends in a band."
    notes = [CONDITIONAL, grows, SHADING[uncertainty]]
    canvas.add_footer(figure, tables, *notes, dashes_note(table, few_storms))
    return figure
