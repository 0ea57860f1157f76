"""A climatology's values at the fixes, were its maps moved to where they do not belong."""

import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, InputWarning, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids.computing import Ocean, write_grids
from hurricane_tpt.variables import OCEAN_FIELDS

LEAST_SHIFT_DEG = 30  # a map moved less is much the same map
_HALF_A_YEAR = np.timedelta64(4383, "h")
_POINTS_AT_A_TIME = 100_000  # for which the grids are read once
# Of temperature, in one step and in all: about what 1.5 GB can hold, and five minutes can compute.
_MOST_VALUES_A_STEP, _MOST_VALUES = 20_000_000, 250_000_000


class Move(NamedTuple):
    """A shift of a map to the east, in degrees, after mirroring it or not."""

    east: int
    is_mirrored: bool


# A mirror image lies across the equator and half a year on, so that summer stays summer.
MOVES = (
    *(Move(east, False) for east in range(LEAST_SHIFT_DEG, 360 - LEAST_SHIFT_DEG + 1, 10)),
    *(Move(east, True) for east in range(0, 360, 12)),
)


def moved_maps(
    fixes: pd.DataFrame,
    domain: Box,
    columns: Sequence[str],
    ocean_files: Sequence[StrPath],
    layer_options: Mapping[str, Any],
) -> Iterator[pd.DataFrame]:
    """Yield the ocean's values at some fixes for each of the `MOVES`, with the index of `fixes`.

    A run's own grids cover only its domain, so the climatology is computed again for a belt round
    the globe, and the land of `columns` is filled. A regional climatology gives no maps. Nor does
    one whose belt is too large or cannot be read, and then there is a warning.
    """
    farthest = max(abs(domain.south), abs(domain.north))
    with tempfile.TemporaryDirectory() as folder:
        grids = Path(folder) / "layers.nc"
        try:
            _build_belt(ocean_files, grids, Box(-180, 180, -farthest, farthest), layer_options)
        except InputError as error:
            warn(f"there are no placebo maps, which need the climatology round the globe: {error}")
            return
        if _goes_round_the_globe(grids, columns[0]):
            fill_land(grids, columns)
            at_a_time = max(_POINTS_AT_A_TIME // len(fixes), 1)
            for first in range(0, len(MOVES), at_a_time):
                yield from moved_values(grids, fixes, MOVES[first : first + at_a_time])


def moved_values(grids: StrPath, fixes: pd.DataFrame, moves: Sequence[Move]) -> list[pd.DataFrame]:
    """Return for each move what some fixes would find under them, were the grids so moved."""
    time, lat, lon = (fixes[name].to_numpy() for name in ("time", "lat", "lon"))
    values = sampling.sample(
        grids,
        np.concatenate([time + _HALF_A_YEAR if move.is_mirrored else time for move in moves]),
        np.concatenate([-lat if move.is_mirrored else lat for move in moves]),
        np.concatenate([lon - move.east for move in moves]),
    )
    starts = range(0, len(values), len(fixes))
    return [values[start : start + len(fixes)].set_axis(fixes.index) for start in starts]


def fill_land(grids: StrPath, columns: Sequence[str]) -> None:
    """Give each point of some fields that has no value that of the nearest point that has one."""
    with netCDF4.Dataset(grids, "r+") as file:
        file.set_auto_mask(False)
        lat, lon = np.radians(_positions(file))
        on_sphere = np.column_stack(
            [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        )
        has_place = np.isfinite(on_sphere).all(axis=1)
        for field in (file[OCEAN_FIELDS[column].name] for column in columns):
            for step in range(len(field)):
                values = field[step].ravel()
                sea, land = has_place & np.isfinite(values), has_place & np.isnan(values)
                if sea.any():
                    _, nearest = KDTree(on_sphere[sea]).query(on_sphere[land])
                    values[land] = values[sea][nearest]
                    field[step] = values.reshape(field.shape[1:])


def _build_belt(
    files: Sequence[StrPath], grids: Path, belt: Box, layer_options: Mapping[str, Any]
) -> None:
    # The run has already said all that bears on its own domain.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        ocean = Ocean.scan(files, belt, **layer_options)
        values = ocean.layout.size * len(ocean.series.steps)
        if ocean.layout.size > _MOST_VALUES_A_STEP or values > _MOST_VALUES:
            raise InputError(
                f"its {values:,} values are too many. No other result needs them; to count "
                "placebos, make a second run with a global climatology on a coarser grid"
            )
        write_grids(ocean, grids, "")


def _goes_round_the_globe(grids: StrPath, column: str) -> bool:
    """Tell whether a field has values in each of twelve sectors of longitude."""
    with netCDF4.Dataset(grids) as file:
        file.set_auto_mask(False)
        _, lon = _positions(file)
        has_value = np.isfinite(file[OCEAN_FIELDS[column].name][0]).ravel()
    in_sector, _ = np.histogram(lon[has_value] % 360, bins=12, range=(0, 360))
    return bool(in_sector.all())


def _positions(file: netCDF4.Dataset) -> Floats:
    """Return the latitude and longitude of every grid point, shape (2, points)."""
    lat, lon = file["lat"][:], file["lon"][:]
    if lat.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    return np.array([lat.ravel(), lon.ravel()])
