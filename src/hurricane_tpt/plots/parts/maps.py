"""Maps of the domain, in plain longitude and latitude."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from hurricane_tpt.geography import Box, format_latitude, format_longitude
from hurricane_tpt.land import coastlines
from hurricane_tpt.plots.parts.layout import Place
from hurricane_tpt.settings.types import RegionSettings
from hurricane_tpt.tracks.selection import Region

LAND_COLOUR = "#c9c9c9"
_TICK_STEPS_DEG = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90, 180)
_COAST_DOTS_PER_INCH = 300
_BAR = 0.09  # inches: the thickness of a colour bar


class MapPlace(NamedTuple):
    """Where a map goes, with its colour bar, and the left and top of a heading over it."""

    map: Place
    bar: Place
    heading: tuple[float, float]


def shape(domain: Box) -> float:
    """Return a map's height over its width, with distances true at its middle latitude."""
    shrink = np.cos(np.radians((domain.south + domain.north) / 2))
    return float((domain.north - domain.south) / (domain.width * shrink))


def arrange_three(domain: Box, top: float) -> tuple[list[MapPlace], float]:
    """Place a pair of maps and a third, as suits the domain; also return where they end.

    Wide maps are stacked, tall ones stand in a row, and between these the pair is stacked beside a
    larger third. Lengths are inches, on a figure of the usual width.
    """
    ratio = shape(domain)

    def place(
        left: float, top: float, width: float, most_height: float, bar_below: bool
    ) -> MapPlace:
        height = min(width * ratio, most_height)
        drawn = Place(left + (width - height / ratio) / 2, top + 0.22, height / ratio, height)
        if bar_below:
            length = min(width, 2.6)
            bar = Place(left + (width - length) / 2, drawn.top + height + 0.26, length, _BAR)
        else:
            bar = Place(drawn.left + drawn.width + 0.08, drawn.top, _BAR, height)
        return MapPlace(drawn, bar, (left - 0.42, top))

    def end(last: MapPlace) -> float:
        return last.bar.top + last.bar.height + (0.42 if last.bar.height == _BAR else 0.24)

    if ratio < 0.42:
        below = ratio < 0.18  # too low for a bar and its label beside it
        width = 6.8 if below else 6.3
        first = place(0.5, top, width, 2, below)
        second = place(0.5, end(first) - 0.2, width, 2, below)
        third = place(0.5, end(second), width, 2, below)
    elif ratio < 0.85:
        first = place(0.5, top, 2.05, 1.5, bar_below=False)
        second = place(0.5, end(first) - 0.2, 2.05, 1.5, bar_below=False)
        third = place(3.65, top, 3.65, 2.7, bar_below=True)
    else:
        first, second, third = (place(0.5 + 2.43 * n, top, 1.92, 3.8, True) for n in range(3))
    return [first, second, third], max(end(second), end(third))


def draw_map(axes: Axes, domain: Box, region: RegionSettings, width: float = 3.5) -> None:
    """Draw land and the dashed region, and set the limits and ticks. `width` is in inches."""
    if (land := _land(domain, domain.width / width / _COAST_DOTS_PER_INCH)) is not None:
        style: dict[str, Any] = {"facecolor": LAND_COLOUR, "edgecolor": "#444444", "lw": 0.3}
        # Unlike add_patch, add_artist does not search its thousands of corners for limits.
        axes.add_artist(PathPatch(land, zorder=2, **style))
    if shows_region(domain, region):
        lon, lat = Region.from_setting(region).outline.T
        lon = lon + domain.unwrap(lon.mean()) - lon.mean()
        # A region that leaves a map of the globe on one side comes back on the other.
        for turn in (-360, 0, 360) if domain.width == 360 else (0,):
            axes.plot(lon + turn, lat, color="white", linewidth=1.8, zorder=5)
            axes.plot(lon + turn, lat, color="black", linestyle="--", linewidth=1, zorder=6)

    east, height = domain.west + domain.width, width * shape(domain)
    meridians = _ticks(domain.west, east, most=width / 0.55)
    parallels = _ticks(domain.south, domain.north, most=height / 0.35)
    axes.set_xticks(meridians, [format_longitude(x) for x in meridians])
    axes.set_yticks(parallels, [format_latitude(y) for y in parallels])
    axes.set(xlim=(domain.west, east), ylim=(domain.south, domain.north))
    axes.set_aspect(shape(domain) * domain.width / (domain.north - domain.south))
    axes.tick_params(length=2, pad=2)
    axes.spines[:].set_visible(True)


def shows_region(domain: Box, region: RegionSettings) -> bool:
    """Tell whether the region has an edge to draw: it has none if it is the whole map."""
    chosen = Region.from_setting(region)
    return chosen.polygon is not None or not chosen.box.covers(domain)


def _ticks(low: float, high: float, most: float) -> list[float]:
    """Return round degrees with no more than `most` steps across, or else the middle alone."""
    step = next((s for s in _TICK_STEPS_DEG if (high - low) / s <= most), _TICK_STEPS_DEG[-1])
    ticks = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    return list(ticks.round(1)) or [round((low + high) / 2, 2)]


@cache
def _land(domain: Box, dot_deg: float) -> Path | None:
    """Return the land on a map, with no more corners than show at `dot_deg` degrees to the dot."""
    margin, rings = 10 * dot_deg, []
    low = (domain.west - margin, domain.south - margin)
    high = (domain.west + domain.width + margin, domain.north + margin)
    for ring in coastlines(domain):
        near = np.clip(ring, low, high)  # what lies beyond the frame is pressed against it
        dots = np.round(near / dot_deg)
        moves = np.append(True, (dots[1:] != dots[:-1]).any(axis=1))
        if moves.sum() > 2:
            rings.append(Path(np.vstack([near[moves], near[:1]]), closed=True))
    return Path.make_compound_path(*rings) if rings else None
