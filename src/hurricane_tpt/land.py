"""Natural Earth's land at 1:50 million, for maps and the over-water filter."""

import gzip
import json
from collections.abc import Iterator
from functools import cache

import numpy as np
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.data import LAND
from hurricane_tpt.geography import Box


@cache
def _rings() -> list[NDArray[np.float64]]:
    steps = json.loads(gzip.decompress(LAND.read_bytes()))["rings"]
    return [np.cumsum(np.reshape(ring, (-1, 2)), axis=0) / 1000 for ring in steps]


def coastlines(box: Box) -> Iterator[NDArray[np.float64]]:
    """Yield the closed (lon, lat) rings that meet a box, in the box's longitudes."""
    for ring in _rings():
        (west, south), (east, north) = ring.min(axis=0), ring.max(axis=0)
        if south <= box.north and north >= box.south:
            for turn in (-720, -360, 0, 360, 720):
                if west + turn <= box.west + box.width and east + turn >= box.west:
                    yield ring + np.array([turn, 0])


def over_land(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
    """Tell which positions are on land. Lakes count as land, and the Caspian Sea as water."""
    world = Box(-180, 180, -90, 90)
    x, y = world.unwrap(lon), np.asarray(lat, dtype=float)
    land = np.zeros(len(x), dtype=bool)
    for ring in coastlines(world):
        (west, south), (east, north) = ring.min(axis=0), ring.max(axis=0)
        near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
        if len(near):
            land[near] ^= Path(ring).contains_points(np.column_stack([x[near], y[near]]))
    return land
