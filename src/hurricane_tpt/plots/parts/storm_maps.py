"""Panels (a) and (b) of ``fig_stat``: where RI happens, and the tracks over the barrier layer."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.geography import Box
from hurricane_tpt.plots.parts import boxes, canvas, maps
from hurricane_tpt.plots.parts.canvas import Tables
from hurricane_tpt.plots.parts.layout import Place, Sheet
from hurricane_tpt.settings.types import RegionSettings
from hurricane_tpt.variables import variable

_TRACK_WIDTH_PT = 0.3
_MOST_VECTOR_FIXES = 20_000  # more would make a PDF large and slow to open


def add_maps(
    sheet: Sheet, tables: Tables, domain: Box, region: RegionSettings, few_storms: int
) -> None:
    """Add the fraction of storms in RI, its error, and the tracks."""
    places, sheet.used = maps.arrange_three(domain, sheet.used)
    panels = [sheet.panel(place.map) for place in places]
    cells, ocean = tables["map"], tables["blt_map"]

    sheet.heading("Storms in RI, by 1° box", *places[0].heading)
    pair = (("fraction", "Fraction of storms", "YlOrRd"), ("error", "Binomial error", "RdPu"))
    for axes, place, (column, label, colours) in zip(panels, places, pair, strict=False):
        if len(cells):
            image = _degree_boxes(axes, cells, column, colours, few_storms)
            _key(sheet, place.bar, image, cells[column], label)

    if len(ocean) and ocean["blt_m"].notna().any():
        heading = f"Selected tracks over {canvas.name_of('blt_m')}"
        label, date = variable("blt_m").title, ocean["date"].iloc[0]
        if _lies(places[2].bar):
            label += f", {date}"
        else:
            heading += f" on {date}"
        sheet.heading(heading, *places[2].heading)
        mesh = _barrier_layer(panels[2], ocean)
        _key(sheet, places[2].bar, mesh, ocean["blt_m"], label)
    else:
        sheet.heading("Selected tracks", *places[2].heading)
    _tracks(panels[2], tables["tracks"], domain, places[2].map)

    for axes, place in zip(panels, places, strict=True):
        maps.draw_map(axes, domain, region, width=place.map.width)


def _tinted(colours: str) -> Colormap:
    """Return a light-to-dark scale without its palest end, which white would pass for."""
    return ListedColormap(colormaps[colours](np.linspace(0.08, 1, 256))).with_extremes(bad="white")


def _lies(bar: Place) -> bool:
    return bar.width > bar.height


def _key(
    sheet: Sheet, place: Place, mesh: QuadMesh | AxesImage, values: pd.Series, label: str
) -> None:
    boxes.add_colour_bar(
        mesh,
        values,
        label,
        cax=sheet.panel(place),
        orientation="horizontal" if _lies(place) else "vertical",
        ticks=MaxNLocator(5, steps=[1, 2, 5, 10]),
    ).ax.tick_params(length=2, pad=2)


def _degree_boxes(
    axes: Axes, table: pd.DataFrame, column: str, colours: str, few_storms: int
) -> AxesImage:
    west, south = table["lon"].min() - 0.5, table["lat"].min() - 0.5
    rows, columns = (table["lat"] - south).astype(int), (table["lon"] - west).astype(int)
    grid = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    grid[rows, columns] = table[column]
    # A box with one storm can have a fraction of 1, and would leave no contrast for the others.
    supported = table[column][table["storms"] >= few_storms]
    tops = (supported.quantile(0.995), table[column].quantile(0.98), table[column].max(), 1)
    return axes.imshow(
        grid,
        _tinted(colours),
        vmin=0,
        vmax=next(top for top in tops if top > 0),
        origin="lower",
        extent=(west, west + grid.shape[1], south, south + grid.shape[0]),
        interpolation="nearest",
        interpolation_stage="rgba",
    )


def _barrier_layer(axes: Axes, grid: pd.DataFrame) -> QuadMesh:
    lon, lat, blt = (
        grid.pivot(index="row", columns="column", values=name) for name in ("lon", "lat", "blt_m")
    )
    # Some models leave the coordinates of land blank.
    lon, lat = (x.ffill(axis=1).bfill(axis=1).ffill().bfill() for x in (lon, lat))
    # In winter, far from the storms, a few cells are many times as thick as the rest.
    top = max(10, np.ceil(grid["blt_m"].quantile(0.98) / 10) * 10)
    return axes.pcolormesh(lon, lat, blt, cmap=_tinted("GnBu"), vmin=0, vmax=top, rasterized=True)


def _tracks(axes: Axes, tracks: pd.DataFrame, domain: Box, place: Place) -> None:
    """Draw the tracks, the fainter the more they crowd the map, so that the ocean shows through."""
    points = np.column_stack([domain.unwrap(tracks["lon"]), tracks["lat"]])
    steps = np.diff(points, axis=0)
    new_storm = np.diff(pd.factorize(tracks["storm_id"])[0]) != 0
    breaks = new_storm | (np.abs(steps[:, 0]) > 180)  # or across the edge of a map of the globe
    on_map = ~breaks & domain.contains(points[1:, 1], points[1:, 0])
    inches = np.hypot(*steps[on_map].T).sum() * place.width / domain.width
    covered = inches * _TRACK_WIDTH_PT / 72 / (place.width * place.height)
    lines = LineCollection(
        np.split(points, np.flatnonzero(breaks) + 1),
        colors="black",
        linewidths=_TRACK_WIDTH_PT,
        alpha=float(np.clip(0.08 / max(covered, 1e-9), 0.03, 0.7)),
        zorder=2.5,
        rasterized=len(points) > _MOST_VECTOR_FIXES,
    )
    axes.add_collection(lines, autolim=False)
