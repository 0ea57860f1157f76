"""Recognise a track file by its content, check it, and keep its six-hourly fixes."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt import text
from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks import delimited, hurdat2, ibtracs_netcdf
from hurricane_tpt.tracks.cells import BLANKS
from hurricane_tpt.tracks.rows import COLUMNS, Rows
from hurricane_tpt.tracks.winds import MISSING_WINDS

MAX_FILE_MB = 1000
MAX_WIND_KT = 250
LONGEST_PAUSE = pd.Timedelta(days=30)  # after which the same id is another storm


def read_tracks(
    path: StrPath,
    *,
    seasons: Sequence[int] | None = None,
    wind_units: str | None = None,
    date_order: str | None = None,
    extra_columns: Sequence[str] = (),
) -> pd.DataFrame:
    """Read the fixes at 00, 06, 12 and 18 UTC from HURDAT2, IBTrACS or a plain CSV.

    Parameters
    ----------
    path : path
        Recognised by content; it may be gzipped.
    seasons : (int, int), optional
        First and last season to keep. A bad row in them is an error, and outside them a warning.
    wind_units : {"kt", "m/s", "km/h", "mph"}, optional
        For a plain CSV that does not say.
    date_order : {"day_first", "month_first"}, optional
        For dates such as 01/02/2024, when no date in the file settles it.
    extra_columns : sequence of str
        Columns that must be there and be numeric, such as IBTrACS's ``dist2land`` or HURDAT2's
        ``pressure_hpa``. A plain CSV keeps its numeric columns anyway.

    Returns
    -------
    pandas.DataFrame
        A row a fix, each storm in order of time: ``storm_id, name, time`` (UTC), ``lat, lon``
        (degrees east, from -180 to 180), ``status, intensity_kt`` (NaN if unknown), ``season``,
        and any extra columns. ``attrs["dropped"]`` counts what was left out, by reason.

    Raises
    ------
    InputError
        With the file, the line and the fault.
    """
    if date_order not in (None, "day_first", "month_first"):
        raise InputError(f"date_order must be day_first or month_first, not {date_order!r}")
    rows = _parse(path, wind_units, date_order, extra_columns)
    if absent := [name for name in extra_columns if name not in rows.table]:
        others = ", ".join(rows.table.columns.difference([*COLUMNS, "spur"])) or "none"
        raise InputError(
            f"{path} has no column {', '.join(absent)}; its extra numeric columns are: {others}"
        )
    if rows.table.empty and not rows.storm_problems:
        raise InputError(f"{path} has a header but no rows; check that it is the whole file")
    table = _standardise(rows)
    first, last = seasons or (-np.inf, np.inf)
    _report_problems(rows, path, first, last)

    reasons = {
        "bad rows outside the seasons": np.isin(table.index, list(rows.problems)),
        "rows outside the seasons": ~table["season"].between(first, last),
        "rows of spur tracks": table.get("spur", False),
        "repeated rows": table.duplicated(["storm_id", "time"]),
        "rows not at 00, 06, 12 or 18 UTC": table["time"].dt.floor("6h") != table["time"],
    }
    keep = np.ones(len(table), dtype=bool)
    for reason, drop in reasons.items():
        rows.dropped[reason] = int(np.sum(keep & drop))
        keep &= ~np.asarray(drop)
    dropped = {reason: count for reason, count in rows.dropped.items() if count}
    if not keep.any():
        why = "; ".join(f"{count:,} {reason}" for reason, count in dropped.items())
        raise InputError(
            f"{path} has no fix to use ({why}). Its seasons run from {table['season'].min():.0f} "
            f"to {table['season'].max():.0f}; check tracks.seasons and the file's times"
        )
    fixes = table[keep].drop(columns="spur", errors="ignore").astype({"season": int})
    fixes = fixes.assign(_start=fixes.groupby("storm_id")["time"].transform("min"))
    fixes = fixes.sort_values(["_start", "storm_id", "time"]).drop(columns="_start")
    fixes = fixes[[*COLUMNS, *fixes.columns.drop(COLUMNS)]].reset_index(drop=True)
    fixes.attrs = {"format": rows.format, "dropped": dropped}
    return fixes


def _parse(
    path: StrPath, wind_units: str | None, date_order: str | None, extra_columns: Sequence[str]
) -> Rows:
    content = text.read_bytes(path, MAX_FILE_MB)
    if content.startswith(ibtracs_netcdf.SIGNATURES):
        return ibtracs_netcdf.parse(content, path, extra_columns)
    lines = text.decode(content, path).split("\n")
    del content
    if not any(map(str.strip, lines)):
        raise InputError(f"{path} is empty; download or save it again")
    if delimiter := hurdat2.find_delimiter(lines):
        return hurdat2.parse(lines, delimiter, path, pressure="pressure_hpa" in extra_columns)
    return delimited.parse(lines, path, wind_units, date_order, extra_columns)


def _standardise(rows: Rows) -> pd.DataFrame:
    """Bring the values to one convention, in place, and flag those that cannot be true."""
    table = rows.table
    table["storm_id"] = table["storm_id"].astype(str)
    table["name"] = table["name"].astype(str).replace(["NOT_NAMED", ""], "UNNAMED")
    status = table["status"].astype(str)
    table["status"] = status.str.upper().mask(status.str.lower().isin(BLANKS), "")
    wind = table["intensity_kt"] = table["intensity_kt"].replace(list(MISSING_WINDS), np.nan)

    rows.flag(table["storm_id"] == "", "the storm id is empty")
    rounded = table["storm_id"].str.fullmatch(r"\d[.,]\d+E\+\d+")
    rows.flag(rounded, "a spreadsheet has rounded the storm id to {}", table["storm_id"])
    rows.flag(~(table["lat"].abs() <= 90), "latitude {} is not within -90 to 90", table["lat"])
    rows.flag(~(table["lon"].abs() <= 360), "longitude {} is not within -360 to 360", table["lon"])
    impossible = (wind < 0) | (wind > MAX_WIND_KT)
    rows.flag(impossible, f"a wind of {{}} kt is not within 0 to {MAX_WIND_KT} kt", wind)
    table["lat"] = table["lat"].round(6) + 0.0
    table["lon"] = ((table["lon"] + 180) % 360 - 180).round(6) + 0.0

    if rows.format == "plain CSV":
        _separate_reused_ids(table)
    if rows.format != "HURDAT2":  # whose parser gives a stray row a season of its own
        storms = table.groupby("storm_id")
        first_year = storms["time"].transform("min").dt.year
        table["season"] = storms["season"].transform("first").fillna(first_year)
    clash = table.duplicated(["storm_id", "time"]) & ~table.duplicated()
    rows.flag(clash, "storm {} has another, different row at this time", table["storm_id"])
    return table


def _separate_reused_ids(table: pd.DataFrame) -> None:
    """Add the starting date to ids that come back after a long pause, as a tracker's may."""
    ordered = table.dropna(subset="time").sort_values(["storm_id", "time"])
    ids = ordered["storm_id"]
    restart = ordered.groupby("storm_id")["time"].diff() > LONGEST_PAUSE
    reused = ids.isin(ids[restart])
    if reused.any():
        start = ordered.groupby([ids, restart.cumsum()])["time"].transform("min")
        table.loc[ids.index[reused], "storm_id"] = (ids + start.dt.strftime("-%Y%m%d"))[reused]
        warnings.warn(
            f"{ids[restart].nunique()} storm ids, such as {ids[restart].iloc[0]!r}, come back "
            f"after more than {LONGEST_PAUSE.days} days; each return was read as a new storm",
            InputWarning,
            stacklevel=4,
        )


def _report_problems(rows: Rows, path: StrPath, first: float, last: float) -> None:
    seasons = rows.table["season"].to_numpy()
    faults = [(rows.places[row], seasons[row], fault) for row, fault in rows.problems.items()]
    inside: list[str] = []
    outside: list[str] = []
    for place, season, fault in sorted([*faults, *rows.storm_problems], key=lambda x: x[0]):
        where = place if isinstance(place, str) else f"line {place}"
        (outside if season < first or season > last else inside).append(f"{path} {where}: {fault}")
    if inside:
        more = f" ({len(inside) - 1:,} more faults follow)" if len(inside) > 1 else ""
        raise InputError(f"{inside[0]}{more}; correct the file or download it again")
    if outside:
        more = f" (and {len(outside) - 1:,} more faults)" if len(outside) > 1 else ""
        message = f"{outside[0]}{more}; skipped, being outside the seasons asked for"
        warnings.warn(message, InputWarning, stacklevel=3)
