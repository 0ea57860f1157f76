"""From a table's cells to rows of values: IBTrACS, R's storms, Kaggle's HURDAT2, or one's own."""

import re
from functools import partial

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks import ensembles
from hurricane_tpt.tracks.checks.missing_values import Codes
from hurricane_tpt.tracks.raw_fixes import MEMBER, SPUR, Cells, RawFixes, ReadOptions
from hurricane_tpt.tracks.table import header_units, number_formats, renaming
from hurricane_tpt.tracks.table.extra_columns import account_for_columns, read_extras
from hurricane_tpt.tracks.table.position_columns import read_positions
from hurricane_tpt.tracks.table.text_table import (
    TextTable,
    extra_places,
    is_ibtracs,
    release_false_roles,
)
from hurricane_tpt.tracks.table.time_columns import read_times
from hurricane_tpt.tracks.table.wind_columns import read_winds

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
    codes = Codes.of(options.missing_values)
    _blank_words(text, codes.words)
    release_false_roles(text)
    names = set(text.header.names)
    ibtracs = is_ibtracs(text.header)
    if ibtracs and "usa_wind" not in names and not text.header.is_renamed("wind"):
        setting = renaming.setting({"YOUR_WIND": "wind"}, to_join=False)
        raise InputError(
            f"{text.path} is IBTrACS without USA_WIND, the one-minute wind; keep that column, or "
            f"choose another, as with {setting}"
        )
    published = next((k for k, own in _PUBLISHED.items() if set(own.split()) <= names), None)
    layout = published or f"{'IBTrACS' if ibtracs else 'plain'} {text.kind}"

    words = {role: _words(text, role) for role in ("storm_id", "name", "status")}
    rows = RawFixes(layout, pd.DataFrame(words, dtype=object), text.places, text.problems)
    rows.dropped, rows.agency = text.dropped, ibtracs or layout == KAGGLE
    if layout == R_STORMS:
        rows.table["status"] = rows.table["status"].replace(_R_STATUSES)
    if "storm_id" in text:
        rows.reading["id column"] = text.label("storm_id")

    decimal_comma = _has_decimal_comma(text)
    number = partial(number_formats.number, decimal_comma=decimal_comma)
    read_times(rows, text, options)
    if "lat" in text and "lon" in text:
        read_positions(rows, text, decimal_comma, Codes() if rows.agency else codes)
    if not text.header.to_join:
        usual_unit = "kt" if ibtracs else options.wind_units or (published and "kt")
        read_winds(rows, text, number, options, usual_unit)
        if published:  # both are copies of HURDAT2
            rows.wind_minutes = 1
        seasons = text["season"] if "season" in text else _words(text, "season")
        rows.table["season"], bad = number_formats.convert(seasons, number, float)
        rows.flag(bad, "season {} is not a year", seasons)
    _read_members(rows, text)
    if "track_type" in text:
        rows.table[SPUR] = number_formats.convert(
            text["track_type"], lambda x: "spur" in x.lower(), bool
        )[0]
    read_extras(rows, text, number, options.columns)
    account_for_columns(rows, text)
    _heed_preamble(rows, text)
    return rows


def _blank_words(text: TextTable, words: frozenset[str]) -> None:
    """Empty the cells that hold one of the user's words for missing, ids and names apart."""
    labelling = {text.header.roles.get(role) for role in ("storm_id", "name")}
    for column in text.cells.keys() - labelling if words else ():
        is_code = pd.Series(text.cells[column], dtype=object).isin(words)
        text.cells[column] = np.where(is_code, "", text.cells[column])


def _words(text: TextTable, role: str) -> Cells:
    if role not in text:
        return np.full(len(text.places), "", dtype=object)
    return number_formats.convert(text[role], number_formats.word, object)[0]


def _read_members(rows: RawFixes, text: TextTable) -> None:
    """Note each row's member, be it a number or a word, if the table is of an ensemble."""
    for column, cells in text.cells.items():
        if ensembles.COLUMN.fullmatch(text.header.names[column]):
            rows.table[MEMBER] = number_formats.convert(cells, number_formats.folded, object)[0]
            rows.reading["ensemble members"] = text.header.labels[column].strip()


def _has_decimal_comma(text: TextTable) -> bool:
    """Judge by the positions and winds, or in a table that lacks them by all its numbers."""
    telling = [set(text[role]) for role in ("lat", "lon", "wind") if role in text]
    if text.header.to_join:
        values = [set(text.cells[x]) for x in extra_places(text.header, ()).values()]
        # 1,234 tells nothing: its comma may part thousands.
        decimal = re.compile(r"[+-]?(\d*\.\d+|\d+,(\d\d?|\d{4,})|0,\d+)([eE][+-]?\d+)?")
        telling = [set(filter(decimal.fullmatch, set().union(*values))).union(*telling)]
    if any("," in cell for column in telling for cell in column):
        return True
    return text.semicolons and not any("." in cell for cell in telling[0])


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
