"""``fig_sensitivity``."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, ORANGE, Tables
from hurricane_tpt.plots.parts.forest import forest

_CONCLUSIONS = {
    "ri_share": ("Share of fixes in RI", "Fraction"),
    "cat1_lead": ("Cat 1 leads if > 0", f"{CAB} less the best other class"),
    "blt_trend": ("Thin BLT leads if < 0", f"Change of {CAB} per 10 m"),
    "ild_trend": ("Deep ILD leads if > 0", f"Change of {CAB} per 10 m"),
    "strong_speed_trend": ("Fast Cat 2\u20135 lead if > 0", f"Change of {CAB} per 10 kt"),
    "barrier_effect": ("Barrier layer helps if > 0", "RI fraction with, less without"),
}


def draw(tables: Tables) -> Figure:
    """Draw each conclusion under each variant."""
    figure = canvas.new_figure(6.2)
    panels = figure.subplots(2, 3, sharey=True).ravel()
    for number, (name, part) in enumerate(tables["table"].groupby("conclusion", sort=False)):
        axes, (title, label) = panels[number], _CONCLUSIONS[name]
        colours = [ORANGE if choice == "none" else BLUE for choice in part["choice"]]
        names = [variant[0].upper() + variant[1:] for variant in part["variant"]]
        forest(axes, part[["estimate", "low", "high"]], names, colours, zero=name != "ri_share")
        axes.axvline(part["estimate"].iloc[0], color=ORANGE, linewidth=0.6, linestyle=":")
        axes.set(title=f"{canvas.letter(number)} {title}", xlabel=label)
    note = (
        f"{CAB} is taken at 24 h. Bars are 95% intervals from resampling whole storms. No null "
        "has been subtracted."
    )
    canvas.add_footer(figure, tables, note)
    return figure
