"""One panel of a value over the boxes of a plane."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle

from hurricane_tpt.plots.parts.canvas import axis_label, band_label

VALUE_COLOURS, ERROR_COLOURS = "viridis", "cividis"
EMPTY_NOTE = "Hatched boxes have no value, which is not zero."


def shared_scale(columns: Iterable[pd.Series]) -> Normalize:
    """Return one scale, from 0, for panels that are to be compared."""
    top = pd.concat(list(columns)).max()
    return Normalize(0, top if top > 0 else 1)


def few_storms_note(few_storms: int) -> str:
    """Explain the dots."""
    return f"A dot marks a box that rests on fewer than {few_storms} storms."


def draw_boxes(
    axes: Axes, table: pd.DataFrame, value: str, scale: Normalize, colours: str, few_storms: int = 0
) -> Any:
    """Draw a table that has a row for every box, with ``x``, ``y`` and their axes' names."""
    across, up = (list(table[side].unique()) for side in "xy")
    grid = table.pivot(index="y", columns="x", values=value).loc[up, across].to_numpy(dtype=float)
    hatch: dict[str, Any] = {
        "facecolor": "white",
        "edgecolor": "#aaaaaa",
        "hatch": "/////",
        "linewidth": 0,
    }
    axes.add_patch(Rectangle((-0.5, -0.5), len(across), len(up), zorder=0, **hatch))
    mesh = axes.pcolormesh(
        np.arange(len(across) + 1) - 0.5,
        np.arange(len(up) + 1) - 0.5,
        grid,
        norm=scale,
        cmap=colours,
        edgecolors="white",
        linewidth=0.4 if grid.size < 400 else 0,
    )
    if few_storms:
        few = table[(table["storms"] < few_storms) & table[value].notna()]
        places = [across.index(x) for x in few["x"]], [up.index(y) for y in few["y"]]
        axes.plot(
            *places,
            "o",
            markerfacecolor="white",
            markeredgecolor="black",
            markeredgewidth=0.5,
            markersize=3,
        )
    for axis, side, bands in ((axes.xaxis, "x", across), (axes.yaxis, "y", up)):
        step = len(bands) // 13 + 1
        axis.set_ticks(range(0, len(bands), step), [band_label(band) for band in bands[::step]])
        axis.set_label_text(axis_label(table[f"{side}_axis"].iloc[0], bands))
    if sum(map(len, across)) > 30:
        axes.tick_params(axis="x", labelrotation=35)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return mesh
