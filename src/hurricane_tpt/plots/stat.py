"""``fig_stat``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure, SubFigure

from hurricane_tpt.geography import Box
from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import ORANGE, Tables
from hurricane_tpt.plots.parts.maps import draw_map

_ANY = "#bbbbbb"


def draw(
    tables: Tables, region: Mapping[str, Any], domain: Mapping[str, Any], few_storms: int
) -> Figure:
    """Draw panels (a) to (f)."""
    figure, box = canvas.new_figure(12.2, 10.5), Box.from_setting(domain)
    parts = figure.subfigures(3, 2, height_ratios=[1.9, 1.6, 1], squeeze=False).ravel()
    threshold = tables["speed_intensity"]["threshold_m"].iloc[0]
    titles = [
        "Storms in RI, by 1° box",
        f"Selected tracks over BLT on {tables['blt_map']['date'].iloc[0]}",
        "Intensity and speed along the tracks",
        "The ocean along the tracks",
        f"With a barrier layer (BLT > {threshold:g} m)",
        f"Without a barrier layer (BLT ≤ {threshold:g} m)",
    ]
    for number, (part, title) in enumerate(zip(parts, titles, strict=True)):
        part.suptitle(
            f"{canvas.letter(number)} {title}", x=0.02, ha="left", fontweight="bold", fontsize=9.5
        )
    _ri_maps(parts[0], tables["map"], box, region)
    _track_map(parts[1], tables["blt_map"], tables["tracks"], box, region)
    by_variable = dict(list(tables["distributions"].groupby("variable")))
    _storm_distributions(parts[2], by_variable)
    _ocean_distributions(parts[3], by_variable)
    _speed_and_intensity(parts[4:], tables["speed_intensity"], few_storms)
    notes = (
        "The dashed region selects the storms of (b) to (f). White sea in (a) and (b) has no value."
    )
    canvas.add_footer(figure, tables, notes, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure


def _ri_maps(part: SubFigure, table: pd.DataFrame, box: Box, region: Mapping[str, Any]) -> None:
    corners = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    squares = table[["lon", "lat"]].to_numpy()[:, None] + corners
    rows = [
        ("fraction", "Fraction of storms in RI", boxes.VALUE_COLOURS),
        ("error", "Binomial error", boxes.ERROR_COLOURS),
    ]
    for axes, (column, label, colours) in zip(part.subplots(2, 1), rows, strict=True):
        # A few boxes hold one storm, and would leave no contrast for the others.
        top = table[column].quantile(0.98) or table[column].max() or 1
        cells = PolyCollection(
            squares,
            array=table[column],
            cmap=colours,
            clim=(0, top),
            rasterized=True,
            antialiased=False,
        )
        axes.add_collection(cells)
        draw_map(axes, box, region, land_on_top=False)
        part.colorbar(cells, ax=axes, label=label, extend="max", shrink=0.9)


def _track_map(
    part: SubFigure, grid: pd.DataFrame, tracks: pd.DataFrame, box: Box, region: Mapping[str, Any]
) -> None:
    axes = part.subplots()
    lon, lat, blt = (
        grid.pivot(index="row", columns="column", values=name) for name in ("lon", "lat", "blt_m")
    )
    # Some models leave the coordinates of land blank.
    lon, lat = (x.ffill(axis=1).bfill(axis=1).ffill().bfill() for x in (lon, lat))
    top = max(10, np.ceil(np.nan_to_num(grid["blt_m"].quantile(0.995)) / 10) * 10)
    mesh = axes.pcolormesh(lon, lat, blt, cmap="viridis", vmin=0, vmax=top, rasterized=True)
    lines, faint = [], min(1, 200 / tracks["storm_id"].nunique())
    for _, storm in tracks.groupby("storm_id", sort=False):
        points = np.column_stack([box.unwrap(storm["lon"]), storm["lat"]])
        lines += np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1)
    axes.add_collection(
        LineCollection(lines, colors="white", linewidths=0.45, alpha=0.6 * faint, zorder=1.5)
    )
    axes.add_collection(
        LineCollection(lines, colors="black", linewidths=0.2, alpha=0.35 * faint, zorder=2.5)
    )
    draw_map(axes, box, region, land_on_top=True)
    part.colorbar(
        mesh, ax=axes, label="BLT (m)", extend="both", location="bottom", shrink=0.7, aspect=30
    )


def _bars(axes: Axes, table: pd.DataFrame, columns: tuple[str, str], label: str) -> None:
    variable = table["variable"].iloc[0]
    edges = np.append(table["lower"], table["upper"].iloc[-1])
    if variable == "intensity_kt":
        edges = np.arange(len(table) + 1) - 0.5
        axes.set_xticks(range(len(table)), table["box"])
    axes.stairs(table[columns[0]], edges, fill=True, color=_ANY, label="Any")
    counts = columns[0] == "fixes"
    axes.stairs(
        table[columns[1]],
        edges,
        fill=counts,
        color=ORANGE,
        linewidth=0 if counts else 1.3,
        label="RI",
    )
    axes.set(xlabel=canvas.axis_label(variable, table["box"]), ylabel=label)
    axes.legend()


def _storm_distributions(part: SubFigure, tables: dict[Any, pd.DataFrame]) -> None:
    rows = (("intensity_kt", "Probability per class"), ("speed_kt", "Probability density (1/kt)"))
    for (left, right), (variable, label) in zip(part.subplots(2, 2), rows, strict=True):
        _bars(left, tables[variable], ("fixes", "ri_fixes"), "Fixes")
        _bars(right, tables[variable], ("pdf", "ri_pdf"), label)


def _ocean_distributions(part: SubFigure, tables: dict[Any, pd.DataFrame]) -> None:
    panels = part.subplot_mosaic(
        [["blt", "blt_m", "sss"], ["ild", "ild_m", "ild_m"]], width_ratios=[1.3, 1, 1]
    )
    _bars(panels["blt"], tables["blt_m"], ("fixes", "ri_fixes"), "Fixes")
    _bars(panels["ild"], tables["ild_m"], ("fixes", "ri_fixes"), "Fixes")
    top = max((tables[v]["fraction"] + tables[v]["error"]).max() for v in ("blt_m", "sss", "ild_m"))
    for variable in ("blt_m", "sss", "ild_m"):
        table, axes = tables[variable], panels[variable]
        middle = (table["lower"] + table["upper"]) / 2
        axes.errorbar(
            middle,
            table["fraction"],
            table["error"],
            fmt="o",
            color=ORANGE,
            linewidth=0.8,
            markersize=2.5,
        )
        axes.set(xlabel=canvas.axis_label(variable), ylim=(-0.03 * top, 1.05 * top))
        axes.set_ylabel("" if variable == "sss" else "Fraction of fixes in RI")


def _speed_and_intensity(parts: Any, table: pd.DataFrame, few_storms: int) -> None:
    columns = [
        ("fraction", "Fraction of fixes in RI", boxes.VALUE_COLOURS),
        ("error", "Binomial error", boxes.ERROR_COLOURS),
    ]
    for part, present in zip(parts, (1, 0), strict=True):
        chosen = table[table["barrier_layer"] == present]
        for axes, (column, label, colours) in zip(part.subplots(1, 2), columns, strict=True):
            scale = boxes.shared_scale([table[column]])
            part.colorbar(
                boxes.draw_boxes(axes, chosen, column, scale, colours, few_storms), ax=axes
            )
            axes.set_title(label)
