"""``fig_heatmap``."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes
from hurricane_tpt.plots.parts.canvas import (
    CAB,
    Tables,
    add_footer,
)
from hurricane_tpt.plots.parts.heatmaps import with_errors


def draw(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw C^AB with each box as the source, a column for each time."""
    panels = {f"RI within {hours} h": part for hours, part in tables["table"].groupby("hours")}
    figure = with_errors(panels, "cdf", f"{CAB}, given that RI follows", uncertainty, few_storms)
    add_footer(figure, tables, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure
