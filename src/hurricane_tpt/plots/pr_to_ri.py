"""``fig_pr_to_ri``: the chance of RI at the next fix, from each box."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes
from hurricane_tpt.plots.parts.canvas import Tables, add_footer, section_title
from hurricane_tpt.plots.parts.heatmaps import with_errors


def draw(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw the probability of RI at the next fix, a column for each section."""
    panels = {}
    for name, part in tables["table"].groupby("section", sort=False):
        title = section_title(name)
        panels[str(name) if title in panels else title] = part
    label = "Probability of RI at the next fix"
    figure = with_errors(panels, "probability", label, uncertainty, few_storms)
    dots = boxes.few_storms_note(few_storms)
    add_footer(figure, tables, boxes.EMPTY_NOTE, dots, dots and "Such a box may pass the scale.")
    return figure
