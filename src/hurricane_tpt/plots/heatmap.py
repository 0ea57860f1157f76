"""``fig_heatmap``: C^AB from each box of a cross section."""

from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import CAB, Tables, add_footer
from hurricane_tpt.plots.parts.heatmaps import with_errors

_ERROR_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5)


def draw(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw C^AB with each box as the source, a column for each time."""
    if "cdf" not in tables["table"]:
        return _why_not(tables)
    panels = {f"RI within {hours} h": part for hours, part in tables["table"].groupby("hours")}
    # The whole range of a probability, and of half an interval, so that any two heatmaps compare.
    # Most errors are small, and the square root keeps them apart.
    scales = Normalize(0, 1), PowerNorm(0.5, 0, 0.5)
    label = f"{CAB}, given that RI follows"
    figure = with_errors(panels, "cdf", label, uncertainty, few_storms, scales, _ERROR_TICKS)
    note = f"{CAB} is not the chance of RI. Every heatmap has these same two scales."
    add_footer(figure, tables, note, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure


def _why_not(tables: Tables) -> Figure:
    """Say why a predictor cannot be cut into bands."""
    figure = canvas.new_figure(1.5)
    axes = figure.subplots()
    axes.set_axis_off()
    canvas.say_empty(axes, canvas.fitted(tables["table"]["note"].iloc[0], 90, 4))
    add_footer(figure, tables)
    return figure
