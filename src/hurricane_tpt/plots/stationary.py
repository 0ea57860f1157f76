"""``fig_stationary``."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes
from hurricane_tpt.plots.parts.canvas import (
    Tables,
    add_footer,
    letter,
    new_figure,
    section_title,
)


def draw(tables: Tables, few_storms: int) -> Figure:
    """Draw the stationary distribution, a panel for each section."""
    table = tables["table"]
    figure, is_box = new_figure(3.3), table["x"] != ""
    scale = boxes.shared_scale([table["probability"][is_box]])
    panels = figure.subplots(1, table["section"].nunique(), squeeze=False)[0]
    for number, (name, part) in enumerate(table.groupby("section", sort=False)):
        axes, inside = panels[number], is_box[part.index]
        mesh = boxes.draw_boxes(
            axes, part[inside], "probability", scale, boxes.VALUE_COLOURS, few_storms
        )
        rest = ", ".join(f"{row.state} {row.probability:.2g}" for row in part[~inside].itertuples())
        axes.set_title(f"{letter(number)} {section_title(name)}\nOutside the boxes: {rest}")
    figure.colorbar(mesh, ax=panels, label="Stationary probability")
    add_footer(figure, tables, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure
