"""Numbers and dates as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "\u2013", "\u2014", "missing"}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[ t_]?(\d\d)(\d\d)?(\d\d)?)?z?")
_CLOCK = re.compile(
    r"(?:^|[\s,_]+|(?<=\d)t)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(\d\d)?(?=\s*(?:z|utc|gmt)))"
    r"\s*([ap])?(?:\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:([+-]\d\d):?(\d\d)?)?$"
)


def convert(
    cells: Iterable[str], parse: Callable[[str], Any], dtype: Any
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Parse each distinct cell once; return the values, missing where bad, and which were bad."""
    codes: dict[str, int] = {}
    which = np.array([codes.setdefault(cell, len(codes)) for cell in cells], dtype=int)
    values, bad = np.full(len(codes), None, dtype=object), np.zeros(len(codes), dtype=bool)
    for cell, code in codes.items():
        try:
            values[code] = parse(cell)
        except (ValueError, OverflowError):
            bad[code] = True
    return values.astype(dtype)[which], bad[which]


def number(cell: str, decimal_comma: bool = False) -> float:
    """Read a number; a blank is NaN. A mark that may separate thousands is refused."""
    text = cell.strip().lower().replace("\u2212", "-")
    if text in BLANKS:
        return math.nan
    if decimal_comma and _THOUSANDS.fullmatch(text):
        raise ValueError(cell)
    text = text.replace(",", ".") if decimal_comma else text
    if not _NUMBER.fullmatch(text) or math.isinf(value := float(text)):
        raise ValueError(cell)
    return value


def degrees(cell: str, letters: str, decimal_comma: bool, letter_required: bool = False) -> float:
    """Read ``-12.5`` or ``12.5S``; `letters` is ``"NS"`` or ``"EW"``."""
    text = cell.strip().upper().replace("°", "")
    if text[-1:] in tuple(letters) and text[:1].isdigit():
        return number(text[:-1], decimal_comma) * (1 if text[-1] == letters[0] else -1)
    if letter_required or math.isnan(value := number(text, decimal_comma)):
        raise ValueError(cell)
    return value


def date_orders(cells: Iterable[str]) -> set[str] | None:
    """Return the orders of day and month that the cells prove, or None if no cell needs one."""
    matches = [re.match(r"\s*(\d\d?)[-/.] ?(\d\d?)[-/.] ?\d{4}", cell) for cell in set(cells)]
    pairs = [(int(match[1]), int(match[2])) for match in matches if match]
    orders = {"day_first" for first, _ in pairs if first > 12}
    orders |= {"month_first" for _, second in pairs if second > 12}
    return orders if any(first != second for first, second in pairs) else None


def moment(cell: str, order: str | None = None) -> datetime:
    """Read a date and time as UTC, converting any offset. The year must have four digits."""
    text = cell.strip().lower()
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
        return datetime(year, month, day, hour, minute, second)
    if text[4:5] == text[7:8] == "-":
        try:
            iso = datetime.fromisoformat(text.upper())
            return iso.astimezone(UTC).replace(tzinfo=None) if iso.tzinfo else iso
        except ValueError:
            pass
    since_midnight = timedelta()
    if clock := _CLOCK.search(text):
        text, since_midnight = text[: clock.start()], _time_of_day(clock)
    return _day(text, order) + since_midnight


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = int(clock[1]), int(clock[2] or clock[4] or 0), int(clock[3] or 0)
    if hour > (12 if clock[5] else 24) or minute > 59 or second > 59:
        raise ValueError(clock[0])
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5] == "p")
    offset = int(clock[6]) * 60 + int(clock[6][0] + (clock[7] or "0")) if clock[6] else 0
    return timedelta(hours=hour, minutes=minute - offset, seconds=second)


def _day(text: str, order: str | None) -> datetime:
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
    month_number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    return datetime(int(year), month_number, int(day))
