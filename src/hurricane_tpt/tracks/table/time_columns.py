"""The times of a table, from one column or several, in UTC."""

import re
from typing import Any

import numpy as np

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.raw_fixes import Options, Rows, where
from hurricane_tpt.tracks.table import date_formats, header_units, number_formats
from hurricane_tpt.tracks.table.text_table import Sheet

_FAULT = "time {} is not a date with a four-digit year, like 2005-08-29 06:00"


def read_times(rows: Rows, sheet: Sheet, options: Options) -> None:
    """Give the rows their ``time`` and their calendar."""
    rows.calendar = _calendar(sheet, options.calendar)
    counted = _counted_stamps(sheet, rows.calendar)
    stamps, roles = _written_stamps(sheet) if counted is None else (counted, [])
    date_formats.read_stamps(
        rows, stamps, _FAULT, options.date_order or _proven_order(stamps, sheet)
    )
    if "minute" in sheet:
        _add_minutes(rows, sheet["minute"])
    if "year" in roles and rows.calendar is None:
        _question_short_years(rows, sheet)
    _move_to_utc(rows, sheet, stamps, roles)
    rows.reading["time columns"] = ", ".join(map(sheet.label, roles or ["time"]))


def _calendar(sheet: Sheet, setting: str | None) -> str | None:
    """Return the calendar to read in.

    The setting overrules a Gregorian file, as tools label a model's dates so when none is amiss.
    """
    if sheet.calendar in calendars.GREGORIAN:
        return setting or sheet.calendar or ("standard" if sheet.kind == "netCDF" else None)
    if setting not in (None, sheet.calendar):
        raise InputError(
            f"{sheet.path} has the {sheet.calendar} calendar, but tracks.calendar is {setting}; "
            "unset it"
        )
    return sheet.calendar


def _counted_stamps(sheet: Sheet, calendar: str | None) -> list[str] | None:
    """Spell out times that are given as ``hours since ...``, if they are."""
    for unit in [sheet.unit("time"), *sheet.header.remarks("time")] if "time" in sheet else []:
        try:
            stamps = date_formats.spelt_out(sheet["time"], unit, sheet.calendar or calendar)
        except ValueError:
            raise InputError(
                f"{sheet.path}: cannot read the date in the unit {unit!r}; write it as in "
                "'hours since 1979-01-01 00:00'"
            ) from None
        if stamps is not None:
            return stamps
    return None


def _written_stamps(sheet: Sheet) -> tuple[Any, list[str]]:
    """Join the columns that hold the date and the time of day; return their roles too."""
    days: Any
    if "time" in sheet and any(map(date_formats.has_clock, sheet["time"][:100])):
        return sheet["time"], ["time"]
    if "date" in sheet:
        roles, days = ["date"], sheet["date"]
        clock = "time" if "time" in sheet else "hour"
    elif all(role in sheet for role in ("year", "month", "day")):
        roles = ["year", "month", "day"]
        parts = (number_formats.convert(sheet[role], _whole, object)[0] for role in roles)
        days = [f"{y.zfill(4)}-{m.zfill(2)}-{d.zfill(2)}" for y, m, d in zip(*parts, strict=True)]
        clock = "hour" if "hour" in sheet else "time"
    else:
        roles, days, clock = ["time"], sheet["time"], "hour"
    dated = number_formats.convert(days, _without_midnight, object)[0]
    if clock not in sheet or any(map(date_formats.has_clock, dated[:100])):
        return days, roles
    return dated + " " + _clocks(sheet[clock]), [*roles, clock]


def _whole(cell: str) -> str:
    return cell.removesuffix(".0")


def _without_midnight(cell: str) -> str:
    """Remove the time that a spreadsheet adds to a date."""
    for ending in (" 00:00:00", " 00:00", " 0:00", "T00:00:00"):
        cell = cell.removesuffix(ending)
    return _whole(cell)


def _clocks(column: Any) -> Any:
    """Spell 6, 600, 0600 and 60000 as 06:00.

    Spreadsheets drop leading zeros, so the column as a whole says whether 30 is 00:30.
    """
    numbers, _ = number_formats.convert(column, number_formats.number, float)
    votes = np.histogram(numbers[numbers > 0], [0, 24.5, 2400.5, np.inf])[0]
    _, width = max(zip(votes, (2, 4, 6), strict=True))  # HH, HHMM or HHMMSS

    def spell(cell: str) -> str:
        digits = _whole(cell)
        if width == 2 and re.fullmatch(r"\d\d?\.\d+", digits):  # 6.5 is half past six
            return "{:02d}:{:02d}".format(*divmod(round(float(digits) * 60), 60))
        if not digits.isdigit():
            return cell or "?"
        digits = digits.zfill(max(width, len(digits) + len(digits) % 2))
        return f"{digits[:2]}:{digits[2:4] or '00'}:{digits[4:] or '00'}"

    return number_formats.convert(column, spell, object)[0]


def _proven_order(stamps: Any, sheet: Sheet) -> str | None:
    proven = date_formats.date_orders(stamps)
    if proven is not None and len(proven) != 1:
        setting = (
            "its date_order in tracks.join" if sheet.header.values_only else "tracks.date_order"
        )
        raise InputError(
            f"{where(sheet.path, sheet.places[0])}: cannot tell whether dates such as "
            f"{stamps[0]!r} give the day or the month first; set {setting} to "
            "day_first or month_first"
        )
    return proven.pop() if proven else None


def _question_short_years(rows: Rows, sheet: Sheet) -> None:
    if (short := (rows.table["time"].dt.year < 100).to_numpy()).any():
        warn(
            f"{where(sheet.path, sheet.places[short][0])}: the year {sheet['year'][short][0]} was "
            "read as it stands; write a real year with four digits, or for a model's years set "
            "tracks.calendar"
        )


def _add_minutes(rows: Rows, given: Any) -> None:
    """Add a column of minutes to the times that have none of their own."""
    minutes, bad = number_formats.convert(given, number_formats.number, float)
    bad |= (minutes < 0) | (minutes >= 60)
    rows.flag(bad, "minute {} is not from 0 to 59", given)
    minutes = np.where(bad | (rows.table["time"].dt.minute != 0), 0, np.nan_to_num(minutes))
    rows.table["time"] += (minutes * 60).astype("timedelta64[s]")


def _move_to_utc(rows: Rows, sheet: Sheet, stamps: Any, roles: list[str]) -> None:
    """Apply the zone of a column's label, its unit or a column of zones; a cell's own wins."""
    clocks = [role for role in roles if role in ("time", "date", "hour")]
    stated = sheet.stated(clocks, header_units.zone_offset)
    ahead = np.full(len(stamps), float(stated or 0))
    by_column = "zone" in sheet and bool(clocks) and stated is None
    if not (stated or by_column):
        return
    has_own = number_formats.convert(stamps, date_formats.has_zone, bool)[0]
    if by_column:
        offsets, bad = number_formats.convert(sheet["zone"], _zone_cell, float)
        bad &= ~has_own
        rows.flag(bad, f"{sheet.label('zone')} {{}} {header_units.UNCLEAR_ZONE}", sheet["zone"])
        ahead = np.where(np.isnan(offsets), ahead, offsets)
    ahead[has_own] = 0
    if ahead.any():
        rows.table["time"] -= ahead.astype("timedelta64[s]")
        rows.reading["time zone"] = ", ".join(f"UTC{s / 3600:+g}" for s in np.unique(ahead)[:4])


def _zone_cell(cell: str) -> int | None:
    return header_units.zone_offset(f"+{cell}" if cell[:1].isdigit() else cell)
