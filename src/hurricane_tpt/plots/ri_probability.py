"""``fig_ri_probability``."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hurricane_tpt.arrays import Floats
from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.bands import band_ticks
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, ORANGE, Tables
from hurricane_tpt.settings.types import RISettings
from hurricane_tpt.variables import variable

_TICKS = np.array([0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1])


def draw(tables: Tables, ri: RISettings) -> Figure:
    """Draw the chance of being flagged RI, by the chain and as counted, a panel for each axis."""
    table = tables["table"]
    parts = table.groupby("axis", sort=False)
    figure, panels, columns = canvas.panel_grid(len(parts), 2.5, 0.85)
    highest = table[["chain", "observed", "chain_high", "observed_high"]].max(axis=None)
    top = min(1.05 * highest, 1) if highest > 0 else 1
    for number, (column, part) in enumerate(parts):
        axes = panels[number]
        _bands(axes, part, room=26 if columns > 2 else 42)
        # A band with few storms has a long interval. The square root shows it whole, and still
        # keeps the small chances of the others apart.
        axes.set_yscale("function", functions=(_signed_root, lambda y: y * np.abs(y)))
        ticks = _TICKS[top >= _TICKS]
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_ylim(-0.0005 * top, top)
        axes.grid(axis="y", color="#e8e8e8", linewidth=0.5)
        title = f"{canvas.letter(number)} By {variable(str(column)).label}"
        axes.set(title=canvas.fitted(title, 26), axisbelow=True)
        if number % columns:
            axes.tick_params(labelleft=False, left=False)
        else:
            axes.set_ylabel("Chance of being flagged RI\n(square-root scale)")
    keys = panels[0].get_legend_handles_labels()
    figure.legend(*keys, loc="outside upper center", ncols=4 if columns > 1 else 2)

    ahead = canvas.hours_ahead(ri)
    flag = f"The flag looks {ahead:g} h ahead, so this is no forecast." if ahead else ""
    canvas.add_footer(
        figure,
        tables,
        "The chance of being flagged RI within the time, among fixes not yet flagged.",
        flag,
        f"Unlike {CAB}, it is not conditional on RI.",
        "Bars are 95% intervals from resampling whole storms.",
    )
    return figure


def _bands(axes: Axes, table: pd.DataFrame, room: int) -> None:
    """Draw, side by side in each band, the chain's chance and the counted one for each time."""
    times = table.groupby("hours")
    places = band_ticks(axes, table.drop_duplicates("source"), room)
    shifts = iter(np.linspace(-0.27, 0.27, 2 * len(times)))
    for (hours, part), colour in zip(times, (BLUE, ORANGE), strict=True):
        kinds = (("chain", "chain", "o", "white"), ("observed", "counted", "s", colour))
        for column, word, marker, fill in kinds:
            x, low, high = places + next(shifts), part[f"{column}_low"], part[f"{column}_high"]
            axes.vlines(x, low, high, color=colour, linewidth=0.7)
            label = f"Within {hours} h, {word}"
            axes.plot(x, part[column], marker, mec=colour, mfc=fill, ms=3, mew=0.7, label=label)
    if table[["chain", "observed"]].isna().all(axis=None):
        canvas.say_empty(axes)


def _signed_root(values: Floats) -> Floats:
    return np.sign(values) * np.sqrt(np.abs(values))
