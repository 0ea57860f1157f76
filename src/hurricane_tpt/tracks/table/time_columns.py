"""The times of a table, from one column or several, in UTC."""

import re

import numpy as np

from hurricane_tpt import cf_time
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.raw_fixes import Cells, RawFixes, ReadOptions, where
from hurricane_tpt.tracks.table import date_formats, header_units, number_formats, renaming
from hurricane_tpt.tracks.table.text_table import TextTable

_FAULT = "time {} is not a date with a four-digit year, like 2005-08-29 06:00"
_PARTS = ("time", "date", "year", "month", "day", "hour")
_VALID_TIME = re.compile(r"valid_?(date_?)?time(_utc)?")
# What tells a forecast's time from its start: the lead time, or a valid time that was not read.
_OF_A_FORECAST = re.compile(
    r"step|tau|fhr|fxx|lead(_?time)?(_h(ours|rs?)?)?|(forecast|fcst)_?(hour|hr|period)"
    r"|valid_?(hour|time)"
)
_ROWS_TRIED = 20


def read_times(rows: RawFixes, text: TextTable, options: ReadOptions) -> None:
    """Give the rows their ``time`` and their calendar."""
    rows.calendar = _calendar(text, options.calendar)
    _prefer_valid_time(text, rows.calendar)
    _prefer_renamed_parts(text, rows.calendar)
    counted = _counted_stamps(text, rows.calendar)
    stamps, roles = _written_stamps(text) if counted is None else (counted, [])
    date_formats.read_stamps(
        rows, stamps, _FAULT, options.date_order or _proven_order(stamps, text)
    )
    if "minute" in text:
        _add_minutes(rows, text["minute"])
    if "year" in roles and rows.calendar is None:
        _question_short_years(rows, text)
    _move_to_utc(rows, text, stamps, roles)

    used = roles or ["time"]
    rows.reading["time columns"] = ", ".join(map(text.label, used))
    for role in [role for role in _PARTS if role in text and role not in used]:
        if role in ("time", "date"):
            text.left_out[text.label(role)] = "another column gives the time"
        else:  # a month beside a whole date is an extra column, and mm may be rain
            del text.header.roles[role]
    if not any(map(text.header.is_renamed, used)):
        _warn_of_other_times(rows, text)


def _first_times(text: TextTable, column: int, calendar: str | None) -> dict[int, int]:
    """Return a column's first cells in seconds since 1970, if each is a date with a clock time.

    The keys are the rows; blank cells are passed over.
    """
    cells = text.cells[column][:_ROWS_TRIED]
    filled = [row for row, cell in enumerate(cells) if cell.lower() not in number_formats.BLANKS]
    cells = cells[filled]
    try:
        if cf_time.split_units(unit := text.units.get(column, "")):
            cells = np.asarray(date_formats.spelt_out(cells, unit, calendar))
        if all(map(date_formats.has_clock, cells)):
            times = (date_formats.seconds(cell, calendar=calendar) for cell in cells)
            return dict(zip(filled, times, strict=True))
    except (ValueError, OverflowError):
        pass
    return {}


def _prefer_valid_time(text: TextTable, calendar: str | None) -> None:
    """Take ``valid_time`` as the time: beside it, ``time`` is when a forecast began."""
    if any(map(text.header.is_renamed, _PARTS)):
        return
    for column in text.cells:
        if _VALID_TIME.fullmatch(text.header.names[column]) and _first_times(
            text, column, calendar
        ):
            text.header.roles["time"] = column


def _prefer_renamed_parts(text: TextTable, calendar: str | None) -> None:
    """Set aside a column of whole times if the user has named others that give the time."""
    header = text.header

    def is_whole(role: str) -> bool:
        return role in text and bool(_first_times(text, header.roles[role], calendar))

    has_days = header.is_renamed("date") or all(map(header.is_renamed, ("year", "month", "day")))
    suffice = has_days and ("hour" in text or is_whole("date"))
    if suffice and is_whole("time") and not header.is_renamed("time"):
        del header.roles["time"]


def _warn_of_other_times(rows: RawFixes, text: TextTable) -> None:
    """Say which column was used, if another could be the time and says something else."""
    header, used = text.header, rows.reading["time columns"]
    taken = rows.table["time"][:_ROWS_TRIED].to_numpy().astype(int).tolist()
    is_valid_time = "time" in text and _VALID_TIME.fullmatch(header.names[header.roles["time"]])
    in_use = {
        column for role, column in header.roles.items() if text.label(role) not in text.left_out
    }
    for column in sorted(text.cells.keys() - in_use):
        label, times = header.labels[column].strip(), _first_times(text, column, rows.calendar)
        if any(time != taken[row] for row, time in times.items()):
            name = renaming.keeping_its_meaning(label, "time")
            setting = renaming.setting({label: name}, header.to_join)
            warn(
                f"{text.path}: the time was read from {used}, not {label}; to use {label}, set "
                f"{setting}"
            )
        tells = header.to_join and not times and _OF_A_FORECAST.fullmatch(header.names[column])
        if tells and not is_valid_time and re.search("[1-9]", "".join(text.cells[column])):
            warn(
                f"{text.path}: the time was read from {used}, without regard to {label}; if "
                "these are forecasts, give the time at which each is valid as valid_time"
            )


def _calendar(text: TextTable, setting: str | None) -> str | None:
    """Return the calendar to read in.

    The setting overrules a Gregorian file, as tools label a model's dates so when none is amiss.
    """
    if text.calendar in calendars.GREGORIAN:
        return setting or text.calendar or ("standard" if text.kind == "netCDF" else None)
    if setting not in (None, text.calendar):
        raise InputError(
            f"{text.path} has the {text.calendar} calendar, but tracks.calendar is {setting}; "
            "unset it"
        )
    return text.calendar


def _counted_stamps(text: TextTable, calendar: str | None) -> Cells | None:
    """Spell out times that are given as ``hours since ...``, if they are."""
    for unit in [text.unit("time"), *text.header.remarks("time")] if "time" in text else []:
        try:
            stamps = date_formats.spelt_out(text["time"], unit, text.calendar or calendar)
        except ValueError:
            raise InputError(
                f"{text.path}: cannot read the date in the unit {unit!r}; write it as in "
                "'hours since 1979-01-01 00:00'"
            ) from None
        if stamps is not None:
            return stamps
    return None


def _written_stamps(text: TextTable) -> tuple[Cells, list[str]]:
    """Join the columns that hold the date and the time of day; return their roles too."""
    days: Cells | list[str]
    if "time" in text and any(map(date_formats.has_clock, text["time"][:100])):
        return text["time"], ["time"]
    if "date" in text:
        roles, days = ["date"], text["date"]
        clock = "time" if "time" in text else "hour"
    elif all(role in text for role in ("year", "month", "day")):
        roles = ["year", "month", "day"]
        parts = (number_formats.convert(text[role], _whole, object)[0] for role in roles)
        days = [f"{y.zfill(4)}-{m.zfill(2)}-{d.zfill(2)}" for y, m, d in zip(*parts, strict=True)]
        clock = "hour" if "hour" in text else "time"
    else:
        roles, days, clock = ["time"], text["time"], "hour"
    dated = number_formats.convert(days, _without_midnight, object)[0]
    if clock not in text or any(map(date_formats.has_clock, dated[:100])):
        return np.asarray(days, dtype=object), roles
    return dated + " " + _clocks(text[clock]), [*roles, clock]


def _whole(cell: str) -> str:
    return cell.removesuffix(".0")


def _without_midnight(cell: str) -> str:
    """Remove the time that a spreadsheet adds to a date."""
    for ending in (" 00:00:00", " 00:00", " 0:00", "T00:00:00"):
        cell = cell.removesuffix(ending)
    return _whole(cell)


def _clocks(column: Cells) -> Cells:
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


def _proven_order(stamps: Cells, text: TextTable) -> str | None:
    proven = date_formats.date_orders(stamps)
    if proven is not None and len(proven) > 1:
        raise InputError(
            f"{text.path} gives the day first in some dates and the month first in others; write "
            "them all in one way, as 2005-08-29"
        )
    if proven is not None and not proven:
        setting = "its date_order in tracks.join" if text.header.to_join else "tracks.date_order"
        raise InputError(
            f"{where(text.path, text.places[0])}: cannot tell whether dates such as "
            f"{stamps[0]!r} give the day or the month first; set {setting} to "
            "day_first or month_first"
        )
    return proven.pop() if proven else None


def _question_short_years(rows: RawFixes, text: TextTable) -> None:
    if (short := (rows.table["time"].dt.year < 100).to_numpy()).any():
        warn(
            f"{where(text.path, text.places[short][0])}: the year {text['year'][short][0]} was "
            "read as it stands; write a real year with four digits, or for a model's years set "
            "tracks.calendar"
        )


def _add_minutes(rows: RawFixes, given: Cells) -> None:
    """Add a column of minutes to the times that have none of their own."""
    minutes, bad = number_formats.convert(given, number_formats.number, float)
    bad |= (minutes < 0) | (minutes >= 60)
    rows.flag(bad, "minute {} is not from 0 to 59", given)
    minutes = np.where(bad | (rows.table["time"].dt.minute != 0), 0, np.nan_to_num(minutes))
    rows.table["time"] += (minutes * 60).astype("timedelta64[s]")


def _move_to_utc(rows: RawFixes, text: TextTable, stamps: Cells, roles: list[str]) -> None:
    """Apply the zone of a column's label, its unit or a column of zones; a cell's own wins."""
    clocks = [role for role in roles if role in ("time", "date", "hour")]
    stated = text.stated(clocks, header_units.zone_offset)
    ahead = np.full(len(stamps), float(stated or 0))
    by_column = "zone" in text and bool(clocks) and stated is None
    if not (stated or by_column):
        return
    has_own = number_formats.convert(stamps, date_formats.has_zone, bool)[0]
    if by_column:
        offsets, bad = number_formats.convert(text["zone"], _zone_cell, float)
        bad &= ~has_own
        rows.flag(bad, f"{text.label('zone')} {{}} {header_units.UNCLEAR_ZONE}", text["zone"])
        ahead = np.where(np.isnan(offsets), ahead, offsets)
    ahead[has_own] = 0
    if ahead.any():
        rows.table["time"] -= ahead.astype("timedelta64[s]")
        rows.reading["time zone"] = ", ".join(f"UTC{s / 3600:+g}" for s in np.unique(ahead)[:4])


def _zone_cell(cell: str) -> int | None:
    return header_units.zone_offset(f"+{cell}" if cell[:1].isdigit() else cell)
