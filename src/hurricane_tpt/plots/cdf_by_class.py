"""``fig_cdf_by_class``."""

from math import ceil

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import CLASS_COLOURS, Tables
from hurricane_tpt.plots.parts.curves import CONDITIONAL, SHADING, draw_curves


def draw(tables: Tables, uncertainty: str) -> Figure:
    """Draw a curve for each class and a panel for each section."""
    sections = tables["table"].groupby("section", sort=False)
    rows, columns = ceil(len(sections) / 3), 2 if len(sections) == 4 else 3
    figure = canvas.new_figure(0.9 + 2.5 * rows)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for number, (name, part) in enumerate(sections):
        draw_curves(
            panels[number], part, list(CLASS_COLOURS.values()), uncertainty, canvas.class_label
        )
        panels[number].set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
        if number % columns:
            panels[number].set_ylabel("")
    for unused in panels[len(sections) :]:
        unused.remove()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=7)
    canvas.add_footer(figure, tables, CONDITIONAL, SHADING[uncertainty])
    return figure
