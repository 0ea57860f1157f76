"""``fig_pr_to_ri``."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes
from hurricane_tpt.plots.parts.canvas import (
    Tables,
    add_footer,
    section_title,
)
from hurricane_tpt.plots.parts.heatmaps import with_errors


def draw(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw the probability of RI at the next fix, a column for each section."""
    parts = tables["table"].groupby("section", sort=False)
    panels = {section_title(name): part for name, part in parts}
    figure = with_errors(panels, "probability", "Probability of RI in 6 h", uncertainty, few_storms)
    add_footer(figure, tables, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure
