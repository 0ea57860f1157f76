"""Dates and times as people, spreadsheets and models write them."""

import re
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt import cf_time
from hurricane_tpt.arrays import Flags
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.calendars import SECONDS_A_DAY
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.tracks.raw_fixes import Cells, RawFixes
from hurricane_tpt.tracks.table import header_units, number_formats

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[ t_]?(\d\d)(\d\d)?(\d\d)?)?z?(?:\.0)?")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ t_](\d\d):?(\d\d)?(?::?(\d\d))?z?")
_ZONE = "|".join(header_units.ZONES)
_CLOCK = re.compile(
    r"(?:^|[\s,_]+|(?<=\d)t)(?P<hour>\d\d?)"
    rf"(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d+)?))?|(?P<packed>\d\d)?(?=\s*(?:{_ZONE}|[+-]\d\d:?\d\d$)))"
    rf"\s*(?:(?P<half>[ap])\.?(?:m\.?)?)?\s*(?P<zone>(?:{_ZONE})?\s*(?:[+-]\d\d?(?::?\d\d)?)?)$"
)
_COUNT = re.compile(r"\d{1,6}(\.\d+)?")


def is_synoptic(times: pd.Series) -> Flags:
    """Tell which times are 00, 06, 12 or 18 UTC."""
    counted = times.to_numpy("datetime64[s]").astype(np.int64)
    return times.notna().to_numpy() & (counted % (STEP_HOURS * 3600) == 0)


def date_orders(stamps: Iterable[str]) -> set[str] | None:
    """Return the orders of day and month that the cells prove, or None if no cell needs one."""
    matches = map(re.compile(r"\s*(\d\d?)[-/.] ?(\d\d?)[-/.] ?\d{4}").match, set(stamps))
    pairs = [(int(match[1]), int(match[2])) for match in matches if match]
    orders = {"day_first" for first, _ in pairs if first > 12}
    orders |= {"month_first" for _, second in pairs if second > 12}
    return orders if any(first != second for first, second in pairs) else None


def read_stamps(rows: RawFixes, stamps: ArrayLike, fault: str, order: str | None = None) -> None:
    """Give the rows their ``time``, and flag the stamps that are not one; `fault` says so."""
    read = partial(seconds, order=order, calendar=rows.calendar)
    counted, bad = number_formats.convert(stamps, read, float)
    # Fractions of a day, once written out, may miss the hour by a second.
    on_the_hour = np.round(counted / 3600) * 3600
    counted = np.where(np.abs(counted - on_the_hour) <= 1, on_the_hour, counted)
    rows.table["time"] = counted.astype("datetime64[s]")
    for row, stamp in zip(np.flatnonzero(bad), np.asarray(stamps, object)[bad], strict=True):
        message = fault
        try:
            read(stamp)
        except calendars.NoSuchDayError as reason:
            message = f"the date {{}} {reason}"
        except (ValueError, OverflowError):
            if set(re.findall("[a-z]+", stamp.lower())) & set(header_units.UNCLEAR_ZONES):
                message = f"time {{}} {header_units.UNCLEAR_ZONE}"
            elif _COUNT.fullmatch(stamp):
                message = (
                    "time {} is a count with no origin; write it as a date, or name the column "
                    "with its own unit and origin, as in 'time (hours since 1979-01-01)'. A "
                    "spreadsheet counts days since 1899-12-30"
                )
        rows.problems.setdefault(int(row), message.replace("{}", repr(stamp)[:60]))


def seconds(cell: str, order: str | None = None, calendar: str | None = None) -> int:
    """Read a date and time as seconds since 1970 UTC. The year must have four digits."""
    text = cell.strip().lower()
    if match := _ISO.fullmatch(text) or _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = map(int, match.groups("0"))
        since_midnight = _since_midnight(hour, minute, second)
    else:
        text, since_midnight = number_formats.word(text), 0
        if clock := _CLOCK.search(text):
            text, since_midnight = text[: clock.start()], _time_of_day(clock)
        year, month, day = _day(text, order)
    return calendars.day_number(year, month, day, calendar) * SECONDS_A_DAY + since_midnight


def has_clock(cell: str) -> bool:
    """Tell whether a cell holds both a date and a time of day."""
    text = number_formats.word(cell.strip().lower())
    if match := _ISO.fullmatch(text) or _COMPACT.fullmatch(text):
        return match[4] is not None
    return bool((clock := _CLOCK.search(text)) and clock.start() > 0)


def has_zone(cell: str) -> bool:
    """Tell whether a time gives its own zone."""
    clock = _CLOCK.search(text := cell.strip().lower())
    return text.endswith("z") or bool(clock and clock["zone"].strip())


def spelt_out(counts: Cells, unit: str, calendar: str | None) -> Cells | None:
    """Write counts of a `unit` such as ``hours since 1979-01-01`` as dates, if it is one."""
    if (since := cf_time.split_units(unit.partition(" with ")[0])) is None:
        return None
    # The origin is read as any date in a table is, since people write it in more ways than CF's.
    origin = seconds(re.sub(r"^\d+", lambda year: year[0].zfill(4), since[1]), calendar=calendar)
    numbers, _ = number_formats.convert(counts, number_formats.number, float)
    counted = origin + cf_time.seconds_since_1970(numbers, f"{since[0]} since 1970-01-01")

    def spell(minutes: float) -> str:
        number, minute = divmod(int(minutes), 24 * 60)
        year, month, day = calendars.date_of(number, calendar)
        return f"{year:04d}-{month:02d}-{day:02d} {minute // 60:02d}:{minute % 60:02d}"

    # To the minute, since fractions of a day are seldom stored to the second.
    known, stamps = np.isfinite(counted), counts.copy()
    spelt, bad = number_formats.convert(np.round(counted[known] / 60), spell, object)
    stamps[known] = np.where(bad, counts[known], spelt)
    return stamps


def _since_midnight(hour: int, minute: int, second: int) -> int:
    if hour > 24 or minute > 59 or second > 60:
        raise ValueError("not a time of day")
    return hour * 3600 + minute * 60 + second


def _time_of_day(clock: re.Match[str]) -> int:
    hour, minute = int(clock["hour"]), int(clock["minute"] or clock["packed"] or 0)
    second = round(float((clock["second"] or "0").replace(",", ".")))
    if clock["half"]:
        if hour > 12:
            raise ValueError(clock[0])
        hour = hour % 12 + 12 * (clock["half"] == "p")
    return _since_midnight(hour, minute, second) - (header_units.zone_offset(clock["zone"]) or 0)


def _day(text: str, order: str | None) -> tuple[int, int, int]:
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    parts = [part for part in parts if not re.fullmatch(r"(mon|tue|wed|thu|fri|sat|sun)\w*", part)]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    first, second, third = parts
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha() or (order == "month_first" and second.isdigit()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if len(year) != 4:
        raise ValueError(text)
    return int(year), int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1, int(day)
