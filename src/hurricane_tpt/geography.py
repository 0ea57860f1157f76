"""Longitude-latitude boxes that may cross the date line."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Positions come in tenths of a degree, which binary floats miss by about 1e-14.
EDGE_TOLERANCE_DEG = 1e-9


@dataclass(frozen=True)
class Box:
    """The area from `west` eastward to `east` and from `south` to `north`, edges included.

    Longitudes are degrees east in either convention: ``Box(170, -170, ...)`` and
    ``Box(170, 190, ...)`` are the same 20 degrees about the date line.
    """

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def from_setting(cls, setting: Mapping[str, Any]) -> Self:
        """Build a box from ``{"lon": [west, east], "lat": [south, north]}``."""
        (west, east), (south, north) = setting["lon"], setting["lat"]
        return cls(west, east, south, north)

    def as_setting(self) -> dict[str, list[float]]:
        """Return what `from_setting` takes."""
        return {"lon": [self.west, self.east], "lat": [self.south, self.north]}

    @property
    def width(self) -> float:
        """Degrees of longitude spanned, up to 360."""
        span = self.east - self.west
        return 360.0 if span >= 360 else span % 360

    def unwrap(self, lon: ArrayLike) -> NDArray[np.float64]:
        """Shift longitudes by whole turns to within 180 degrees of the box's middle."""
        values = np.asarray(lon, dtype=float)
        return values - 360 * np.floor((values - self.west - self.width / 2 + 180) / 360)

    def contains(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
        """Tell which positions lie in the box; NaN lies outside."""
        x, y = self.unwrap(lon), np.asarray(lat, dtype=float)
        edge = EDGE_TOLERANCE_DEG
        between_meridians = (x >= self.west - edge) & (x <= self.west + self.width + edge)
        return between_meridians & (y >= self.south - edge) & (y <= self.north + edge)

    def covers(self, other: "Box") -> bool:
        """Tell whether another box lies wholly inside this one."""
        across = self.width == 360 or (other.west - self.west) % 360 + other.width <= self.width
        return across and self.south <= other.south and other.north <= self.north

    def grown(self, degrees: float) -> Self:
        """Return the box with every side moved outward by `degrees`."""
        west, east = self.west - degrees, self.west + self.width + degrees
        return type(self)(
            west,
            min(east, west + 360),
            max(self.south - degrees, -90),
            min(self.north + degrees, 90),
        )

    def __str__(self) -> str:
        west, east = format_longitude(self.west), format_longitude(self.east)
        return f"{west}-{east}, {format_latitude(self.south)}-{format_latitude(self.north)}"


def format_longitude(lon: float) -> str:
    """Write a longitude as ``70°W``."""
    lon = round((lon + 180) % 360 - 180, 6)
    return f"{abs(lon):g}°" + ("" if lon in (0, -180) else "E" if lon > 0 else "W")


def format_latitude(lat: float) -> str:
    """Write a latitude as ``10°N``."""
    return f"{abs(lat):g}°" + ("" if lat == 0 else "N" if lat > 0 else "S")
