"""``fig_cdf_by_density``."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import Tables
from hurricane_tpt.plots.parts.curves import CONDITIONAL, SHADING, draw_curves


def draw(tables: Tables, uncertainty: str) -> Figure:
    """Draw a curve for each band of BLT, and of ILD."""
    figure = canvas.new_figure(4.0)
    panels = figure.subplots(1, 2, sharey=True)
    for number, (name, part) in enumerate(tables["table"].groupby("section", sort=False)):
        colours = colormaps["viridis"](np.linspace(0, 0.9, part["source"].nunique()))
        draw_curves(panels[number], part, colours, uncertainty, canvas.band_label)
        panels[number].set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
        title = canvas.axis_label(part["axis"].iloc[0])
        panels[number].legend(
            title=title, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.17), columnspacing=1
        )
    panels[1].set_ylabel("")
    canvas.add_footer(figure, tables, CONDITIONAL, SHADING[uncertainty])
    return figure
