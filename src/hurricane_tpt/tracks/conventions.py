"""One convention for the values of every format, and the limits of what can be true."""

import numpy as np
import pandas as pd

from hurricane_tpt.errors import warn
from hurricane_tpt.tracks.checks import missing_values
from hurricane_tpt.tracks.checks.missing_values import Codes
from hurricane_tpt.tracks.raw_fixes import FILE, RawFixes, first_of
from hurricane_tpt.tracks.table.date_formats import is_synoptic
from hurricane_tpt.tracks.table.number_formats import BLANKS
from hurricane_tpt.tracks.winds import to_knots

MAX_WIND_KT = 250
_TENTHS = "; if the file gives tenths of a degree, divide them by 10"


def standardise(rows: RawFixes, parts: dict[str, RawFixes], codes: Codes, source: str) -> None:
    """Bring the rows of all the files to one convention, in place, and flag the impossible.

    `parts` are the files whose rows, in order, make up `rows`.
    """
    table = rows.table
    table["name"] = table["name"].astype(str).replace(["NOT_NAMED", ""], "UNNAMED")
    status = table["status"].astype(str)
    table["status"] = status.str.upper().mask(status.str.lower().isin(BLANKS), "")
    _standardise_ids(rows)
    standardise_positions(rows, Codes() if rows.agency else codes)
    _standardise_winds(rows, parts, codes, source)
    missing_values.blank_codes(table, codes, rows.dropped, source, to_join=False)


def _standardise_ids(rows: RawFixes) -> None:
    """Flag the ids that name no storm, unless a whole file has only such an id."""
    table = rows.table
    ids = table["storm_id"] = table["storm_id"].astype(str)
    distinct = pd.Series(ids.unique())
    empty = ids.isin(distinct[distinct.str.lower().isin(BLANKS | {"-999", "-9999"})])
    if empty.any():
        throughout = empty.groupby(table[FILE], observed=True).transform("all")
        if throughout.any():
            warn(
                f"{first_of(table[throughout].head(1))}: the storm id is "
                f"{ids[throughout].iloc[0]!r} on every row, so the rows were read as one storm's, "
                "except where the track breaks; if another column names the storms, call it id "
                "with tracks.rename"
            )
            table["storm_id"] = ids.mask(throughout & (ids == ""), "NA")
        rows.flag(empty & ~throughout, "the storm id is empty or a code for missing")
    rounded = distinct[distinct.str.fullmatch(r"\d[.,]\d+E\+\d+")]
    rows.flag(ids.isin(rounded), "a spreadsheet has rounded the storm id to {}", ids)


def standardise_positions(rows: RawFixes, codes: Codes) -> None:
    """Make codes for missing unknown, put longitudes from -180 to 180, and flag the impossible."""
    table = rows.table
    lat, lon = table["lat"].to_numpy(dtype=float), table["lon"].to_numpy(dtype=float)
    unknown = codes.in_positions(lat, "lat") | codes.in_positions(lon, "lon")
    unknown |= codes.at_origin(lat, lon)
    lat, lon = np.where(unknown, np.nan, lat), np.where(unknown, np.nan, lon)
    hint = _TENTHS if np.all(lat[~np.isnan(lat)] % 1 == 0) else ""
    if np.any(np.abs(lat) > 90) and not np.any(np.abs(lon) > 90):
        hint = "; check that latitude and longitude are not swapped"
    rows.flag(np.abs(lat) > 90, f"latitude {{}} is not within -90 to 90{hint}", lat)
    rows.flag(np.abs(lon) > 360, f"longitude {{}} is not within -360 to 360{hint}", lon)
    table["lat"] = lat.round(6) + 0.0
    table["lon"] = ((lon + 180) % 360 - 180).round(6) + 0.0


def _standardise_winds(
    rows: RawFixes, parts: dict[str, RawFixes], codes: Codes, source: str
) -> None:
    """Convert together all winds of one unit, so that a storm a file reads as one file does."""
    table = rows.table
    wind = table["intensity_kt"].to_numpy(dtype=float, copy=True)
    storms = np.where(is_synoptic(table["time"]), pd.factorize(table["storm_id"])[0], -1)
    sizes = [len(part.table) for part in parts.values()]
    # An agency's own codes hold whatever the user lists.
    guessed = np.repeat([part.agency or codes.numbers is None for part in parts.values()], sizes)
    for unit in dict.fromkeys(part.wind_unit for part in parts.values()):
        these = np.repeat([part.wind_unit == unit for part in parts.values()], sizes)
        given = wind[these]
        is_code = codes.listed_in(given) | guessed[these] & missing_values.is_wind_code(given, unit)
        rows.dropped["winds of 0 or a code for missing"] += int(is_code.sum())
        wind[these], how = to_knots(np.where(is_code, np.nan, given), unit, storms[these], source)
        if how:
            rows.reading[f"winds in {unit}"] = how
    if (calm := wind == 0).any():
        warn(
            f"{first_of(table[calm])}: a wind of 0 was kept, and a rise from it can count as RI; "
            "if it stands for missing, list it in tracks.missing_values"
        )
    impossible = (wind < 0) | (wind > MAX_WIND_KT)
    hint = "; check the unit of the winds" if (wind > MAX_WIND_KT).sum() > 1 else ""
    if codes.numbers is not None or (wind < 0).any():
        hint = f"; check the unit of the winds, or {missing_values.how_to_list(to_join=False)}"
    rows.flag(impossible, f"a wind of {{}} kt is not within 0 to {MAX_WIND_KT} kt{hint}", wind)
    table["intensity_kt"] = wind
