"""Names, numbers and places as the methods write them, in Markdown."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hurricane_tpt.geography import Box, format_latitude, format_longitude
from hurricane_tpt.report.wording import listed, range_label, reason_in
from hurricane_tpt.settings.types import ROUND_QUINTILES
from hurricane_tpt.variables import INTENSITY, variable

# Our labels that are too short for a sentence.
_IN_A_SENTENCE = {
    "6 h change": "the wind's change in the last 6 h",
    "12 h change": "the wind's change in the last 12 h",
    "speed": "forward speed",
}


def plain(text: object) -> str:
    """Keep a user's text from being read as Markdown or HTML."""
    return re.sub(r"([\\`*<\[|$]|\b_)", r"\\\1", " ".join(str(text).split()))


def name(column: str) -> str:
    """Name a column by its label."""
    label = variable(column).label
    return _IN_A_SENTENCE.get(label) or plain(label)


def names(columns: Iterable[str]) -> str:
    """List some columns by their labels."""
    return listed(map(name, columns))


def introduced(column: str) -> str:
    """Name a column of the user's, with its heading in their file and its unit."""
    record = variable(column)
    more = [f"column {plain(column)}"] * (record.label != column)
    more += [f"in {plain(record.unit)}"] * bool(record.unit)
    return f"{name(column)} ({', '.join(more)})" if more else name(column)


def count(number: float, one: str = "", several: str = "") -> str:
    """Write "1 fix" or "1,200 fixes", or a bare number."""
    noun = one if number == 1 or not one else several or f"{one}s"
    return f"{number:,.0f} {noun}".strip()


def number(value: float | str) -> str:
    """Write a setting's number. provenance.json spells an infinite one as text."""
    return f"{float(value):g}".replace("inf", "∞").replace("-", "\N{MINUS SIGN}")


def amount(values: float | Sequence[float], column: str) -> str:
    """Write one value or several, with the unit of their column."""
    several = values if isinstance(values, Sequence) else [values]
    return listed(map(number, several)) + _unit(column)


def span(text: str, column: str) -> str:
    """Add its unit to a group or a band of a table, such as "64 or more"."""
    return plain(range_label(column, text))


def reason(note: str) -> str:
    """Return the reason for a missing odds ratio from a row's note, as part of a sentence."""
    return plain(reason_in(note))


def area(setting: Mapping[str, Any]) -> str:
    """Describe the box or the polygon of ``region`` or ``domain``."""
    if corners := setting.get("polygon"):
        points = (f"({format_longitude(lon)}, {format_latitude(lat)})" for lon, lat in corners)
        return f"the polygon with corners at {listed(points)}"
    box = Box.from_setting(setting)
    west, east = format_longitude(box.west), format_longitude(box.east)
    across = "all longitudes" if box.width == 360 else f"{west} to {east}"
    return f"{across} and {format_latitude(box.south)} to {format_latitude(box.north)}"


def cut(column: str, cuts: Any) -> str:
    """Say how a column of a cross section is cut, given its entry in the plan's ``boxes``."""
    if cuts is None and column == INTENSITY:
        return f"{name(column)} by Saffir-Simpson class"
    if isinstance(cuts, list):
        return f"{name(column)} at {amount(cuts, column)}"
    if cuts == ROUND_QUINTILES:
        return f"{name(column)} into up to five bands of about equal counts"
    ((method, bands),) = cuts.items()
    return f"{name(column)} into {bands} bands of {method.replace('_', ' ')}"


def _unit(column: str) -> str:
    """Return a column's unit as it follows a number."""
    unit = plain(variable(column).unit)
    return unit if unit in ("", "°") else f" {unit}"
