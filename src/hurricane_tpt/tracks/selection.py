"""Which storms, and which of their fixes, are analysed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import EDGE_TOLERANCE_DEG, Box


@dataclass(frozen=True)
class Region:
    """A box, or a polygon within that box. Edges are straight in longitude and latitude."""

    box: Box
    polygon: Floats | None = None

    @classmethod
    def from_setting(cls, setting: Mapping[str, Any]) -> Self:
        """Build the region of the config. A polygon's edges go the short way round."""
        if setting.get("polygon") is None:
            return cls(Box.from_setting(setting))
        corners = np.array(setting["polygon"], dtype=float)
        corners[:, 0] = np.unwrap(corners[:, 0], period=360)
        (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
        return cls(Box(west, east, south, north), corners)

    def as_setting(self) -> dict[str, Any]:
        """Return what `from_setting` takes."""
        box, corners = self.box, None if self.polygon is None else self.polygon.tolist()
        return {"lon": [box.west, box.east], "lat": [box.south, box.north], "polygon": corners}

    @property
    def outline(self) -> Floats:
        """The (lon, lat) corners, with the first repeated at the end."""
        box, east = self.box, self.box.west + self.box.width
        corners = [
            (box.west, box.south),
            (east, box.south),
            (east, box.north),
            (box.west, box.north),
        ]
        points = np.array(corners, dtype=float) if self.polygon is None else self.polygon
        return np.vstack([points, points[:1]])

    def contains(self, lat: ArrayLike, lon: ArrayLike) -> Flags:
        """Tell which positions are inside or on the edge."""
        if self.polygon is None:
            return self.box.contains(lat, lon)
        x, y = self.box.unwrap(lon), np.asarray(lat, dtype=float)
        # A ray from a point inside crosses an odd number of edges.
        inside, on_edge = np.zeros((2, len(x)), dtype=bool)
        for (x0, y0), (x1, y1) in zip(self.outline, self.outline[1:], strict=False):
            side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
            inside ^= ((y0 > y) != (y1 > y)) & ((side > 0) == (y1 > y0))
            between = (x - x0) * (x - x1) + (y - y0) * (y - y1) <= EDGE_TOLERANCE_DEG
            on_edge |= between & (np.abs(side) <= EDGE_TOLERANCE_DEG)
        return inside | on_edge

    def resized(self, degrees: float) -> Self:
        """Move the sides of the bounding box outward, stretching a polygon with them."""
        old, new = self.box, self.box.grown(degrees)
        if self.polygon is None:
            return type(self)(new)
        stretch = [new.width / old.width, (new.north - new.south) / (old.north - old.south)]
        corners = (self.polygon - [old.west, old.south]) * stretch + [new.west, new.south]
        return type(self)(new, corners)

    def __str__(self) -> str:
        return str(self.box) if self.polygon is None else f"a polygon within {self.box}"


def select(
    fixes: pd.DataFrame,
    region: Region,
    statuses: Sequence[str] | None = None,
    over_water_only: bool = False,
) -> Flags:
    """Flag the fixes that pass the filters, of the storms that have such a fix in the region.

    Parameters
    ----------
    fixes : DataFrame
        With ``storm_id, status``, and ``lat, lon`` in degrees.
    region : Region
        Its edges count as inside.
    statuses : sequence of str, optional
        The statuses that pass, in any letter case. By default all do.
    over_water_only : bool
        Whether only fixes whose centre is over water pass.

    Returns
    -------
    ndarray of bool, shape (len(fixes),)
        A selected storm's fixes are flagged outside the region too.
    """
    passes = np.ones(len(fixes), dtype=bool)
    if statuses is not None:
        passes &= fixes["status"].isin([status.upper() for status in statuses]).to_numpy()
    inside = region.contains(fixes["lat"], fixes["lon"])

    def of_storms_inside() -> Flags:
        return passes & fixes["storm_id"].isin(fixes["storm_id"][inside & passes]).to_numpy()

    if over_water_only:
        from hurricane_tpt.land import over_land

        candidates = np.flatnonzero(of_storms_inside())
        passes[candidates] = ~over_land(
            fixes["lat"].iloc[candidates], fixes["lon"].iloc[candidates]
        )
    selected = of_storms_inside()
    if not selected.any():
        if inside.any():
            found = ", ".join(sorted(set(fixes["status"][inside]) - {""})) or "none given"
            raise InputError(
                f"no fix in the region ({region}) passes tracks.statuses and "
                f"tracks.over_water_only; the statuses there are: {found}"
            )
        extent = Box(*fixes["lon"].agg(["min", "max"]), *fixes["lat"].agg(["min", "max"]))
        raise InputError(
            f"no storm has a fix in the region ({region}). The {fixes['storm_id'].nunique():,} "
            f"storms of these seasons lie within {extent}; check region (longitudes are degrees "
            "east, so 70W is -70) and tracks.seasons"
        )
    return selected
