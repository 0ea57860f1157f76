"""IBTrACS as netCDF: arrays of storms by times, padded at the end of each storm."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError
from hurricane_tpt.tracks import cells
from hurricane_tpt.tracks.rows import Rows

SIGNATURES = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_NEEDED = ("sid", "time", "lat", "lon", "usa_wind")


def parse(content: bytes, path: object, extra_columns: Sequence[str]) -> Rows:
    """Read the US agencies' winds, statuses and, where they give one, position."""
    import netCDF4

    try:
        with netCDF4.Dataset("tracks", memory=content) as file:
            if missing := [name for name in _NEEDED if name not in file.variables]:
                raise InputError(
                    f"{path} is netCDF but not IBTrACS: it lacks {', '.join(missing)}; give other "
                    "tracks as a CSV with the columns id,time,lat,lon,wind_kt"
                )
            file.set_auto_chartostring(False)
            return _read(file, extra_columns)
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path} is a damaged netCDF file; download it again") from error


def _read(file: Any, extra_columns: Sequence[str]) -> Rows:
    import netCDF4

    stamps = np.ma.masked_invalid(file["time"][:])
    storm, step = np.nonzero(~np.ma.getmaskarray(stamps))

    def at_fixes(values: Any) -> Any:
        return values[storm] if values.ndim == 1 else values[storm, step]

    def numbers(name: str) -> Any:
        if name not in file.variables:
            return np.full(len(storm), np.nan)
        # Rounding undoes single precision, so that a fix on a region's edge stays on it.
        return np.ma.filled(at_fixes(file[name][:]).astype(float), np.nan).round(4)

    def words(name: str) -> Any:
        if name not in file.variables:
            return np.full(len(storm), "")
        values = np.ma.filled(file[name][:], b"")
        values = netCDF4.chartostring(values) if values.dtype == "S1" else values
        return np.char.strip(at_fixes(values).astype(str))

    unit, _, origin = file["time"].units.partition(" since ")
    elapsed = pd.to_timedelta(np.asarray(stamps[storm, step], dtype=float), unit=unit)
    table = pd.DataFrame(
        {
            "storm_id": words("sid"),
            "name": words("name"),
            # Days in floating point are some microseconds off the hour.
            "time": (pd.Timestamp(cells.moment(origin)) + elapsed).round("s").as_unit("s"),
            **{
                x: pd.Series(numbers(f"usa_{x}")).fillna(pd.Series(numbers(x)))
                for x in _NEEDED[2:4]
            },
            "status": words("usa_status"),
            "intensity_kt": numbers("usa_wind"),
            "season": numbers("season"),
            "spur": np.char.find(np.char.lower(words("track_type")), "spur") >= 0,
        }
    )
    for name in extra_columns:
        variable = file.variables.get(name.lower())
        if variable is not None and variable.dimensions == file["time"].dimensions:
            table[name] = numbers(name.lower())
    places = "storm " + table["storm_id"] + " record " + (step + 1).astype(str)
    return Rows("IBTrACS netCDF", table, places.to_numpy())
