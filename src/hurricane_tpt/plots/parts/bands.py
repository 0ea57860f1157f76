"""Panels with a place for each band."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hurricane_tpt.arrays import Indices
from hurricane_tpt.plots.parts import canvas

NULL_COLOUR, SHARE_COLOUR = "#c8c8c8", "#dcebf5"  # of the null's range, and of a band's data


def band_ticks(axes: Axes, table: pd.DataFrame, room: int = 26) -> Indices:
    """Label a place for each band, given `room` for so many characters, and return the places."""
    places, labels = np.arange(len(table)), [canvas.band_label(band) for band in table["source"]]
    label_bands(axes, labels, room)
    axes.set(
        xlim=(-0.6, len(table) - 0.4),
        xlabel=canvas.axis_label(table["axis"].iloc[0], table["source"]),
    )
    return places


def label_bands(axes: Axes, labels: list[str], room: int) -> None:
    """Label places 0, 1, ... across: aslant if they pass `room` characters, and thinned if many."""
    step = len(labels) // 13 + 1
    shown = labels[::step]
    crowded = len(shown) * max(map(len, shown), default=0) > room
    slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(0, len(labels), step), shown, **(slant if crowded else {}))
