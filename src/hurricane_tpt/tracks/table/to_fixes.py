"""From a table's cells to rows of values: IBTrACS, R's storms, Kaggle's HURDAT2, or one's own."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.raw_fixes import SPUR, RawFixes, ReadOptions, where
from hurricane_tpt.tracks.table import header_units, number_formats
from hurricane_tpt.tracks.table.header import AGENCY_WIND, LONG_AVERAGE
from hurricane_tpt.tracks.table.position_columns import read_positions
from hurricane_tpt.tracks.table.text_table import (
    TextTable,
    extra_columns,
    is_ibtracs,
    release_false_roles,
)
from hurricane_tpt.tracks.table.time_columns import read_times
from hurricane_tpt.tracks.winds import KNOTS_PER

# Published tables, known by their columns, whose winds are in knots though they do not say so.
R_STORMS, KAGGLE = "R's storms", "Kaggle's HURDAT2"
_PUBLISHED = {
    R_STORMS: "name year month day hour lat long status category wind pressure",
    KAGGLE: "id name date time event status latitude longitude maximum_wind minimum_pressure",
}
_R_STATUSES = {
    "tropical depression": "TD",
    "tropical storm": "TS",
    "hurricane": "HU",
    "subtropical depression": "SD",
    "subtropical storm": "SS",
    "extratropical": "EX",
    "other low": "LO",
    "tropical wave": "WV",
    "disturbance": "DB",
}
_HIGHEST_CATEGORY = 7
_ABOUT_THE_WIND = re.compile(r"(?!.*\b(1|one)[ _-]?min).*(wind|vmax)", re.I)  # and not converted
_LIKE_A_NUMBER = re.compile(r"[(+-]?\d[\d.,\s]*[)-]?")  # 1,005 or (12)
_NOT_UTC = [
    zone
    for zone in (*header_units.ZONES, *header_units.UNCLEAR_ZONES[3:])
    if header_units.ZONES.get(zone, 1)
]
# What a title or a comment may say, by the entry of `RawFixes.reading` that shows it was honoured.
_PREAMBLE = {
    "time zone": rf"\b(local (standard )?time|(utc|gmt) ?[+-] ?0?[1-9]|({'|'.join(_NOT_UTC)})\b)",
    "lon column": r"deg(rees?)?[ _.]*w(est)?\b|positive (to the )?west|west (is )?positive",
    "lat column": r"deg(rees?)?[ _.]*south\b|positive (to the )?south|south (is )?positive",
}


def parse(text: TextTable, options: ReadOptions) -> RawFixes:
    """Read every row of a table of tracks, or of values to be joined to them."""
    release_false_roles(text)
    names = set(text.header.names)
    ibtracs = is_ibtracs(text.header)
    if ibtracs and "usa_wind" not in names:
        raise InputError(
            f"{text.path} is IBTrACS without USA_WIND, the one-minute wind; keep that column"
        )
    published = next((k for k, own in _PUBLISHED.items() if set(own.split()) <= names), None)
    layout = published or f"{'IBTrACS' if ibtracs else 'plain'} {text.kind}"

    words = {role: _words(text, role) for role in ("storm_id", "name", "status")}
    rows = RawFixes(layout, pd.DataFrame(words, dtype=object), text.places, text.problems)
    rows.dropped, rows.agency = text.dropped, ibtracs or layout == KAGGLE
    if ibtracs:
        rows.on_request = [name for name in text.header.names if name]
    if layout == R_STORMS:
        rows.table["status"] = rows.table["status"].replace(_R_STATUSES)
    if "storm_id" in text:
        rows.reading["id column"] = text.label("storm_id")

    decimal_comma = _has_decimal_comma(text)
    number = partial(number_formats.number, decimal_comma=decimal_comma)
    read_times(rows, text, options)
    if "lat" in text and "lon" in text:
        read_positions(rows, text, decimal_comma)
    if not text.header.to_join:
        usual_unit = "kt" if ibtracs else options.wind_units or (published and "kt")
        _read_winds(rows, text, number, options.wind_units, usual_unit)
        seasons = text["season"] if "season" in text else _words(text, "season")
        rows.table["season"], bad = number_formats.convert(seasons, number, float)
        rows.flag(bad, "season {} is not a year", seasons)
    if "track_type" in text:
        rows.table[SPUR] = number_formats.convert(
            text["track_type"], lambda x: "spur" in x.lower(), bool
        )[0]
    _read_extras(rows, text, number, options.columns)
    _heed_preamble(rows, text)
    return rows


def _words(text: TextTable, role: str) -> Any:
    if role not in text:
        return np.full(len(text.places), "", dtype=object)
    return number_formats.convert(text[role], number_formats.word, object)[0]


def _has_decimal_comma(text: TextTable) -> bool:
    """Judge by the positions and winds, or in a table that lacks them by all its numbers."""
    telling = [set(text[role]) for role in ("lat", "lon", "wind") if role in text]
    if text.header.to_join:
        values = [set(text.cells[x]) for x in extra_columns(text.header, ()).values()]
        # 1,234 tells nothing: its comma may part thousands.
        decimal = re.compile(r"[+-]?(\d*\.\d+|\d+,(\d\d?|\d{4,})|0,\d+)([eE][+-]?\d+)?")
        telling = [set(filter(decimal.fullmatch, set().union(*values))).union(*telling)]
    if any("," in cell for column in telling for cell in column):
        return True
    return text.semicolons and not any("." in cell for cell in telling[0])


def _read_winds(
    rows: RawFixes,
    text: TextTable,
    number: Callable[[str], float],
    setting: str | None,
    usual: str | None,
) -> None:
    wind, bad = number_formats.convert(text["wind"], number, float)
    rows.flag(bad, "wind {} is not a number", text["wind"])
    rows.table["intensity_kt"] = wind
    rows.wind_unit = _stated_wind_unit(text) or usual
    if setting not in (None, rows.wind_unit):
        raise InputError(
            f"{text.path} gives winds in {rows.wind_unit}, but tracks.wind_units is {setting}; "
            "unset it"
        )
    label = rows.reading["wind column"] = text.label("wind")
    remarks = filter(_ABOUT_THE_WIND.match, text.preamble)
    if LONG_AVERAGE.search(" ".join([label, text.unit("wind"), *remarks])):
        warn(
            f"{text.path}: {label} is averaged over more than a minute, but RI and the classes "
            "are defined on one-minute winds, which are stronger; it was used as it is"
        )
    if header_units.plain_name(label) != "usa_wind":
        _warn_of_other_winds(text, number, wind * KNOTS_PER[rows.wind_unit or "kt"])


def _stated_wind_unit(text: TextTable) -> str | None:
    """Return the unit in the wind's name, in its row of units, or in a column of units."""
    stated = text.stated(["wind"], header_units.wind_unit)
    in_column = map(header_units.unit_named, set(text["wind_unit"])) if "wind_unit" in text else ()
    found = sorted(KNOTS_PER.keys() & {stated, *in_column})
    if len(found) > 1:
        raise InputError(
            f"{text.path} gives winds in both {' and '.join(found)}, by {text.label('wind')} and "
            f"{text.label('wind_unit')}; give them all in one unit, and name only that"
        )
    return found[0] if found else None


def _warn_of_other_winds(text: TextTable, number: Callable[[str], float], knots: Any) -> None:
    """Say which column was used, if another could be the wind and says something else."""
    others = []
    for column in filter(text.cells.__contains__, text.header.other_winds):
        name = text.header.names[column]
        values, _ = number_formats.convert(text.cells[column], number, float)
        other = values * KNOTS_PER.get(header_units.unit_ending(name) or "kt", 1)
        differs = (np.abs(other - knots)[(other > 0) & (knots > 0)] > 3).any()  # beyond rounding
        is_a_class = name == "intensity" and not (values > _HIGHEST_CATEGORY).any()
        if differs and not is_a_class:
            others.append(name)
    if others:
        used = text.label("wind")
        choices = [name for name in others if not AGENCY_WIND.match(name)]
        advice = f"; to use {choices[0]}, rename {used} to other_{used}" if choices else ""
        warn(f"{text.path}: the storm's wind was read from {used}, not {', '.join(others)}{advice}")


def _read_extras(
    rows: RawFixes, text: TextTable, number: Callable[[str], float], asked: Sequence[str]
) -> None:
    """Add the other numeric columns. A fault in one stops the run only if it was asked for."""
    for name, column in extra_columns(text.header, asked).items():
        given = text.cells[column]
        values, bad = number_formats.convert(given, number, float)
        named, stated = (
            header_units.unit_ending(name),
            header_units.unit_named(text.units.get(column, "")),
        )
        fault = None
        if named and stated and named != stated:
            fault = f"{name} is in {named} by its name but in {stated} by its unit; correct one"
        elif text.header.names.count(text.header.names[column]) > 1:
            fault = f"two columns are called {name}; rename one"
        if name in asked:
            if fault:
                raise InputError(f"{text.path}: {fault}")
            rows.flag(bad, f"{name} {{}} is not a number", given)
        elif fault:
            rows.dropped["columns that are unclear"] += 1
            warn(f"{text.path}: {fault}. The column was left out")
            continue
        elif bad.any() or np.isnan(values).all():
            rows.dropped["columns that are not numeric"] += len(values) > 0
            mostly_numbers = np.isfinite(values).sum() > bad.sum()
            if bad.any() and (mostly_numbers or all(map(_LIKE_A_NUMBER.fullmatch, given[bad]))):
                place = where(text.path, text.places[bad][0])
                warn(f"{place}: {given[bad][0]!r} is not a number, so {name} was left out")
            continue
        rows.table[name] = values


def _heed_preamble(rows: RawFixes, text: TextTable) -> None:
    """Warn if the titles and comments, which are free text, speak against the reading."""
    doubts = [pattern for entry, pattern in _PREAMBLE.items() if entry not in rows.reading]
    if "wind" in text:
        others = {"kt": "knots|kts?", "m/s": "m/s|m s-1", "km/h": "km/h", "mph": "mph"}
        used = others.pop(rows.wind_unit or "kt")
        doubts.append(rf"^(?!.*\b({used})\b).*(wind|vmax).*\b({'|'.join(others.values())})\b")
    for line in text.preamble:
        if any(re.search(doubt, line[:500], re.I) for doubt in doubts):
            warn(
                f"{text.path} says {line.strip()[:100]!r} in free text, which was not "
                "applied; if it holds, put it in the column's name, as in wind_ms, lon_west or "
                "'time (UTC+9)'"
            )
