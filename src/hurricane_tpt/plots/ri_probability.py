"""``fig_ri_probability``."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.bands import band_ticks, fit_estimates
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, ORANGE, Tables


def draw(tables: Tables) -> Figure:
    """Draw the plain chance of RI from the chain and from the tracks, a row for each time."""
    table = tables["table"]
    figure = canvas.new_figure(5)
    grid = figure.subplots(table["hours"].nunique(), 4, sharex="col", sharey=True, squeeze=False)
    for row, (hours, panels) in enumerate(table.groupby("hours")):
        for place, (_, part) in enumerate(panels.groupby("axis", sort=False)):
            axes = grid[row, place]
            x = band_ticks(axes, part)
            for name, shift, style in (
                ("chain", -0.15, ("o", BLUE)),
                ("observed", 0.15, ("s", ORANGE)),
            ):
                axes.vlines(
                    x + shift,
                    part[f"{name}_low"],
                    part[f"{name}_high"],
                    color=style[1],
                    linewidth=0.9,
                )
                axes.plot(x + shift, part[name], style[0], color=style[1], label=name.capitalize())
            axes.set_title(f"{canvas.letter(4 * row + place)} Within {hours} h")
            axes.label_outer()
        grid[row, 0].set_ylabel("Chance of RI")
    fit_estimates(grid[0, 0], table)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    note = (
        f"Unlike {CAB}, this is not conditional on RI. Bars are 95% intervals from resampling "
        "whole storms; long ones run off the top."
    )
    canvas.add_footer(figure, tables, note)
    return figure
