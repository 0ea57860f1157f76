"""The tropical cyclone basins, with IBTrACS's codes and boundaries."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.geography import Box

NAMES = {
    "NA": "North Atlantic",
    "EP": "East Pacific",
    "WP": "West Pacific",
    "NI": "North Indian",
    "SI": "South Indian",
    "SP": "South Pacific",
    "SA": "South Atlantic",
}
# Where the storms that begin in each basin go: each box holds every fix of the bundled IBTrACS's.
DOMAINS = {
    "NA": Box(-140, 20, 0, 75),
    "EP": Box(110, 285, 0, 65),
    "WP": Box(55, 205, 0, 65),
    "NI": Box(40, 110, 0, 35),
    "SI": Box(25, 165, -50, 0),
    "SP": Box(70, 245, -55, 0),
    "SA": Box(-60, 10, -45, 0),
}
# A line over the land between the Atlantic and the Pacific, as (latitude, longitude).
_AMERICAS = [
    *((0, -77.5), (8.7, -77.5), (8.71, -82), (10, -84), (13, -86), (15, -90)),
    *((17.2, -94.5), (18, -98.5), (20, -100), (30, -105)),
]


def basin_of(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.str_]:
    """Return the code of the basin that holds each position."""
    y, x = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float) % 360
    americas = np.interp(y, *np.transpose(_AMERICAS)) % 360
    north = np.select([x < 30, x < 100, x <= 180, x < americas], ["NA", "NI", "WP", "EP"], "NA")
    south = np.select([x < 10, x < 135, x < 290], ["SA", "SI", "SP"], "SA")
    return np.where(y >= 0, north, south)
