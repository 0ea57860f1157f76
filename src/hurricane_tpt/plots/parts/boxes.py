"""One panel of a value over the boxes of a plane."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle

from hurricane_tpt.plots.parts.bands import label_bands
from hurricane_tpt.plots.parts.canvas import axis_label, band_label

VALUE_COLOURS, ERROR_COLOURS = "viridis", "cividis"
EMPTY_NOTE = "Hatched boxes have no value, which is not zero."


def shared_scale(columns: Iterable[pd.Series]) -> Normalize:
    """Return one scale, from 0, for panels that are to be compared."""
    top = pd.concat(list(columns)).max()
    return Normalize(0, top if top > 0 else 1)


def supported_scale(table: pd.DataFrame, value: str, few_storms: int) -> Normalize:
    """Return a scale that boxes with few storms do not set, unless the others are all zero."""
    supported = table[value][table["storms"] >= few_storms]
    return shared_scale([supported if supported.max() > 0 else table[value]])


def add_colour_bar(
    mesh: QuadMesh | AxesImage | PathCollection, values: pd.Series, label: str, **where: Any
) -> Colorbar:
    """Add the key to a mesh, with a point at each end of its scale that some of `values` pass."""
    below, above = values.min() < mesh.norm.vmin, values.max() > mesh.norm.vmax
    extend = "both" if below and above else "min" if below else "max" if above else "neither"
    assert mesh.figure is not None
    bar = mesh.figure.colorbar(mesh, label=label, extend=extend, **where)
    bar.outline.set_linewidth(0.4)
    return bar


def ink_on(mesh: QuadMesh, value: float) -> str:
    """Return black or white, whichever shows on the colour of a value."""
    red, green, blue, _ = mesh.to_rgba(np.array([value]))[0]
    return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else "white"


def few_storms_note(few_storms: int) -> str:
    """Explain the dots."""
    note = f"A dot marks a box that rests on fewer than {few_storms} storms."
    return note if few_storms > 1 else ""


def draw_boxes(
    axes: Axes,
    table: pd.DataFrame,
    value: str,
    scale: Normalize,
    colours: str,
    few_storms: int = 0,
    labelled: str = "xy",
) -> QuadMesh:
    """Draw a table that has a row for every box, with ``x``, ``y`` and their axes' names.

    `labelled` names the sides that get labels; a panel can leave them to its neighbour.
    """
    (column, across), (row, up) = (pd.factorize(table[side]) for side in "xy")
    grid = np.full((len(up), len(across)), np.nan)
    grid[row, column] = table[value]
    hatch: dict[str, Any] = {"facecolor": "white", "edgecolor": "#aaaaaa", "hatch": "/////"}
    axes.add_patch(Rectangle((-0.5, -0.5), len(across), len(up), zorder=0, linewidth=0, **hatch))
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
        few = ((table["storms"] < few_storms) & table[value].notna()).to_numpy()
        size = min(3, 36 / max(grid.shape))
        axes.plot(column[few], row[few], "o", mfc="white", mec="black", mew=size / 6, ms=size)

    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.xaxis.set_visible("x" in labelled)
    axes.yaxis.set_visible("y" in labelled)
    if "x" in labelled:
        label_bands(axes, [band_label(band) for band in across], room=30)
        axes.set_xlabel(axis_label(table["x_axis"].iloc[0], across))
    if "y" in labelled:
        step = len(up) // 13 + 1
        axes.set_yticks(range(0, len(up), step), [band_label(band) for band in up[::step]])
        axes.set_ylabel(axis_label(table["y_axis"].iloc[0], up))
    return mesh


def write_values(
    axes: Axes, mesh: QuadMesh, table: pd.DataFrame, value: str, few_storms: int
) -> None:
    """Write its value, to two places, in each box of `draw_boxes` that has no dot."""
    column, row = (pd.factorize(table[side])[0] for side in "xy")
    shown = ((table["storms"] >= few_storms) & table[value].notna()).to_numpy()
    middle: dict[str, Any] = {"ha": "center", "va": "center", "size": 6.5, "in_layout": False}
    for x, y, number in zip(column[shown], row[shown], table[value][shown], strict=True):
        text = "<0.01" if 0 < number < 0.005 else f"{number:.2f}"
        axes.text(x, y, text, color=ink_on(mesh, number), **middle)
