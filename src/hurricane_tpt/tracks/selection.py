"""Which storms, and which of their fixes, are analysed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.basins import NAMES, basin_of
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import EDGE_TOLERANCE_DEG, Box


@dataclass(frozen=True)
class Region:
    """A box, or a polygon within that box. Edges are straight in longitude and latitude.

    With a `basin`, it selects the storms that begin in that basin, and the box is where they go.
    """

    box: Box
    polygon: Floats | None = None
    basin: str | None = None

    @classmethod
    def from_setting(cls, setting: Mapping[str, Any]) -> Self:
        """Build the region of the config. A polygon's edges go the short way round."""
        if setting.get("polygon") is None:
            return cls(Box.from_setting(setting), basin=setting.get("basin"))
        corners = np.array(setting["polygon"], dtype=float)
        corners[:, 0] = np.unwrap(corners[:, 0], period=360)
        (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
        return cls(Box(west, east, south, north), corners)

    def as_setting(self) -> dict[str, Any]:
        """Return what `from_setting` takes."""
        corners = None if self.polygon is None else self.polygon.tolist()
        return {**self.box.as_setting(), "polygon": corners, "basin": self.basin}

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

    def selecting(self, fixes: pd.DataFrame) -> Flags:
        """Flag the fixes that select their storms: those inside, or all of a basin's storms."""
        if self.basin:
            return np.asarray(home_basins(fixes) == self.basin)
        return self.contains(fixes["lat"], fixes["lon"])

    def resized(self, degrees: float) -> Self:
        """Move the sides of the bounding box outward, stretching a polygon with them."""
        old, new = self.box, self.box.grown(degrees)
        if self.polygon is None:
            return type(self)(new, basin=self.basin)
        stretch = [new.width / old.width, (new.north - new.south) / (old.north - old.south)]
        corners = (self.polygon - [old.west, old.south]) * stretch + [new.west, new.south]
        return type(self)(new, corners)

    def __str__(self) -> str:
        if self.basin:
            return f"the {NAMES[self.basin]} basin"
        return str(self.box) if self.polygon is None else f"a polygon within {self.box}"


def home_basins(fixes: pd.DataFrame) -> NDArray[np.str_]:
    """Return, for each fix, the code of the basin that holds its storm's first fix."""
    first = fixes.groupby("storm_id", sort=False)[["lat", "lon"]].transform("first")
    return basin_of(first["lat"], first["lon"])


def where_the_storms_are(fixes: pd.DataFrame) -> str:
    """Say in which basins the storms begin, and how to select those of one."""
    counts = pd.Series(home_basins(fixes.drop_duplicates("storm_id"))).value_counts()
    places = [f"{count:,} in the {NAMES[str(code)]} ({code})" for code, count in counts.items()]
    return (
        f"The storms of these seasons begin: {', '.join(places)}. Select a basin, as with "
        f"region: {{basin: {counts.index[0]}}}, or put both region and domain around the storms "
        "(longitudes are degrees east, so 70W is -70)"
    )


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
        Its edges count as inside. A basin has the storms whose first fix, of any status, is in it.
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
    inside = region.selecting(fixes)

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
        fault = f"begins in {region}" if region.basin else f"has a fix in the region ({region})"
        raise InputError(f"no storm {fault}. {where_the_storms_are(fixes)}")
    return selected
