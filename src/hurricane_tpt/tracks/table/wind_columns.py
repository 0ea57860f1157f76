"""The winds of a table, and their unit."""

import re
from collections.abc import Callable

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks import averaging
from hurricane_tpt.tracks.raw_fixes import RawFixes, ReadOptions
from hurricane_tpt.tracks.table import header_units, number_formats, renaming
from hurricane_tpt.tracks.table.header import AGENCY_MINUTES, AGENCY_WIND
from hurricane_tpt.tracks.table.text_table import TextTable
from hurricane_tpt.tracks.winds import KNOTS_PER

_HIGHEST_CATEGORY = 7
_ABOUT_THE_WIND = re.compile("wind|vmax", re.I)
_PERIOD = re.compile(r"(?<!\d)(10|[123]|ten|one)[ _-]?min")


def read_winds(
    rows: RawFixes,
    text: TextTable,
    number: Callable[[str], float],
    options: ReadOptions,
    usual: str | None,
) -> None:
    """Give the rows their wind and its unit: the one that the file states, or else the `usual`.

    The setting ``tracks.wind_units`` may not contradict that unit.
    """
    wind, bad = number_formats.convert(text["wind"], number, float)
    rows.flag(bad, "wind {} is not a number", text["wind"])
    rows.table["intensity_kt"] = wind
    rows.wind_unit = _stated_wind_unit(text) or usual
    if (setting := options.wind_units) not in (None, rows.wind_unit):
        raise InputError(
            f"{text.path} gives winds in {rows.wind_unit}, but tracks.wind_units is {setting}; "
            "unset it if the file is right, or else correct the unit in the file or in the "
            "column's new name"
        )
    label = rows.reading["wind column"] = text.label("wind")
    rows.wind_minutes = _stated_minutes(text, options.wind_averaging_minutes)
    if header_units.plain_name(label) != "usa_wind" and "wind" not in text.header.chosen:
        _warn_of_other_winds(text, number, wind * KNOTS_PER[rows.wind_unit or "kt"])


def _stated_wind_unit(text: TextTable) -> str | None:
    """Return the unit in the wind's name, in its row of units, or in a column of units."""
    stated = text.stated(["wind"], header_units.wind_unit)
    in_column, _ = number_formats.convert(_unit_cells(text), header_units.wind_unit, object)
    found = sorted(KNOTS_PER.keys() & {stated, *in_column})
    if len(found) > 1:
        raise InputError(
            f"{text.path} gives winds in both {' and '.join(found)}, by {text.label('wind')} and "
            f"{text.label('wind_unit')}; give them all in one unit, and name only that"
        )
    return found[0] if found else None


def _unit_cells(text: TextTable) -> list[str]:
    """Return the distinct words in the column of the wind's units, if there is one."""
    return list(map(number_formats.word, set(text["wind_unit"]))) if "wind_unit" in text else []


def _stated_minutes(text: TextTable, setting: int) -> int | None:
    """Return the averaging period that the wind's label or unit gives, if it gives one.

    Free text is never applied, and draws a warning if it speaks against the `setting`.
    """
    label = text.label("wind")
    name = header_units.plain_name(label)
    if minutes := _minutes_in(" ".join([label, text.unit("wind"), *_unit_cells(text)])):
        return min(minutes)
    if name.startswith("usa_wind"):
        return 1
    if agency := AGENCY_WIND.match(name):
        if (period := AGENCY_MINUTES[agency[1] or agency[2]]) is None:
            warn(
                f"{text.path}: {label} is the wind of each basin's own agency, which may be "
                f"averaged over 3 or 10 minutes, or over 1. All of it was taken as {setting}-minute"
                f" winds; keep the basins of one period, and give it as {averaging.SETTING}"
            )
        return period
    for line in filter(_ABOUT_THE_WIND.search, text.preamble):
        if (minutes := _minutes_in(line)) and setting not in minutes and 1 not in minutes:
            advice = f"; if so, set {averaging.SETTING}: 10" if 10 in minutes else ""
            warn(
                f"{text.path} says in free text that {label} is averaged over more than a minute "
                f"({max(minutes)}), but it was taken as {setting}-minute winds{advice}"
            )
        elif 1 in minutes and setting == 10:
            warn(
                f"{text.path} speaks of one-minute winds in free text, but {label} was converted "
                f"as ten-minute winds; if it is the former, set {averaging.SETTING}: 1"
            )
    return None


def _minutes_in(words: str) -> set[int]:
    """Find the periods in ``10-min kt`` or ``one minute``."""
    return {int({"one": 1, "ten": 10}.get(x, x)) for x in _PERIOD.findall(words.lower())}


def _warn_of_other_winds(text: TextTable, number: Callable[[str], float], knots: Floats) -> None:
    """Say which column was used, if another could be the wind and says something else."""
    others = {}  # their names, by their labels
    for column in filter(text.cells.__contains__, text.header.other_winds):
        name = text.header.names[column]
        values, _ = number_formats.convert(text.cells[column], number, float)
        other = values * KNOTS_PER.get(header_units.unit_ending(name) or "kt", 1)
        differs = (np.abs(other - knots)[(other > 0) & (knots > 0)] > 3).any()  # beyond rounding
        is_a_class = name == "intensity" and not (values > _HIGHEST_CATEGORY).any()
        if differs and not is_a_class:
            others[text.header.labels[column].strip()] = name
    if others:
        advice = ""
        if choices := [(x, name) for x, name in others.items() if not AGENCY_WIND.match(name)]:
            label, name = choices[0]
            setting = renaming.setting({label: renaming.keeping_its_meaning(name, "wind")}, False)
            advice = f"; to use {label}, set {setting}"
        warn(
            f"{text.path}: the storm's wind was read from {text.label('wind')}, not "
            f"{', '.join(others)}{advice}"
        )
