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
    remarks = filter(_ABOUT_THE_WIND.match, text.preamble)
    if LONG_AVERAGE.search(" ".join([label, text.unit("wind"), *remarks])):
        warn(
            f"{text.path}: {label} is averaged over more than a minute, but RI and the classes "
            "are defined on one-minute winds, which are stronger; it was used as it is"
        )
    elif AGENCY_WIND.match(header_units.plain_name(label)):
        warn(
            f"{text.path}: {label} may be averaged over 3 or 10 minutes, but RI and the classes "
            "are defined on one-minute winds, which are stronger; it was used as it is"
        )
    if header_units.plain_name(label) != "usa_wind" and not text.header.is_renamed("wind"):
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


def _warn_of_other_winds(text: TextTable, number: Callable[[str], float], knots: Floats) -> None:
    """Say which column was used, if another could be the wind and says something else."""
    others = []
    for column in filter(text.cells.__contains__, text.header.other_winds):
        name = text.header.names[column]
        values, _ = number_formats.convert(text.cells[column], number, float)
        other = values * KNOTS_PER.get(header_units.unit_ending(name) or "kt", 1)
        differs = (np.abs(other - knots)[(other > 0) & (knots > 0)] > 3).any()  # beyond rounding
        is_a_class = name == "intensity" and not (values > _HIGHEST_CATEGORY).any()
        if differs and not is_a_class:
            others.append(column)
    if others:
        labels = [text.header.labels[column].strip() for column in others]
        advice = ""
        if choices := [x for x in labels if not AGENCY_WIND.match(header_units.plain_name(x))]:
            unit = header_units.unit_ending(choices[0])
            new_name = f"wind_{header_units.plain_name(unit or '')}".rstrip("_")
            advice = f"; to use {choices[0]}, set {renaming.setting({choices[0]: new_name}, False)}"
        warn(
            f"{text.path}: the storm's wind was read from {text.label('wind')}, not "
            f"{', '.join(labels)}{advice}"
        )
