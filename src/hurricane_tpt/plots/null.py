"""``fig_null``."""

import numpy as np
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.bands import band_ticks
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, GREY, ORANGE, Tables


def draw(tables: Tables) -> Figure:
    """Draw each band's C^AB over the null's range, and its count beneath."""
    table, trends = tables["table"], tables["trends"].set_index("axis")
    figure = canvas.new_figure(4.6)
    grid = figure.subplots(2, 3, sharex="col", sharey="row", height_ratios=[3, 1])
    for number, (column, part) in enumerate(table.groupby("axis", sort=False)):
        axes, below = grid[:, number]
        x = band_ticks(below, part)
        span = part["null_high"] - part["null_low"]
        axes.bar(x, span, 0.6, part["null_low"], color="#cccccc", label="Null, 95% range")
        axes.hlines(part["null_mean"], x - 0.3, x + 0.3, color=GREY, label="Null mean")
        apart = part["p_adjusted"] < 0.05
        axes.plot(x, part["observed"].mask(apart), "o", color=BLUE, markersize=5, label="Observed")
        axes.plot(
            x,
            part["observed"].where(apart),
            "D",
            color=ORANGE,
            markersize=5,
            label="Observed, adjusted p < 0.05",
        )
        for place, p in zip(x, part["p_adjusted"], strict=True):
            axes.text(place, 1.01, "none" if np.isnan(p) else f"{p:.2f}", ha="center", fontsize=6)
        what = "Trend in Cat 2\u20135" if column == "speed_kt" else "Trend"
        title = f"{canvas.letter(number)} {canvas.section_title(part['section'].iloc[0])}"
        axes.set_title(f"{title}\n{what}: adjusted p = {trends.loc[column, 'p_adjusted']:.2g}")
        axes.set_ylim(0, 1.07)
        below.bar_label(below.bar(x, part["transitions"], 0.6, color=BLUE), fontsize=6)
        below.margins(y=0.25)
    grid[0, 0].set_ylabel(f"{CAB} at {table['hours'].iloc[0]} h, given that RI follows")
    grid[1, 0].set_ylabel("Transitions")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    note = (
        "The null lays each variable along other storms. The number over each band is its "
        "p-value, with Holm's correction."
    )
    if (floor := table["smallest_p_adjusted"].iloc[0]) >= 0.05:
        note += f" None can be below {floor:.2g} with so few draws: raise statistics.null_shifts."
    canvas.add_footer(figure, tables, note)
    return figure
