"""Maps of the domain, in plain longitude and latitude."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hurricane_tpt.geography import Box, format_latitude, format_longitude
from hurricane_tpt.land import coastlines
from hurricane_tpt.plots.parts.canvas import ORANGE
from hurricane_tpt.tracks.selection import Region


def draw_map(axes: Axes, domain: Box, region: Mapping[str, Any], land_on_top: bool) -> None:
    """Draw land, coastlines and the dashed region, and set the limits and ticks."""
    rings = [Path(ring, closed=True) for ring in coastlines(domain)]
    if rings:
        land = Path.make_compound_path(*rings)
        axes.add_patch(
            PathPatch(land, facecolor="#dddddd", linewidth=0, zorder=2 if land_on_top else 0)
        )
        if not land_on_top:  # a halo, to show against dark boxes
            axes.add_patch(PathPatch(land, fill=False, edgecolor="white", linewidth=1, zorder=3))
        axes.add_patch(PathPatch(land, fill=False, linewidth=0.4, zorder=3))
    lon, lat = Region.from_setting(region).outline.T
    lon = lon + domain.unwrap(lon.mean()) - lon.mean()
    axes.plot(lon, lat, color="white", linewidth=2.2, zorder=5)
    axes.plot(lon, lat, color=ORANGE, linestyle="--", linewidth=1.3, zorder=6)
    axes.set(xlim=(domain.west, domain.west + domain.width), ylim=(domain.south, domain.north))
    axes.set_aspect(1 / np.cos(np.radians((domain.south + domain.north) / 2)))
    for axis, spell in ((axes.xaxis, format_longitude), (axes.yaxis, format_latitude)):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _, spell=spell: spell(value)))
    axes.spines[:].set_visible(True)
