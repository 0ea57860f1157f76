"""One convention for the values of every format, and the limits of what can be true."""

import numpy as np
import pandas as pd

from hurricane_tpt.tracks.checks import missing_values
from hurricane_tpt.tracks.raw_fixes import RawFixes
from hurricane_tpt.tracks.table.number_formats import BLANKS
from hurricane_tpt.tracks.winds import to_knots

MAX_WIND_KT = 250
_TENTHS = "; if the file gives tenths of a degree, divide them by 10"


def standardise(rows: RawFixes, parts: dict[str, RawFixes], source: str) -> None:
    """Bring the rows of all the files to one convention, in place, and flag the impossible."""
    table = rows.table
    ids = table["storm_id"] = table["storm_id"].astype(str)
    table["name"] = table["name"].astype(str).replace(["NOT_NAMED", ""], "UNNAMED")
    status = table["status"].astype(str)
    table["status"] = status.str.upper().mask(status.str.lower().isin(BLANKS), "")
    distinct = pd.Series(ids.unique())
    empty = distinct[distinct.str.lower().isin(BLANKS | {"-999", "-9999"})]
    rows.flag(ids.isin(empty), "the storm id is empty or a code for missing")
    rounded = distinct[distinct.str.fullmatch(r"\d[.,]\d+E\+\d+")]
    rows.flag(ids.isin(rounded), "a spreadsheet has rounded the storm id to {}", ids)
    standardise_positions(rows)
    _standardise_winds(rows, parts, source)
    missing_values.blank_codes(table, rows.dropped)


def standardise_positions(rows: RawFixes) -> None:
    """Make codes for missing unknown, put longitudes from -180 to 180, and flag the impossible."""
    table = rows.table
    lat, lon = table["lat"].to_numpy(dtype=float), table["lon"].to_numpy(dtype=float)
    unknown = missing_values.is_position_code(lat, "lat") | missing_values.is_position_code(
        lon, "lon"
    )
    unknown |= missing_values.is_blank_origin(lat, lon)
    lat, lon = np.where(unknown, np.nan, lat), np.where(unknown, np.nan, lon)
    hint = _TENTHS if np.all(lat[~np.isnan(lat)] % 1 == 0) else ""
    if np.any(np.abs(lat) > 90) and not np.any(np.abs(lon) > 90):
        hint = "; check that latitude and longitude are not swapped"
    rows.flag(np.abs(lat) > 90, f"latitude {{}} is not within -90 to 90{hint}", lat)
    rows.flag(np.abs(lon) > 360, f"longitude {{}} is not within -360 to 360{hint}", lon)
    table["lat"] = lat.round(6) + 0.0
    table["lon"] = ((lon + 180) % 360 - 180).round(6) + 0.0


def _standardise_winds(rows: RawFixes, parts: dict[str, RawFixes], source: str) -> None:
    """Convert together all winds of one unit, so that a storm a file reads as one file does."""
    wind = rows.table["intensity_kt"].to_numpy(dtype=float, copy=True)
    units = [part.wind_unit for part in parts.values()]
    sizes = [len(part.table) for part in parts.values()]
    for unit in dict.fromkeys(units):
        these = np.repeat([other == unit for other in units], sizes)
        codes = missing_values.is_wind_code(wind[these], unit)
        rows.dropped["winds of 0 or a code for missing"] += int(codes.sum())
        wind[these] = to_knots(np.where(codes, np.nan, wind[these]), unit, source)
    impossible = (wind < 0) | (wind > MAX_WIND_KT)
    hint = "; check the unit of the winds" if (wind > MAX_WIND_KT).sum() > 1 else ""
    rows.flag(impossible, f"a wind of {{}} kt is not within 0 to {MAX_WIND_KT} kt{hint}", wind)
    rows.table["intensity_kt"] = wind
