"""C^AB against time."""

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from hurricane_tpt.plots.parts.canvas import CAB, MARKERS, say_empty

SHADING = {
    "propagated": "Shading is the propagated counting error, which treats fixes as independent.",
    "bootstrap": "Shading is the 95% interval from resampling whole storms.",
}


CONDITIONAL = f"{CAB} is conditional on RI following; it is not the chance of RI."


def dashes_note(table: pd.DataFrame, few_storms: int) -> str:
    """Explain the dashed curves, if there are any."""
    few = (table["storms"] < few_storms) & table["cdf"].notna()
    return f"A dashed curve rests on fewer than {few_storms} storms." if few.any() else ""


def draw_curves(
    axes: Axes,
    table: pd.DataFrame,
    colours: Sequence[ColorType],
    uncertainty: str,
    spell: Callable[[str], str],
    few_storms: int = 0,
) -> None:
    """Draw a curve for each source, dashed if it rests on few storms; `spell` gives its label."""
    for number, (source, curve) in enumerate(table.groupby("source", sort=False)):
        hours, cdf = (curve[name].to_numpy(dtype=float) for name in ("hours", "cdf"))
        axes.plot(
            hours,
            cdf,
            "--" if few_storms and curve["storms"].iloc[0] < few_storms else "-",
            color=colours[number],
            marker=MARKERS[number % len(MARKERS)],
            label=spell(source) + (" (no path)" if np.isnan(cdf).all() else ""),
            markersize=3,
            markevery=len(hours) // 16 + 1,
        )
        band = (cdf - curve["error"], cdf + curve["error"])
        band = (curve["low"], curve["high"]) if uncertainty == "bootstrap" else band
        axes.fill_between(hours, *band, color=colours[number], alpha=0.15, linewidth=0)
    last = table["hours"].max()
    axes.set(xlim=(0, 1.03 * last), ylim=(0, 1), xlabel="Time (h)")
    axes.set_ylabel(f"{CAB}: share of paths that have reached RI")
    step = 6 if last <= 36 else 12 if last <= 72 else 24 * ceil(last / 144)
    axes.set_xticks(range(0, last + 1, step))
    if table["cdf"].isna().all():
        say_empty(axes, "No path to RI")
