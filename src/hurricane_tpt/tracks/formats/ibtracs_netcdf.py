"""IBTrACS as netCDF: arrays of storms by times, padded at the end of each storm."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hurricane_tpt import cf_time
from hurricane_tpt.arrays import Floats
from hurricane_tpt.tracks.formats.cf_netcdf import require_small
from hurricane_tpt.tracks.raw_fixes import COLUMNS, SPUR, ColumnUse, RawFixes

if TYPE_CHECKING:
    from netCDF4 import Dataset

_READ_AS = {"sid": "id", "name": "name", "time": "time", "usa_lat": "lat", "usa_lon": "lon"}
_READ_AS |= {"usa_status": "status", "usa_wind": "wind", "season": "season"}


def recognises(file: "Dataset") -> bool:
    """Tell whether an open netCDF file is IBTrACS with its one-minute winds."""
    needed = {"sid", "time", "lat", "lon", "usa_wind"}
    return needed <= set(file.variables) and file["time"].ndim == 2


def parse(file: "Dataset", extra_columns: Sequence[str]) -> RawFixes:
    """Read the US agencies' winds, statuses and, where they give one, position."""
    import netCDF4

    def whole(name: str) -> np.ndarray:
        require_small(file[name])
        return np.ma.asanyarray(file[name][:])

    stamps = np.ma.masked_invalid(whole("time"))
    storm, step = np.nonzero(~np.ma.getmaskarray(stamps))

    def at_fixes(values: np.ndarray) -> np.ndarray:
        return values[storm] if values.ndim == 1 else values[storm, step]

    def numbers(name: str) -> Floats:
        if name not in file.variables:
            return np.full(len(storm), np.nan)
        # Rounding undoes single precision, so that a fix on a region's edge stays on it.
        return np.ma.filled(at_fixes(whole(name)).astype(float), np.nan).round(4)

    def words(name: str) -> np.ndarray:
        if name not in file.variables:
            return np.full(len(storm), "")
        values = np.ma.filled(whole(name), b"")
        values = netCDF4.chartostring(values) if values.dtype == "S1" else values
        return np.char.strip(at_fixes(values).astype(str))

    seconds = cf_time.seconds_since_1970(stamps[storm, step], file["time"].units)
    table = pd.DataFrame(
        {
            "storm_id": words("sid"),
            "name": words("name"),
            # Days in floating point are some microseconds off the hour.
            "time": seconds.round().astype("datetime64[s]"),
            **{
                x: pd.Series(numbers(f"usa_{x}")).fillna(pd.Series(numbers(x)))
                for x in ("lat", "lon")
            },
            "status": words("usa_status"),
            "intensity_kt": numbers("usa_wind"),
            "season": numbers("season"),
            SPUR: np.char.find(np.char.lower(words("track_type")), "spur") >= 0,
        }
    )
    along_tracks = [k for k, v in file.variables.items() if v.dimensions == file["time"].dimensions]
    columns = ColumnUse(dict(_READ_AS), on_request=along_tracks)
    for name in extra_columns:
        if name.lower() in along_tracks and name not in COLUMNS:
            table[name] = numbers(name.lower())
            columns.read_as.setdefault(name.lower(), name)
    places = "storm " + table["storm_id"] + " record " + (step + 1).astype(str)
    return RawFixes("IBTrACS netCDF", table, places.to_numpy(), columns=columns)
