"""``fig_stat``: where RI happens, and under what conditions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from hurricane_tpt.basins import NAMES
from hurricane_tpt.geography import Box
from hurricane_tpt.plots.parts import boxes, canvas, maps
from hurricane_tpt.plots.parts.canvas import ORANGE, WIDTH, Tables
from hurricane_tpt.plots.parts.layout import Place, Sheet
from hurricane_tpt.plots.parts.storm_maps import add_maps
from hurricane_tpt.settings.types import BoxSettings, RegionSettings
from hurricane_tpt.variables import INTENSITY, variable

_ANY = "#bbbbbb"
_LETTERS = 19  # that fit under a small panel
_FEWEST_FIXES = 30  # in a bin, for its fraction to be drawn
_THINNEST = 0.002  # of the tallest bin: a lower one cannot be seen, and does not stretch the axis
# Inches: the room for a heading, for labels left of a panel and under it, and a panel's height.
_HEADING, _LEFT, _UNDER, _HEIGHT = 0.22, 0.55, 0.44, 0.95


def draw(tables: Tables, region: RegionSettings, domain: BoxSettings, few_storms: int) -> Figure:
    """Draw panels (a) to (f), or those of them that the tables have rows for."""
    sheet, box = Sheet(), Box.from_setting(domain)
    add_maps(sheet, tables, box, region, few_storms)
    notes = ["Land is grey and hides the boxes under it; white sea has no value."]
    if maps.shows_region(box, region):
        notes.append("The panels after (a) are of the storms that cross the dashed region.")
    elif basin := region.get("basin"):
        notes.append(f"The panels after (a) are of the storms that begin in the {NAMES[basin]}.")

    bins = {
        column: part
        for column, part in tables["distributions"].groupby("variable")
        if part["fixes"].sum()
    }
    if storm := [bins[column] for column in (INTENSITY, "speed_kt") if column in bins]:
        _storm_distributions(sheet, storm)
    if ocean := [bins[column] for column in ("blt_m", "ild_m", "sss") if column in bins]:
        _ocean_distributions(sheet, ocean)
        notes.append(
            f"Bars are binomial errors; bins of under {_FEWEST_FIXES} fixes have no point."
        )
    if len(tables["speed_intensity"]):
        _speed_and_intensity(sheet, tables["speed_intensity"], few_storms)
        notes += [boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms)]
    return sheet.finish(tables, *notes)


def _row(sheet: Sheet, heading: str, gaps: list[float]) -> list[Axes]:
    """Add a row of equal panels, each with a gap on its left."""
    sheet.heading(heading, 0.08, sheet.used)
    width, top = (WIDTH - 0.12 - sum(gaps)) / len(gaps), sheet.used + _HEADING
    sheet.used = top + _HEIGHT + _UNDER
    lefts = np.cumsum(gaps) + width * np.arange(len(gaps))
    panels = [sheet.panel(Place(left, top, width, _HEIGHT)) for left in lefts]
    for axes in panels:
        axes.tick_params(length=2, pad=2)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axis.labelpad = 2
    return panels


def _room_for_labels(sheet: Sheet, panels: list[Axes]) -> None:
    """Leave a line more under a row if one of its labels takes two."""
    sheet.used += 0.13 * max(axes.get_xlabel().count("\n") for axes in panels)


def _histogram(axes: Axes, table: pd.DataFrame, counts: bool) -> None:
    """Draw a variable over all fixes and over those in RI: as counts, or as distributions."""
    column, edges = table["variable"].iloc[0], np.append(table["lower"], table["upper"].iloc[-1])
    if column == INTENSITY:
        edges = np.arange(len(table) + 1) - 0.5
        axes.set_xticks(range(len(table)), table["box"])
    else:
        seen = table[table["fixes"] >= _THINNEST * table["fixes"].max()]
        low, high = seen["lower"].min(), seen["upper"].max()
        axes.set_xlim(low - (high - low) / 25, high + (high - low) / 25)
    every, rapid = ("fixes", "ri_fixes") if counts else ("pdf", "ri_pdf")
    axes.stairs(table[every], edges, fill=True, color=_ANY, label="All fixes")
    style: dict[str, Any] = {"fill": counts, "color": ORANGE, "linewidth": 0 if counts else 1.1}
    axes.stairs(table[rapid].fillna(0), edges, label="In RI", **style)
    axes.set_xlabel(canvas.axis_label(column, table["box"], _LETTERS))
    if counts:
        axes.set_ylabel("Fixes")
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True))
        if table[every].max() >= 9000:
            axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    else:
        per = "class" if column == INTENSITY else variable(column).unit or "unit"
        axes.set_ylabel(f"Share per {per}")


def _storm_distributions(sheet: Sheet, tables: list[pd.DataFrame]) -> None:
    names = f"{canvas.name_of(INTENSITY)} and {canvas.name_of('speed_kt')}"
    panels = _row(sheet, f"{canvas.capitalised(names)} along the tracks", [_LEFT] * 2 * len(tables))
    for table, left, right in zip(tables, panels[::2], panels[1::2], strict=True):
        _histogram(left, table, counts=True)
        _histogram(right, table, counts=False)
    panels[-1].legend(
        *panels[0].get_legend_handles_labels(),
        loc="lower right",
        bbox_to_anchor=(1, 1.04),
        ncols=2,
        borderaxespad=0,
        handlelength=1.2,
    )
    _room_for_labels(sheet, panels)


def _ocean_distributions(sheet: Sheet, tables: list[pd.DataFrame]) -> None:
    counted = [table for table in tables if table["variable"].iloc[0] != "sss"]
    gaps = [_LEFT] * (len(counted) + 1) + [0.24] * (len(tables) - 1)
    panels = _row(sheet, "The ocean along the tracks", gaps)
    for axes, table in zip(panels, counted, strict=False):
        _histogram(axes, table, counts=True)

    shown = [x[x.get("fixes_with_wind", x["fixes"]) >= _FEWEST_FIXES] for x in tables]
    highest = pd.concat([part["fraction"] + part["error"] for part in shown]).max()
    top, fractions = highest if highest > 0 else 1, panels[len(counted) :]
    for axes, table, part in zip(fractions, tables, shown, strict=True):
        middle, fraction = (part["lower"] + part["upper"]) / 2, part["fraction"]
        axes.vlines(middle, fraction - part["error"], fraction + part["error"], ORANGE, lw=0.8)
        axes.plot(middle, fraction, "o", color=ORANGE, markersize=2.5)
        axes.set_xlabel(canvas.axis_label(table["variable"].iloc[0], width=_LETTERS))
        axes.set_ylim(-top / 25, 1.05 * top)
        axes.margins(x=0.1)
        axes.tick_params(labelleft=axes is fractions[0])
        if part.empty:
            axes.set_xticks([])
            canvas.say_empty(axes)
    fractions[0].set_ylabel("Fraction in RI")
    _room_for_labels(sheet, panels)


def _speed_and_intensity(sheet: Sheet, table: pd.DataFrame, few_storms: int) -> None:
    """Add the fraction and its error with a barrier layer, the same without, and their two keys."""
    threshold, top, side = table["threshold_m"].iloc[0], sheet.used + _HEADING + 0.15, 1.25
    kinds = (
        ("fraction", "Fraction in RI", boxes.VALUE_COLOURS),
        ("error", "Binomial error", boxes.ERROR_COLOURS),
    )
    label, thickness = variable("blt_m").label, canvas.amount(threshold, "blt_m")
    name = f"{label} " if len(label) <= 8 else ""  # a longer one would run into the next heading
    halves = (
        (1, f"With a barrier layer ({name}> {thickness})", 0.08, 0.6),
        (0, f"Without one ({name}≤ {thickness})", 3.45, 3.45),
    )
    for _, heading, left, _ in halves:
        sheet.heading(heading, left, sheet.used)
    for number, (column, label, colours) in enumerate(kinds):
        scale = boxes.supported_scale(table, column, few_storms)
        for present, _, _, left in halves:
            axes = sheet.panel(Place(left + number * (side + 0.08), top, side, side))
            sides = "xy" if present and not number else "x"
            chosen = table[table["barrier_layer"] == present]
            mesh = boxes.draw_boxes(axes, chosen, column, scale, colours, few_storms, sides)
            axes.set_title(label, size=8, pad=3)
        key = sheet.panel(Place(6.17 + 0.66 * number, top, 0.09, side))
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10])
        boxes.add_colour_bar(mesh, table[column], label, cax=key, ticks=ticks)
        key.tick_params(length=2, pad=2)
        key.yaxis.labelpad = 2
    sheet.used = top + side + _UNDER - 0.05
