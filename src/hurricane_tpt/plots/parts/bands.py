"""Panels with a place for each band."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hurricane_tpt.plots.parts import canvas


def band_ticks(axes: Axes, table: pd.DataFrame) -> Any:
    """Label a place for each band, and return the places."""
    places = np.arange(len(table))
    axes.set_xticks(places, [canvas.band_label(band) for band in table["source"]])
    axes.set(
        xlim=(-0.6, len(table) - 0.4),
        xlabel=canvas.axis_label(table["axis"].iloc[0], table["source"]),
    )
    axes.tick_params(axis="x", labelrotation=0 if "TS" in set(table["source"]) else 50)
    return places


def fit_estimates(axes: Axes, table: pd.DataFrame) -> None:
    """Scale to the estimates, so that one wide interval does not flatten them all."""
    top = min(1.7 * table[["chain", "observed"]].max(axis=None), 1) or 1
    axes.set_ylim(-0.03 * top, top)
