"""The winds of a table, and their unit."""

import re
from collections.abc import Callable

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.raw_fixes import RawFixes
from hurricane_tpt.tracks.table import header_units, number_formats, renaming
from hurricane_tpt.tracks.table.header import AGENCY_WIND, LONG_AVERAGE
from hurricane_tpt.tracks.table.text_table import TextTable
from hurricane_tpt.tracks.winds import KNOTS_PER

_HIGHEST_CATEGORY = 7
_ABOUT_THE_WIND = re.compile(r"(?!.*\b(1|one)[ _-]?min).*(wind|vmax)", re.I)  # and not converted


def read_winds(
    rows: RawFixes,
    text: TextTable,
    number: Callable[[str], float],
    setting: str | None,
    usual: str | None,
) -> None:
    """Give the rows their wind and its unit: the one that the file states, or else the `usual`.

    `setting` is ``tracks.wind_units``, which may not contradict that unit.
    """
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
    _warn_of_long_average(text)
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


def _warn_of_long_average(text: TextTable) -> None:
    """Warn if the wind's label or unit, or the file's free text, says it is no one-minute wind."""
    label, remarks = text.label("wind"), filter(_ABOUT_THE_WIND.match, text.preamble)
    if LONG_AVERAGE.search(" ".join([label, text.unit("wind"), *_unit_cells(text), *remarks])):
        average = "is averaged over more than a minute"
    elif AGENCY_WIND.match(header_units.plain_name(label)):
        average = "may be averaged over 3 or 10 minutes"
    else:
        return
    warn(
        f"{text.path}: {label} {average}, but RI and the classes are defined on one-minute winds, "
        "which are stronger; it was used as it is"
    )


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
            setting = renaming.setting({label: renaming.wind_name(name) or "wind"}, to_join=False)
            advice = f"; to use {label}, set {setting}"
        warn(
            f"{text.path}: the storm's wind was read from {text.label('wind')}, not "
            f"{', '.join(others)}{advice}"
        )
