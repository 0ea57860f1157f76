"""``fig_sensitivity``: the paper's main numbers under other choices."""

import numpy as np
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, ORANGE, Tables
from hurricane_tpt.plots.parts.forest import forest, mark_missing, stripe
from hurricane_tpt.variables import variable


def draw(tables: Tables) -> Figure:
    """Draw each conclusion under each variant."""
    table = tables["table"]
    conclusions = table.groupby("conclusion", sort=False)
    choices = table.drop_duplicates("variant").set_index("variant")["choice"]
    figure, panels, columns = canvas.panel_grid(len(conclusions), 0.8 + 0.16 * len(choices), 0.6)
    names = [canvas.fitted(canvas.capitalised(v).replace(">=", "≥"), 34, 1) for v in choices.index]
    configured = (choices == "none").to_numpy()
    colours = [ORANGE if flag else BLUE for flag in configured]
    # The variants of one choice share a stripe.
    starts = np.flatnonzero(choices != choices.shift())
    edges = np.append(starts, len(choices)) - 0.5
    for number, (name, part) in enumerate(conclusions):
        axes, (title, label, side) = panels[number], _about(str(name))
        rows = part.drop_duplicates("variant").set_index("variant").reindex(choices.index)
        labels = None if number % columns else names
        forest(axes, rows[["estimate", "low", "high"]], labels, colours, zero=name != "ri_share")
        stripe(axes, zip(edges[1::2], edges[2::2], strict=False))
        mark_missing(axes, rows["estimate"])
        for estimate in rows["estimate"][configured].dropna():
            axes.axvline(estimate, color=ORANGE, linewidth=0.6, linestyle=":")
        axes.set_title(f"{canvas.letter(number)} {title}")
        axes.set_xlabel(f"{label}\n(the paper: {side} 0)" if side else label)
    if table.empty:
        canvas.say_empty(panels[0])
    note = (
        f"Bars are 95% intervals from resampling whole storms. {CAB} is taken at 24 h. Nothing is "
        "adjusted and no null is subtracted, so a bar clear of zero does not show an effect."
    )
    canvas.add_footer(figure, tables, note)
    return figure


def _about(conclusion: str) -> tuple[str, str, str]:
    """Return a title, what is measured, and the side of zero on which the paper has it."""

    def trend(column: str, among: str = "") -> tuple[str, str]:
        step = canvas.amount(variable(column).step or 1, column)
        title = canvas.fitted(f"Trend with {canvas.name_of(column)}{among}", 26)
        return title, f"Change of {CAB} per {step}"

    known = {
        "ri_share": ("Share of fixes in RI", "Fraction", ""),
        "cat1_lead": ("Lead of Cat 1", f"{CAB} less the best other class", ">"),
        "blt_trend": (*trend("blt_m"), "<"),
        "ild_trend": (*trend("ild_m"), ">"),
        "strong_speed_trend": (*trend("speed_kt", ", Cat 2\u20135"), ">"),
        "barrier_effect": ("RI over a barrier layer", "RI fraction with, less without", ">"),
    }
    return known.get(conclusion, (conclusion, "Estimate", ""))
