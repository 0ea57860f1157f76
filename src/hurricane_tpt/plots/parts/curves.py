"""C^AB against time."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots.parts.canvas import CAB, MARKERS

SHADING = {
    "propagated": "Shading is the propagated counting error.",
    "bootstrap": "Shading is the 95% interval from resampling whole storms.",
}


CONDITIONAL = f"{CAB} is conditional on RI following; it is not the chance of RI."


def draw_curves(
    axes: Axes, table: pd.DataFrame, colours: Any, uncertainty: str, spell: Any
) -> None:
    """Draw a curve for each source."""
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
