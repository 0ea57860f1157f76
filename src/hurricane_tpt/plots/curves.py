"""C^AB against time, for classes and for bands."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots import canvas
from hurricane_tpt.plots.canvas import CAB, CLASS_COLOURS, MARKERS, Tables

_SHADING = {
    "propagated": "Shading is the propagated counting error.",
    "bootstrap": "Shading is the 95% interval from resampling whole storms.",
}
_CONDITIONAL = f"{CAB} is conditional on RI following; it is not the chance of RI."


def by_class(tables: Tables, uncertainty: str) -> Figure:
    """Draw a curve for each class and a panel for each section."""
    sections = tables["table"].groupby("section", sort=False)
    rows, columns = ceil(len(sections) / 3), 2 if len(sections) == 4 else 3
    figure = canvas.new_figure(0.9 + 2.5 * rows)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for number, (name, part) in enumerate(sections):
        _draw(panels[number], part, list(CLASS_COLOURS.values()), uncertainty, canvas.class_label)
        panels[number].set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
        if number % columns:
            panels[number].set_ylabel("")
    for unused in panels[len(sections) :]:
        unused.remove()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=7)
    canvas.add_footer(figure, tables, _CONDITIONAL, _SHADING[uncertainty])
    return figure


def by_band(tables: Tables, uncertainty: str) -> Figure:
    """Draw a curve for each band of BLT, and of ILD."""
    figure = canvas.new_figure(4.0)
    panels = figure.subplots(1, 2, sharey=True)
    for number, (name, part) in enumerate(tables["table"].groupby("section", sort=False)):
        colours = colormaps["viridis"](np.linspace(0, 0.9, part["source"].nunique()))
        _draw(panels[number], part, colours, uncertainty, canvas.band_label)
        panels[number].set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
        title = canvas.axis_label(part["axis"].iloc[0])
        panels[number].legend(
            title=title, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.17), columnspacing=1
        )
    panels[1].set_ylabel("")
    canvas.add_footer(figure, tables, _CONDITIONAL, _SHADING[uncertainty])
    return figure


def _draw(axes: Axes, table: pd.DataFrame, colours: Any, uncertainty: str, spell: Any) -> None:
    for number, (source, curve) in enumerate(table.groupby("source", sort=False)):
        hours, cdf, colour = curve["hours"], curve["cdf"], colours[number]
        label = spell(source) + (" (no path)" if cdf.isna().all() else "")
        axes.plot(
            hours,
            cdf,
            color=colour,
            marker=MARKERS[number % len(MARKERS)],
            label=label,
            markersize=3,
        )
        band = (cdf - curve["error"], cdf + curve["error"])
        band = (curve["low"], curve["high"]) if uncertainty == "bootstrap" else band
        axes.fill_between(hours, *band, color=colour, alpha=0.18, linewidth=0)
    axes.set(xlim=(0, table["hours"].max() + 2), ylim=(0, 1), xlabel="Time (h)")
    axes.set_ylabel(f"{CAB}: share of paths that have reached RI")
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1.2, 2.4, 4.8, 6]))
